//! Clock counts.

use pulsekernel_driver as driver;
use pulsekernel_driver::npu::Array;
use pulsekernel_sim::Options;
use pulsekernel_spec::Bus;
use pulsekernel_spec::npu::{AerWord, Area, Mask, Route, Section, Tables, Trigger};

use super::{Outcome, changed, hardware, mask, small, tables};

/// The clocks of one tick in which every pixel cell of `cells` fires.
fn tick_clocks(
    lanes: u32,
    cells: Area,
    network: &Tables,
) -> Result<u64, Box<dyn std::error::Error>> {
    let mut bus = hardware(small(lanes), &Options::default());
    let mut array = Array::new(&mut bus, small(lanes));
    array.load(network)?;
    array.write_pixels(cells, &vec![255; cells.npus()])?;
    driver::clear_clocks(&mut bus)?;
    Array::new(&mut bus, small(lanes)).expose(1)?;
    let clocks = driver::clocks(&mut bus)?.npu;
    bus.finish()?;
    Ok(clocks)
}

#[test]
fn a_tick_takes_a_clock_for_each_span_and_each_window() -> Outcome {
    let (cells, target) = (Area::new(0, 0, 32, 32), Area::new(32, 0, 32, 32));
    // One lane has single-port memory here, and takes two clocks for each.
    for (lanes, clocks_to_fire, clocks_a_pulse) in [(16, 64, 4), (4, 256, 14), (1, 2048, 98)] {
        for (side, clocks_a_pulse) in [(7, clocks_a_pulse), (1, if lanes == 1 { 2 } else { 1 })] {
            let route = changed(Route::new(cells, target, 0), |route| {
                route.offset = [-3, -3]
            });
            let network = tables(
                &[Section::pixel(cells)],
                &[route],
                &[mask(side, side, |_, _| 1)],
            );
            let clocks = tick_clocks(lanes, cells, &network)?;
            let work = clocks_to_fire + 1024 * clocks_a_pulse;
            assert!(
                (work..work + 50).contains(&clocks),
                "{clocks} clocks for {side}x{side} on {lanes}"
            );
        }
    }
    Ok(())
}

#[test]
fn an_event_takes_20_clocks_through_one_route_and_9_for_each_other() -> Outcome {
    let counters = Area::new(0, 0, 8, 8);
    let route = changed(Route::new(counters, counters, 0), |route| {
        route.trigger = Trigger::Either
    });
    let mut bus = hardware(small(16), &Options::default());
    let mut clocks = |routes: usize, events: usize| -> Result<u64, Box<dyn std::error::Error>> {
        let sections = [Section::counter(counters)];
        let network = tables(&sections, &vec![route; routes], &[Mask::single(1)]);
        Array::new(&mut bus, small(16)).load(&network)?;
        driver::clear_clocks(&mut bus)?;
        let mut words = vec![
            AerWord::Event {
                x: 1,
                y: 2,
                on: true
            };
            events
        ];
        words.push(AerWord::TickEnd);
        Array::new(&mut bus, small(16)).stream(&words)?;
        Ok(driver::clocks(&mut bus)?.npu)
    };
    for (routes, each) in [(1, 20), (3, 20 + 2 * 9)] {
        assert_eq!(clocks(routes, 11)? - clocks(routes, 1)?, 10 * each);
    }
    Ok(bus.finish()?)
}
