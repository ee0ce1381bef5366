//! Narrows the four ways to one, for the blocks that take one example at a time.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::*;
use super::way::NOTICE;
use crate::svm::ports::Sink;
use crate::svm::widths::{COUNTER_BITS, KERNEL_VALUE_BITS};
use crate::widths::count_bits;

/// A number of ways.
const CLIP_BITS: usize = count_bits(WAYS as u32);

/// Gives the kernel value of a `Single` or a `Probe` one clock after its way does, and counts the
/// kernel inputs that all ways clip while classifying. The count wraps.
#[derive(LogicBlock, Default)]
pub struct Outlet {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Zeroes the count, as `Sink::ClearCounts` does.
    pub reset: Signal<In, Bit>,
    /// The sequencer's sink in this clock.
    pub sink: Signal<In, Sink>,
    /// The kind of the beat whose kernel value comes in [`NOTICE`] clocks.
    pub due_kind: Signal<In, Kind>,
    /// The rest of that beat.
    pub due: Signal<In, Beat>,
    /// Each way's kernel value.
    pub values: [Signal<In, Bits<KERNEL_VALUE_BITS>>; WAYS],
    /// The way has clipped an input.
    pub clipped: [Signal<In, Bit>; WAYS],

    /// `value` is new, and from a `Single`.
    pub is_single: Signal<Out, Bit>,
    /// `value` is new, and from a `Probe`.
    pub is_probe: Signal<Out, Bit>,
    /// The kernel value, in two's complement. It holds until the next.
    pub value: Signal<Out, Bits<KERNEL_VALUE_BITS>>,
    /// The inputs clipped in `Classify` and `Score` jobs, up to two clocks ago.
    pub clips: Signal<Out, Bits<COUNTER_BITS>>,

    waiting: BeatDelay,
    single: DFF<Bit>,
    probe: DFF<Bit>,
    held: DFF<Bits<KERNEL_VALUE_BITS>>,
    awake: DFF<Bit>,
    new_clips: DFF<Bits<CLIP_BITS>>,
    clip_count: DFF<Bits<COUNTER_BITS>>,

    wanted_way: Signal<Local, Bits<WAY_BITS>>,
    is_wanted: Signal<Local, Bit>,
    ones: [Signal<Local, Bits<CLIP_BITS>>; WAYS],
}

impl Outlet {
    pub fn new() -> Self {
        Self {
            waiting: BeatDelay::new(NOTICE),
            ..Self::default()
        }
    }
}

impl Logic for Outlet {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, waiting);
        dff_setup!(
            self, clock, single, probe, held, awake, new_clips, clip_count
        );
        self.waiting.halt.next = self.halt.val();
        self.waiting.kind.next = self.due_kind.val();
        self.waiting.beat.next = self.due.val();
        self.single.d.next = (self.waiting.late_kind.val() == Kind::Single) & !self.halt.val();
        self.probe.d.next = (self.waiting.late_kind.val() == Kind::Probe) & !self.halt.val();
        self.is_wanted.next = (self.waiting.late_kind.val() == Kind::Single)
            | (self.waiting.late_kind.val() == Kind::Probe);
        self.wanted_way.next = self.waiting.late.val().way;
        for way in 0..WAYS {
            if self.is_wanted.val() & (self.wanted_way.val().index() == way) {
                self.held.d.next = self.values[way].val();
            }
            self.ones[way].next = 0.into();
            if self.awake.q.val() & self.clipped[way].val() {
                self.ones[way].next = 1.into();
            }
        }
        self.is_single.next = self.single.q.val();
        self.is_probe.next = self.probe.q.val();
        self.value.next = self.held.q.val();

        self.new_clips.d.next =
            self.ones[0].val() + self.ones[1].val() + self.ones[2].val() + self.ones[3].val();
        self.clip_count.d.next =
            self.clip_count.q.val() + bit_cast::<COUNTER_BITS, CLIP_BITS>(self.new_clips.q.val());
        self.clips.next = self.clip_count.q.val();
        // Every other job that compares comes after an `Index`.
        if (self.sink.val() == Sink::Classify) | (self.sink.val() == Sink::Score) {
            self.awake.d.next = true;
        } else if self.sink.val() == Sink::Index {
            self.awake.d.next = false;
        }
        if self.reset.val() | (self.sink.val() == Sink::ClearCounts) {
            self.new_clips.d.next = 0.into();
            self.clip_count.d.next = 0.into();
        }
    }
}
