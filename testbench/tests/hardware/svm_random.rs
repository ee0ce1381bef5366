//! The learning machine against the model, under random register traffic.

use pulsekernel_sim::{Engine, Options};
use pulsekernel_spec::Bus;
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::SWEEPS;
use pulsekernel_testbench::{checked, scenario};

fn sized(examples: u32, features: u32, classes: u32, lanes: u32) -> SvmConfig {
    SvmConfig {
        examples,
        features,
        classes,
        lanes,
        ..SvmConfig::default()
    }
}

/// Gives how many sweeps the cases made, to show that they did some learning.
fn compare(engine: Engine, config: SvmConfig, seeds: std::ops::Range<u64>, actions: u32) -> u32 {
    let mut sweeps = 0;
    for seed in seeds {
        let options = Options::default().stalls(seed);
        let mut bus = checked(engine, &config.into(), &options)
            .unwrap()
            .after_every_job();
        scenario::svm::run(&mut bus, &config, seed, actions)
            .and_then(|()| bus.finish())
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        sweeps += bus.get(SWEEPS).unwrap();
    }
    sweeps
}

#[test]
fn every_mode_equals_the_model() {
    assert!(compare(Engine::Verilator, sized(32, 16, 5, 4), 0..12, 25) > 100);
}

#[test]
fn a_one_lane_core_with_modes_left_out_equals_the_model() {
    let config = SvmConfig {
        inner: false,
        outer: false,
        playback: false,
        ..sized(8, 4, 2, 1)
    };
    assert!(compare(Engine::Verilator, config, 0..12, 25) > 20);
}
