//! A count of set flags.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::Fixed;
use crate::widths::count_bits;

/// The flags that are counted.
const FLAGS: usize = 16;
/// The groups of four among them. A LUT counts a group.
const GROUPS: usize = FLAGS / 4;
/// A group's count.
const GROUP_BITS: usize = count_bits(4);
/// The whole count.
const COUNT_BITS: usize = count_bits(FLAGS as u32);

/// Counts the set bits among 16, in two clocks. No reset.
#[derive(LogicBlock, Default)]
pub(crate) struct Population {
    pub clock: Signal<In, Clock>,
    /// They are taken in every clock.
    pub flags: Signal<In, Bits<FLAGS>>,
    /// How many were set.
    pub count: Signal<Out, Bits<COUNT_BITS>>,
    groups: [DFF<Bits<GROUP_BITS>>; GROUPS],
    total: DFF<Bits<COUNT_BITS>>,
    none: Fixed<GROUP_BITS>,
}

impl Logic for Population {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, total);
        for i in 0..GROUPS {
            self.groups[i].clock.next = self.clock.val();
            self.groups[i].d.next = self.none.val()
                + self.flags.val().get_bit(4 * i)
                + self.flags.val().get_bit(4 * i + 1)
                + self.flags.val().get_bit(4 * i + 2)
                + self.flags.val().get_bit(4 * i + 3);
        }
        self.total.d.next = bit_cast::<COUNT_BITS, GROUP_BITS>(self.groups[0].q.val())
            + bit_cast::<COUNT_BITS, GROUP_BITS>(self.groups[1].q.val())
            + bit_cast::<COUNT_BITS, GROUP_BITS>(self.groups[2].q.val())
            + bit_cast::<COUNT_BITS, GROUP_BITS>(self.groups[3].q.val());
        self.count.next = self.total.q.val();
    }
}
