//! Cycles that the simulators' own master never makes.

use pulsekernel_hdl::Core;
use pulsekernel_spec::control::*;
use pulsekernel_spec::{Config, Register};
use rust_hdl_core::prelude::*;

pub fn tick<B: Block>(block: &mut B, clock: fn(&mut B) -> &mut Signal<In, Clock>) {
    for clk in [false, true] {
        clock(block).next = Clock { clk };
        assert!(simulate(block, 100));
    }
}

struct Master(Box<Core>);

impl Master {
    fn new() -> Self {
        let mut core = Box::new(Core::new(&Config::small().npu.unwrap().into()).unwrap());
        core.reset.next = true;
        tick(&mut *core, |core| &mut core.clock);
        core.reset.next = false;
        Self(core)
    }

    fn clock(&mut self) {
        tick(&mut *self.0, |core| &mut core.clock);
    }

    fn start(&mut self, register: Register, word: Option<u32>, bytes: u64) {
        let core = &mut self.0;
        (core.wb_cyc_i.next, core.wb_stb_i.next) = (true, true);
        core.wb_we_i.next = word.is_some();
        core.wb_sel_i.next = bits(bytes);
        core.wb_adr_i.next = bits(register.address.into());
        core.wb_dat_i.next = bits(word.unwrap_or_default().into());
    }

    /// Returns the word on the bus, and the clocks that the cycle took.
    fn cycle(&mut self, register: Register, word: Option<u32>, bytes: u64) -> (u32, u32) {
        self.start(register, word, bytes);
        let waited = (1..20).find(|_| {
            self.clock();
            self.0.wb_ack_o.val()
        });
        let data = self.0.wb_dat_o.val().to_u32();
        self.clock();
        self.0.wb_stb_i.next = false;
        (data, waited.expect("every cycle is acknowledged") + 1)
    }
}

#[test]
fn a_control_register_takes_four_clocks() {
    assert_eq!(Master::new().cycle(IDENTITY, None, 0), (IDENTITY_WORD, 4));
}

#[test]
fn a_write_to_part_of_a_word_is_refused() {
    let mut master = Master::new();
    master.cycle(SCRATCH, Some(7), 0b0011);
    assert_eq!(master.cycle(SCRATCH, None, 0).0, 0);
    assert_eq!(ADDRESS.of(master.cycle(FAULT, None, 0).0), SCRATCH.address);
}

#[test]
fn a_withdrawn_cycle_does_not_answer_the_next() {
    for clocks in 1..=3 {
        let mut master = Master::new();
        master.start(NPU_SIZES, None, 0);
        (0..clocks).for_each(|_| master.clock());
        master.0.wb_cyc_i.next = false;
        master.clock();
        assert!(!master.0.wb_ack_o.val());
        assert_eq!(master.cycle(IDENTITY, None, 0).0, IDENTITY_WORD);
    }
}

#[test]
fn the_interrupt_follows_what_is_both_pending_and_enabled() {
    let mut master = Master::new();
    for (register, word, expected) in [
        (IDENTITY, 0, false),
        (IRQ_ENABLE, NPU.mask(), false),
        (IRQ_ENABLE, FAULTED.mask(), true),
        (IRQ_CLEAR, NPU.mask(), true),
        (IRQ_CLEAR, FAULTED.mask(), false),
    ] {
        master.cycle(register, Some(word), 0xf);
        master.clock();
        assert_eq!(master.0.irq.val(), expected, "{} = {word}", register.name);
    }
}
