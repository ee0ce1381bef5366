//! What is loaded into the array at run time, as plain data.

use serde::{Deserialize, Serialize};

use super::formats::{BRIGHTNESS_BITS, SCALE_FRACTION_BITS, TILE_SIDE, TILE_WEIGHTS};

/// A rectangle of NPUs, or of a sensor's pixels. The origin is at the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Area {
    /// The leftmost column.
    pub x: u32,
    /// The top row.
    pub y: u32,
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
}

impl Area {
    /// The rectangle with its top left corner at (`x`, `y`).
    pub const fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self {
            x,
            y,
            width,
            height,
        }
    }

    /// How many NPUs it covers.
    #[doc(hidden)]
    pub const fn npus(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// Whether it is not empty, and lies within an array of `width` by `height`.
    #[doc(hidden)]
    pub const fn fits(self, width: u32, height: u32) -> bool {
        self.npus() > 0
            && self.x.saturating_add(self.width) <= width
            && self.y.saturating_add(self.height) <= height
    }

    /// Where (`x`, `y`) is from its corner, if it covers that place.
    #[doc(hidden)]
    pub fn locate(self, x: u32, y: u32) -> Option<(u32, u32)> {
        let (column, row) = (x.checked_sub(self.x)?, y.checked_sub(self.y)?);
        (column < self.width && row < self.height).then_some((column, row))
    }
}

/// What an NPU does on reaching its threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Firing {
    /// Nothing: its potential is a count.
    Never,
    /// It emits a pulse and loses the threshold.
    Subtract,
    /// It emits a pulse and returns to zero.
    Reset,
}

/// A rectangle of NPUs with common settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Section {
    /// Its place in the array.
    pub area: Area,
    /// What its NPUs do at the threshold.
    pub firing: Firing,
    /// The potential at which they fire, at most 32,767.
    pub threshold: u16,
    /// Added every tick.
    pub bias: i16,
    /// The least potential before firing.
    pub floor: i16,
    /// The greatest potential before firing.
    pub ceiling: i16,
    /// The potential after a restart.
    pub start: i16,
    /// Zero, or 1 to 15: each tick then moves a potential v towards zero by ⌈|v| / 2^decay⌉.
    pub decay: u8,
    /// Whether each NPU adds its own brightness in a tick of light.
    pub pixel: bool,
    /// Whether its pulses can leave by the AER output.
    pub output: bool,
    /// Whether its potentials are handed to the learning machine.
    pub readout: bool,
}

impl Section {
    /// Pulse counters: they never fire.
    pub const fn counter(area: Area) -> Self {
        Self {
            area,
            firing: Firing::Never,
            threshold: 0,
            bias: 0,
            floor: i16::MIN,
            ceiling: i16::MAX,
            start: 0,
            decay: 0,
            pixel: false,
            output: false,
            readout: false,
        }
    }

    /// Synapses: they scale a pulse rate by weight / `threshold`.
    pub const fn synapse(area: Area, threshold: u16) -> Self {
        Self {
            firing: Firing::Subtract,
            threshold,
            ..Self::counter(area)
        }
    }

    /// Integrate-and-fire neurons.
    pub const fn neuron(area: Area, threshold: u16) -> Self {
        Self {
            firing: Firing::Reset,
            floor: 0,
            ..Self::synapse(area, threshold)
        }
    }

    /// Pseudodigital microcircuits: with inputs weighted +1 and -1, their rate is max(f1 - f2, 0).
    pub const fn microcircuit(area: Area) -> Self {
        Self {
            floor: -1,
            ..Self::synapse(area, 1)
        }
    }

    /// Pixel cells: they fire brightness / 256 pulses a tick. Starting half full rounds the count.
    pub const fn pixel(area: Area) -> Self {
        let full = 1 << BRIGHTNESS_BITS;
        Self {
            pixel: true,
            start: full / 2,
            ..Self::synapse(area, full as u16)
        }
    }
}

/// The weights that one pulse adds to a neighbourhood of its target.
///
/// A mask is scattered, so a filter's correlation kernel must be turned by half a turn to make one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Mask {
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// The weights, in raster order.
    pub weights: Vec<i8>,
}

impl Mask {
    /// The mask of a point-to-point link.
    pub fn single(weight: i8) -> Self {
        Self {
            width: 1,
            height: 1,
            weights: vec![weight],
        }
    }

    /// How many weights of the mask memory it takes, in whole tiles.
    pub const fn footprint(&self) -> u32 {
        self.width.div_ceil(TILE_SIDE) * self.height.div_ceil(TILE_SIDE) * TILE_WEIGHTS
    }
}

/// What a route carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trigger {
    /// The pulses of NPUs.
    Pulses,
    /// ON events from the AER input.
    On,
    /// OFF events from the AER input.
    Off,
    /// Events of either polarity, alike.
    Either,
    /// Events of either polarity, with the weights negated for OFF.
    Signed,
}

/// A projection from one area onto another.
///
/// For a pulse in column `c` of the source, column `m` of the mask falls on column
/// `(c >> pool[0]) + offset[0] + m` of the target, and likewise for rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Route {
    /// What it carries.
    pub trigger: Trigger,
    /// The NPUs that it listens to or, for events, a part of a sensor of up to 256x256.
    pub source: Area,
    /// The NPUs that it can reach.
    pub target: Area,
    /// Its mask, as an index into [`Tables::masks`].
    pub mask: usize,
    /// Whether it subtracts the weights, so that opposite masks can share their memory.
    pub negate: bool,
    /// Columns and rows, each from -256 to 255.
    pub offset: [i32; 2],
    /// The base-2 logarithms of the pooling cell's width and height, each at most 15.
    pub pool: [u32; 2],
    /// Whether it gathers, in an array that can and with a mask that allows it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub gather: bool,
}

impl Route {
    /// A route for pulses, with no offset and no pooling.
    pub const fn new(source: Area, target: Area, mask: usize) -> Self {
        Self {
            trigger: Trigger::Pulses,
            source,
            target,
            mask,
            negate: false,
            offset: [0; 2],
            pool: [0; 2],
            gather: false,
        }
    }
}

/// A network in the form that the array runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tables {
    /// The sections, in the order in which they fire, emit and are read out.
    pub sections: Vec<Section>,
    /// The routes.
    pub routes: Vec<Route>,
    /// The masks that the routes share.
    pub masks: Vec<Mask>,
    /// What a count is multiplied by to make a feature, in 4,096ths. At most 32,767.
    pub feature_scale: u16,
}

impl Default for Tables {
    fn default() -> Self {
        Self {
            sections: Vec::new(),
            routes: Vec::new(),
            masks: Vec::new(),
            feature_scale: 1 << SCALE_FRACTION_BITS,
        }
    }
}
