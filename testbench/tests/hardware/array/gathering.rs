//! Routes that gather.

use pulsekernel_driver as driver;
use pulsekernel_driver::npu::{Array, Counters};
use pulsekernel_formats::Image;
use pulsekernel_network::{Filter, Gabor, Input, Network, Pipeline, gathering_clocks};
use pulsekernel_sim::{Engine, Family, Options};
use pulsekernel_spec::npu::{Area, Mask, NpuConfig, Route, Section, Tables};
use pulsekernel_spec::{Bus, Config};
use pulsekernel_testbench::{checked, scenario};

use super::{Outcome, changed, gathering, hardware, mask, tables, texture};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Neither starts nor ends at a multiple of the lanes.
const CELLS: Area = Area::new(3, 1, 45, 13);
const COUNTERS: Area = Area::new(59, 9, 50, 14);

fn gathered(source: Area, target: Area, mask: usize) -> Route {
    changed(Route::new(source, target, mask), |route| {
        route.gather = true
    })
}

fn counts(bus: &mut dyn Bus, config: NpuConfig, network: &Tables) -> Result<(Vec<i16>, Counters)> {
    let [cells, counters] = [0, 1].map(|section| network.sections[section].area);
    let mut array = Array::new(bus, config);
    array.load(network)?;
    array.write_pixels(cells, &texture(cells))?;
    array.expose(2)?;
    Ok((array.potentials(counters)?, array.counters()?))
}

/// Runs `route` both ways, and compares them.
fn gives_what_scattering_gives(
    bus: &mut dyn Bus,
    config: NpuConfig,
    route: Route,
    mask: &Mask,
) -> Outcome {
    let sections = [Section::pixel(route.source), Section::counter(route.target)];
    let mut run = |gather| {
        let route = changed(route, |route| route.gather = gather);
        counts(
            bus,
            config,
            &tables(&sections, &[route], std::slice::from_ref(mask)),
        )
    };
    let (scattered, gathered) = (run(false)?, run(true)?);
    assert_eq!(gathered, scattered, "{route:?} with {mask:?}");
    assert!(gathered.1.synaptic_ops > 0, "{route:?} reaches its target");
    Ok(())
}

#[test]
fn a_mask_of_each_size_up_to_9x9_gives_what_scattering_gives() -> Outcome {
    let mut bus = hardware(gathering(), &Options::default());
    for (width, height) in (0..81).map(|size| (size % 9 + 1, size / 9 + 1)) {
        let route = changed(Route::new(CELLS, COUNTERS, 0), |route| {
            route.offset = [3 - width as i32, 2 - (width + height) as i32 / 2];
            route.negate = (width + height) % 2 == 1;
        });
        let weights = mask(width, height, |x, y| {
            (128 + 37 * x + 91 * y) * ((x + y + 1) % 4).min(1)
        });
        gives_what_scattering_gives(&mut bus, gathering(), route, &weights)?;
    }
    Ok(bus.finish()?)
}

#[test]
fn each_shape_of_cell_gives_what_scattering_gives() -> Outcome {
    let mut bus = hardware(gathering(), &Options::default());
    for (across, down) in (0..35).map(|shape| (shape % 7, shape / 7)) {
        let route = changed(Route::new(CELLS, COUNTERS, 0), |route| {
            route.pool = [across, down];
            route.offset = [across as i32 * 7 - 3, down as i32 - 1];
        });
        gives_what_scattering_gives(&mut bus, gathering(), route, &Mask::single(-21))?;
    }
    Ok(bus.finish()?)
}

#[test]
fn only_the_whole_sum_can_saturate() -> Outcome {
    let (cells, counter) = (Area::new(0, 0, 2, 1), Area::new(5, 5, 1, 1));
    let always = changed(Section::synapse(cells, 1), |section| section.bias = 1);
    let brimming = changed(Section::counter(counter), |section| section.start = 32_700);
    let mut bus = hardware(gathering(), &Options::default());
    // The first pulse brings the second weight.
    for (gather, weights, expected) in [
        (false, [-100, 100], (32_667, 1)),
        (true, [-100, 100], (32_700, 0)),
        (true, [100, 100], (32_767, 1)),
    ] {
        let route = changed(Route::new(cells, counter, 0), |route| {
            (route.gather, route.offset) = (gather, [-1, 0])
        });
        let weights = mask(2, 1, |x, _| weights[x as usize]);
        let mut array = Array::new(&mut bus, gathering());
        array.load(&tables(&[always, brimming], &[route], &[weights]))?;
        array.drain(1)?;
        assert_eq!(
            (array.potentials(counter)?[0], array.counters()?.saturations),
            expected
        );
    }
    Ok(bus.finish()?)
}

