//! Pairwise steps in logic. `model/src/svm/descent.rs` defines them, and their terms.
//!
//! ```text
//!  kernel values ─► rosters ─► least keys ─► chooser ─► sizer ─► conductor ─► orders
//!                      ▲                                             │
//!                      └─────────────── usher ◄─► queue ◄────────────┘
//! ```

mod chooser;
mod conductor;
mod key;
mod roster;
mod sizer;
mod usher;

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::chooser::{CHOOSING_CLOCKS, Chooser};
use self::conductor::Conductor;
pub use self::conductor::STEP_BITS;
use self::key::{LEAST_CLOCKS, Least};
use self::roster::{Change, Longest, Member, Roster};
use self::sizer::Sizer;
use self::usher::Usher;
use super::beat::*;
use super::way::NOTICE;
use crate::prim::Place;
use crate::svm::fast::visit::Visit;
use crate::svm::ports::Sink;
use crate::svm::widths::*;

/// The clocks from a beat's announcement to its keys.
const KEY_CLOCKS: usize = NOTICE as usize + 3;
/// The clocks from the announcement of a sweep's last beat to the clock before its pair is known.
const CHOICE_CLOCKS: usize = KEY_CLOCKS + LEAST_CLOCKS + CHOOSING_CLOCKS - 1;

/// Wires the blocks of the descent together. A step takes two sweeps of the rosters and about fifty
/// clocks. What it holds outlasts a pause.
#[derive(LogicBlock, Default)]
pub struct Descent {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// High from the clock after a job's sink to its end.
    pub working: Signal<Out, Bit>,
    /// The steps that `Descend` was allowed and did not take.
    pub steps_left: Signal<Out, Bits<STEP_BITS>>,
    /// It found no step worth taking.
    pub is_settled: Signal<Out, Bit>,
    /// An example has left the rosters since `Enrol`.
    pub has_shrunk: Signal<Out, Bit>,
    /// High for one clock for each sweep that `SWEEPS` counts.
    pub counts_sweep: Signal<Out, Bit>,

    /// What the pacer is to do, or `Idle`.
    pub order: Signal<Out, Kind>,
    /// The slot that it is about.
    pub slot: Signal<Out, Bits<SLOT_BITS>>,
    /// The pacer takes the order in this clock.
    pub ready: Signal<In, Bit>,
    /// The most examples of the first group that one roster has.
    pub first_longest: Signal<Out, Bits<TALLY_BITS>>,
    /// The same for the last group.
    pub last_longest: Signal<Out, Bits<TALLY_BITS>>,
    /// The entry of the pacer's next beat.
    pub next_entry: Signal<In, Bits<ENTRY_BITS>>,
    /// Each roster has a member at the entry of one clock before.
    pub is_listed: [Signal<Out, Bit>; WAYS],
    /// Those members' places within their ways.
    pub listed: [Signal<Out, Bits<PLACE_BITS>>; WAYS],

    /// The kind of the beat whose kernel values come in [`NOTICE`] clocks.
    pub due_kind: Signal<In, Kind>,
    /// The rest of that beat, in each way.
    pub dues: [Signal<In, Beat>; WAYS],
    /// Each way's kernel value.
    pub values: [Signal<In, Bits<KERNEL_VALUE_BITS>>; WAYS],
    /// `probe` is new.
    pub probed: Signal<In, Bit>,
    /// The kernel value of a `Probe`.
    pub probe: Signal<In, Bits<KERNEL_VALUE_BITS>>,

    /// What it does at the queue.
    pub visit: Signal<Out, Visit>,
    /// The state that it stores there.
    pub state: Signal<Out, Bits<SCORE_BITS>>,
    /// The slot at the position that it visited two clocks before.
    pub queued_slot: Signal<In, Bits<SLOT_BITS>>,
    /// The weight there.
    pub queued_weight: Signal<In, Bits<WEIGHT_BITS>>,

    conductor: Conductor,
    usher: Usher,
    home: Home,
    rosters: [Roster; WAYS],
    first_counts: Longest,
    last_counts: Longest,
    lowest: Least,
    highest: Least,
    chooser: Chooser,
    sizer: Sizer,

