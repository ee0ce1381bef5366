//! A network that classifies by itself: its class is the output NPU with the most pulses.

use pulsekernel_formats::events::Summary;
use pulsekernel_formats::{InputError, quoted};
use pulsekernel_spec::svm::MAX_CLASSES;

use crate::compile::USUAL_TICKS;
use crate::description::{Network, Role, Route};
use crate::input::Input;
use crate::origin::Part;

const USUAL_TICK_US: u32 = 10_000;
/// The most counters on one output.
const MOST_PARTS: u32 = 32;

/// A network whose features are the counts of its output NPUs.
///
/// A feature has 8 bits, so a count is held in `parts` counters that start at 0, 1, 2 and so on. If each
/// is divided by `parts` and rounded down, they add up to the count exactly.
pub struct Classes {
    /// The network, with counters on its output that are the only sections read out.
    pub network: Network,
    /// What it takes.
    pub input: Input,
    /// The length of a tick, if that is a recording.
    pub tick_us: Option<u32>,
    /// The ticks of an image or a window.
    pub ticks: u32,
    /// The output NPUs.
    pub count: usize,
    /// A power of two. The features are the first part of every count, then the second, and so on.
    pub parts: u32,
}

impl Network {
    /// It as a classifier. With `tick_us` it takes recordings, and otherwise images.
    #[doc(hidden)]
    pub fn classes(&self) -> Result<Classes, InputError> {
        let wiring = self.wiring()?;
        let Some(size) = self.sections[wiring.input].size else {
            let problem = "a network that classifies must fix the size of its input";
            return self.fault(
                Part::Section(wiring.input),
                "",
                problem,
                "Give the pixel section a size",
            );
        };
        let input = self
            .tick_us
            .map_or(Input::Image(size.into()), |_| Input::Events(size.into()));
        let output = &self.sections[wiring.output];
        let ticks = self.ticks.unwrap_or(USUAL_TICKS);
        let mut network = self.clone().output(&output.name);
        for (index, section) in network.sections.iter_mut().enumerate() {
            let is_counted = index == wiring.output && section.role == Role::Counter;
            section.readout = is_counted.then_some(true);
        }
        let mut parts = 1;
        if output.role != Role::Counter {
            // A recording may last twice the network's ticks.
            parts = (2 * ticks)
                .div_ceil(u8::MAX.into())
                .next_power_of_two()
                .min(MOST_PARTS);
            for part in 0..parts {
                let name = format!("(count {part})");
                let counter = output.counter(&name).start(part as i16).readout(true);
                network = network
                    .section(counter)
                    .route(Route::new(&output.name, &name));
            }
            network = network.output("(count 0)");
        }
        let count = network.compile(input, None)?.output().settings.area.npus();
        if !(2..=MAX_CLASSES as usize).contains(&count) {
            let problem = format!(
                "the output, {}, has {count} NPUs, and each is a class",
                quoted(&output.name)
            );
            let remedy =
                format!("Give it 2 to {MAX_CLASSES}, or run the network with pulsekernel filter");
            return self.fault(Part::Section(wiring.output), "", problem, remedy);
        }
        Ok(Classes {
            network,
            input,
            tick_us: self.tick_us,
            ticks,
            count,
            parts,
        })
    }

    /// Whether it needs no later version of the file than the first.
    #[doc(hidden)]
    pub fn is_of_version_1(&self) -> bool {
        self.version == 1
    }

    /// The length of a tick in microseconds: the one `asked` for, or its own, or the usual one.
    #[doc(hidden)]
    pub fn tick_us_or_usual(&self, asked: Option<u32>) -> u32 {
        asked.or(self.tick_us).unwrap_or(USUAL_TICK_US)
    }

    /// The sensor that a recording is scaled from. Events that do not state theirs, and that fit a
    /// network which was made for events, are taken as its own and are not stretched.
    #[doc(hidden)]
    pub fn sensor_for(&self, summary: &Summary) -> (u32, u32) {
        let (width, height) = summary.sensor();
        let pixels = self.sections.iter().find(|it| it.role == Role::Pixel);
        let own = self.tick_us.and(pixels.and_then(|section| section.size));
        let own =
            own.filter(|&[x, y]| summary.stated_sensor().is_none() && width <= x && height <= y);
        own.map_or((width, height), Into::into)
    }
}
