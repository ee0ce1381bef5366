//! The example memory, which all machines share.

use pulsekernel_spec::svm::registers::{TAG_AGE, TAG_CLASS, TAG_HELD};

use super::Svm;

/// One slot.
pub(super) struct Example {
    pub features: Vec<u8>,
    pub class: usize,
    /// One endurance time against each other class.
    pub weights: Vec<i64>,
    /// False once the example is forgotten.
    pub held: bool,
    /// Sleeps in a row that have left it weightless.
    pub age: u32,
}

impl Example {
    pub fn tag(&self) -> u32 {
        TAG_CLASS.place(self.class as u32)
            | TAG_HELD.place(self.held.into())
            | TAG_AGE.place(self.age)
    }

    pub fn total_weight(&self) -> i64 {
        self.weights.iter().sum()
    }
}

impl Svm {
    /// Copies the trap to `slot`, which may be the first one not yet in use.
    pub(super) fn imprint(&mut self, slot: usize, class: usize) {
        let example = Example {
            features: self.trap[..self.settings.features()].to_vec(),
            class,
            weights: vec![0; self.config.classes as usize - 1],
            held: true,
            age: 0,
        };
        match self.examples.get_mut(slot) {
            Some(old) => *old = example,
            None => self.examples.push(example),
        }
    }
}
