//! From a graph to the most precise network of 8-bit weights that fits an array.

use pulsekernel_formats::InputError;
use pulsekernel_network::{Input, Network, Role, Section};

use crate::graph::Graph;
use crate::imported::Imported;
use crate::options::Options;
use crate::population::Population;

const LONGEST_SIDE: usize = 256;
/// The most repeats, and the largest weight. The first with which the network fits is taken.
const PRECISIONS: [(f64, f64); 11] = [
    (32.0, 127.0),
    (16.0, 127.0),
    (8.0, 127.0),
    (6.0, 127.0),
    (5.0, 127.0),
    (4.0, 127.0),
    (3.0, 127.0),
    (2.0, 127.0),
    (1.0, 127.0),
    (1.0, 63.0),
    (1.0, 31.0),
];

/// A section's name for each node: its own, as far as that is short, plain and new.
fn names(graph: &Graph) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (number, each) in graph.nodes.iter().enumerate() {
        let plain = |letter: char| {
            if letter.is_ascii_alphanumeric() || "._".contains(letter) {
                letter
            } else {
                '_'
            }
        };
        let name: String = each.node.name.chars().map(plain).take(26).collect();
        names.push(if name.is_empty() || names.contains(&name) {
            format!("{name}-{number}")
        } else {
            name
        });
    }
    names
}

/// The camera's channels, columns and rows. A flat input is one row of pixels, or else a square.
fn camera(graph: &Graph) -> Result<[u32; 3], InputError> {
    let input = &graph.nodes[0];
    let square = |channels: usize, length: usize| {
        let side = (length / channels).isqrt();
        (channels * side * side == length).then_some([channels, side, side])
    };
    let sizes = match input.shape[..] {
        [channels, rows, columns] => Some([channels, columns, rows]),
        [length] if length <= LONGEST_SIDE => Some([1, length, 1]),
        _ => square(1, input.shape[0]).or(square(2, input.shape[0])),
    };
    let sizes = sizes
        .filter(|&[channels, columns, rows]| channels <= 2 && columns.max(rows) <= LONGEST_SIDE);
    sizes
        .map(|sizes| sizes.map(|size| size as u32))
        .ok_or_else(|| {
            let problem = format!("no camera has the shape {:?}", input.shape);
            input.node.refusal(
                problem,
                "Use one or two channels of at most 256x256, or at most 256 values",
            )
        })
}

pub(crate) fn quantise(graph: &Graph, options: Options) -> Result<Imported, InputError> {
    let [channels, columns, rows] = camera(graph)?;
    let dt = f64::from(options.tick_us) / 1e6;
    let spiking = (1..graph.nodes.len()).filter(|&at| graph.nodes[at].linear.is_none());
    let populations = spiking.map(|node| Population::new(graph, node, dt));
    let populations = populations.collect::<Result<Vec<_>, _>>()?;

    let names = names(graph);
    let mut pixels = Section::new(&names[0], Role::Pixel).size([columns, rows]);
    if channels > 1 {
        pixels = pixels.channels(channels);
    }
    let mut start = Network::new()
        .tick_us(options.tick_us)
        .ticks(options.ticks)
        .output(&names[graph.output])
        .section(pixels);
    // An NPU fires once a tick, and keeps the rest for later. Where nothing leaks or drifts, waiting
    // brings those pulses out and changes nothing else.
    if populations.iter().all(Population::only_integrates) {
        start = start.drain((options.ticks / 2).max(populations.len() as u32));
    }
    let attempt = |precision| {
        let mut imported = Imported {
            network: start.clone(),
            layers: Vec::new(),
        };
        for population in &populations {
            let scaled = population.scaled(&names, options.reset, precision);
            imported.network = population.add_to(imported.network, &names, &scaled);
            imported.layers.push(scaled.report);
        }
        imported
            .network
            .compile(Input::Events((columns, rows)), None)
            .map(|_| imported)
    };
    let [finest, coarser @ ..] = PRECISIONS;
    coarser
        .into_iter()
        .fold(attempt(finest), |outcome, precision| {
            outcome.or_else(|_| attempt(precision))
        })
}
