//! What a regression should reach, and how to tell that it has.

use pulsekernel_model::Core;
use pulsekernel_spec::control::Refusal;
use pulsekernel_spec::npu::fields::*;
use pulsekernel_spec::npu::{GATHER_SIDE, NpuConfig, Operation, TILE_SIDE, registers as npu};
use pulsekernel_spec::register::Field;
use pulsekernel_spec::svm::registers as svm;
use pulsekernel_spec::svm::{
    Command, Critic, Eviction, KernelInput, MAX_WEIGHT, Machine, NARROW_CLASSES, Problem, Readout,
    Rule, SvmConfig, Switch,
};
use pulsekernel_spec::{Bus, Config, Register, control};

use super::case::{Ending, Unit};

/// Something that happened on the bus.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Stalled,
    Refused(Refusal),
    Starved,
    Reset,
    Together,
    Interrupt,
    PartialWrite,
    WithdrawnRead,
    /// The hardware refused a write in mid-job.
    Disturbed(Unit),
    /// The hardware took a word of the trap while it classified.
    Overlapped,
    /// The hardware was still busy when its job was to be ended.
    Cut(Unit, Ending),
}

/// A job that the model has accepted and finished.
pub(super) struct Job<'a> {
    pub model: &'a mut Core,
    pub unit: Unit,
    pub command: u32,
    /// The unit's counters before it.
    pub before: &'a Counters,
}

/// A unit's counters, by address.
pub(super) struct Counters(u32, Vec<u32>);

impl Counters {
    pub fn of(model: &mut Core, unit: Unit) -> Self {
        let (first, last) = match unit {
            Unit::Npu => (npu::TICK_COUNT, npu::CLIPPED_FEATURES),
            Unit::Svm => (svm::COUNT, svm::KERNEL_CLIPS),
        };
        Self(
            first.address,
            words(model, first, last.address - first.address + 1),
        )
    }
}

fn words(model: &mut Core, first: Register, count: u32) -> Vec<u32> {
    let mut words = vec![0; count as usize];
    model
        .read(first.address, &mut words)
        .expect("the model cannot fail");
    words
}

