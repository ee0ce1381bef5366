//! One spiking node and its projections, as a section and its routes.

use pulsekernel_formats::InputError;
use pulsekernel_network::{Network, Role, Route, Section};

use crate::graph::Graph;
use crate::imported::Layer;
use crate::neurons::Neurons;
use crate::options::Reset;
use crate::projection::{Projection, projections};
use crate::tensor::by_channel;

/// It leaves half of the 16 bits for what one tick adds.
const HIGHEST_THRESHOLD: f64 = 16_000.0;
/// A leak rounds each loss, so a leaky node's routes are repeated to bring its threshold up to this.
const LEAKY_THRESHOLD: f64 = 8192.0;

/// A spiking node, whose projections' weights are in units of its threshold.
pub(crate) struct Population<'a> {
    graph: &'a Graph,
    node: usize,
    neurons: Neurons,
    projections: Vec<Projection>,
}

/// The whole numbers that were chosen for a population.
pub(crate) struct Scaled {
    pub report: Layer,
    /// The weight that reaches the threshold, once it has been added `repeat` times.
    unit: f64,
    repeat: u32,
}

impl<'a> Population<'a> {
    /// For steps of `dt` seconds.
    pub fn new(graph: &'a Graph, node: usize, dt: f64) -> Result<Self, InputError> {
        let mut projections = projections(graph, node)?;
        let neurons = Neurons::new(&graph.nodes[node].node, &graph.resting_input(node), dt)?;
        for Projection { weights, .. } in &mut projections {
            let length = weights.values.len() / neurons.gains.len();
            for (row, gain) in weights.values.chunks_mut(length).zip(&neurons.gains) {
                row.iter_mut().for_each(|weight| *weight *= gain);
            }
        }
        Ok(Self {
            graph,
            node,
            neurons,
            projections,
        })
    }

    /// Whether it neither leaks nor drifts.
    pub fn only_integrates(&self) -> bool {
        let Neurons { leaks, biases, .. } = &self.neurons;
        leaks.iter().chain(biases).all(|&it| it == 0.0)
    }

    fn weights(&self) -> impl Iterator<Item = &f64> {
        self.projections
            .iter()
            .flat_map(|each| &each.weights.values)
    }

    /// Chooses its numbers, with at most `most_repeats` and no weight above `largest`.
    pub fn scaled(
        &self,
        names: &[String],
        reset: Option<Reset>,
        (most_repeats, largest): (f64, f64),
    ) -> Scaled {
        let highest = HIGHEST_THRESHOLD / peak(&self.neurons.biases).max(1.0);
        let most = (largest / peak(self.weights())).min(highest).max(1.0) as u32;
        // A slightly smaller unit may hold a few distinct weights much better.
        let units = (most - most / 16..=most).rev().take(32).map(f64::from);
        let errors = units.map(|unit| (unit, rounding_error(self.weights(), unit)));
        let (unit, weight_error) = errors
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((1.0, 0.0));
        let repeat = match self.only_integrates() {
            true => 1.0,
            false => (LEAKY_THRESHOLD.min(highest) / unit)
                .floor()
                .clamp(1.0, most_repeats),
        };
        let fitted = &self.graph.nodes[self.node];
        let usual_reset = match &*fitted.node.kind {
            "IF" => Reset::Subtract,
            _ => Reset::Zero,
        };
        Scaled {
            report: Layer {
                name: names[self.node].clone(),
                kind: fitted.node.kind.clone(),
                shape: fitted.shape.clone(),
                reset: reset.unwrap_or(usual_reset),
                threshold: (unit * repeat) as u16,
                weight_error,
            },
            unit,
            repeat: repeat as u32,
        }
    }

    pub fn add_to(&self, network: Network, names: &[String], scaled: &Scaled) -> Network {
        let network = self.add_section(network, &scaled.report);
        (1..)
            .zip(&self.projections)
            .fold(network, |network, (number, each)| {
                let array = format!("{}-weights-{number}", scaled.report.name);
                let shape = Vec::from_iter(each.weights.shape.iter().map(|&side| side as u32));
                let weights = each.weights.values.iter();
                let weights = weights.map(|&weight| held(weight, scaled.unit) as i16);
                let route = self.route(each, &names[each.source], &array, scaled);
                network
                    .array(&array, &shape, weights.collect())
                    .route(route)
            })
    }

    fn add_section(&self, mut network: Network, layer: &Layer) -> Network {
        let (name, channels, leaks) = (&layer.name, layer.shape[0] as u32, &self.neurons.leaks);
        let size =
            (layer.shape.get(1..3)).map_or([1; 2], |sides| [sides[1] as u32, sides[0] as u32]);
        let mut section = Section::new(name, Role::Synapse)
            .size(size)
            .channels(channels)
            .threshold(layer.threshold);
        if layer.reset == Reset::Zero {
            section = section.reset(true);
        }
        if layer.kind == "IF" {
            section = section.floor(-(layer.threshold as i16));
        }
        match by_channel(leaks, 1) {
            _ if leaks.iter().all(|&leak| leak == 0.0) => {}
            Some(leak) => section = section.leak(tidy(leak[0])),
            None => {
                let array = format!("{name}-leaks");
                network = network.array(&array, &[channels], rounded(leaks, i16::MAX.into()));
                section = section.leaks(&array);
            }
        }
        let biases = rounded(&self.neurons.biases, layer.threshold.into());
        if biases.iter().any(|&bias| bias != biases[0]) {
            let array = format!("{name}-biases");
            network = network.array(&array, &[channels], biases);
            section = section.biases(&array);
        } else if biases[0] != 0 {
            section = section.bias(biases[0]);
        }
        network.section(section)
    }

    fn route(&self, projection: &Projection, source: &str, array: &str, scaled: &Scaled) -> Route {
        let mut route = Route::new(source, &scaled.report.name);
        route = match projection.steps {
            Some((stride, [rows, columns])) => route
                .kernel(array)
                .stride(stride as u32)
                .padding([columns as u32, rows as u32]),
            None => route.dense(array),
        };
        if projection.pool > 1 {
            route = route.pool(projection.pool as u32);
        }
        if scaled.repeat > 1 {
            route = route.repeat(scaled.repeat);
        }
        if self.neurons.tail > 0.0 {
            route = route.tail(tidy(self.neurons.tail));
        }
        route
    }
}

/// The largest size among `values`, or that of a weight that could only just be held.
fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    (values.into_iter()).fold(1.0 / HIGHEST_THRESHOLD, |most, value| value.abs().max(most))
}

/// A weight in 8 bits, where the threshold is `unit`.
fn held(weight: f64, unit: f64) -> f64 {
    (weight * unit).round().clamp(-127.0, 127.0)
}

fn rounding_error<'a>(weights: impl Iterator<Item = &'a f64>, unit: f64) -> f64 {
    let (lost, power) = weights.fold((0.0, f64::MIN_POSITIVE), |(lost, power), &weight| {
        (
            lost + (held(weight, unit) / unit - weight).powi(2),
            power + weight * weight,
        )
    });
    (lost / power).sqrt()
}

fn rounded(values: &[f64], scale: f64) -> Vec<i16> {
    values
        .iter()
        .map(|value| (value * scale).round() as i16)
        .collect()
}

/// A share without the noise of a 32-bit time constant.
fn tidy(share: f64) -> f64 {
    format!("{share:.4e}").parse().unwrap_or(share)
}
