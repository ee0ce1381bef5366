//! One way of the fast kernel unit, from its sums of products to its kernel values.

use pulsekernel_spec::svm::{KernelInput, SvmConfig};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::*;
use super::products::SIGNED_EXCESS;
use super::strips::sum_stage;
use crate::prim::{Fixed, Place, Ram, Slice};
use crate::svm::kernel::{self, KernelTable};
use crate::svm::lane::ROW_SUM_BITS;
use crate::svm::ports::Sink;
use crate::svm::widths::*;

/// A constant's address: an example, then a kernel input.
const CONSTANT_BITS: usize = PLACE_BITS + INPUT_BITS;
/// A number of features.
const PADDED_BITS: usize = FEATURE_INDEX_BITS + 1;
/// The clocks by which a beat is announced before its kernel value.
pub const NOTICE: u32 = 3;

/// With W(x, y) for the sum of products, a squared distance is W(x, x) + W(y, y) - 2 W(x, y), and a
/// dot product is W(x, y) - W(x, 0) - W(y, 0) + W(0, 0). A vector's *constant* is its own term there,
/// with the sign, and half of W(0, 0), which only signed features have. An example has a constant for each
/// kernel input, so that the input can change while it is held.
///
/// Partial sums wrap, and the whole is exact.
#[derive(LogicBlock, Default)]
pub struct Way {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The segment of the kernel table that the sequencer reads or writes.
    pub index: Signal<In, Bits<INDEX_BITS>>,
    /// The segment that `index` chose two clocks before, if no sum was on its way.
    pub indexed_segment: Signal<Out, Bits<SEGMENT_BITS>>,

    /// The kind of the pacer's beat.
    pub kind: Signal<In, Kind>,
    /// The rest of it.
    pub beat: Signal<In, Beat>,
    /// The roster has an example at the beat's entry.
    pub is_listed: Signal<In, Bit>,
    /// That example.
    pub listed: Signal<In, Bits<PLACE_BITS>>,
    /// The example that this way reads for the beat.
    pub place: Signal<Out, Bits<PLACE_BITS>>,

    /// The beat's sum of products, at the strips' stage for it.
    pub row_sum: Signal<In, Bits<ROW_SUM_BITS>>,
    /// The example's constant at that stage.
    pub taken_constant: Signal<Out, Bits<KERNEL_SUM_BITS>>,
    /// The beat at that stage is a `Take` from this way.
    pub takes: Signal<Out, Bit>,
    /// A clock later: the rows so far, added up. In the first way, `Own` and `Stamp` leave a constant here.
    pub total: Signal<Out, Bits<KERNEL_SUM_BITS>>,
    /// `total` is the constant that `Own` has found.
    pub owns: Signal<Out, Bit>,
    /// The first way's `total`.
    pub found_constant: Signal<In, Bits<KERNEL_SUM_BITS>>,
    /// The working trap's constant, in the clock of `total`.
    pub trap_constant: Signal<In, Bits<KERNEL_SUM_BITS>>,

    /// The kind of the beat whose kernel value comes in [`NOTICE`] clocks. It is `Idle` but for a last row.
    pub due_kind: Signal<Out, Kind>,
    /// The rest of that beat.
    pub due: Signal<Out, Beat>,
    /// The kernel value, in two's complement. It holds until this way is next present.
    pub value: Signal<Out, Bits<KERNEL_VALUE_BITS>>,
    /// High for one clock for each sum that was outside the table.
    pub clipped: Signal<Out, Bit>,

    number: Fixed<WAY_BITS>,
    distance: Fixed<INPUT_BITS, { KernelInput::Distance as u32 }>,
    signed_product: Fixed<INPUT_BITS, { KernelInput::SignedProduct as u32 }>,
    lane_mask: Fixed<FEATURE_INDEX_BITS>,
    home: Home,
    constants: Ram<KERNEL_SUM_BITS, CONSTANT_BITS>,
    segments: KernelTable,
    /// Each ends at the stage that it is named for.
    addressing: BeatDelay,
    fetching: BeatDelay,
    summing: BeatDelay,
    finishing: BeatDelay,
    announcing: BeatDelay,

