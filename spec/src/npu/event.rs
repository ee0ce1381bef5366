//! The 32-bit words on the AER input and output. One core's output can feed another's input.

use crate::register::fields;

fields! {
    /// The column. No route takes an event beyond 255.
    X @ 0: 12;
    /// The row, from the top. No route takes an event beyond 255.
    Y @ 12: 12;
    /// 1 for an ON event or an NPU's pulse, 0 for an OFF event.
    ON @ 24: 1;
    /// The word is no event: it ends a tick, and its other bits are ignored.
    TICK_END @ 31: 1;
}

/// What a word on an AER stream says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AerWord {
    /// An address event. Those that leave the core are ON, and give the NPU's place in the array.
    Event {
        /// The column.
        x: u16,
        /// The row, from the top.
        y: u16,
        /// The polarity.
        on: bool,
    },
    /// The events since the last such word make up one tick.
    TickEnd,
}

impl AerWord {
    /// The word on the stream. A coordinate too large for its field stays out of range.
    pub fn pack(self) -> u32 {
        match self {
            Self::Event { x, y, on } => {
                let most = X.of(u32::MAX);
                X.place(most.min(x.into())) | Y.place(most.min(y.into())) | ON.place(on.into())
            }
            Self::TickEnd => TICK_END.mask(),
        }
    }

    /// The reverse of [`AerWord::pack`].
    pub const fn unpack(word: u32) -> Self {
        if TICK_END.of(word) == 1 {
            return Self::TickEnd;
        }
        Self::Event {
            x: X.of(word) as u16,
            y: Y.of(word) as u16,
            on: ON.of(word) == 1,
        }
    }
}
