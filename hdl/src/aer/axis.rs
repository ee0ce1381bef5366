//! The geometry of a route along one axis. The router has one for columns and one for rows.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::{Fixed, Slice};

/// Wide enough for a place counted from the target's edge, in two's complement. The places that
/// are too large for it read as negative, and are off the target either way.
const PLACE_BITS: usize = 10;

/// A route's settings along one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Projection {
    pub source_first: Bits<8>,
    /// The source's extent, less one.
    pub source_last: Bits<8>,
    pub pool: Bits<4>,
    /// Two's complement.
    pub offset: Bits<9>,
    /// The mask's extent, less one.
    pub mask_last: Bits<6>,
    pub target_first: Bits<8>,
    /// The target's extent, less one.
    pub target_last: Bits<8>,
}

/// Pools and offsets a pulse's coordinate, steps through the mask, and clips at the target's edges.
///
/// A coordinate passes two registers that move on `take`, and is then stepped. `first` and `reach`
/// describe the step of one clock ago. `projection` must hold throughout. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Axis {
    pub clock: Signal<In, Clock>,
    pub projection: Signal<In, Projection>,
    pub coordinate: Signal<In, Bits<8>>,
    /// The coordinate of one clock ago lies in the source.
    pub covered: Signal<Out, Bit>,
    /// Move on to the next pulse.
    pub take: Signal<In, Bit>,
    /// Go to the mask's next step, or from its last to its first.
    pub step: Signal<In, Bit>,
    /// Where this step starts in the mask.
    pub in_mask: Signal<Out, Bits<6>>,
    /// This step is the mask's last.
    pub at_end: Signal<Out, Bit>,
    /// Where the window starts in the array.
    pub first: Signal<Out, Bits<8>>,
    /// Which of the four places from there are under the mask and on the target.
    pub reach: Signal<Out, Bits<4>>,

    stride: Fixed<6>,
    /// The low bits of a place in the mask that differ within a step.
    in_step: Fixed<6>,
    all_four: Fixed<4, 0xf>,
    upper_four: Fixed<8, 0xf0>,

    in_source: Signal<Local, Bits<9>>,
    was_covered: DFF<Bit>,
    pooled: DFF<Bits<8>>,

    narrow_offset: Signal<Local, Bits<9>>,
    offset: Signal<Local, Bits<PLACE_BITS>>,
    origin: DFF<Bits<PLACE_BITS>>,
    progress: DFF<Bits<6>>,
    ending: DFF<Bit>,
    last_step: Signal<Local, Bits<6>>,
    next_step: Signal<Local, Bits<6>>,

    place: DFF<Bits<PLACE_BITS>>,
    under_mask: DFF<Bits<4>>,
    beyond_mask: Signal<Local, Bits<6>>,
    room: Signal<Local, Bits<PLACE_BITS>>,
    beyond_target: Signal<Local, Bits<2>>,
    entering: Signal<Local, Bits<8>>,
    past_near_edge: Signal<Local, Bits<4>>,
    short_of_far_edge: Signal<Local, Bits<4>>,
}

impl Axis {
    /// An axis along which a window is `stride` NPUs long: 1 or 4.
    pub fn new(stride: u32) -> Self {
        Self {
            stride: Fixed::new(stride),
            in_step: Fixed::new(stride - 1),
            ..Self::default()
        }
    }
}

impl Logic for Axis {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, was_covered, place, under_mask);
        dff_setup!(self, clock, pooled, origin, progress, ending);

        self.in_source.next = bit_cast::<9, 8>(self.coordinate.val())
            - bit_cast::<9, 8>(self.projection.val().source_first);
        self.was_covered.d.next =
            self.in_source.val() <= bit_cast::<9, 8>(self.projection.val().source_last);

        self.narrow_offset.next = self.projection.val().offset;
        self.offset.next = bit_cast::<PLACE_BITS, 9>(self.narrow_offset.val());
        if self.narrow_offset.val().get_bit(8) {
            self.offset.next = bit_cast::<PLACE_BITS, 9>(self.narrow_offset.val()) | 0x200;
        }
        self.last_step.next = self.projection.val().mask_last & !self.in_step.val();
        self.next_step.next = (self.progress.q.val() + self.stride.val()) & !self.in_step.val();
        if self.take.val() {
            self.pooled.d.next =
                self.in_source.val().get_bits::<8>(0) >> self.projection.val().pool;
            self.origin.d.next = bit_cast::<PLACE_BITS, 8>(self.pooled.q.val()) + self.offset.val();
        }
        if self.take.val() | (self.step.val() & self.ending.q.val()) {
            self.progress.d.next = 0.into();
            self.ending.d.next = !self.last_step.val().any();
        } else if self.step.val() {
            self.progress.d.next = self.next_step.val();
            self.ending.d.next = self.next_step.val() == self.last_step.val();
        }

        self.place.d.next = self.origin.q.val() + bit_cast::<PLACE_BITS, 6>(self.progress.q.val());
        self.beyond_mask.next = !(self.projection.val().mask_last & self.in_step.val());
        if self.ending.q.val() {
            self.under_mask.d.next = self.all_four.val() >> self.beyond_mask.val().get_bits::<2>(0);
        } else {
            self.under_mask.d.next = self.all_four.val();
        }

        self.entering.next = self.upper_four.val() >> self.place.q.val().get_bits::<2>(0);
        if !self.place.q.val().get_bit(9) {
            self.past_near_edge.next = self.all_four.val();
        } else if self.place.q.val().get_bits::<8>(2).all() {
            self.past_near_edge.next = self.entering.val().get_bits::<4>(0);
        } else {
            self.past_near_edge.next = 0.into();
        }
        self.room.next =
            bit_cast::<PLACE_BITS, 8>(self.projection.val().target_last) - self.place.q.val();
        self.beyond_target.next = !self.room.val().get_bits::<2>(0);
        if self.room.val().get_bit(9) {
            self.short_of_far_edge.next = 0.into();
        } else if self.room.val().get_bits::<7>(2).any() {
            self.short_of_far_edge.next = self.all_four.val();
        } else {
            self.short_of_far_edge.next = self.all_four.val() >> self.beyond_target.val();
        }

        self.covered.next = self.was_covered.q.val();
        self.in_mask.next = self.progress.q.val();
        self.at_end.next = self.ending.q.val();
        self.first.next = self.projection.val().target_first + self.place.q.val().get_bits::<8>(0);
        self.reach.next =
            self.under_mask.q.val() & self.past_near_edge.val() & self.short_of_far_edge.val();
    }
}