impl Job<'_> {
    fn get(&mut self, register: Register) -> u32 {
        words(self.model, register, 1)[0]
    }

    fn gain(&mut self, counter: Register) -> u32 {
        let Counters(first, before) = self.before;
        let index = counter.address.wrapping_sub(*first) as usize;
        before
            .get(index)
            .map_or(0, |&before| self.get(counter).saturating_sub(before))
    }

    fn grew(&mut self, counter: Register) -> bool {
        self.gain(counter) > 0
    }

    fn is(&self, operation: Operation) -> bool {
        self.unit == Unit::Npu && OPERATION.of(self.command) == operation as u32
    }

    fn did(&self, command: Command) -> bool {
        self.unit == Unit::Svm && svm::CODE.of(self.command) == command as u32
    }

    /// It made pulses, and one of the sections has `field` set.
    fn fired_with(&mut self, field: Field) -> bool {
        self.grew(npu::PULSES_LOW) && {
            let count = self.get(npu::SECTION_COUNT);
            words(self.model, npu::SECTION_MODE, count)
                .iter()
                .any(|&mode| field.of(mode) != 0)
        }
    }

    /// It added weights, and the source, target, placement and mask of a route pass `test`.
    fn routed(&mut self, test: fn([u32; 4]) -> bool) -> bool {
        self.routed_from(0, test)
    }

    fn routed_from(&mut self, first: u32, test: fn([u32; 4]) -> bool) -> bool {
        self.grew(npu::SYNAPTIC_OPS_LOW) && {
            let count = self.get(npu::ROUTE_COUNT);
            let parts = npu::ROUTE_WORDS.map(|part| words(self.model, part, count));
            (first as usize..count as usize)
                .any(|route| test(parts.each_ref().map(|part| part[route])))
        }
    }

    /// It added weights in an array that gathers, and the words of a route for pulses pass `test`.
    fn gathered(&mut self, test: fn([u32; 4]) -> bool) -> bool {
        let sizes = NpuConfig::unpack(self.get(control::NPU_SIZES));
        sizes.is_ok_and(|npu| npu.gathers()) && {
            let first = self.get(npu::EVENT_ROUTES);
            self.routed_from(first, test)
        }
    }

    fn slept(&mut self, machine: Machine, rule: Rule) -> bool {
        self.grew(svm::SWEEPS)
            && (self.get(svm::MACHINE), self.get(svm::RULE)) == (machine as u32, rule as u32)
    }

    fn solved(&mut self, problem: Problem) -> bool {
        self.grew(svm::SWEEPS) && self.has(svm::PROBLEM, problem as u32)
    }

    /// Whether the core has this setting, at `value`. Reading one that it lacks would be a fault.
    fn has(&mut self, setting: Register, value: u32) -> bool {
        self.sizes()
            .is_some_and(|svm| (setting.words)(&svm.into()) > 0)
            && self.get(setting) == value
    }

    fn sizes(&mut self) -> Option<SvmConfig> {
        SvmConfig::unpack(self.get(control::SVM_SIZES)).ok()
    }

    fn descended(&mut self, shortcuts: u32) -> bool {
        let is_taken = |job: &mut Self| {
            job.has(svm::SHORTCUTS, shortcuts)
                || job.has(svm::SHORTCUTS, shortcuts | svm::OVERLAP.mask())
        };
        self.grew(svm::SWEEPS)
            && self.gain(svm::SWEEPS) > self.get(svm::COUNT)
            && is_taken(self)
            && self.has(svm::RULE, Rule::Pairwise as u32)
            && !self.has(svm::MACHINE, Machine::OneNorm as u32)
    }

    fn has_a_weight_at_a_lower_ceiling(&mut self) -> bool {
        let (count, cut) = (self.get(svm::COUNT), svm::FIRST_CUT.of(self.get(svm::CUTS)));
        (1..MAX_WEIGHT).contains(&cut)
            && words(self.model, svm::WEIGHTS, count).contains(&(MAX_WEIGHT - cut))
    }

    fn classified(&mut self, setting: Register, value: u32) -> bool {
        self.did(Command::Classify) && self.get(svm::COUNT) > 0 && self.get(setting) == value
    }

    fn surprised(&mut self, critic: Critic) -> bool {
        self.grew(svm::SURPRISES) && self.get(svm::CRITIC) == critic as u32
    }

    fn has_a_full_weight(&mut self) -> bool {
        let count = self.get(svm::COUNT);
        words(self.model, svm::WEIGHTS, count).contains(&MAX_WEIGHT)
    }
}

/// How an array that gathers delivers a route.
#[derive(PartialEq)]
enum Way {
    Scatter,
    Filter,
    Pool,
    /// It asks to gather, and scatters.
    Refused,
}

fn way([_, _, place, mask]: [u32; 4]) -> Way {
    let last = MASK_LAST_COLUMN.of(mask).max(MASK_LAST_ROW.of(mask));
    match [POOL_X, POOL_Y].map(|pool| pool.of(place) > 0) {
        _ if GATHER.of(mask) == 0 => Way::Scatter,
        [false, false] if last < GATHER_SIDE => Way::Filter,
        [true, true] if last == 0 => Way::Pool,
        _ => Way::Refused,
    }
}

#[derive(Clone, Copy)]
enum Sign {
    Job(fn(&mut Job) -> bool),
    Event(Event),
}

/// What a core or a backend must have for a feature to be within reach.
#[derive(Clone, Copy)]
enum Need {
    Npu,
    Gatherer,
    Svm,
    Pairwise,
    Inner,
    Outer,
    /// The pairwise rule or the outer one, which have a stopping test.
    Stopping,
    AnyRule,
    Playback,
    OneShot,
    CSvc,
    OneClass,
    Outvote,
    Fast,
    ThreeClasses,
    WideClasses,
    Clock,
    Pins,
}

/// How much of the hardware a backend shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    /// What the model has: jobs take no time.
    Registers,
    /// Jobs take time, as on a board.
    Clock,
    /// A simulator's pins can be driven.
    Pins,
}

