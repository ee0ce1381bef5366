//! Faults to plant in the passes.

/// A mistake that a test can make a pass commit, to show that the equivalence check would find it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    DropsAValueThatIsRead,
    MovesAReadPastAWrite,
    ConnectsAcrossACast,
    ForgetsAnInitialValue,
    AssumesOneClock,
    SharesOneInstancesValues,
    MisplacesASelect,
    ComputesAReaderFirst,
}

#[cfg(test)]
thread_local! {
    pub(crate) static PLANTED: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

impl Fault {
    #[cfg(test)]
    pub(super) fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }

    #[cfg(not(test))]
    pub(super) fn is_planted(self) -> bool {
        false
    }
}
