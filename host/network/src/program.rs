//! A compiled network, and what can be read from the array that runs it.

use std::path::Path;

use pulsekernel_spec::Bus;
use pulsekernel_spec::npu::{self, Area, LEAST_ENTRIES, LEAST_WEIGHTS, NpuConfig, Tables};

use crate::description::{Emit, Role};
use crate::error::NetworkError;
use crate::input::Input;
use crate::masks::footprint;
use pulsekernel_driver::npu::{Array, ArrayError};
use pulsekernel_formats::{CsvWriter, Image, InputError, quoted};
use pulsekernel_system::output::OutputError;

/// A section with its place and the settings that the compiler chose.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlacedSection {
    /// Its name in the network.
    pub name: String,
    /// Its role.
    pub role: Role,
    /// How its pulses are saved as events, if they are.
    pub emit: Option<Emit>,
    /// Its entry in the section table.
    pub settings: npu::Section,
}

impl PlacedSection {
    /// A counter's potentials, or the pulses that any other section has fired.
    pub(crate) fn counts(&self, array: &mut Array) -> Result<Counts, ArrayError> {
        let area = self.settings.area;
        let values = match self.role {
            Role::Counter => array.potentials(area)?.into_iter().map(i32::from).collect(),
            _ => array.histogram(area)?.into_iter().map(i32::from).collect(),
        };
        Ok(Counts {
            size: (area.width, area.height),
            values,
        })
    }

    /// Says so if any of this section's counts could go no further.
    pub(crate) fn limit_warning(&self, counts: &Counts) -> Option<String> {
        let (least, most): (i32, i32) = match self.role {
            Role::Counter => (self.settings.floor.into(), self.settings.ceiling.into()),
            _ => (0, u16::MAX.into()),
        };
        let is_stuck = |count: &&i32| **count >= most || least < 0 && **count <= least;
        let stuck = counts.values.iter().filter(is_stuck).count();
        let name = quoted(&self.name);
        let remedy = "use fewer ticks or smaller weights";
        (stuck > 0).then(|| format!("{stuck} counts of {name} stopped at their limit: {remedy}"))
    }
}

/// The pulse count of each NPU in a section.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The width and the height.
    pub size: (u32, u32),
    /// The counts, row by row. Only a counter with negative weights goes below zero.
    pub values: Vec<i32>,
}

impl Counts {
    /// The largest count.
    pub fn peak(&self) -> i32 {
        self.values.iter().copied().max().unwrap_or(0)
    }

    /// Writes one line for each row, with no header.
    pub fn write_csv(&self, path: &Path) -> Result<(), OutputError> {
        let mut writer = CsvWriter::create(path)?;
        (self.values.chunks(self.size.0 as usize)).try_for_each(|row| writer.row(row))?;
        writer.commit()
    }
}

/// A network compiled for one array and one size of input.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) config: NpuConfig,
    pub(crate) tables: Tables,
    pub(crate) sections: Vec<PlacedSection>,
    pub(crate) input: Input,
    /// An index into `sections`.
    pub(crate) output: usize,
    pub(crate) ticks: u32,
    pub(crate) drain: u32,
    /// The most events that one pixel may send in one tick.
    pub(crate) event_budget: u8,
    /// Whether it only counts, so that a further tick changes nothing.
    pub(crate) is_timeless: bool,
}

impl Program {
    /// The array that it is compiled for.
    pub fn config(&self) -> NpuConfig {
        self.config
    }

    /// What is loaded into the array.
    #[doc(hidden)]
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// The sections that are in the array, in the network's order.
    #[doc(hidden)]
    pub fn sections(&self) -> &[PlacedSection] {
        &self.sections
    }

    /// The input that it takes.
    pub fn input(&self) -> Input {
        self.input
    }

    /// The network's own exposure for an image.
    pub fn ticks(&self) -> u32 {
        self.ticks
    }

    /// The most events that one pixel may send in one tick.
    #[doc(hidden)]
    pub fn event_budget(&self) -> u8 {
        self.event_budget
    }

