//! How a fast core's own blocks reach the queue while the sequencer waits.

use rust_hdl_core::prelude::*;

use crate::svm::widths::{SLOT_BITS, WEIGHT_BITS};

/// One clock's access to one position of the queue. Its slot and weight come two clocks later.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Visit {
    /// There is an access, in place of the sequencer's.
    pub is_active: Bit,
    /// The position.
    pub position: Bits<SLOT_BITS>,
    /// Stores `slot` there.
    pub puts_slot: Bit,
    /// The slot to store.
    pub slot: Bits<SLOT_BITS>,
    /// Stores `weight` there.
    pub puts_weight: Bit,
    /// The weight to store.
    pub weight: Bits<WEIGHT_BITS>,
    /// Stores the state that comes with this visit.
    pub puts_state: Bit,
}
