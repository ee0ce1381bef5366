//! Short jobs that between them use every mode of a core. They fit [`Config::small`].
//!
//! Each returns all that it read, so that backends can be compared with each other as well as with
//! the model.
//!
//! [`Config::small`]: pulsekernel_spec::Config::small

use std::error::Error;

use pulsekernel_driver as driver;
use pulsekernel_driver::npu::Array;
use pulsekernel_spec::npu::{AerWord, Area, Mask, Route, Section, Tables, Trigger};
use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::svm::{KERNEL_SEGMENTS, MAX_WEIGHT, NU_FRACTION_BITS, SvmConfig};
use pulsekernel_spec::{Bus, Register};

/// What a scenario read, or why it failed.
pub type Outcome = Result<Vec<u32>, Box<dyn Error>>;

const PIXELS: Area = Area::new(0, 0, 4, 4);
const COUNTERS: Area = Area::new(5, 6, 4, 2);

/// `value` after `change`.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

/// One section in each role, joined by masked, negated, pooled, recurrent and event routes.
fn network() -> Tables {
    let [synapses, microcircuits, neurons] = [4, 8, 12].map(|x| Area::new(x, 1, 4, 4));
    let edge = Mask {
        width: 5,
        height: 2,
        weights: vec![-3, 9, 20, 9, -3, 0, -7, 11, -7, 1],
    };
    let mut tables = Tables::default();
    tables.sections = vec![
        Section::pixel(PIXELS),
        with(Section::synapse(synapses, 24), |section| section.decay = 3),
        Section::microcircuit(microcircuits),
        with(Section::neuron(neurons, 2), |section| section.output = true),
        with(Section::counter(COUNTERS), |section| section.readout = true),
    ];
    tables.routes = vec![
        with(Route::new(Area::new(0, 0, 4, 4), synapses, 1), |route| {
            route.trigger = Trigger::Signed
        }),
        with(Route::new(PIXELS, synapses, 1), |route| {
            route.offset = [-2, 0]
        }),
        Route::new(PIXELS, microcircuits, 0),
        with(Route::new(synapses, microcircuits, 0), |route| {
            route.negate = true;
            route.offset = [1, 0];
        }),
        Route::new(microcircuits, neurons, 0),
        with(Route::new(neurons, neurons, 0), |route| {
            route.offset = [0, 1]
        }),
        with(Route::new(synapses, COUNTERS, 0), |route| {
            route.pool = [0, 1]
        }),
    ];
    tables.masks = vec![Mask::single(1), edge];
    tables.feature_scale = 30_000;
    tables
}

/// Shows the array a picture and some events, and hands its counts to the trap.
pub fn see(bus: &mut dyn Bus) -> Outcome {
    let config = driver::npu(bus)?;
    let mut array = Array::new(bus, config).emitting(true);
    array.load(&network())?;
    array.write_pixels(
        PIXELS,
        &std::array::from_fn::<_, 16, _>(|i| (90 + 43 * i) as u8),
    )?;
    array.expose(5)?;
    // The column beyond the route's source is refused, and counted.
    let event = |i: u16| match i % 6 {
        5 => AerWord::TickEnd,
        _ => AerWord::Event {
            x: i % 5,
            y: i % 4,
            on: i % 3 != 1,
        },
    };
    array.stream(&(0..18).map(event).collect::<Vec<_>>())?;
    array.drain(2)?;
    array.hand_over()?;

    let mut seen: Vec<u32> = array.receive()?.into_iter().map(AerWord::pack).collect();
    seen.extend(
        array
            .potentials(COUNTERS)?
            .iter()
            .map(|&count| count as u32),
    );
    seen.push(array.counters()?.synaptic_ops as u32);
    driver::complete(bus)?;
    Ok(seen)
}

fn command(bus: &mut dyn Bus, command: Command, operands: u32) -> Result<(), Box<dyn Error>> {
    bus.set(COMMAND, CODE.place(command as u32) | operands)?;
    Ok(driver::complete(bus)?)
}

/// Puts the `number`th of an endless series of examples in the trap. Returns its class.
fn trap(bus: &mut dyn Bus, number: u32, classes: u32) -> Result<u32, Box<dyn Error>> {
    let class = number % classes;
    let noise = |salt: u32| (number + salt).wrapping_mul(0x9e37_79b9) & 0x7f7f_7f7f;
    bus.write(TRAP.address, &[noise(1) | 0x80 << (8 * class), noise(99)])?;
    Ok(class)
}

fn read(bus: &mut dyn Bus, register: Register, count: usize) -> Outcome {
    let mut words = vec![0; count];
    bus.read(register.address, &mut words)?;
    Ok(words)
}

