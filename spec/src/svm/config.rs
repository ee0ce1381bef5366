//! The sizes and modes of the learning machine.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::formats::{
    LEAST_EXAMPLES, LEAST_FAST_LANES, LEAST_FEATURES, MAX_CLASSES, MAX_EXAMPLES, MAX_FEATURES,
    MAX_LANES, NARROW_CLASSES,
};
use crate::config_error::{ConfigError, power_of_two};
use crate::field::{Field, fields};

/// The sizes of the learning machine, and the modes that it is built with.
///
/// Later releases may add fields, so end a literal with `..Default::default()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct SvmConfig {
    /// Slots in the example memory.
    pub examples: u32,
    /// Features in a slot.
    pub features: u32,
    /// Classes that it can tell apart.
    pub classes: u32,
    /// Features that the kernel unit compares in one clock.
    pub lanes: u32,
    /// Whether it can sleep by the pairwise rule.
    pub pairwise: bool,
    /// Whether it can sleep by the inner-loop rule.
    pub inner: bool,
    /// Whether it can sleep by the outer-loop rule.
    pub outer: bool,
    /// Whether it can classify by CQM playback and by the oscillating memory.
    pub playback: bool,
    /// Whether it has the critic, for one-shot learning.
    pub one_shot: bool,
    /// Whether it can train a C-SVC. It needs `pairwise`.
    #[serde(skip_serializing_if = "Not::not")]
    pub c_svc: bool,
    /// Whether it can train the one-class machine. It needs `pairwise`.
    #[serde(skip_serializing_if = "Not::not")]
    pub one_class: bool,
    /// Whether one-shot learning can evict outvoted examples. It needs `pairwise` and `one_shot`.
    #[serde(skip_serializing_if = "Not::not")]
    pub outvote: bool,
    /// Whether it compares four examples at once, and takes pairwise steps in logic. It needs
    /// `pairwise`, and at least four lanes.
    #[serde(skip_serializing_if = "Not::not")]
    pub fast: bool,
    /// Makes a literal end in `..`, which `non_exhaustive` would forbid.
    #[doc(hidden)]
    #[serde(skip)]
    pub _more: (),
}

impl Default for SvmConfig {
    fn default() -> Self {
        Self {
            examples: 1024,
            features: 64,
            classes: 10,
            lanes: 64,
            pairwise: true,
            inner: true,
            outer: true,
            playback: true,
            one_shot: true,
            c_svc: false,
            one_class: false,
            outvote: false,
            fast: false,
            _more: (),
        }
    }
}

fields! {
    /// The base-2 logarithm of the slots in the example memory.
    EXAMPLES_LOG2 @ 0: 4;
    /// The base-2 logarithm of the features in a slot.
    FEATURES_LOG2 @ 4: 4;
    /// The base-2 logarithm of the kernel lanes.
    LANES_LOG2 @ 8: 4;
    /// The most classes, or their low five bits.
    CLASSES @ 12: 5;
    /// The core has 32 classes.
    CLASSES_HIGH @ 17: 1;
    /// The pairwise rule is built in.
    PAIRWISE @ 20: 1;
    /// The inner-loop rule is built in.
    INNER @ 21: 1;
    /// The outer-loop rule is built in.
    OUTER @ 22: 1;
    /// Playback and the oscillating memory are built in.
    PLAYBACK @ 23: 1;
    /// One-shot learning is built in.
    ONE_SHOT @ 24: 1;
    /// C-SVC is built in.
    C_SVC @ 25: 1;
    /// The one-class machine is built in.
    ONE_CLASS @ 26: 1;
    /// The eviction of outvoted examples is built in.
    OUTVOTE @ 27: 1;
    /// The fast datapath is built in.
    FAST @ 28: 1;
}

impl SvmConfig {
    /// The layout of [`SvmConfig::pack`].
    #[doc(hidden)]
    pub const FIELDS: &[Field] = &[
        EXAMPLES_LOG2,
        FEATURES_LOG2,
        LANES_LOG2,
        CLASSES,
        CLASSES_HIGH,
        PAIRWISE,
        INNER,
        OUTER,
        PLAYBACK,
        ONE_SHOT,
        C_SVC,
        ONE_CLASS,
        OUTVOTE,
        FAST,
    ];

