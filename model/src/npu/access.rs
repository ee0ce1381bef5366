//! The array's registers.

use pulsekernel_spec::control::Refusal;
use pulsekernel_spec::npu::Operation;
use pulsekernel_spec::npu::fields::{BRIGHTNESS, FIRED, OPERATION, TICKS};
use pulsekernel_spec::npu::registers::*;
use pulsekernel_spec::register::Access;
use pulsekernel_spec::{Config, Register};

use super::{Job, Npu};

impl Npu {
    /// Reads the word at `offset` from the unit's base.
    pub fn read(&self, offset: u32) -> Result<u32, Refusal> {
        let (register, index) = self.locate(offset, false)?;
        let (settings, counters, state) = (&self.settings, &self.counters, &self.state);
        let is = |other: Register| register.address == other.address;
        let value: u64 = match () {
            () if is(POTENTIALS) => (state.potentials[index] as u16).into(),
            () if is(PIXELS) => {
                let fired = FIRED.place(state.fired[index].into());
                (fired | BRIGHTNESS.place(state.brightness[index].into())).into()
            }
            () if is(HISTOGRAM) => state.histogram[index].into(),
            () if is(WEIGHTS) => self.weights[index].into(),
            () if is(SECTION_COUNT) => settings.section_count.into(),
            () if is(ROUTE_COUNT) => settings.route_count.into(),
            () if is(EVENT_ROUTES) => settings.event_routes.into(),
            () if is(FEATURE_SCALE) => settings.feature_scale.into(),
            () if is(TICK_COUNT) => counters.ticks,
            () if is(TICK_PULSES) => counters.tick_pulses,
            () if is(PULSES_LOW) => counters.pulses,
            () if is(PULSES_HIGH) => counters.pulses >> 32,
            () if is(SYNAPTIC_OPS_LOW) => counters.synaptic_ops,
            () if is(SYNAPTIC_OPS_HIGH) => counters.synaptic_ops >> 32,
            () if is(SATURATIONS) => counters.saturations,
            () if is(EVENTS) => counters.events,
            () if is(REFUSED_EVENTS) => counters.refused_events,
            () if is(BAD_ENTRIES) => counters.bad_entries,
            () if is(CLIPPED_FEATURES) => counters.clipped_features,
            () if let Some(word) = position(&SECTION_WORDS, register) => {
                self.sections[index][word].into()
            }
            () if let Some(word) = position(&ROUTE_WORDS, register) => {
                self.routes[index][word].into()
            }
            () => 0,
        };
        Ok(value as u32 & register.mask())
    }

    /// Writes the word at `offset` from the unit's base.
    pub fn write(&mut self, offset: u32, word: u32) -> Result<(), Refusal> {
        let (register, index) = self.locate(offset, true)?;
        let word = word & register.mask();
        let is = |other: Register| register.address == other.address;
        let at_most = |most: u32| (word <= most).then_some(word).ok_or(Refusal::Invalid);
        match () {
            () if is(PIXELS) => {
                self.state.brightness[index] = BRIGHTNESS.of(word) as u8;
                self.state.fired[index] = FIRED.of(word) == 1;
            }
            () if is(POTENTIALS) => self.state.potentials[index] = word as i16,
            () if is(WEIGHTS) => self.weights[index] = word,
            () if is(COMMAND) => self.job = Some(accept(word)?),
            () if is(SECTION_COUNT) => self.settings.section_count = at_most(self.config.sections)?,
            () if is(ROUTE_COUNT) => self.settings.route_count = at_most(self.config.routes)?,
            () if is(EVENT_ROUTES) => self.settings.event_routes = at_most(self.config.routes)?,
            () if is(FEATURE_SCALE) => self.settings.feature_scale = word,
            () if let Some(part) = position(&SECTION_WORDS, register) => {
                self.sections[index][part] = word;
            }
            () if let Some(part) = position(&ROUTE_WORDS, register) => {
                self.routes[index][part] = word;
            }
            () => return Err(Refusal::Unmapped),
        }
        Ok(())
    }

    /// The register at `offset` and the index within it, if it can be accessed now.
    fn locate(&self, offset: u32, writing: bool) -> Result<(Register, usize), Refusal> {
        let config = Config {
            npu: Some(self.config),
            svm: None,
        };
        // The large windows come last in the table, and take nearly all of the accesses.
        let mut registers = UNIT.registers.iter().rev();
        let register = registers
            .find(|register| register.offset() <= offset)
            .filter(|register| !writing || register.access != Access::ReadOnly)
            .ok_or(Refusal::Unmapped)?;
        let index = register
            .index_of(UNIT.base + offset, &config)
            .ok_or(Refusal::Unmapped)?;
        if self.busy() && (writing || offset >= SECTION_AREA.offset()) {
            return Err(Refusal::Busy);
        }
        Ok((*register, index as usize))
    }
}

fn position(words: &[Register], register: Register) -> Option<usize> {
    words
        .iter()
        .position(|word| word.address == register.address)
}

fn accept(command: u32) -> Result<Job, Refusal> {
    let operation = Operation::from_code(OPERATION.of(command)).ok_or(Refusal::Invalid)?;
    if operation == Operation::Run && TICKS.of(command) == 0 {
        return Err(Refusal::Invalid);
    }
    Ok(Job {
        operation,
        command,
        ticks_done: 0,
        listening: false,
    })
}
