//! Wires the player to the units.

use pulsekernel_spec::ConfigError;
use pulsekernel_spec::recipe::{Intake, Outcome, Recipe};
use pulsekernel_spec::register::OFFSET_BITS;
use pulsekernel_spec::svm::{FEATURE_BITS, FEATURE_INDEX_BITS};
use rust_hdl_core::prelude::*;

use super::codes::{FLAW_BITS, LABEL_BITS};
use super::player::Player;
use super::script::Script;
use crate::npu::Npu;
use crate::prim::{Optional, Place, Slice};
use crate::svm::{CLASS_BITS, Contents, Svm};
use crate::widths::{BYTE_BITS, WORD_BITS};

/// Wakes with its model loaded, takes rows on one AXI4-Stream and gives their answers on another.
///
/// Every input is sampled on the rising edge of `clock`. A byte crosses on an edge where its `tvalid`
/// and `tready` are both high. Each row gets one answer, in order.
#[derive(LogicBlock, Default)]
pub struct Stream {
    /// The one clock.
    pub clock: Signal<In, Clock>,
    /// Synchronous, active high. It drops the row and the answer, and loads the model again.
    pub reset: Signal<In, Bit>,
    /// A feature byte, or a pixel in raster order.
    pub s_axis_tdata: Signal<In, Bits<BYTE_BITS>>,
    /// A byte is on offer.
    pub s_axis_tvalid: Signal<In, Bit>,
    /// The block takes it. It is low until the model is loaded, and while a row is judged.
    pub s_axis_tready: Signal<Out, Bit>,
    /// The byte is its row's last.
    pub s_axis_tlast: Signal<In, Bit>,
    /// With `s_axis_tlast`: bit 7 asks the block to learn the row, and the rest are its true class.
    pub s_axis_tuser: Optional<Signal<In, Bits<BYTE_BITS>>>,
    /// A class number, a byte of a network's counts, or 255 for a row with a flaw.
    pub m_axis_tdata: Signal<Out, Bits<BYTE_BITS>>,
    /// A byte is on offer. It holds until it is taken.
    pub m_axis_tvalid: Signal<Out, Bit>,
    /// The consumer takes it.
    pub m_axis_tready: Signal<In, Bit>,
    /// The byte is its answer's last, as a class number always is.
    pub m_axis_tlast: Signal<Out, Bit>,
    /// With `m_axis_tvalid`: 0, or 1 for a short row, 2 for a long one and 3 for an unknown label.
    pub m_axis_tuser: Signal<Out, Bits<FLAW_BITS>>,
    /// The model has been loaded since the last reset.
    pub loaded: Signal<Out, Bit>,
    /// High while either unit runs a job.
    pub busy: Signal<Out, Bit>,
    /// An input event is on offer.
    pub aer_in_valid: Optional<Signal<In, Bit>>,
    /// The array can take it.
    pub aer_in_ready: Optional<Signal<Out, Bit>>,
    /// The input event, valid with `aer_in_valid`.
    pub aer_in_data: Optional<Signal<In, Bits<WORD_BITS>>>,
    /// An output event is on offer.
    pub aer_out_valid: Optional<Signal<Out, Bit>>,
    /// The consumer can take it.
    pub aer_out_ready: Optional<Signal<In, Bit>>,
    /// The output event. It holds while `aer_out_valid` is high.
    pub aer_out_data: Optional<Signal<Out, Bits<WORD_BITS>>>,

    player: Player,
    svm: Optional<Svm>,
    npu: Optional<Npu>,

    offset: Signal<Local, Bits<OFFSET_BITS>>,
    teach: Signal<Local, Bit>,
    label: Signal<Local, Bits<LABEL_BITS>>,
    npu_busy: Signal<Local, Bit>,
    svm_busy: Signal<Local, Bit>,
    done: Signal<Local, Bit>,
    read_data: Signal<Local, Bits<WORD_BITS>>,
    feature_valid: Signal<Local, Bit>,
    feature_index: Signal<Local, Bits<FEATURE_INDEX_BITS>>,
    feature_value: Signal<Local, Bits<FEATURE_BITS>>,
    winner: Signal<Local, Bits<CLASS_BITS>>,
    event_valid: Signal<Local, Bit>,
    event_data: Signal<Local, Bits<WORD_BITS>>,
    pulse_ready: Signal<Local, Bit>,

    teach_at: Place<LABEL_BITS>,
    /// The bit of an address that is set for the array. The next is set for the learning machine.
    npu_at: Place<OFFSET_BITS>,
    svm_at: Place<{ OFFSET_BITS + 1 }>,
}

