//! What a design is expected to take of an FPGA, without running synthesis.

use pulsekernel_hdl::inventory::{Inventory, Memory};
use pulsekernel_sim::Family;
use pulsekernel_spec::Config;
use pulsekernel_spec::svm::{LEAST_FAST_LANES, SvmConfig};

use crate::board::Board;
use crate::device::{SPRAM_SHAPE, tiles};

/// The words that a block RAM holds at each of its widths.
const ICE40_SHAPES: &[(u64, u64)] = &[(2, 2048), (4, 1024), (8, 512), (16, 256)];
const ECP5_SHAPES: &[(u64, u64)] = &[
    (1, 16_384),
    (2, 8192),
    (4, 4096),
    (9, 2048),
    (18, 1024),
    (36, 512),
];
/// What a fast SVM's descent and ways add, on the scale of [`luts`].
const FAST_LUTS: u32 = 13_000;
/// What gathering adds to an array.
const GATHERER_LUTS: u32 = 21_000;
/// The rest of a device's LUTs are left for what surrounds the stream block.
const USABLE_PERCENT: u64 = 90;

/// The cells of one family that a design is expected to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// The family.
    pub family: Family,
    /// Four-input LUTs, or on iCE40 logic cells, from a straight line through syntheses.
    pub luts: u64,
    /// Block RAMs, counted as yosys chooses them.
    pub block_rams: u64,
    /// Multipliers.
    pub dsps: u64,
}

/// The block RAMs for one memory. It gets none if yosys finds logic cheaper, by its own prices.
fn block_rams(memory: &Memory, family: Family) -> u64 {
    let bits = memory.width * memory.depth;
    let (shapes, price, in_logic) = match (family, memory.read_only) {
        (Family::Ice40, true) => (ICE40_SHAPES, 64, bits / 16),
        (Family::Ice40, false) => (ICE40_SHAPES, 64, bits),
        (Family::Ecp5, true) => (ECP5_SHAPES, 128, bits / 16),
        (Family::Ecp5, false) => (ECP5_SHAPES, 128, 4 * tiles(memory, (4, 16))),
    };
    let counts = shapes.iter().map(|&shape| tiles(memory, shape));
    counts
        .min()
        .filter(|count| price * count < in_logic)
        .unwrap_or(0)
}

/// Fitted to syntheses of stream blocks for the iCE40. docs/boards.md has them, and the errors.
fn luts(config: &Config, family: Family) -> u64 {
    let svm = config.svm.map_or(0, |svm| {
        let queues = svm.pairwise || svm.inner || svm.outer || svm.playback;
        let fast = u32::from(svm.fast) * (FAST_LUTS + 105 * svm.lanes);
        3000 + 116 * svm.lanes + 270 * (svm.classes - 2) + 1200 * u32::from(queues) + fast
    });
    let npu = config.npu.map_or(0, |npu| {
        1900 + 600 * npu.lanes + GATHERER_LUTS * u32::from(npu.gathers())
    });
    // An ECP5's flip-flops take no LUTs of their own, and the SVM has the most.
    let [svm_percent, npu_percent] = match family {
        Family::Ice40 => [100, 100],
        Family::Ecp5 => [75, 95],
    };
    u64::from(svm * svm_percent + npu * npu_percent) / 100
}

impl Estimate {
    /// For a design of the sizes in `config`, on `board` or else on an ECP5.
    pub fn new(config: &Config, inventory: &Inventory, board: Option<&Board>) -> Self {
        let family = board.map_or(Family::Ecp5, |board| board.device.family);
        let mut sprams = board.map_or(0, |board| board.device.sprams);
        let mut blocks = 0;
        for memory in &inventory.memories {
            let left = sprams.checked_sub(tiles(memory, SPRAM_SHAPE));
            match left.filter(|_| memory.single_port) {
                Some(left) => sprams = left,
                None => blocks += block_rams(memory, family),
            }
        }
        Self {
            family,
            luts: luts(config, family),
            block_rams: blocks,
            dsps: inventory.multipliers,
        }
    }

    /// Whether `board` is expected to have room for it.
    pub fn fits(&self, board: &Board) -> bool {
        let device = board.device;
        100 * self.luts <= USABLE_PERCENT * device.luts
            && self.block_rams <= device.block_rams
            && self.dsps <= device.dsps
    }
}

impl Board {
    /// `config` with the most lanes for which the board is expected to have room, or else with the
    /// fewest. `inventory` counts the design at any sizes.
    pub fn lanes_that_fit<E>(
        &self,
        mut config: Config,
        inventory: impl Fn(&Config) -> Result<Inventory, E>,
    ) -> Result<Config, E> {
        if let Some(npu) = config.npu.as_mut().filter(|_| self.device.sprams > 0) {
            (npu.lanes, npu.single_port, npu.gather) = (1, true, false);
        }
        while !Estimate::new(&config, &inventory(&config)?, Some(self)).fits(self) {
            let Some(narrower) = with_fewer_lanes(config) else {
                break;
            };
            config = narrower;
        }
        Ok(config)
    }
}

/// `config` without its gatherer, or else with the next fewer lanes in the unit that has more, unless
/// both have their fewest.
pub fn with_fewer_lanes(mut config: Config) -> Option<Config> {
    if let Some(npu) = config.npu.as_mut().filter(|npu| npu.gather) {
        npu.gather = false;
        return Some(config);
    }
    let fewest = |svm: &SvmConfig| if svm.fast { LEAST_FAST_LANES } else { 1 };
    let svm = config.svm.as_mut().filter(|svm| svm.lanes > fewest(svm));
    match (svm, config.npu.as_mut().filter(|npu| npu.lanes > 1)) {
        (Some(svm), Some(npu)) if svm.lanes <= npu.lanes => npu.lanes /= 4,
        (Some(svm), _) => svm.lanes /= 2,
        (None, Some(npu)) => npu.lanes /= 4,
        (None, None) => return None,
    }
    Some(config)
}

#[cfg(test)]
mod tests {
    use pulsekernel_hdl::serial::SerialCore;

    use super::*;

    #[test]
    fn every_core_of_an_ecp5_board_is_expected_to_fit_it() {
        let boards = Board::built_in();
        for board in boards.iter().filter(|b| b.device.family == Family::Ecp5) {
            for (name, core) in &board.file.cores {
                let config = &core.config();
                let inventory = Inventory::of(&SerialCore::new(config, 75).unwrap());
                let estimate = Estimate::new(config, &inventory, Some(board));
                assert!(
                    estimate.fits(board),
                    "{} {name}: {estimate:?}",
                    board.name()
                );
            }
        }
    }
}
