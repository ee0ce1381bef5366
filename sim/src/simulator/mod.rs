//! The bus master that all engines share.

mod bounds;
pub(crate) mod pin_access;

use std::collections::VecDeque;

use pulsekernel_driver::Watchdog;
use pulsekernel_hdl::Core;
use pulsekernel_hdl::verilog::{self, TopName};
use pulsekernel_spec::register::ADDRESS_BITS;
use pulsekernel_spec::{Bus, BusError, Config, Register};

use crate::coverage::Tally;
use crate::error::SimError;
use crate::external::{Aim, Program, quick_verilog};
use crate::options::{Engine, Options, Progress};
use crate::rtl::Rtl;
use crate::stalls::Stalls;
use crate::step::{Action, BATCH, Ending, Observed, Pins, Step};
use crate::waveform::{Depth, Recorder};
use bounds::Bounds;

/// The most clocks in one step. A bus cycle that takes longer has hung.
const SLICE: u32 = 4096;
/// The waiting steps in a batch: enough to hide the round trip to another process.
const WAITS: usize = 4;

/// A core in a cycle-accurate simulator, with zeroed memories and just out of reset.
pub struct Simulator {
    pins: Box<dyn Pins>,
    config: Config,
    seen: Observed,
    /// Steps that have not run yet. Writes wait here until something depends on them.
    queued: Vec<Step>,
    events_in: VecDeque<u32>,
    stalls: Stalls,
    patience: Option<u64>,
    progress: Option<Progress>,
    /// Counters, each with the most that it may reach.
    bounds: Vec<(Register, u32)>,
    pub(crate) tally: Option<Tally>,
}

impl Simulator {
    /// Generates a core of the given sizes and starts it in `engine`. Verilator compiles each
    /// design once, and keeps it in the user's cache folder.
    pub fn open(engine: Engine, config: &Config, options: &Options) -> Result<Self, SimError> {
        let top = TopName::default();
        if engine == Engine::Verilator && options.waveform.is_none() {
            config.validate()?;
            let text = quick_verilog(config, options.generator.as_deref())?;
            let pins = Program::build(engine, &text, &top, None, Aim::Speed)?.start(None)?;
            return Ok(Self::over(pins, config, None, options));
        }
        let mut core = Box::new(Core::new(config)?);
        let depth = match engine {
            Engine::Netlist(_) => Depth::Ports,
            _ => Depth::Everything,
        };
        let recorder = Recorder::create(options, &core, depth)?;
        let pins = match engine {
            Engine::Rtl => Box::new(Rtl::new(core)),
            _ => {
                let text = verilog::emit_sized(&mut *core, &top, config, None);
                Program::build(engine, &text, &top, recorder.as_ref(), Aim::Checking)?
                    .start(None)?
            }
        };
        Ok(Self::over(pins, config, recorder, options))
    }

    /// Starts any Verilog that has the core's ports, such as a netlist or a core with a planted
    /// fault. `config` gives the sizes that it should have. A waveform shows only the ports.
    pub fn open_verilog(
        engine: Engine,
        text: &str,
        top: &TopName,
        config: &Config,
        options: &Options,
    ) -> Result<Self, SimError> {
        config.validate()?;
        let recorder = Recorder::create(options, &Core::default(), Depth::Ports)?;
        let pins =
            Program::build(engine, text, top, recorder.as_ref(), Aim::Checking)?.start(None)?;
        Ok(Self::over(pins, config, recorder, options))
    }

    pub(crate) fn over(
        pins: Box<dyn Pins>,
        config: &Config,
        recorder: Option<Recorder>,
        options: &Options,
    ) -> Self {
        Self {
            pins,
            config: *config,
            seen: Observed {
                recorder,
                ..Observed::default()
            },
            queued: Vec::new(),
            events_in: VecDeque::new(),
            stalls: Stalls::new(options.stalls),
            patience: options.patience,
            progress: options.progress.clone(),
            bounds: Vec::new(),
            tally: None,
        }
    }

    fn queue(&mut self, action: Action, address: u32, data: u32, clocks: u32) {
        if clocks > 0 {
            self.queued.push(Step {
                action,
                address: address % (1 << ADDRESS_BITS),
                data,
                clocks,
                ready: self.stalls.ready(),
            });
        }
    }

    fn queue_cycle(&mut self, action: Action, address: u32, data: u32) -> Result<(), BusError> {
        if self.queued.len() + 2 > BATCH {
            self.flush()?;
        }
        if let gap @ 1.. = self.stalls.gap() {
            let (elsewhere, lines) = self.stalls.chatter();
            self.queue(Action::Loose, elsewhere, lines, gap);
        }
        self.queue(action, address, data, SLICE);
        Ok(())
    }