impl Stream {
    /// A block that plays `recipe`. If it `learns`, it has the label port. Otherwise the model is
    /// part of its memories, which never change.
    pub fn new(recipe: &Recipe, learns: bool) -> Result<Self, ConfigError> {
        let mut config = recipe.config;
        config.validate()?;
        let listens = matches!(recipe.intake, Intake::Events(..));
        // A label comes with a row, and events make none.
        let learns = learns && !listens;
        let classes = match recipe.outcome {
            Outcome::Class { classes } => classes,
            Outcome::Counts { .. } => 0,
        };
        // A unit that the model does not use would only stand idle.
        config.svm = config.svm.filter(|_| classes > 0);
        config.npu = (config.npu).filter(|_| !matches!(recipe.intake, Intake::Features(_)));
        if learns && !config.svm.is_some_and(|svm| svm.one_shot && svm.pairwise) {
            return Err(ConfigError {
                key: "a core that is to learn",
                found: "one without the critic".into(),
                allowed: "an SVM with one_shot and pairwise set".into(),
            });
        }

        let mut svm = config.svm.as_ref().map(Svm::new);
        let mut load = recipe.load.clone();
        match svm.as_mut().zip(config.svm) {
            Some(_) if learns => load.extend(recipe.learning.iter().cloned()),
            // A fast core works out each example's constants as it is loaded.
            Some((_, sizes)) if sizes.fast => {}
            Some((svm, sizes)) => svm.freeze(&Contents::take_from(&mut load, sizes)),
            None => {}
        }
        Ok(Self {
            s_axis_tuser: Optional::when(learns),
            aer_in_valid: Optional::when(listens),
            aer_in_ready: Optional::when(listens),
            aer_in_data: Optional::when(listens),
            aer_out_valid: Optional::when(listens),
            aer_out_ready: Optional::when(listens),
            aer_out_data: Optional::when(listens),
            player: Player::new(Script::new(recipe, &load), classes),
            svm: Optional::new(svm),
            npu: Optional::new(config.npu.as_ref().map(Npu::new)),
            ..Self::default()
        })
    }
}

impl Logic for Stream {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, player);
        self.teach.next = false;
        self.label.next = 0.into();
        for _present in 0..self.s_axis_tuser.count() {
            self.teach.next = self.s_axis_tuser.val().get_bit(self.teach_at.val().index());
            self.label.next = self.s_axis_tuser.val().get_bits::<LABEL_BITS>(0);
        }
        self.player.reset.next = self.reset.val();
        self.player.in_valid.next = self.s_axis_tvalid.val();
        self.player.in_data.next = self.s_axis_tdata.val();
        self.player.in_last.next = self.s_axis_tlast.val();
        self.player.in_teach.next = self.teach.val();
        self.player.in_label.next = self.label.val();
        self.s_axis_tready.next = self.player.in_ready.val();
        self.player.out_ready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.player.out_valid.val();
        self.m_axis_tdata.next = self.player.out_data.val();
        self.m_axis_tlast.next = self.player.out_last.val();
        self.m_axis_tuser.next = self.player.out_flaw.val();
        self.loaded.next = self.player.loaded.val();

        self.event_valid.next = false;
        self.event_data.next = 0.into();
        self.pulse_ready.next = true;
        for _present in 0..self.aer_in_valid.count() {
            self.event_valid.next = self.aer_in_valid.val();
            self.event_data.next = self.aer_in_data.val();
            self.pulse_ready.next = self.aer_out_ready.val();
            self.aer_in_ready.next = self.npu.aer_in_ready.val();
            self.aer_out_valid.next = self.npu.aer_out_valid.val();
            self.aer_out_data.next = self.npu.aer_out_data.val();
        }

        self.offset.next = self.player.address.val().get_bits::<OFFSET_BITS>(0);
        self.feature_valid.next = self.player.feature_valid.val();
        self.feature_index.next = self.player.feature_index.val();
        self.feature_value.next = self.player.feature_value.val();
        self.npu_busy.next = false;
        self.svm_busy.next = false;
        self.done.next = false;
        self.winner.next = 0.into();
        self.read_data.next = 0.into();
        for _present in 0..self.npu.count() {
            self.npu.clock.next = self.clock.val();
            self.npu.reset.next = self.reset.val();
            self.npu.abort.next = false;
            self.npu.request.next = self.player.request.val()
                & self.player.address.val().get_bit(self.npu_at.val().index());
            self.npu.write.next = self.player.write.val();
            self.npu.offset.next = self.offset.val();
            self.npu.write_data.next = self.player.write_data.val();
            self.npu.aer_in_valid.next = self.event_valid.val();
            self.npu.aer_in_data.next = self.event_data.val();
            self.npu.aer_out_ready.next = self.pulse_ready.val();
            self.feature_valid.next = self.npu.feature_valid.val();
            self.feature_index.next = self.npu.feature_index.val();
            self.feature_value.next = self.npu.feature_value.val();
            self.npu_busy.next = self.npu.busy.val();
            self.done.next = self.npu.done.val();
            self.read_data.next = self.npu.read_data.val();
        }
        for _present in 0..self.svm.count() {
            self.svm.clock.next = self.clock.val();
            self.svm.reset.next = self.reset.val();
            self.svm.abort.next = false;
            self.svm.request.next = self.player.request.val()
                & self.player.address.val().get_bit(self.svm_at.val().index());
            self.svm.write.next = self.player.write.val();
            self.svm.offset.next = self.offset.val();
            self.svm.write_data.next = self.player.write_data.val();
            self.svm.feature_valid.next = self.feature_valid.val();
            self.svm.feature_index.next = self.feature_index.val();
            self.svm.feature_value.next = self.feature_value.val();
            self.svm_busy.next = self.svm.busy.val();
            self.winner.next = self.svm.winner.val();
            self.read_data.next = self.svm.read_data.val();
            if self.svm.done.val() {
                self.done.next = true;
            }
        }
        self.player.winner.next = self.winner.val();
        self.player.done.next = self.done.val();
        self.player.read_data.next = self.read_data.val();
        self.player.busy.next = self.npu_busy.val() | self.svm_busy.val();
        self.busy.next = self.npu_busy.val() | self.svm_busy.val();
    }
}