    /// Bit `n` of each is about the beat that was announced `n + 1` clocks ago.
    starts_sweep: DFF<Bits<2>>,
    in_last_group: DFF<Bits<2>>,
    opens_search: DFF<Bits<KEY_CLOCKS>>,
    ends_search: DFF<Bits<CHOICE_CLOCKS>>,
    change: DFF<Change>,
    shrunk: DFF<Bit>,
    enrols: [DFF<Bit>; WAYS],
    newcomer: DFF<Member>,
    newcomer_rank: DFF<Bits<SCORE_BITS>>,
    newcomer_is_last: DFF<Bit>,

    entry: Signal<Local, Bits<ENTRY_BITS>>,
    searches: Signal<Local, Bit>,
    weight: Signal<Local, Bits<WEIGHT_BITS>>,
    headroom: Signal<Local, Bits<WEIGHT_BITS>>,

    keys_at: Place<{ KEY_CLOCKS - 1 }>,
    choice_at: Place<{ CHOICE_CLOCKS - 1 }>,
}

impl Descent {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            rosters: std::array::from_fn(|_| Roster::new(config)),
            ..Self::default()
        }
    }
}

impl Logic for Descent {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            conductor,
            usher,
            first_counts,
            last_counts,
            lowest,
            highest
        );
        clock!(self, clock, chooser, sizer);
        dff_setup!(
            self,
            clock,
            starts_sweep,
            in_last_group,
            opens_search,
            ends_search,
            change
        );
        dff_setup!(
            self,
            clock,
            shrunk,
            newcomer,
            newcomer_rank,
            newcomer_is_last
        );

        self.entry.next = self.dues[0].val().entry;
        self.searches.next = (self.due_kind.val() == Kind::Update)
            | (self.due_kind.val() == Kind::Survey)
            | (self.due_kind.val() == Kind::Report);
        self.starts_sweep.d.next = self.starts_sweep.q.val() << 1;
        if (self.searches.val() | (self.due_kind.val() == Kind::Measure)) & !self.entry.val().any()
        {
            self.starts_sweep.d.next = (self.starts_sweep.q.val() << 1) | 1;
        }
        self.in_last_group.d.next = self.in_last_group.q.val() << 1;
        if self.entry.val().get_bit(0) {
            self.in_last_group.d.next = (self.in_last_group.q.val() << 1) | 1;
        }
        self.opens_search.d.next = self.opens_search.q.val() << 1;
        if self.searches.val() & self.dues[0].val().opens_group {
            self.opens_search.d.next = (self.opens_search.q.val() << 1) | 1;
        }
        self.ends_search.d.next = self.ends_search.q.val() << 1;
        if self.searches.val() & self.dues[0].val().ends_order {
            self.ends_search.d.next = (self.ends_search.q.val() << 1) | 1;
        }
        if self.starts_sweep.q.val().get_bit(1) {
            self.change.d.next = self.conductor.change.val();
        }

        self.weight.next = self.usher.seat.val().weight;
        self.headroom.next = self.usher.seat.val().headroom;
        self.home.slot.next = self.usher.seat.val().slot;
        self.newcomer.d.next.position = self.usher.seat.val().position;
        self.newcomer.d.next.place = self.home.place.val();
        if self.usher.seat.val().is_flipped {
            self.newcomer.d.next.can_rise = self.weight.val().any();
            self.newcomer.d.next.can_fall = self.headroom.val().any();
            self.newcomer.d.next.is_negated = false;
        } else {
            self.newcomer.d.next.can_rise = self.headroom.val().any();
            self.newcomer.d.next.can_fall = self.weight.val().any();
            self.newcomer.d.next.is_negated = self.usher.seat.val().is_negative;
        }
        self.newcomer_rank.d.next = self.usher.first_rank.val();
        self.newcomer_is_last.d.next = self.usher.seat.val().is_last;

        for way in 0..WAYS {
            self.enrols[way].clock.next = self.clock.val();
            self.enrols[way].d.next = self.conductor.enrols.val()
                & self.usher.answers.val()
                & (self.home.way.val().index() == way);
            self.rosters[way].clock.next = self.clock.val();
            self.rosters[way].halt.next = self.halt.val();
            self.rosters[way].next_entry.next = self.next_entry.val();
            self.rosters[way].enrols.next = self.enrols[way].q.val();
            self.rosters[way].newcomer.next = self.newcomer.q.val();
            self.rosters[way].newcomer_rank.next = self.newcomer_rank.q.val();
            self.rosters[way].newcomer_is_last.next = self.newcomer_is_last.q.val();
            self.rosters[way].closes.next = self.conductor.closes.val();
            self.rosters[way].due_kind.next = self.due_kind.val();
            self.rosters[way].due.next = self.dues[way].val();
            self.rosters[way].kernel.next = self.values[way].val();
            self.rosters[way].change.next = self.change.q.val();
            self.rosters[way].ceiling.next = self.chooser.ceiling.val();
            self.rosters[way].floor.next = self.chooser.floor.val();
            self.is_listed[way].next = self.rosters[way].is_listed.val();
            self.listed[way].next = self.rosters[way].listed.val();
            self.first_counts.counts[way].next = self.rosters[way].first_count.val();
            self.last_counts.counts[way].next = self.rosters[way].last_count.val();
            self.lowest.keys[way].next = self.rosters[way].low_key.val();
            self.highest.keys[way].next = self.rosters[way].high_key.val();
            if self.rosters[way].drops.val() {
                self.shrunk.d.next = true;
            }
        }
        if self.conductor.enrols.val() {
            self.shrunk.d.next = false;
        }
        self.has_shrunk.next = self.shrunk.q.val();
        self.first_longest.next = self.first_counts.most.val();
        self.last_longest.next = self.last_counts.most.val();
        self.lowest.opens_group.next = self
            .opens_search
            .q
            .val()
            .get_bit(self.keys_at.val().index());
        self.highest.opens_group.next = self
            .opens_search
            .q
            .val()
            .get_bit(self.keys_at.val().index());

        self.chooser.sink.next = self.sink.val();
        self.chooser.data.next = self.data.val();
        self.chooser.low_keys[0].next = self.lowest.of_first.val();
        self.chooser.low_keys[1].next = self.lowest.of_last.val();
        self.chooser.high_keys[0].next = self.highest.of_first.val();
        self.chooser.high_keys[1].next = self.highest.of_last.val();
        self.chooser.target.next = self.usher.target.val();
        self.chooser.fixes.next = self.conductor.starts.val();
        self.chooser.wants_last.next = self.in_last_group.q.val().get_bit(1);

        self.sizer.halt.next = self.halt.val();
        self.sizer.sink.next = self.sink.val();
        self.sizer.data.next = self.data.val();
        self.sizer.starts.next = self.conductor.starts.val();
        self.sizer.gap.next = self.chooser.gap.val();
        self.sizer.level.next = self.chooser.level.val();
        self.sizer.room.next = self.conductor.room.val();
        self.sizer.is_alike.next = self.conductor.is_alike.val();
        self.sizer.probed.next = self.probed.val();
        self.sizer.kernel.next = self.probe.val();
        self.is_settled.next = !self.sizer.is_worthwhile.val();

        self.usher.sink.next = self.sink.val();
        self.usher.data.next = self.data.val();
        self.usher.asks.next = self.conductor.asks.val();
        self.usher.puts.next = self.conductor.puts.val();
        self.usher.position.next = self.conductor.position.val();
        self.usher.weight.next = self.conductor.weight.val();
        self.usher.forgets.next = self.conductor.forgets.val();
        self.usher.reports.next = self.conductor.reports.val();
        self.usher.key.next = self.lowest.of_beat.val();
        self.usher.queued_slot.next = self.queued_slot.val();
        self.usher.queued_weight.next = self.queued_weight.val();
        self.visit.next = self.usher.visit.val();
        self.state.next = self.usher.state.val();

        self.conductor.halt.next = self.halt.val();
        self.conductor.sink.next = self.sink.val();
        self.conductor.data.next = self.data.val();
        self.conductor.ready.next = self.ready.val();
        self.conductor.change_taken.next = self.starts_sweep.q.val().get_bit(1);
        self.conductor.usher_working.next = self.usher.working.val();
        self.conductor.answers.next = self.usher.answers.val();
        self.conductor.seat.next = self.usher.seat.val();
        self.conductor.chosen.next = self
            .ends_search
            .q
            .val()
            .get_bit(self.choice_at.val().index());
        self.conductor.raise.next = self.chooser.raise.val();
        self.conductor.lower.next = self.chooser.lower.val();
        self.conductor.sized.next = self.sizer.ready.val();
        self.conductor.is_worthwhile.next = self.sizer.is_worthwhile.val();
        self.conductor.amount.next = self.sizer.amount.val();
        self.working.next = self.conductor.working.val();
        self.steps_left.next = self.conductor.steps_left.val();
        self.counts_sweep.next = self.conductor.counts_sweep.val();
        self.order.next = self.conductor.order.val();
        self.slot.next = self.conductor.slot.val();
    }
}