    /// Checks that hardware of these sizes can be generated.
    pub fn validate(&self) -> Result<(), ConfigError> {
        power_of_two("svm.examples", self.examples, LEAST_EXAMPLES, MAX_EXAMPLES)?;
        power_of_two("svm.features", self.features, LEAST_FEATURES, MAX_FEATURES)?;
        power_of_two("svm.lanes", self.lanes, 1, MAX_LANES.min(self.features))?;
        if !(2..=MAX_CLASSES).contains(&self.classes) {
            return Err(ConfigError {
                key: "svm.classes",
                found: self.classes.to_string(),
                allowed: format!("2 to {MAX_CLASSES}"),
            });
        }
        if self.one_shot && !(self.pairwise || self.inner || self.outer) {
            return Err(ConfigError {
                key: "svm.one_shot",
                found: "true without a rule to sleep by".into(),
                allowed: "false, or set svm.pairwise".into(),
            });
        }
        let learns = self.pairwise && self.one_shot;
        for (key, is_wanted, is_possible, needs) in [
            ("svm.c_svc", self.c_svc, self.pairwise, "svm.pairwise"),
            (
                "svm.one_class",
                self.one_class,
                self.pairwise,
                "svm.pairwise",
            ),
            (
                "svm.outvote",
                self.outvote,
                learns,
                "svm.pairwise and svm.one_shot",
            ),
            (
                "svm.fast",
                self.fast,
                self.pairwise && self.lanes >= LEAST_FAST_LANES,
                "svm.pairwise and svm.lanes of 4 or more",
            ),
        ] {
            if is_wanted && !is_possible {
                return Err(ConfigError {
                    key,
                    found: format!("true without {needs}"),
                    allowed: format!("false, or set {needs}"),
                });
            }
        }
        Ok(())
    }

    /// The same sizes, with every mode built in.
    #[must_use]
    pub const fn with_every_mode(self) -> Self {
        Self {
            pairwise: true,
            inner: true,
            outer: true,
            playback: true,
            one_shot: true,
            c_svc: true,
            one_class: true,
            outvote: true,
            ..self
        }
    }

    /// Whether it has the registers `PROBLEM` and `EVICTION`.
    #[doc(hidden)]
    pub const fn has_problems(&self) -> bool {
        self.c_svc || self.one_class || self.outvote || self.fast
    }

    /// Whether a class needs a fifth bit, and the machines outgrow `BIASES`.
    #[doc(hidden)]
    pub const fn is_wide(&self) -> bool {
        self.classes > NARROW_CLASSES
    }

    /// How many two-class machines it has: one for each pair of classes.
    pub const fn machines(&self) -> u32 {
        self.classes * (self.classes - 1) / 2
    }

    /// The word by which a core tells its host these sizes. It is never zero.
    #[doc(hidden)]
    pub const fn pack(&self) -> u32 {
        EXAMPLES_LOG2.place(self.examples.ilog2())
            | FEATURES_LOG2.place(self.features.ilog2())
            | LANES_LOG2.place(self.lanes.ilog2())
            | CLASSES.place(self.classes)
            | CLASSES_HIGH.place(self.classes >> CLASSES.bits)
            | PAIRWISE.place(self.pairwise as u32)
            | INNER.place(self.inner as u32)
            | OUTER.place(self.outer as u32)
            | PLAYBACK.place(self.playback as u32)
            | ONE_SHOT.place(self.one_shot as u32)
            | C_SVC.place(self.c_svc as u32)
            | ONE_CLASS.place(self.one_class as u32)
            | OUTVOTE.place(self.outvote as u32)
            | FAST.place(self.fast as u32)
    }

    /// The reverse of [`SvmConfig::pack`].
    #[doc(hidden)]
    pub fn unpack(word: u32) -> Result<Self, ConfigError> {
        let config = Self {
            examples: 1 << EXAMPLES_LOG2.of(word),
            features: 1 << FEATURES_LOG2.of(word),
            classes: CLASSES.of(word) | CLASSES_HIGH.of(word) << CLASSES.bits,
            lanes: 1 << LANES_LOG2.of(word),
            pairwise: PAIRWISE.of(word) == 1,
            inner: INNER.of(word) == 1,
            outer: OUTER.of(word) == 1,
            playback: PLAYBACK.of(word) == 1,
            one_shot: ONE_SHOT.of(word) == 1,
            c_svc: C_SVC.of(word) == 1,
            one_class: ONE_CLASS.of(word) == 1,
            outvote: OUTVOTE.of(word) == 1,
            fast: FAST.of(word) == 1,
            _more: (),
        };
        config.validate().map(|()| config)
    }
}
