//! Gathering routes: a target adds the sum of the weights that reach it, and only that can saturate.

use pulsekernel_spec::npu::{GATHER_BLOCK, GATHER_SIDE};

use super::route::{Route, on_target};
use super::state::{Counters, State};

/// A row of a mask is padded to this, which the compiler makes one vector.
const ROW: usize = GATHER_SIDE.next_power_of_two() as usize;

/// Delivers a tick's pulses through a route that gathers.
pub(super) fn deliver(route: &Route, state: &mut State, counters: &mut Counters) {
    let [_, Some(mask)] = &route.masks else {
        return;
    };
    match route.pool {
        (0, 0) => filter(route, mask, state, counters),
        _ => pool(route, mask[0], state, counters),
    }
}

/// The flags of one row of the route's source.
fn flags<'a>(route: &Route, fired: &'a [bool], row: u32) -> &'a [bool] {
    let first = (route.source.y + row) as usize * route.pitch + route.source.x as usize;
    &fired[first..][..route.source.width as usize]
}

/// The potentials of one row of the route's target.
fn targets<'a>(route: &Route, potentials: &'a mut [i16], row: u32) -> &'a mut [i16] {
    let first = (route.target.y + row) as usize * route.pitch + route.target.x as usize;
    &mut potentials[first..][..route.target.width as usize]
}

/// Adds `sum`, and says whether that saturated.
fn add(potential: &mut i16, sum: i16) -> bool {
    let wrapped = potential.wrapping_add(sum);
    *potential = potential.saturating_add(sum);
    wrapped != *potential
}

fn filter(route: &Route, mask: &[i16], state: &mut State, counters: &mut Counters) {
    let (source, target) = (route.source, route.target);
    let mut rows = vec![[0; ROW]; route.mask_height as usize];
    // A byte for each row of the mask, with a bit for each weight that counts.
    let mut nonzero = 0_u64;
    for (index, &weight) in mask.iter().enumerate() {
        let (x, y) = (
            index % route.mask_width as usize,
            index / route.mask_width as usize,
        );
        rows[y][x] = weight;
        nonzero |= u64::from(weight != 0) << (ROW * y + x);
    }
    let bits = |from: i32, to: i32| (1_u64 << to) - (1 << from);

    // The margins take the weights that miss the target. A sum of 49 weights fits a potential.
    let pitch = target.width as usize + 2 * ROW;
    let mut sums = vec![0_i16; pitch * (target.height as usize + 2 * ROW)];
    for row in 0..source.height {
        let top = row as i32 + route.offset.1;
        let down = on_target(top, route.mask_height, target.height);
        if down.is_empty() {
            continue;
        }
        let reaching = nonzero & bits(ROW as i32 * down.start, ROW as i32 * down.end);
        let lefts = flags(route, &state.fired, row).iter().zip(route.offset.0..);
        for (_, left) in lefts.filter(|(fired, _)| **fired) {
            let across = on_target(left, route.mask_width, target.width);
            if across.is_empty() {
                continue;
            }
            let columns = u64::from_le_bytes([bits(across.start, across.end) as u8; ROW]);
            counters.synaptic_ops += u64::from((reaching & columns).count_ones());
            let corner = (top + ROW as i32) as usize * pitch + (left + ROW as i32) as usize;
            for (y, weights) in rows.iter().enumerate() {
                for (sum, &weight) in sums[corner + y * pitch..][..ROW].iter_mut().zip(weights) {
                    *sum = sum.wrapping_add(weight);
                }
            }
        }
    }
    for (y, sums) in (0..target.height).zip(sums.chunks(pitch).skip(ROW)) {
        let adds = targets(route, &mut state.potentials, y)
            .iter_mut()
            .zip(&sums[ROW..]);
        let saturated = adds.map(|(potential, &sum)| u16::from(add(potential, sum)));
        counters.saturations += u64::from(saturated.fold(0, u16::wrapping_add));
    }
}

/// A cell that is larger than a block makes one add for each block.
fn pool(route: &Route, weight: i16, state: &mut State, counters: &mut Counters) {
    let (source, target) = (route.source, route.target);
    let columns = GATHER_BLOCK.0.min(1 << route.pool.0) as usize;
    let place = |at: u32, shift: u32, offset: i32, extent: u32| {
        u32::try_from((at >> shift) as i32 + offset)
            .ok()
            .filter(|&place| place < extent)
    };
    let mut pulses = vec![0_u8; source.width as usize];
    for top in (0..source.height).step_by(GATHER_BLOCK.1 as usize) {
        let Some(y) = place(top, route.pool.1, route.offset.1, target.height) else {
            continue;
        };
        pulses.fill(0);
        for row in top..source.height.min(top + GATHER_BLOCK.1) {
            for (count, &fired) in pulses.iter_mut().zip(flags(route, &state.fired, row)) {
                *count = count.wrapping_add(fired.into());
            }
        }
        if pulses.iter().fold(0, |any, count| any | count) == 0 {
            continue;
        }
        let targets = targets(route, &mut state.potentials, y);
        for (cell, left) in pulses.chunks(columns).zip((0..).step_by(columns)) {
            let count: u8 = cell.iter().sum();
            let x = place(left, route.pool.0, route.offset.0, target.width);
            if let Some(x) = x.filter(|_| count > 0 && weight != 0) {
                let saturated = add(&mut targets[x as usize], weight * i16::from(count));
                counters.saturations += u64::from(saturated);
                counters.synaptic_ops += u64::from(count);
            }
        }
    }
}
