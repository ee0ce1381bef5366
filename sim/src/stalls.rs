//! Seeded random stalls.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::step::lines;

/// The source of gaps and back-pressure. Without a seed it never stalls.
pub(crate) struct Stalls(Option<ChaCha8Rng>);

impl Stalls {
    pub fn new(seed: Option<u64>) -> Self {
        Self(seed.map(ChaCha8Rng::seed_from_u64))
    }

    /// The clocks to leave before a bus cycle or an input event: often none, now and then many.
    pub fn gap(&mut self) -> u32 {
        self.0
            .as_mut()
            .map_or(0, |random| match random.random_range(0..64u32) {
                0 => random.random_range(4..40),
                1..24 => random.random_range(1..4),
                _ => 0,
            })
    }

    /// An address and bus lines for a gap: anything but a cycle, as if another slave had the bus.
    pub fn chatter(&mut self) -> (u32, u32) {
        self.0.as_mut().map_or((0, 0), |random| {
            let low = if random.random() {
                lines::CYC
            } else {
                lines::STB
            };
            (random.random(), random.random::<u32>() & !low)
        })
    }

    /// When the event consumer is ready, over 32 clocks: from once to nearly always.
    pub fn ready(&mut self) -> u32 {
        self.0.as_mut().map_or(u32::MAX, |random| {
            let (a, b): (u32, u32) = random.random();
            let pattern = [0, a & b, a, a | b][random.random_range(0..4u32) as usize];
            pattern | 1 << (b % 32)
        })
    }
}
