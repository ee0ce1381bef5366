//! The route phase: a pulse adds a mask of weights to the potentials under it.

use std::ops::Range;

use pulsekernel_spec::npu::fields::*;
use pulsekernel_spec::npu::{Area, GATHER_SIDE, NpuConfig, TILE_SIDE};

use super::state::{Counters, decode_area, signed};

/// An entry of the route table, with its mask.
pub(super) struct Route {
    pub source: Area,
    pub target: Area,
    pub offset: (i32, i32),
    pub pool: (u32, u32),
    pub mask_width: u32,
    pub mask_height: u32,
    /// What an OFF event and what an ON event or a pulse adds, in raster order, if it is taken.
    pub masks: [Option<Vec<i16>>; 2],
    /// Whether its pulses are gathered.
    pub gathers: bool,
    /// NPUs in a row of the array.
    pub pitch: usize,
}

impl Route {
    /// The route, unless it reaches outside the array. An event route's source is on the sensor.
    pub fn decode(
        &[source, target, placement, mask]: &[u32; 4],
        for_events: bool,
        weights: &[u32],
        config: &NpuConfig,
    ) -> Option<Self> {
        let (source, target) = (decode_area(source), decode_area(target));
        let fits = |area: Area| area.fits(config.width, config.height);
        if !(fits(target) && (for_events || fits(source))) {
            return None;
        }
        let (width, height) = (MASK_LAST_COLUMN.of(mask) + 1, MASK_LAST_ROW.of(mask) + 1);
        let weight = |index: u32| {
            let (x, y) = (index % width, index / width);
            let tile = TILE.of(mask) + y / TILE_SIDE * width.div_ceil(TILE_SIDE) + x / TILE_SIDE;
            let word = weights[(tile * TILE_SIDE + y % TILE_SIDE) as usize % weights.len()];
            i16::from(word.to_le_bytes()[(x % TILE_SIDE) as usize] as i8)
        };
        let masks = [(TAKE_OFF, NEGATE_OFF), (TAKE_ON, NEGATE_ON)].map(|(take, negate)| {
            let sign = if negate.of(mask) == 1 { -1 } else { 1 };
            let taken = !for_events || take.of(mask) == 1;
            taken.then(|| {
                (0..width * height)
                    .map(|index| sign * weight(index))
                    .collect()
            })
        });
        let pool = (POOL_X.of(placement), POOL_Y.of(placement));
        let can_gather = match pool {
            (0, 0) => width.max(height) <= GATHER_SIDE,
            (0, _) | (_, 0) => false,
            _ => (width, height) == (1, 1),
        };
        Some(Self {
            gathers: config.gathers() && !for_events && GATHER.of(mask) == 1 && can_gather,
            source,
            target,
            offset: (signed(OFFSET_X, placement), signed(OFFSET_Y, placement)),
            pool,
            mask_width: width,
            mask_height: height,
            masks,
            pitch: config.width as usize,
        })
    }

    /// Delivers one pulse or event from a column and row of the source.
    pub fn deliver(
        &self,
        (column, row): (u32, u32),
        on: bool,
        potentials: &mut [i16],
        counters: &mut Counters,
    ) {
        let Some(mask) = &self.masks[usize::from(on)] else {
            return;
        };
        let left = (column >> self.pool.0) as i32 + self.offset.0;
        let top = (row >> self.pool.1) as i32 + self.offset.1;
        let columns = on_target(left, self.mask_width, self.target.width);
        if columns.is_empty() {
            return;
        }
        let x = (self.target.x as i32 + left + columns.start) as usize;
        let (mut operations, mut saturations) = (0, 0);
        for mask_row in on_target(top, self.mask_height, self.target.height) {
            let y = (self.target.y as i32 + top + mask_row) as usize;
            let first = (mask_row * self.mask_width as i32 + columns.start) as usize;
            let weights = &mask[first..][..columns.len()];
            for (potential, &weight) in potentials[y * self.pitch + x..].iter_mut().zip(weights) {
                operations += u64::from(weight != 0);
                *potential = potential.checked_add(weight).unwrap_or_else(|| {
                    saturations += 1;
                    potential.saturating_add(weight)
                });
            }
        }
        counters.synaptic_ops += operations;
        counters.saturations += saturations;
    }
}

/// Along one axis, the part of a mask laid at `origin` that falls on the target.
pub(super) fn on_target(origin: i32, mask: u32, target: u32) -> Range<i32> {
    (-origin).max(0)..(target as i32 - origin).min(mask as i32)
}