/// Loads a kernel that falls with its input, and settings for a sleep of a few steps.
pub fn prepare_svm(bus: &mut dyn Bus) -> Result<(), Box<dyn Error>> {
    const USED: u32 = KERNEL_SEGMENTS / 16;
    let value = |segment: u32| 32_767 * 16 / (16 + segment * segment);
    let segment =
        |i| SEGMENT_START.place(value(i)) | SEGMENT_RISE.place(value(i + 1).wrapping_sub(value(i)));
    bus.write(
        KERNEL_TABLE.address,
        &(0..USED).map(segment).collect::<Vec<_>>(),
    )?;
    command(bus, Command::Clear, 0)?;
    for (register, word) in [
        (FEATURES, 8),
        (KERNEL_SHIFT, 13),
        (KERNEL_SPAN, (USED << 13) - 1),
        (NU, (MAX_WEIGHT << NU_FRACTION_BITS) / 2),
        (TARGET, 12_000),
        (PRECISION, 1000),
        (STEP_LIMIT, 3),
        (RATE, 4000),
        (HALF_LIFE, 2),
        (TIME_SHIFT, 12),
        (CAPACITY, 3),
        (GRACE, 1),
        (TOTAL, MAX_WEIGHT),
    ] {
        bus.set(register, word)?;
    }
    Ok(())
}

/// Replaces the memory with three examples of each class.
pub fn imprint(bus: &mut dyn Bus, classes: u32) -> Result<(), Box<dyn Error>> {
    command(bus, Command::Clear, 0)?;
    bus.set(CLASSES, classes)?;
    for number in 0..3 * classes {
        let class = trap(bus, number, classes)?;
        command(bus, Command::Imprint, CLASS.place(class))?;
    }
    Ok(())
}

fn train_and_classify(bus: &mut dyn Bus, classes: u32) -> Outcome {
    imprint(bus, classes)?;
    command(bus, Command::Sleep, 0)?;
    trap(bus, 100, classes)?;
    command(bus, Command::Classify, 0)?;
    Ok([
        read(bus, WEIGHTS, 6)?,
        read(bus, SCORES, 2)?,
        read(bus, WINNER, 1)?,
    ]
    .concat())
}

/// Trains two classes by the pairwise rule, and classifies an input.
pub fn learn(bus: &mut dyn Bus) -> Outcome {
    prepare_svm(bus)?;
    train_and_classify(bus, 2)
}

/// Uses each machine, rule, switch, kernel input, readout and critic of the SVM.
pub fn learn_in_every_way(bus: &mut dyn Bus) -> Outcome {
    use {KernelInput::*, Machine::*, Readout::*, Rule::*, Switch::*};

    prepare_svm(bus)?;
    let mut seen = Vec::new();
    for (machine, rule, switch, input, readout, classes) in [
        (Bisymmetric, Inner, Even, Distance, Playback, 2),
        (Nu, Inner, Random, Product, Oscillate, 2),
        (OneNorm, Inner, Even, SignedProduct, Multiply, 2),
        (OneNorm, Outer, Random, Distance, Multiply, 2),
        (Bisymmetric, Pairwise, Even, Distance, Multiply, 3),
    ] {
        bus.set(MACHINE, machine as u32)?;
        bus.set(RULE, rule as u32)?;
        bus.set(SWITCH, switch as u32)?;
        bus.set(KERNEL_INPUT, input as u32)?;
        bus.set(READOUT, readout as u32)?;
        seen.extend(train_and_classify(bus, classes)?);
    }
    command(bus, Command::Recall, SLOT.place(4))?;
    seen.extend(read(bus, TRAP, 2)?);

    command(bus, Command::Clear, 0)?;
    bus.set(CLASSES, 2)?;
    for number in 0..6 {
        bus.set(
            CRITIC,
            if number < 2 {
                Critic::Errors
            } else {
                Critic::Margin
            } as u32,
        )?;
        let class = trap(bus, number, 2)?;
        command(bus, Command::Learn, CLASS.place(class))?;
    }
    seen.extend(read(bus, SURPRISES, 3)?);
    Ok(seen)
}

/// The learning machine of [`Config::small`] as a fast one, with every mode.
///
/// [`Config::small`]: pulsekernel_spec::Config::small
pub fn small_fast_svm() -> SvmConfig {
    let small = pulsekernel_spec::Config::small().svm.unwrap_or_default();
    with(small.with_every_mode(), |svm| svm.fast = true)
}

/// Has a fast core descend on a nu-SVM and a C-SVC, and take a row while it classifies the one before.
pub fn descend(bus: &mut dyn Bus) -> Outcome {
    prepare_svm(bus)?;
    bus.set(SHORTCUTS, SHORTCUTS.mask())?;
    bus.set(STEP_LIMIT, 12)?;
    bus.write(MARGINS.address, &[1 << 27, 0])?;
    for number in 0..14 {
        let class = trap(bus, number, 2)?;
        command(bus, Command::Imprint, CLASS.place(class))?;
    }
    let mut seen = Vec::new();
    for problem in [Problem::ByMachine, Problem::CSvc] {
        bus.set(PROBLEM, problem as u32)?;
        command(bus, Command::Sleep, 0)?;
        seen.extend(read(bus, WEIGHTS, 14)?);
    }
    for number in 100..103 {
        bus.set(COMMAND, Command::Classify as u32)?;
        trap(bus, number, 2)?;
        driver::complete(bus)?;
        seen.extend(read(bus, SCORES, 2)?);
    }
    Ok(seen)
}
