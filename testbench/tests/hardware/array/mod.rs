//! The NPU array and its router.

mod gathering;
mod lanes;
mod misuse;
mod roles;
mod routes;
mod speed;

use pulsekernel_driver::npu::Array;
use pulsekernel_sim::{Engine, Options};
use pulsekernel_spec::Bus;
use pulsekernel_spec::npu::{Area, Mask, NpuConfig, Route, Section, Tables};
use pulsekernel_testbench::{Scoreboard, checked};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// An array that is not square, so that no test passes with its axes swapped.
fn small(lanes: u32) -> NpuConfig {
    NpuConfig {
        width: 64,
        height: 32,
        lanes,
        sections: 8,
        routes: 16,
        weights: 1024,
        single_port: lanes == 1,
        ..NpuConfig::default()
    }
}

/// The regression's array that gathers, so that one build serves both.
pub fn gathering() -> NpuConfig {
    NpuConfig {
        width: 128,
        gather: true,
        ..small(16)
    }
}

fn large() -> NpuConfig {
    NpuConfig {
        width: 256,
        height: 256,
        ..NpuConfig::default()
    }
}

/// The hardware in Verilator, checked against the model.
fn hardware(config: NpuConfig, options: &Options) -> Scoreboard {
    checked(Engine::Verilator, &config.into(), options).expect("Verilator builds the core")
}

/// Loads `tables` into checked hardware and runs `job` on it.
fn with_array(
    config: NpuConfig,
    tables: &Tables,
    job: impl FnOnce(&mut Array) -> Outcome,
) -> Outcome {
    let mut bus = hardware(config, &Options::default());
    let mut array = Array::new(&mut bus, config).emitting(true);
    array.load(tables)?;
    job(&mut array)?;
    Ok(bus.finish()?)
}

fn tables(sections: &[Section], routes: &[Route], masks: &[Mask]) -> Tables {
    let mut tables = Tables::default();
    tables.sections = sections.to_vec();
    tables.routes = routes.to_vec();
    tables.masks = masks.to_vec();
    tables
}

/// `value`, after `change`.
fn changed<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

/// A mask whose weight at each column and row is given by `weight`.
fn mask(width: u32, height: u32, weight: impl Fn(i32, i32) -> i32) -> Mask {
    let at = |index| weight((index % width) as i32, (index / width) as i32) as i8;
    Mask {
        width,
        height,
        weights: (0..width * height).map(at).collect(),
    }
}

/// A texture with no symmetry, in which every brightness is about as common.
fn texture(area: Area) -> Vec<u8> {
    (0..area.npus())
        .map(|index| (index * index * 7 + index * 90 / 7) as u8)
        .collect()
}
