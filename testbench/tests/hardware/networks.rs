//! Compiled networks on the hardware, against the golden model.

use std::collections::BTreeSet;
use std::path::Path;

use pulsekernel_formats::Image;
use pulsekernel_formats::events::{Event, EventWriter};
use pulsekernel_model::Core;
use pulsekernel_network::{Binning, Filter, Input, Program, Response};
use pulsekernel_sim::{Engine, Options};
use pulsekernel_spec::npu::{Area, NpuConfig, Route};
use pulsekernel_spec::{Bus, Config};
use pulsekernel_testbench::{checked, random_program};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Draws a network from `seed`, and runs it on random input with its pulses saved in `folder`.
fn run_case(seed: u64, array: &NpuConfig, bus: &mut dyn Bus, folder: &Path) -> (Program, Response) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let program = random_program(&mut random, array, seed.is_multiple_of(3));
    let mut pulses = EventWriter::create(&folder.join("pulses.csv"), (16, 16)).unwrap();
    let filter = Filter::new(&program, bus).pulses(&mut pulses);
    let response = match program.input() {
        Input::Image((width, height)) => {
            let image = Image::from_fn(width, height, |_, _| {
                random.random_range(0..400).min(255) as u8
            });
            filter.image(&image, 12)
        }
        Input::Events(_) => {
            let [x, y] = [(); 2].map(|()| random.random_range(1..20));
            let events = (0..200).map(|t| {
                let (x, y, on) = (
                    random.random_range(0..x),
                    random.random_range(0..y),
                    random.random(),
                );
                Ok(Event { t, x, y, on })
            });
            filter.events(events, Binning::new(Area::new(0, 0, 16, 16), 25))
        }
    };
    let response = response.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    (program, response)
}

/// The awkward things that a program has.
fn features(program: &Program) -> impl Iterator<Item = &'static str> {
    let tables = program.tables();
    let pulse_routes = || {
        tables
            .routes
            .iter()
            .filter(|_| matches!(program.input(), Input::Image(_)))
    };
    let returns = |out: &Route| {
        out.source != out.target
            && pulse_routes().any(|back| (back.source, back.target) == (out.target, out.source))
    };
    let overhangs = |route: &Route| tables.masks[route.mask].width > route.target.width;
    let found = [
        (
            "self loop",
            pulse_routes().any(|route| route.source == route.target),
        ),
        ("two-section loop", pulse_routes().any(returns)),
        (
            "1x1 section",
            tables.sections.iter().any(|each| each.area.npus() == 1),
        ),
        ("overhanging mask", tables.routes.iter().any(overhangs)),
        (
            "pooling",
            tables.routes.iter().any(|route| route.pool[0] > 0),
        ),
        ("events", matches!(program.input(), Input::Events(_))),
    ];
    found
        .into_iter()
        .filter_map(|(name, has)| has.then_some(name))
}

#[test]
fn random_networks_run_alike_on_hardware_and_model() {
    let folder = tempfile::tempdir().unwrap();
    let config = Config::small();
    let board = checked(Engine::Verilator, &config, &Options::default().stalls(1));
    let mut board = board.unwrap();
    let (mut reached, mut operations) = (BTreeSet::new(), 0);
    for seed in 0..150 {
        let (program, response) = run_case(seed, &config.npu.unwrap(), &mut board, folder.path());
        // A reset first compares everything readable.
        board
            .reset()
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        reached.extend(features(&program));
        operations += response.counters.synaptic_ops;
    }
    board.finish().unwrap();
    assert_eq!(reached.len(), 6, "{reached:?}");
    assert!(operations > 100_000, "{operations}");
}

#[test]
fn random_networks_give_the_same_gathered_and_scattered() {
    let folder = tempfile::tempdir().unwrap();
    let array = crate::array::gathering();
    let plain = NpuConfig {
        gather: false,
        ..array
    };
    let mut board = checked(Engine::Verilator, &array.into(), &Options::default()).unwrap();
    let mut model = Core::new(&plain.into()).unwrap();
    let mut mixed = 0;
    for seed in 0..100 {
        let (program, gathered) = run_case(seed, &array, &mut board, folder.path());
        let (_, scattered) = run_case(seed, &plain, &mut model, folder.path());
        assert_eq!(gathered.counters, scattered.counters, "seed {seed}");
        let histograms =
            [&mut board as &mut dyn Bus, &mut model].map(|bus| program.histogram(bus).unwrap());
        assert_eq!(histograms[0], histograms[1], "seed {seed}");
        let has = |gather| {
            program
                .tables()
                .routes
                .iter()
                .any(|route| route.gather == gather)
        };
        mixed += u32::from(has(true) && has(false));
    }
    board.finish().unwrap();
    assert!(mixed > 30, "{mixed}");
}

#[test]
fn random_compiled_networks_do_not_saturate() {
    let folder = tempfile::tempdir().unwrap();
    let array = Config::small().npu.unwrap();
    let mut model = Core::new(&array.into()).unwrap();
    for seed in 0..2000 {
        let counters = run_case(seed, &array, &mut model, folder.path()).1.counters;
        assert_eq!(
            (counters.saturations, counters.bad_entries),
            (0, 0),
            "seed {seed}"
        );
    }
}