#[test]
fn each_further_route_costs_its_steps_and_three_clocks_at_any_brightness() -> Outcome {
    let mut bus = hardware(gathering(), &Options::default());
    let filter = changed(gathered(CELLS, COUNTERS, 0), |route| {
        route.offset = [-3, -3]
    });
    let pooling = changed(gathered(CELLS, COUNTERS, 0), |route| route.pool = [2, 2]);
    for (route, side, steps) in [(filter, 7, 4 * (3 + 14)), (pooling, 1, 2 * 7)] {
        let weights = mask(side, side, |_, _| 1);
        assert_eq!(gathering_clocks(&route, &weights), Some(steps + 3));
        let mut clocks = |routes: usize, brightness: u8| -> Result<u64> {
            let network = tables(
                &[Section::pixel(CELLS)],
                &vec![route; routes],
                std::slice::from_ref(&weights),
            );
            let mut array = Array::new(&mut bus, gathering());
            array.load(&network)?;
            array.write_pixels(CELLS, &vec![brightness; CELLS.npus()])?;
            driver::clear_clocks(&mut bus)?;
            Array::new(&mut bus, gathering()).expose(1)?;
            Ok(driver::clocks(&mut bus)?.npu)
        };
        assert_eq!(clocks(5, 255)? - clocks(1, 0)?, 4 * u64::from(steps + 3));
    }
    Ok(bus.finish()?)
}

fn textured((width, height): (u32, u32)) -> Image {
    Image::from_fn(width, height, |x, y| (x * x + 37 * y) as u8)
}

#[test]
fn the_large_array_filters_a_whole_image_in_200_000_clocks_and_a_digit_in_14_000() -> Outcome {
    let large = Config::preset("large")
        .and_then(|config| config.npu)
        .ok_or("it has an array")?;
    let mut bus = hardware(large, &Options::default());
    let gabor =
        Network::gabor(&Gabor::default())?.compile(Input::Image((128, 128)), Some(&large))?;
    Filter::new(&gabor, &mut bus).image(&textured((128, 128)), 16)?;
    let clocks = driver::clocks(&mut bus)?.npu;
    assert!(clocks <= 200_000, "{clocks}");

    let bank = Pipeline::new(
        &Network::bank((28, 28)),
        Input::Image((28, 28)),
        None,
        Some(&large),
    )?;
    bank.load(&mut bus, 4096)?;
    driver::clear_clocks(&mut bus)?;
    bank.present(&mut bus, &textured((28, 28)))?;
    let clocks = driver::clocks(&mut bus)?.npu;
    assert!(clocks <= 14_000, "{clocks}");
    Ok(bus.finish()?)
}

#[test]
fn a_large_mask_is_cut_if_the_tables_have_room_and_gives_the_same_counts() -> Outcome {
    let mut gabor = Gabor::at(30.0);
    gabor.sigma = 3.0;
    let mut bus = hardware(gathering(), &Options::default());
    let mut run = |array: NpuConfig| -> Result<_> {
        let program = Network::gabor(&gabor)?.compile(Input::Image((30, 25)), Some(&array))?;
        let response = Filter::new(&program, &mut bus).image(&textured((30, 25)), 6)?;
        let gathered = program
            .tables()
            .routes
            .iter()
            .filter(|route| route.gather)
            .count();
        Ok((gathered, response.counters, program.histogram(&mut bus)?))
    };
    let whole = run(NpuConfig {
        gather: false,
        ..gathering()
    })?;
    let cramped = run(NpuConfig {
        routes: 8,
        ..gathering()
    })?;
    let cut = run(gathering())?;
    assert_eq!([whole.0, cramped.0, cut.0], [0, 2, 2 + 2 * 4]);
    assert_eq!((cut.1, &cut.2), (whole.1, &whole.2));
    assert_eq!((cramped.1, &cramped.2), (whole.1, &whole.2));
    Ok(bus.finish()?)
}

fn least() -> NpuConfig {
    NpuConfig {
        width: 16,
        height: 16,
        sections: 4,
        routes: 4,
        weights: 64,
        histogram: false,
        ..gathering()
    }
}

#[test]
fn the_slow_simulators_gather_too() -> Outcome {
    let (cells, counters) = (Area::new(1, 1, 6, 3), Area::new(9, 11, 7, 3));
    let filter = changed(gathered(cells, counters, 0), |route| {
        route.offset = [-2, -1]
    });
    let pooling = changed(gathered(cells, counters, 1), |route| route.pool = [1, 1]);
    let masks = [mask(5, 3, |x, y| 50 * x - 61 * y - 7), Mask::single(-3)];
    let network = tables(
        &[Section::pixel(cells), Section::counter(counters)],
        &[filter, pooling],
        &masks,
    );
    for engine in [Engine::Rtl, Engine::Icarus] {
        let mut bus = checked(engine, &least().into(), &Options::default())?;
        assert!(counts(&mut bus, least(), &network)?.1.synaptic_ops > 100);
    }
    Ok(())
}

#[test]
#[ignore = "takes minutes"]
fn both_netlists_equal_the_model_on_random_tables() -> Outcome {
    let config = NpuConfig {
        width: 64,
        ..least()
    };
    for family in [Family::Ice40, Family::Ecp5] {
        let mut bus = checked(Engine::Netlist(family), &config.into(), &Options::default())?;
        let weights = mask(7, 7, |x, y| 37 * x - 53 * y);
        let (cells, counters) = (Area::new(1, 0, 40, 8), Area::new(19, 8, 40, 8));
        let route = Route::new(cells, counters, 0);
        gives_what_scattering_gives(&mut bus, config, route, &weights)?;
        let pooling = changed(route, |route| route.pool = [2, 1]);
        gives_what_scattering_gives(&mut bus, config, pooling, &Mask::single(-77))?;
        for seed in 0..12 {
            scenario::npu::run(&mut bus, &config, seed, 6)?;
            bus.reset()?;
        }
    }
    Ok(())
}
