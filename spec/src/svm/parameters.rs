//! The values that each setting of the learning machine accepts.

use std::ops::RangeInclusive;

use super::config::SvmConfig;
use super::formats::{KERNEL_DOMAIN_BITS, KERNEL_SEGMENTS, WEIGHT_BITS};
use super::registers::*;
use crate::register::Register;

/// A register that holds a setting. It starts at its least value after a reset, and refuses a word
/// outside its range.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// The register.
    pub register: Register,
    least: u32,
    most: fn(&SvmConfig) -> u32,
}

impl Parameter {
    /// The settings that a core of the given sizes has, by address.
    pub fn all_in(config: &SvmConfig) -> impl Iterator<Item = &'static Self> + use<> {
        let config = (*config).into();
        (PARAMETERS.iter()).filter(move |parameter| (parameter.register.words)(&config) > 0)
    }

    /// The values that it accepts in a core of the given sizes.
    pub fn range(&self, config: &SvmConfig) -> RangeInclusive<u32> {
        self.least..=(self.most)(config).min(self.register.mask())
    }
}

const fn between(register: Register, least: u32, most: fn(&SvmConfig) -> u32) -> Parameter {
    Parameter {
        register,
        least,
        most,
    }
}

const fn from(register: Register, least: u32) -> Parameter {
    between(register, least, |_| u32::MAX)
}

/// Every setting, by address.
pub const PARAMETERS: &[Parameter] = &[
    from(STEPS, 0),
    between(FEATURES, 1, |svm| svm.features),
    between(CLASSES, 2, |svm| svm.classes),
    between(KERNEL_INPUT, 0, |_| KernelInput::SignedProduct as u32),
    from(KERNEL_ORIGIN, 0),
    from(KERNEL_SPAN, 0),
    between(KERNEL_SHIFT, 0, |_| {
        KERNEL_DOMAIN_BITS - KERNEL_SEGMENTS.ilog2()
    }),
    between(MACHINE, 0, |_| Machine::OneNorm as u32),
    between(RULE, 0, |_| Rule::Outer as u32),
    from(SWITCH, 0),
    from(NU, 0),
    from(TARGET, 0),
    from(PRECISION, 1),
    from(STEP_LIMIT, 0),
    from(RATE, 1),
    from(HALF_LIFE, 1),
    from(SEED, 1),
    between(READOUT, 0, |svm| {
        if svm.playback {
            Readout::Oscillate as u32
        } else {
            Readout::Multiply as u32
        }
    }),
    between(TIME_SHIFT, 0, |_| WEIGHT_BITS - 1),
    from(PLAY_TIME, 0),
    from(CRITIC, 0),
    between(CAPACITY, 2, |svm| svm.examples),
    from(GRACE, 0),
    from(TOTAL, 0),
    between(PROBLEM, 0, |_| Problem::OneClass as u32),
    between(EVICTION, 0, |svm| svm.outvote.into()),
    from(SHORTCUTS, 0),
];