    /// Runs the queued steps and forgets them. Returns how the batch ended.
    fn run(&mut self) -> Result<Ending, BusError> {
        let steps = std::mem::take(&mut self.queued);
        let (completed, ending) = self.pins.run(&steps, &mut self.seen)?;
        let (done, left) = steps.split_at(completed);
        let taken = done.iter().filter(|step| step.action == Action::Offer);
        self.events_in.drain(..taken.count());
        if let Some(report) = &self.progress {
            report(self.seen.clock);
        }
        match left.first() {
            Some(step) if matches!(step.action, Action::Read | Action::Write) => {
                Err(BusError::Hang(format!(
                    "at clock {}, a bus cycle at address {:#08x} has had no answer for {SLICE} clocks",
                    self.seen.clock, step.address
                )))
            }
            _ => Ok(ending),
        }
    }

    fn flush(&mut self) -> Result<(), BusError> {
        if !self.queued.is_empty() {
            self.run()?;
        }
        Ok(())
    }

    /// Runs one step by itself, after those that are queued.
    fn run_alone(
        &mut self,
        action: Action,
        address: u32,
        data: u32,
        clocks: u32,
    ) -> Result<(), BusError> {
        self.flush()?;
        self.queue(action, address, data, clocks);
        self.flush()
    }

    /// Starts a waveform that has no range of its own at the last write, which begins the job.
    fn trigger_waveform(&mut self) -> Result<(), BusError> {
        if self.seen.recorder.as_ref().is_some_and(Recorder::is_armed) {
            let command = self.queued.pop();
            self.flush()?;
            self.queued.extend(command);
            if let Some(recorder) = &mut self.seen.recorder {
                recorder.trigger(self.seen.clock);
            }
        }
        Ok(())
    }

    /// Queues up to `events` offers, and then some waiting if there are no more.
    fn queue_job_steps(&mut self, events: usize) {
        for index in 0..events.min(self.events_in.len()) {
            // The first may have been on offer in the last batch, and must not be withdrawn.
            let gap = if index == 0 { 0 } else { self.stalls.gap() };
            self.queue(Action::Wait, 0, 0, gap);
            self.queue(Action::Offer, 0, self.events_in[index], SLICE);
        }
        if self.events_in.len() <= events {
            for _ in 0..WAITS {
                self.queue(Action::Drain, 0, 0, SLICE);
            }
        }
    }
}

impl Bus for Simulator {
    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), BusError> {
        (0..).zip(words).try_for_each(|(index, &word)| {
            self.queue_cycle(Action::Write, address.wrapping_add(index), word)
        })
    }

    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), BusError> {
        self.seen.read_words.clear();
        for index in 0..words.len() as u32 {
            self.queue_cycle(Action::Read, address.wrapping_add(index), 0)?;
        }
        self.flush()?;
        words.copy_from_slice(&self.seen.read_words);
        Ok(())
    }

    fn send_events(&mut self, words: &[u32]) -> Result<(), BusError> {
        self.events_in.extend(words);
        Ok(())
    }

    fn receive_events(&mut self) -> Result<Vec<u32>, BusError> {
        self.flush()?;
        Ok(std::mem::take(&mut self.seen.events))
    }

    fn wait_idle(&mut self) -> Result<(), BusError> {
        self.trigger_waveform()?;
        if self.queued.len() > BATCH / 4 {
            self.flush()?;
        }
        let mut watchdog = Watchdog::new(&self.config, self.patience, self.seen.clock);
        let mut bounds = Bounds::new(self.bounds.clone(), self.seen.clock);
        loop {
            self.queue_job_steps(BATCH / 4);
            match self.run()? {
                Ending::Idle => return Ok(()),
                Ending::Starved => return Err(BusError::Starved),
                Ending::Complete | Ending::Unanswered => {}
            }
            let (clock, events_left) = (self.seen.clock, self.events_in.len());
            watchdog.look(self, clock, events_left)?;
            bounds.look(self, clock)?;
        }
    }

    fn reset(&mut self) -> Result<(), BusError> {
        self.run_alone(Action::Reset, 0, 0, 1)?;
        self.events_in.clear();
        self.seen.events.clear();
        Ok(())
    }

    fn finish(&mut self) -> Result<(), BusError> {
        self.flush()?;
        if let Some(tally) = self.tally.take() {
            self.run_alone(Action::Tally, 0, 0, 1)?;
            tally.collect()?;
        }
        self.seen.recorder.as_mut().map_or(Ok(()), Recorder::close)
    }

    fn clock(&mut self) -> Result<Option<u64>, BusError> {
        self.flush()?;
        Ok(Some(self.seen.clock))
    }
}
