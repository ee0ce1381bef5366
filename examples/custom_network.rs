//! Finds the outline of a square with a network of our own. It runs clock by clock in rust-hdl's
//! simulator, beside the golden model.
//!
//!     cargo run --example custom_network

use std::error::Error;

use pulsekernel::network::{Counts, Filter, Input, Network, Role, Route, Section};
use pulsekernel::{Bus, Engine, Image, Options, checked};

const TICKS: u32 = 8;

fn outline() -> Result<Counts, Box<dyn Error>> {
    let brighter_than_around = [[0, -1, 0], [-1, 4, -1], [0, -1, 0]];
    let network = Network::new()
        .section(Section::new("pixels", Role::Pixel))
        .section(Section::new("contrast", Role::Synapse).threshold(2))
        .section(Section::new("outline", Role::Counter))
        .route(Route::new("pixels", "contrast").mask(brighter_than_around))
        .route(Route::new("contrast", "outline"));
    let inside = |along| (2..6).contains(&along);
    let square = Image::from_fn(8, 8, |x, y| if inside(x) && inside(y) { 128 } else { 0 });

    let program = network.compile(Input::Image(square.size()), None)?;
    let mut core = checked(Engine::Rtl, &program.config().into(), &Options::default())?;
    let response = Filter::new(&program, &mut core).image(&square, TICKS)?;
    // This compares all that the hardware holds with the model.
    core.finish()?;
    Ok(response.counts)
}

fn main() -> Result<(), Box<dyn Error>> {
    let counts = outline()?;
    for row in counts.values.chunks(counts.size.0 as usize) {
        println!("{row:?}");
    }
    Ok(())
}

#[test]
fn corners_count_twice_as_much_as_sides() {
    let counts = outline().unwrap().values;
    assert_eq!(counts[16..24], [0, 0, 4, 2, 2, 4, 0, 0]);
    assert_eq!(counts[24..32], [0, 0, 2, 0, 0, 2, 0, 0]);
}