    /// The least width and height that hold any section that emits, if one does.
    #[doc(hidden)]
    pub fn emitted_size(&self) -> Option<(u32, u32)> {
        let emitting = self.sections.iter().filter(|each| each.emit.is_some());
        emitting
            .map(|each| (each.settings.area.width, each.settings.area.height))
            .reduce(|one, other| (one.0.max(other.0), one.1.max(other.1)))
    }

    /// Reads the counts of every section from an array that has run this program.
    pub fn histogram(&self, bus: &mut dyn Bus) -> Result<Vec<Counts>, ArrayError> {
        let mut array = Array::new(bus, self.config);
        (self.sections.iter().map(|each| each.counts(&mut array))).collect()
    }

    /// The section whose counts are the result.
    #[doc(hidden)]
    pub fn output(&self) -> &PlacedSection {
        &self.sections[self.output]
    }

    /// Whether the result is in the histogram. A counter's is in its potentials.
    #[doc(hidden)]
    pub fn counts_by_histogram(&self) -> bool {
        self.output().role != Role::Counter
    }

    /// The place of the pixel cells. A program for events has none.
    #[doc(hidden)]
    pub fn pixel_cells(&self) -> Option<Area> {
        let pixels = self.sections.iter().find(|each| each.role == Role::Pixel);
        pixels.map(|section| section.settings.area)
    }

    /// Its array, with tables no larger than it needs.
    #[doc(hidden)]
    pub fn least_array(&self) -> NpuConfig {
        let room = |needed: u32, least: u32| needed.max(least).next_power_of_two();
        let weights = footprint(&self.tables.masks);
        NpuConfig {
            sections: room(self.tables.sections.len() as u32, LEAST_ENTRIES),
            routes: room(self.tables.routes.len() as u32, LEAST_ENTRIES),
            weights: room(weights, LEAST_WEIGHTS),
            ..self.config
        }
    }

    /// Loads it into the array.
    #[doc(hidden)]
    pub fn load(&self, bus: &mut dyn Bus) -> Result<(), NetworkError> {
        Ok(Array::new(bus, self.config).load(&self.tables)?)
    }

    /// Readies the loaded array for a new input. Like `expose` and `end`, it leaves the caller to
    /// ask whether the core refused anything.
    #[doc(hidden)]
    pub fn begin(&self, bus: &mut dyn Bus) -> Result<(), NetworkError> {
        Ok(Array::new(bus, self.config).deferring().restart()?)
    }

    /// Exposes an image for the network's own ticks.
    #[doc(hidden)]
    pub fn expose(&self, bus: &mut dyn Bus, image: &Image) -> Result<(), NetworkError> {
        let (area, image) = self.frame(image)?;
        let mut array = Array::new(bus, self.config).deferring();
        array.write_pixels(area, image.pixels())?;
        Ok(array.expose(self.ticks)?)
    }

    /// Listens to the AER input for the network's own ticks.
    #[doc(hidden)]
    pub fn listen(&self, bus: &mut dyn Bus) -> Result<(), NetworkError> {
        Ok(Array::new(bus, self.config)
            .deferring()
            .listen(self.ticks)?)
    }

    /// Lets the input's last pulses arrive. If it `hands_over`, the counts then pass to the trap.
    #[doc(hidden)]
    pub fn end(&self, bus: &mut dyn Bus, hands_over: bool) -> Result<(), NetworkError> {
        let mut array = Array::new(bus, self.config).deferring();
        array.drain(self.drain)?;
        if hands_over {
            array.hand_over()?;
        }
        Ok(())
    }

    /// The place of the pixel cells, and the image at their size.
    pub(crate) fn frame(&self, image: &Image) -> Result<(Area, Image), InputError> {
        let cells = self.pixel_cells().ok_or_else(|| {
            InputError::new(
                "the network is compiled for events",
                "Compile it for an image",
            )
        })?;
        Ok((cells, image.resized(self.input.size())))
    }
}
