//! rust-hdl's simulator, driven by hand.

use pulsekernel_hdl::Core;
use pulsekernel_spec::BusError;
use rust_hdl_core::prelude::*;

use crate::step::{Action, Ending, Observed, Pins, Step, lines, outputs};

/// More passes than the deepest chain of blocks needs to settle.
const PASSES: usize = 200;

pub(crate) struct Rtl {
    core: Box<Core>,
    /// What [`Action::Look`] reads, but for the interrupt.
    history: u32,
}

impl Rtl {
    pub fn new(core: Box<Core>) -> Self {
        let mut rtl = Self { core, history: 0 };
        rtl.core.reset.next = true;
        // Logic that does not settle is reported by the first step.
        simulate(&mut *rtl.core, PASSES);
        rtl.edge();
        rtl
    }

    fn drive(&mut self, step: &Step) {
        let core = &mut self.core;
        let cycle = lines::CYC | lines::STB | 0xf << lines::SEL_AT;
        let (on_bus, driven) = match step.action {
            Action::Read => (true, cycle),
            Action::Write => (true, cycle | lines::WE),
            Action::Loose => (true, step.data),
            _ => (false, 0),
        };
        core.reset.next = step.action == Action::Reset;
        core.wb_cyc_i.next = driven & lines::CYC != 0;
        core.wb_stb_i.next = driven & lines::STB != 0;
        core.wb_we_i.next = driven & lines::WE != 0;
        core.wb_sel_i.next = bits((driven >> lines::SEL_AT & 0xf).into());
        core.wb_adr_i.next = bits(step.address.into());
        core.wb_dat_i.next = bits(if on_bus { step.data.into() } else { 0 });
        core.aer_in_valid.next = step.action == Action::Offer;
        core.aer_in_data.next = bits(if on_bus { 0 } else { step.data.into() });
    }

    fn settle(&mut self) -> Result<(), BusError> {
        if simulate(&mut *self.core, PASSES) {
            return Ok(());
        }
        Err(BusError::Hang("its logic does not settle".into()))
    }

    /// Starts a rising edge. A signal moves down one level of blocks in each pass, so a pulse that
    /// lasts one pass reaches every flip-flop ahead of the next inputs. One settling then serves
    /// for both edges of the clock and for the inputs.
    fn edge(&mut self) {
        self.core.clock.next = Clock { clk: true };
        self.core.clock.update_all();
        self.core.clock.next = Clock { clk: false };
    }

    /// Runs a step. Returns whether it was completed, and whether it ends the batch.
    fn step(
        &mut self,
        step: &Step,
        seen: &mut Observed,
    ) -> Result<(bool, Option<Ending>), BusError> {
        self.drive(step);
        for _ in 0..step.clocks {
            let ready = step.ready >> (seen.clock % 32) & 1 == 1;
            self.core.aer_out_ready.next = ready;
            self.settle()?;

            let core = &*self.core;
            if let Some(recorder) = &mut seen.recorder {
                recorder.probe(seen.clock, core)?;
            }
            if ready && core.aer_out_valid.val() {
                seen.events.push(core.aer_out_data.val().to_u32());
            }
            let answered = match step.action {
                Action::Read | Action::Write | Action::Loose => core.wb_ack_o.val(),
                Action::Offer => core.aer_in_ready.val(),
                _ => false,
            };
            if answered && step.action == Action::Read {
                seen.read_words.push(core.wb_dat_o.val().to_u32());
            }
            if step.action == Action::Look {
                seen.read_words
                    .push(self.history | u32::from(core.irq.val()));
            }
            if core.wb_ack_o.val() && !(core.wb_cyc_i.val() && core.wb_stb_i.val()) {
                self.history |= outputs::STRAY_ACK;
            }
            let busy = u32::from(core.busy.val()) << outputs::BUSY_AT;
            self.history = self.history.wrapping_add(busy);
            let ending = match step.action {
                Action::Offer | Action::Wait | Action::Drain if !core.busy.val() => {
                    Some(Ending::Idle)
                }
                Action::Drain if core.aer_in_ready.val() => Some(Ending::Starved),
                _ => None,
            };

            self.edge();
            seen.clock += 1;
            if answered || ending.is_some() {
                return Ok((answered, ending));
            }
        }
        Ok(match step.action {
            Action::Read | Action::Write | Action::Offer => (false, Some(Ending::Unanswered)),
            _ => (true, None),
        })
    }
}

impl Pins for Rtl {
    fn run(&mut self, steps: &[Step], seen: &mut Observed) -> Result<(usize, Ending), BusError> {
        for (index, step) in steps.iter().enumerate() {
            if let (completed, Some(ending)) = self.step(step, seen)? {
                return Ok((index + usize::from(completed), ending));
            }
        }
        Ok((steps.len(), Ending::Complete))
    }
}
