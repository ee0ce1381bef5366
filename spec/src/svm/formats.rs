//! The learning machine's number formats and limits.

/// Width of a feature.
pub const FEATURE_BITS: usize = 8;
/// Width of a feature's index in the trap.
pub const FEATURE_INDEX_BITS: usize = 10;
/// The most examples that any core holds.
pub const MAX_EXAMPLES: u32 = 4096;
/// The fewest slots that any core has.
pub const LEAST_EXAMPLES: u32 = 8;
/// The fewest features in a slot, which fill one word of the trap.
pub const LEAST_FEATURES: u32 = 4;
/// The most features that an example has in any core.
pub const MAX_FEATURES: u32 = 1 << FEATURE_INDEX_BITS;
/// The most classes that any core tells apart.
pub const MAX_CLASSES: u32 = 32;
/// The most classes that fit the fields `CLASS` and `TAG_CLASS`.
pub const NARROW_CLASSES: u32 = 16;
/// The machines of that many classes, which `BIASES`, `MARGINS` and `SCORES` reach.
pub const NARROW_MACHINES: u32 = NARROW_CLASSES * (NARROW_CLASSES - 1) / 2;
/// The most kernel lanes that any core has.
pub const MAX_LANES: u32 = 64;
/// Examples that a fast core compares at once.
pub const FAST_WAYS: usize = 4;
/// The fewest kernel lanes of a fast core.
pub const LEAST_FAST_LANES: u32 = 4;

/// Width of a weight, which is an endurance time.
pub const WEIGHT_BITS: u32 = 15;
/// The longest endurance time, Tmax.
pub const MAX_WEIGHT: u32 = (1 << WEIGHT_BITS) - 1;
/// Bits of a kernel value below its sign.
pub const KERNEL_BITS: u32 = 15;
/// Width of a score, a bias or a margin, in two's complement. Their unit is one step of weight
/// times one step of kernel value.
pub const SCORE_BITS: usize = 44;
/// A bound that no sum of weights times kernel values reaches, in either direction.
pub const SCORE_BOUND: i64 = (MAX_EXAMPLES as i64) << (WEIGHT_BITS + KERNEL_BITS);
/// The inner loop's drive saturates at plus or minus this: sixteen times Tmax, in score units.
pub const DRIVE_BOUND: i64 = 16 << (WEIGHT_BITS + KERNEL_BITS);

/// Straight segments in the kernel table.
pub const KERNEL_SEGMENTS: u32 = 512;
/// Width of a position along one segment.
pub const SEGMENT_FRACTION_BITS: u32 = 12;
/// Width of the kernel table's origin and span.
pub const KERNEL_DOMAIN_BITS: u32 = 27;
/// Fractional bits of the `NU` register.
pub const NU_FRACTION_BITS: u32 = 8;

/// Width of the fraction by which the random switch picks an example.
pub const PHASE_BITS: u32 = 16;
/// The collective update spreads a CQM's shortfall over at least this many weights.
pub const LEAST_SHARERS: u32 = 8;
/// The 1-norm inner loop raises the drives by at most this many kernel steps for each step of rate.
pub const MOST_PUSH: u32 = 65_535;
/// The first and last common offsets, as powers of two, of the search that makes a sum exact.
pub const NUDGE_POWERS: (u32, u32) = (29, 7);
/// Low bits dropped from each margin before a mean is taken, so that the sum fits a score.
pub const MEAN_DROPPED_BITS: u32 = 12;
/// With the random switch, the outer loop stops after this many calm visits for each example.
pub const CALM_RANDOM_VISITS: u32 = 8;
/// Shrinking spares an example that lies within the step's gap, shifted right by this, of the extremes.
pub const SHRINK_SLACK_SHIFT: u32 = 2;
/// The one-class machine counts a stream's examples up to this, so later ones outlast older ones.
pub const MOST_SEEN: u32 = (1 << PHASE_BITS) - 1;

/// The number of the machine for classes `first < second`.
pub const fn machine_index(first: usize, second: usize) -> usize {
    second * (second - 1) / 2 + first
}

/// The pairs of classes, in the order of their machines.
pub fn class_pairs(classes: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..classes).flat_map(|second| (0..second).map(move |first| (first, second)))
}

/// Which of its weights an example of class `own` uses against class `other`.
pub const fn weight_column(own: usize, other: usize) -> usize {
    if other < own { other } else { other - 1 }
}