impl Need {
    fn is_met(self, config: &Config, depth: Depth) -> bool {
        let svm = |test: fn(SvmConfig) -> bool| config.svm.is_some_and(test);
        match self {
            Self::Npu => config.npu.is_some(),
            Self::Gatherer => config.npu.is_some_and(|npu| npu.gathers()),
            Self::Svm => config.svm.is_some(),
            Self::Pairwise => svm(|svm| svm.pairwise),
            Self::Inner => svm(|svm| svm.inner),
            Self::Outer => svm(|svm| svm.outer),
            Self::Stopping => svm(|svm| svm.pairwise || svm.outer),
            Self::AnyRule => svm(|svm| svm.pairwise || svm.inner || svm.outer),
            Self::Playback => svm(|svm| svm.playback),
            Self::OneShot => svm(|svm| svm.one_shot),
            Self::CSvc => svm(|svm| svm.c_svc),
            Self::OneClass => svm(|svm| svm.one_class),
            Self::Outvote => svm(|svm| svm.outvote),
            Self::Fast => svm(|svm| svm.fast),
            Self::WideClasses => svm(|svm| svm.is_wide()),
            Self::ThreeClasses => svm(|svm| svm.classes > 2),
            Self::Clock => depth >= Depth::Clock,
            Self::Pins => depth >= Depth::Pins,
        }
    }
}

const SHRINKING: u32 = svm::DESCENT.mask() | svm::SHRINK.mask();

type Feature = (&'static str, &'static [Need], Sign);