    count: DFF<Bits<COUNT_BITS>>,
    /// The features in use, rounded up to whole rows.
    padded_features: DFF<Bits<PADDED_BITS>>,
    constant: DFF<Bits<KERNEL_SUM_BITS>>,
    doubles: DFF<Bit>,
    subtracts: DFF<Bit>,
    running: DFF<Bits<KERNEL_SUM_BITS>>,
    sum: DFF<Bits<KERNEL_SUM_BITS>>,
    sum_valid: DFF<Bit>,

    last_of_row: Signal<Local, Bits<FEATURE_INDEX_BITS>>,
    own_beat: Signal<Local, Beat>,
    first_slot: Signal<Local, Bits<SLOT_BITS>>,
    slot: Signal<Local, Bits<COUNT_BITS>>,
    finds_constant: Signal<Local, Bit>,
    wide_sum: Signal<Local, Bits<KERNEL_SUM_BITS>>,
    term: Signal<Local, Bits<KERNEL_SUM_BITS>>,
    so_far: Signal<Local, Bits<KERNEL_SUM_BITS>>,
    finished_kind: Signal<Local, Kind>,

    way_bits: Place<WAY_BITS>,
    input_bits: Place<INPUT_BITS>,
    excess_shift: Place<{ SIGNED_EXCESS.ilog2() as usize - 1 }>,
}

impl Way {
    pub fn new(config: &SvmConfig, number: usize) -> Self {
        Self {
            number: Fixed::new(number as u64),
            constants: Ram::new((config.examples as usize / WAYS) << INPUT_BITS),
            segments: KernelTable::new(),
            lane_mask: Fixed::new(config.lanes - 1),
            addressing: BeatDelay::new(sum_stage(config) - 1),
            fetching: BeatDelay::new(1),
            summing: BeatDelay::new(1),
            finishing: BeatDelay::new(1),
            announcing: BeatDelay::new(1 + kernel::STAGES as u32 - NOTICE),
            ..Self::default()
        }
    }
}

