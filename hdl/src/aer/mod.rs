//! The AER router: it turns pulses into address events, and address events into weights.
//!
//! ```text
//! scanned flags -> encoder -+-> outlet -> AER out
//!                           |
//! AER in -> inlet ----------+-> spreader -> windows
//!                                  '-> masks -> weights
//!                                        |
//! written flags ---------------------> gatherer -> sums
//! ```

mod axis;
mod encoder;
mod gather;
pub(crate) mod geometry;
mod masks;
mod ports;
mod queue;
mod route;
mod spreader;
pub(crate) mod widths;

use pulsekernel_spec::npu::NpuConfig;
use rust_hdl_core::prelude::*;

use crate::prim::Optional;
use crate::widths::WORD_BITS;
use encoder::Encoder;
use gather::Gatherer;
use geometry::{Deposit, FlagWrite, Pulses, Tile, Window};
use masks::Masks;
use ports::{Inlet, Outlet};
use route::Route;
use spreader::Spreader;
use widths::{ENTRY_WORDS, MASK_ADDRESS_BITS, OPERATIONS_BITS};

/// What the router is to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Orders {
    /// Pulses go to the AER output, not through the route.
    pub emit: Bit,
    /// The route carries the held event, not pulses.
    pub carry_event: Bit,
    /// Be ready for a word on the AER input.
    pub listen: Bit,
    /// For one clock, while not busy: send the held event through the route.
    pub deliver_event: Bit,
    /// Send the end of a tick. It is taken in a clock in which `aer_out_valid` is low.
    pub end_tick: Bit,
    /// For one clock, while not `sweeping`: gather the route. Its words must hold a clock longer.
    pub gather: Bit,
}

/// What the word last taken from the AER input means for the route.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Heard {
    /// It is no event, but the end of a tick.
    pub ends_tick: Bit,
    /// The event lies in the route's source. It is a clock behind the route.
    pub covered: Bit,
    /// The route takes its polarity.
    pub wanted: Bit,
    /// From the clock after `deliver_event`: the route is still needed in the next clock.
    pub spreading: Bit,
}

/// Delivers pulses and events through one route at a time, or sends pulses to the AER output. It
/// never drops a pulse: when its queue fills, it asks the scan to pause.
#[derive(LogicBlock, Default)]
pub(crate) struct Router {
    pub clock: Signal<In, Clock>,
    /// Withdraws the word on offer at the AER output.
    pub reset: Signal<In, Bit>,
    /// Drops every pulse, but not a word that is on offer at the AER output.
    pub flush: Signal<In, Bit>,
    /// The route's words. Unless it gathers, they and `orders` must hold while it is `busy`.
    pub route_words: [Signal<In, Bits<WORD_BITS>>; ENTRY_WORDS],
    /// What to do with the pulses and the streams.
    pub orders: Signal<In, Orders>,
    /// What the last input word means, from the clock after it was taken.
    pub heard: Signal<Out, Heard>,
    /// A pulse or an event is still on its way to the lanes or to the output.
    pub busy: Signal<Out, Bit>,

    /// A span of the scan. It is taken in every clock in which it has a flag.
    pub scanned: Signal<In, Pulses>,
    /// The scan must pause.
    pub crowded: Signal<Out, Bit>,
    /// The NPUs that gain a weight. It has no columns in a clock with none.
    pub window: Signal<Out, Window>,
    /// Their weights, in the same clock.
    pub weights: Signal<Out, Tile>,

    /// Each word of flags that the lanes change.
    pub flags_written: Signal<In, FlagWrite>,
    /// The route of one clock ago asks to be gathered, and can be.
    pub gathers: Signal<Out, Bit>,
    /// The gatherer cannot take another route yet.
    pub sweeping: Signal<Out, Bit>,
    /// Each lane's gathered sum.
    pub deposits: Vec<Signal<Out, Deposit>>,
    /// The synaptic operations in the sums, each reported once.
    pub gathered_ops: Signal<Out, Bits<OPERATIONS_BITS>>,

    /// The mask memory is the bus's, not the spreader's.
    pub idle: Signal<In, Bit>,
    /// The row of a tile that the bus reads or writes.
    pub mask_address: Signal<In, Bits<MASK_ADDRESS_BITS>>,
    /// Stores `mask_write_data` there.
    pub mask_write: Signal<In, Bit>,
    /// The row's new weights.
    pub mask_write_data: Signal<In, Bits<WORD_BITS>>,
    /// The word that was addressed two clocks ago.
    pub mask_word: Signal<Out, Bits<WORD_BITS>>,

    /// An input word is on offer. It is taken if `orders.listen` is high.
    pub aer_in_valid: Signal<In, Bit>,
    /// That word.
    pub aer_in_data: Signal<In, Bits<WORD_BITS>>,
    /// An output word is on offer.
    pub aer_out_valid: Signal<Out, Bit>,
    /// The consumer takes it.
    pub aer_out_ready: Signal<In, Bit>,
    /// That word. It holds while it is on offer.
    pub aer_out_data: Signal<Out, Bits<WORD_BITS>>,