#[rustfmt::skip]
const FEATURES: &[Feature] = {
    use Need::*;
    use Sign::{Event as On, Job as If};
    &[
        ("array: clear", &[Npu], If(|job| job.is(Operation::Clear))),
        ("array: restart", &[Npu], If(|job| job.is(Operation::Restart))),
        ("array: hand-over", &[Npu], If(|job| job.is(Operation::HandOver))),
        ("array: pixel cells in the light", &[Npu], If(|job| job.fired_with(PIXEL) && LIGHT.of(job.command) == 1)),
        ("array: output events", &[Npu], If(|job| job.fired_with(OUTPUT) && EMIT.of(job.command) == 1)),
        ("array: reset on firing", &[Npu], If(|job| job.fired_with(RESETS))),
        ("array: decay", &[Npu], If(|job| job.fired_with(DECAY))),
        ("array: recurrent route", &[Npu], If(|job| job.routed(|[source, target, ..]| source == target))),
        ("array: pooling", &[Npu], If(|job| job.routed(|[_, _, place, _]| POOL_X.of(place) > 0))),
        ("array: mask of several tiles", &[Npu], If(|job| job.routed(|[.., mask]| MASK_LAST_ROW.of(mask) >= TILE_SIDE))),
        ("array: negated mask", &[Npu], If(|job| job.routed(|[.., mask]| NEGATE_ON.of(mask) == 1))),
        ("array: gathered mask", &[Gatherer], If(|job| job.gathered(|route| way(route) == Way::Filter))),
        ("array: gathered pooling", &[Gatherer], If(|job| job.gathered(|route| way(route) == Way::Pool))),
        ("array: gathered recurrent route", &[Gatherer], If(|job| job.gathered(|route| way(route) == Way::Filter && route[0] == route[1]))),
        ("array: mask that cannot gather", &[Gatherer], If(|job| job.gathered(|route| way(route) == Way::Refused))),
        ("array: gathering beside scattering", &[Gatherer], If(|job| job.gathered(|route| way(route) == Way::Filter) && job.gathered(|route| way(route) == Way::Scatter))),
        ("array: input events", &[Npu], If(|job| job.gain(npu::EVENTS) > job.gain(npu::REFUSED_EVENTS))),
        ("array: event out of range", &[Npu], If(|job| job.grew(npu::REFUSED_EVENTS))),
        ("array: entry outside the array", &[Npu], If(|job| job.grew(npu::BAD_ENTRIES))),
        ("array: saturated potential", &[Npu], If(|job| job.grew(npu::SATURATIONS))),
        ("array: clipped feature", &[Npu], If(|job| job.grew(npu::CLIPPED_FEATURES))),
        ("array: waiting for events", &[Npu], On(Event::Starved)),
        ("array: write in mid-job", &[Npu, Clock], On(Event::Disturbed(Unit::Npu))),
        ("array: abort in mid-job", &[Npu, Clock], On(Event::Cut(Unit::Npu, Ending::Abort))),
        ("array: reset in mid-job", &[Npu, Clock], On(Event::Cut(Unit::Npu, Ending::Reset))),
        ("SVM: imprint", &[Svm], If(|job| job.did(Command::Imprint))),
        ("SVM: recall", &[Svm], If(|job| job.did(Command::Recall))),
        ("SVM: distance kernel", &[Svm], If(|job| job.classified(svm::KERNEL_INPUT, KernelInput::Distance as u32))),
        ("SVM: product kernel", &[Svm], If(|job| job.classified(svm::KERNEL_INPUT, KernelInput::Product as u32))),
        ("SVM: signed product kernel", &[Svm], If(|job| job.classified(svm::KERNEL_INPUT, KernelInput::SignedProduct as u32))),
        ("SVM: clipped kernel input", &[Svm], If(|job| job.grew(svm::KERNEL_CLIPS))),
        ("SVM: readout by multiplying", &[Svm], If(|job| job.classified(svm::READOUT, Readout::Multiply as u32))),
        ("SVM: readout by playback", &[Playback], If(|job| job.classified(svm::READOUT, Readout::Playback as u32))),
        ("SVM: readout by oscillation", &[Playback], If(|job| job.classified(svm::READOUT, Readout::Oscillate as u32))),
        ("SVM: vote won by a third class", &[ThreeClasses], If(|job| job.did(Command::Classify) && job.get(svm::WINNER) > 1)),
        ("SVM: bisymmetric, pairwise", &[Pairwise], If(|job| job.slept(Machine::Bisymmetric, Rule::Pairwise))),
        ("SVM: nu, pairwise", &[Pairwise], If(|job| job.slept(Machine::Nu, Rule::Pairwise))),
        ("SVM: 1-norm, pairwise", &[Pairwise], If(|job| job.slept(Machine::OneNorm, Rule::Pairwise))),
        ("SVM: bisymmetric, inner loop", &[Inner], If(|job| job.slept(Machine::Bisymmetric, Rule::Inner))),
        ("SVM: nu, inner loop", &[Inner], If(|job| job.slept(Machine::Nu, Rule::Inner))),
        ("SVM: 1-norm, inner loop", &[Inner], If(|job| job.slept(Machine::OneNorm, Rule::Inner))),
        ("SVM: 1-norm, outer loop", &[Outer], If(|job| job.slept(Machine::OneNorm, Rule::Outer))),
        ("SVM: random switch", &[Inner], If(|job| job.slept(Machine::Bisymmetric, Rule::Inner) && job.get(svm::SWITCH) == Switch::Random as u32)),
        ("SVM: weight at its limit", &[AnyRule], If(|job| job.grew(svm::SWEEPS) && job.has_a_full_weight())),
        ("SVM: step limit reached", &[Stopping], If(|job| job.grew(svm::UNCONVERGED))),
        ("SVM: pause and resume", &[AnyRule], If(|job| job.did(Command::Resume))),
        ("SVM: surprise by an error", &[OneShot], If(|job| job.surprised(Critic::Errors))),
        ("SVM: surprise under the margin critic", &[OneShot], If(|job| job.surprised(Critic::Margin))),
        ("SVM: forgetting", &[OneShot], If(|job| job.grew(svm::FORGOTTEN))),
        ("SVM: eviction", &[OneShot], If(|job| job.grew(svm::EVICTED))),
        ("SVM: C-SVC", &[CSvc], If(|job| job.solved(Problem::CSvc))),
        ("SVM: class weights", &[CSvc], If(|job| job.solved(Problem::CSvc) && job.has_a_weight_at_a_lower_ceiling())),
        ("SVM: one-class machine", &[OneClass], If(|job| job.solved(Problem::OneClass))),
        ("SVM: one-class sample renewed", &[OneClass, OneShot], If(|job| job.grew(svm::EVICTED) && job.has(svm::PROBLEM, Problem::OneClass as u32))),
        ("SVM: eviction of the outvoted", &[Outvote], If(|job| job.grew(svm::EVICTED) && job.has(svm::EVICTION, Eviction::Outvoted as u32))),
        ("SVM: vote won by a class above 15", &[WideClasses], If(|job| job.unit == Unit::Svm && job.get(svm::WINNER) >= NARROW_CLASSES)),
        ("SVM: descent", &[Fast], If(|job| job.descended(svm::DESCENT.mask()))),
        ("SVM: descent with shrinking", &[Fast], If(|job| job.descended(SHRINKING))),
        ("SVM: descent of a C-SVC", &[Fast, CSvc], If(|job| job.descended(SHRINKING) && job.solved(Problem::CSvc))),
        ("SVM: descent of the one-class machine", &[Fast, OneClass], If(|job| job.descended(SHRINKING) && job.solved(Problem::OneClass))),
        ("SVM: descent resumed", &[Fast], If(|job| job.descended(SHRINKING) && job.did(Command::Resume))),
        ("SVM: two classes scored four at a time", &[Fast], If(|job| job.classified(svm::READOUT, Readout::Multiply as u32) && job.get(svm::CLASSES) == 2 && job.sizes().is_some_and(|svm| svm.fast))),
        ("SVM: next row taken in mid-job", &[Fast, Clock], On(Event::Overlapped)),
        ("SVM: write in mid-job", &[Svm, Clock], On(Event::Disturbed(Unit::Svm))),
        ("SVM: abort in mid-job", &[Svm, Clock], On(Event::Cut(Unit::Svm, Ending::Abort))),
        ("SVM: reset in mid-job", &[Svm, Clock], On(Event::Cut(Unit::Svm, Ending::Reset))),
        ("core: both units at once", &[Npu, Svm], On(Event::Together)),
        ("core: reset between jobs", &[], On(Event::Reset)),
        ("core: unmapped address", &[], On(Event::Refused(Refusal::Unmapped))),
        ("core: invalid command or setting", &[], On(Event::Refused(Refusal::Invalid))),
        ("core: access to a waiting array", &[Npu], On(Event::Refused(Refusal::Busy))),
        ("core: interrupt", &[Pins], On(Event::Interrupt)),
        ("core: stalls", &[Pins], On(Event::Stalled)),
        ("core: partial write", &[Pins], On(Event::PartialWrite)),
        ("core: withdrawn cycle", &[Pins], On(Event::WithdrawnRead)),
    ]
};

const _: () = assert!(FEATURES.len() <= u128::BITS as usize);

/// A set of features.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features(u128);

impl Features {
    /// Those that a core of these sizes has, and that a backend can reach.
    pub(crate) fn within_reach(config: &Config, depth: Depth) -> Self {
        let mut features = Self::default();
        features.add(|(_, needs, _)| needs.iter().all(|need| need.is_met(config, depth)));
        features
    }

    fn add(&mut self, mut test: impl FnMut(&Feature) -> bool) {
        for (index, feature) in FEATURES.iter().enumerate() {
            if self.0 >> index & 1 == 0 && test(feature) {
                self.0 |= 1 << index;
            }
        }
    }

    pub(super) fn note(&mut self, event: Event) {
        self.add(|(_, _, sign)| matches!(sign, Sign::Event(wanted) if *wanted == event));
    }

    pub(super) fn note_job(&mut self, job: &mut Job) {
        self.add(|(_, _, sign)| matches!(sign, Sign::Job(test) if test(job)));
    }

    /// Those in either set.
    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Their names.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let named = FEATURES.iter().enumerate();
        named
            .filter(move |(index, _)| self.0 >> index & 1 == 1)
            .map(|(_, (name, ..))| *name)
    }
}