impl Logic for Way {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, constants, segments, addressing, fetching, summing
        );
        clock!(self, clock, finishing, announcing);
        dff_setup!(
            self, clock, count, constant, doubles, subtracts, running, sum, sum_valid
        );
        dff_setup!(self, clock, padded_features);
        self.last_of_row.next =
            self.data.val().get_bits::<FEATURE_INDEX_BITS>(0) | self.lane_mask.val();
        if self.sink.val() == Sink::LastFeature {
            self.padded_features.d.next =
                bit_cast::<PADDED_BITS, FEATURE_INDEX_BITS>(self.last_of_row.val()) + 1;
        }
        if self.sink.val() == Sink::Count {
            self.count.d.next = self.data.val().get_bits::<COUNT_BITS>(0);
        }

        self.first_slot.next =
            bit_cast::<SLOT_BITS, PLACE_BITS>(self.beat.val().place) << self.way_bits.val();
        self.home.slot.next =
            self.first_slot.val() | bit_cast::<SLOT_BITS, WAY_BITS>(self.number.val());
        self.slot.next = bit_cast::<COUNT_BITS, SLOT_BITS>(self.first_slot.val())
            | bit_cast::<COUNT_BITS, WAY_BITS>(self.home.way.val());
        self.own_beat.next = self.beat.val();
        if (self.kind.val() == Kind::Note)
            | (self.kind.val() == Kind::Update)
            | (self.kind.val() == Kind::Measure)
            | (self.kind.val() == Kind::Survey)
        {
            self.own_beat.next.place = self.listed.val();
            self.own_beat.next.is_present = self.is_listed.val();
        } else if self.kind.val() == Kind::Report {
            self.own_beat.next.is_present =
                self.is_listed.val() & (self.beat.val().way == self.number.val());
        } else if self.kind.val() == Kind::Score {
            self.own_beat.next.is_present = self.slot.val() < self.count.q.val();
        } else if (self.kind.val() == Kind::Single) | (self.kind.val() == Kind::Probe) {
            self.own_beat.next.is_present = self.beat.val().way == self.number.val();
        }
        self.place.next = self.own_beat.val().place;

        self.addressing.halt.next = self.halt.val();
        self.addressing.kind.next = self.kind.val();
        self.addressing.beat.next = self.own_beat.val();
        self.constants.read_address.next =
            (bit_cast::<CONSTANT_BITS, PLACE_BITS>(self.addressing.late.val().place)
                << self.input_bits.val())
                | bit_cast::<CONSTANT_BITS, INPUT_BITS>(self.addressing.late.val().input);

        self.fetching.halt.next = self.halt.val();
        self.fetching.kind.next = self.addressing.late_kind.val();
        self.fetching.beat.next = self.addressing.late.val();
        self.finds_constant.next = (self.fetching.late_kind.val() == Kind::Own)
            | (self.fetching.late_kind.val() == Kind::Stamp);
        self.constant.d.next = self.constants.read_data.val();
        self.doubles.d.next = self.fetching.late.val().input == self.distance.val();
        self.subtracts.d.next = self.fetching.late.val().input == self.distance.val();
        if self.finds_constant.val() {
            self.constant.d.next = 0.into();
            if self.fetching.late.val().input == self.signed_product.val() {
                self.constant.d.next =
                    bit_cast::<KERNEL_SUM_BITS, PADDED_BITS>(self.padded_features.q.val())
                        << self.excess_shift.val();
            }
            self.doubles.d.next = false;
            self.subtracts.d.next = self.fetching.late.val().input != self.distance.val();
        }

        self.summing.halt.next = self.halt.val();
        self.summing.kind.next = self.fetching.late_kind.val();
        self.summing.beat.next = self.fetching.late.val();
        self.takes.next = (self.summing.late_kind.val() == Kind::Take)
            & (self.summing.late.val().way == self.number.val());
        self.taken_constant.next = self.constant.q.val();
        self.wide_sum.next = bit_cast::<KERNEL_SUM_BITS, ROW_SUM_BITS>(self.row_sum.val());
        self.term.next = self.wide_sum.val();
        if self.doubles.q.val() {
            self.term.next = self.wide_sum.val() << 1;
        }
        self.so_far.next = self.running.q.val();
        if self.summing.late.val().is_first_row {
            self.so_far.next = self.constant.q.val();
        }
        if self.subtracts.q.val() {
            self.running.d.next = self.so_far.val() - self.term.val();
        } else {
            self.running.d.next = self.so_far.val() + self.term.val();
        }

        self.finishing.halt.next = self.halt.val();
        self.finishing.kind.next = self.summing.late_kind.val();
        self.finishing.beat.next = self.summing.late.val();
        self.finished_kind.next = Kind::Idle;
        if self.finishing.late.val().is_last_row {
            self.finished_kind.next = self.finishing.late_kind.val();
        }
        self.total.next = self.running.q.val();
        self.owns.next = self.finished_kind.val() == Kind::Own;
        self.constants.write_enable.next = (self.finished_kind.val() == Kind::Stamp)
            & (self.finishing.late.val().way == self.number.val());
        self.constants.write_address.next =
            (bit_cast::<CONSTANT_BITS, PLACE_BITS>(self.finishing.late.val().place)
                << self.input_bits.val())
                | bit_cast::<CONSTANT_BITS, INPUT_BITS>(self.finishing.late.val().input);
        self.constants.write_data.next = self.found_constant.val();
        self.sum.d.next = self.running.q.val() + self.trap_constant.val();
        self.sum_valid.d.next = (self.finished_kind.val() != Kind::Idle)
            & self.finishing.late.val().is_present
            & !self.halt.val();

        self.segments.halt.next = self.halt.val();
        self.segments.sink.next = self.sink.val();
        self.segments.data.next = self.data.val();
        self.segments.index.next = self.index.val();
        self.segments.sum_valid.next = self.sum_valid.q.val();
        self.segments.sum.next = self.sum.q.val();
        self.indexed_segment.next = self.segments.indexed_segment.val();
        self.value.next = self.segments.value.val();
        self.clipped.next = self.segments.clipped.val();

        self.announcing.halt.next = self.halt.val();
        self.announcing.kind.next = self.finished_kind.val();
        self.announcing.beat.next = self.finishing.late.val();
        self.due_kind.next = self.announcing.late_kind.val();
        self.due.next = self.announcing.late.val();
    }
}