    route: Route,
    encoder: Encoder,
    spreader: Spreader,
    gatherer: Optional<Gatherer>,
    masks: Masks,
    inlet: Inlet,
    outlet: Outlet,
    /// The lanes that get no sums: all of them, or none.
    _idle_deposits: usize,
    nothing: Signal<Local, Deposit>,
    gathering: Signal<Local, Bit>,
    tile_row: Signal<Local, Bits<MASK_ADDRESS_BITS>>,
}

impl Router {
    pub fn new(config: &NpuConfig) -> Self {
        Self {
            encoder: Encoder::new(config),
            spreader: Spreader::new(config),
            deposits: (0..config.lanes).map(|_| Signal::default()).collect(),
            gatherer: Optional::new(config.gathers().then(|| Gatherer::new(config))),
            _idle_deposits: if config.gathers() {
                0
            } else {
                config.lanes as usize
            },
            masks: Masks::new(config),
            ..Self::default()
        }
    }
}

impl Logic for Router {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, encoder, spreader, masks, inlet, outlet);
        for i in 0..ENTRY_WORDS {
            self.route.words[i].next = self.route_words[i].val();
        }
        self.route.off.next = self.orders.val().carry_event & !self.inlet.on.val();

        self.inlet.take.next = self.orders.val().listen & self.aer_in_valid.val();
        self.inlet.word.next = self.aer_in_data.val();
        self.heard.next.ends_tick = self.inlet.ends_tick.val();
        self.heard.next.covered = self.inlet.addressable.val() & self.spreader.covered.val();
        self.heard.next.spreading = self.spreader.spreading.val();
        self.heard.next.wanted = self.route.takes.val();

        self.encoder.flush.next = self.flush.val();
        self.encoder.scanned.next = self.scanned.val();
        if self.orders.val().emit {
            self.encoder.ready.next = !self.outlet.valid.val();
        } else {
            self.encoder.ready.next = self.spreader.ready.val();
        }
        self.crowded.next = self.encoder.crowded.val();

        self.outlet.reset.next = self.reset.val();
        self.outlet.send_pulse.next = self.orders.val().emit & self.encoder.valid.val();
        self.outlet.x.next = self.encoder.x.val();
        self.outlet.y.next = self.encoder.y.val();
        self.outlet.send_tick_end.next = self.orders.val().end_tick;
        self.outlet.ready.next = self.aer_out_ready.val();
        self.aer_out_valid.next = self.outlet.valid.val();
        self.aer_out_data.next = self.outlet.word.val();

        self.spreader.flush.next = self.flush.val();
        self.spreader.column_projection.next = self.route.columns.val();
        self.spreader.row_projection.next = self.route.rows.val();
        self.spreader.first_tile.next = self.route.tile.val();
        self.spreader.negate.next = self.route.negates.val();
        if self.orders.val().carry_event {
            self.spreader.valid.next = self.orders.val().deliver_event;
            self.spreader.x.next = self.inlet.x.val();
            self.spreader.y.next = self.inlet.y.val();
        } else {
            self.spreader.valid.next = self.encoder.valid.val() & !self.orders.val().emit;
            self.spreader.x.next = self.encoder.x.val();
            self.spreader.y.next = self.encoder.y.val();
        }
        self.window.next = self.spreader.window.val();

        self.gathers.next = false;
        self.sweeping.next = false;
        self.gathering.next = false;
        self.gathered_ops.next = 0.into();
        self.tile_row.next = self.spreader.mask_address.val();
        self.nothing.next.valid = false;
        self.nothing.next.word = 0.into();
        self.nothing.next.sum = 0.into();
        self.nothing.next.negate = false;
        for i in 0..self._idle_deposits {
            self.deposits[i].next = self.nothing.val();
        }
        for _present in 0..self.gatherer.count() {
            clock!(self, clock, gatherer);
            self.gatherer.flush.next = self.flush.val();
            self.gatherer.flags_written.next = self.flags_written.val();
            self.gatherer.columns.next = self.route.columns.val();
            self.gatherer.rows.next = self.route.rows.val();
            self.gatherer.first_tile.next = self.route.tile.val();
            self.gatherer.negate.next = self.route.negates.val();
            self.gatherer.asked.next = self.route.asks_to_gather.val();
            self.gatherer.start.next = self.orders.val().gather;
            self.gatherer.weights.next = self.masks.weights.val();
            self.gathers.next = self.gatherer.accepts.val();
            self.sweeping.next = self.gatherer.sweeping.val();
            self.gathering.next = self.gatherer.busy.val();
            self.gathered_ops.next = self.gatherer.operations.val();
            if self.gatherer.reads_mask.val() {
                self.tile_row.next = self.gatherer.mask_address.val();
            }
            for i in 0..self.deposits.len() {
                self.deposits[i].next = self.gatherer.deposits[i].val();
            }
        }
        self.busy.next = self.encoder.busy.val() | self.spreader.busy.val() | self.gathering.val();

        if self.idle.val() {
            self.masks.read_address.next = self.mask_address.val();
        } else {
            self.masks.read_address.next = self.tile_row.val();
        }
        self.masks.first_column.next = self.spreader.mask_column.val();
        self.masks.address.next = self.mask_address.val();
        self.masks.write_enable.next = self.mask_write.val();
        self.masks.write_data.next = self.mask_write_data.val();
        self.weights.next = self.masks.weights.val();
        self.mask_word.next = self.masks.word.val();
    }
}
