//! From a network and the size of its input to the array's tables.

use pulsekernel_spec::npu::{
    self, Area, MAX_ROUTES, MAX_SECTIONS, MAX_SIDE, MAX_WEIGHTS, Mask, NpuConfig, Tables, Trigger,
};

use crate::bounds::swings;
use crate::description::{Emit, Network, Polarity, Role, Route, Section};
use crate::gathering;
use crate::input::Input;
use crate::layers::layout::Layout;
use crate::layers::routes::Placed;
use crate::masks::{footprint, share};
use crate::origin::Part;
use crate::place;
use crate::program::{PlacedSection, Program};
use crate::wiring::{Wire, Wiring};
use pulsekernel_formats::{InputError, fit, quoted};

/// The exposure of a network that does not set its own.
pub(crate) const USUAL_TICKS: u32 = 64;
/// Limits on one pixel's events in one tick. The first that cannot overflow anything is taken.
const EVENT_BUDGETS: [u8; 4] = [8, 4, 2, 1];

impl Network {
    /// Compiles for `array`, or else for the smallest array that holds the network.
    pub fn compile(&self, input: Input, array: Option<&NpuConfig>) -> Result<Program, InputError> {
        let wiring = self.wiring()?;
        let output = &self.sections[wiring.output];
        if output.role != Role::Counter && array.is_some_and(|array| !array.histogram) {
            return self.with_counter_on(output).compile(input, array);
        }
        let input = self.effective(input);
        self.check_input(&wiring, input)?;
        let layouts = self.layouts(&wiring, &self.sizes(input));
        self.check_layouts(&wiring, &layouts)?;
        let (sides, mut areas) = self.place(&wiring, input, array)?;
        let echoes = areas.split_off(self.sections.len());
        let sensor = Area::new(0, 0, input.size().0, input.size().1);
        let end = |index: usize, polarity: Polarity| {
            let is_camera = input.is_events() && index == wiring.input;
            Placed {
                layout: layouts[index],
                area: if is_camera { sensor } else { areas[index] },
                trigger: if is_camera {
                    trigger(polarity)
                } else {
                    Trigger::Pulses
                },
                echo: Some(echoes[index]).filter(|echo| echo.npus() > 0),
            }
        };

        let mut tables = Tables::default();
        (0..areas.len()).for_each(|index| end(index, Polarity::Either).feed_echo(&mut tables));
        for wire in &wiring.wires {
            let [source, target] = [wire.from, wire.to].map(|index| end(index, wire.polarity));
            if let Some(layer) = &wire.layer {
                if layer
                    .lay(&source, &target, wire.pool, &mut tables)
                    .is_none()
                {
                    let problem = format!(
                        "by this route the network needs over {MAX_ROUTES} routes, which no array holds"
                    );
                    return self.fault(
                        wire.part,
                        "",
                        problem,
                        "Use fewer channels, NPUs or repeats",
                    );
                }
                continue;
            }
            let mut route =
                self.table_route(wire, [source.area, target.area], &mut tables.masks)?;
            route.trigger = source.trigger;
            tables.routes.push(route);
        }

        let usual = swings(&wiring, &layouts, None);
        let placed = || (0..areas.len()).filter(|&index| areas[index].npus() > 0);
        let settings = |budget: u8| {
            let worst = swings(&wiring, &layouts, input.is_events().then_some(budget));
            let each = placed().map(|n| self.settings(n, areas[n], usual[n], worst[n]));
            each.collect::<Result<Vec<_>, _>>()
        };
        let safe = EVENT_BUDGETS
            .into_iter()
            .find(|&each| settings(each).is_ok());
        let event_budget = safe.unwrap_or(1);
        tables.sections = settings(event_budget)?;

        let none_emits = self.sections.iter().all(|section| section.emit.is_none());
        let (mut sections, mut passes) = (Vec::new(), Vec::new());
        for (index, settings) in placed().zip(&mut tables.sections) {
            let Section {
                name, role, emit, ..
            } = self.sections[index].clone();
            let by_default = none_emits && index == wiring.output && role != Role::Counter;
            let emit = emit.or(by_default.then_some(Emit::On));
            settings.output = emit.is_some();
            passes.extend(self.passes(&self.sections[index], layouts[index], settings));
            sections.push(PlacedSection {
                name,
                role,
                emit,
                settings: *settings,
            });
        }
        let relays = echoes.iter().filter(|echo| echo.npus() > 0);
        tables
            .sections
            .extend(relays.map(|&echo| npu::Section::synapse(echo, 1)));
        tables.sections.splice(..0, passes);
        let mut config = self.config(&tables, sides, array)?;
        if array.is_none_or(NpuConfig::gathers) {
            tables = gathering::choose(&tables, &config);
            config.gather |= tables.routes.iter().any(|route| route.gather);
        }
        Ok(Program {
            config,
            tables,
            sections,
            input,
            output: placed().take_while(|&index| index < wiring.output).count(),
            ticks: self.ticks.unwrap_or(USUAL_TICKS),
            drain: self.drain.unwrap_or_else(|| self.hops(&wiring)),
            event_budget,
            is_timeless: placed().all(|index| self.sections[index].only_counts()),
        })
    }

    /// The largest input of this shape, and no larger, for which the sections fit in an array of
    /// the given width and height.
    #[doc(hidden)]
    pub fn largest_input(&self, input: Input, array: (u32, u32)) -> Option<Input> {
        let wiring = self.wiring().ok()?;
        (1..=MAX_SIDE)
            .rev()
            .map(|side| self.effective(input.resized(fit(input.size(), (side, side)))))
            .find(|&input| place::within(&self.footprints(&wiring, input), array).is_some())
    }

    /// Without a histogram, an array can count pulses only in a section.
    fn with_counter_on(&self, output: &Section) -> Self {
        let name = "(counts)";
        let counter = output.counter(name);
        let mut network = self.clone();
        if self.sections.iter().all(|section| section.emit.is_none()) {
            let emitter = network.sections.iter_mut().filter(|each| *each == output);
            emitter.for_each(|section| section.emit = Some(Emit::On));
        }
        (network
            .section(counter)
            .route(Route::new(&output.name, name)))
        .output(name)
    }

    fn effective(&self, input: Input) -> Input {
        let pixels = self.sections.iter().find(|each| each.role == Role::Pixel);
        let fixed = pixels.and_then(|section| section.size);
        fixed.map_or(input, |size| input.resized(size.into()))
    }

    fn check_input(&self, wiring: &Wiring, input: Input) -> Result<(), InputError> {
        let (width, height) = input.size();
        if !Area::new(0, 0, width, height).fits(MAX_SIDE, MAX_SIDE) {
            let remedy = format!("Use 1 to {MAX_SIDE} pixels a side");
            return Err(InputError::new(
                format!("the input is {width}x{height}"),
                remedy,
            ));
        }
        if !input.is_events() && self.sections[wiring.input].channels == Some(2) {
            let problem = "the pixel section has a camera's two channels, and an image has one";
            return self.fault(
                Part::Section(wiring.input),
                "channels",
                problem,
                "Give it a recording",
            );
        }
        let feedback = wiring.wires.iter().find(|wire| wire.to == wiring.input);
        let (part, key) = match feedback {
            _ if !input.is_events() => return Ok(()),
            Some(wire) => (wire.part, "to"),
            None if wiring.output == wiring.input => (Part::Whole, "output"),
            None => return Ok(()),
        };
        let problem = "with a recording, the pixel section is the camera and has no NPUs";
        self.fault(
            part,
            key,
            problem,
            "Route it to a synapse section, and use that",
        )
    }

    fn sizes(&self, input: Input) -> Vec<(u32, u32)> {
        let size = |section: &Section| {
            let (width, height) = section.size.map_or(input.size(), Into::into);
            let shrink = section.shrink.unwrap_or(1).max(1);
            let [columns, rows] = section.grow.unwrap_or_default();
            let side = |side: u32, more| side.div_ceil(shrink).saturating_add(more).min(1 << 16);
            (side(width, columns), side(height, rows))
        };
        self.sections.iter().map(size).collect()
    }

    /// The room that each section takes in the array, and then that of each one's echo.
    fn footprints(&self, wiring: &Wiring, input: Input) -> Vec<(u32, u32)> {
        let sizes = self
            .layouts(wiring, &self.sizes(input))
            .into_iter()
            .map(Layout::size);
        let mut rooms: Vec<_> = sizes.collect();
        for index in 0..rooms.len() {
            let leaving = wiring.wires.iter().filter(|wire| wire.from == index);
            let delay = leaving
                .filter_map(|wire| Some(wire.layer.as_ref()?.shares.len() as u32 - 1))
                .max();
            let (width, height) = rooms[index];
            rooms.push(
                delay
                    .filter(|&delay| delay > 0)
                    .map_or((0, 0), |delay| (width, height * delay)),
            );
        }
        if input.is_events() {
            rooms[wiring.input] = (0, 0);
        }
        rooms
    }

    /// The sides of the array, and each section's place in it.
    fn place(
        &self,
        wiring: &Wiring,
        input: Input,
        array: Option<&NpuConfig>,
    ) -> Result<((u32, u32), Vec<Area>), InputError> {
        let footprints = self.footprints(wiring, input);
        let smallest = place::smallest(&footprints);
        let given = array.map(|array| (array.width, array.height));
        let (width, height) = given.or(smallest).unwrap_or((MAX_SIDE, MAX_SIDE));
        let (index, excess) = match place::pack(&footprints, width) {
            Some(areas) => match areas
                .iter()
                .position(|area| !area.fits(width, height) && area.npus() > 0)
            {
                Some(index) => (index, format!("{} more rows", place::rows(&areas) - height)),
                None => return Ok(((width, height), areas)),
            },
            None => {
                let widest = (0..footprints.len()).max_by_key(|&index| footprints[index].0);
                let index = widest.unwrap_or_default();
                (
                    index,
                    format!("{} more columns", footprints[index].0 - width),
                )
            }
        };
        let npus: u64 = footprints
            .iter()
            .map(|&(columns, rows)| u64::from(columns) * u64::from(rows))
            .sum();
        let (columns, rows) = footprints[index];
        let what = if index < self.sections.len() {
            ""
        } else {
            "the tail of "
        };
        let index = index % self.sections.len();
        let name = format!("{what}{}", quoted(&self.sections[index].name));
        let problem = format!(
            "{name} ({columns}x{rows}) does not fit the {width}x{height} array: the sections have \
             {npus} NPUs in all, and need {excess}"
        );
        let smaller = self.largest_input(input, (width, height)).map(Input::size);
        let ways: Vec<String> = [("an array", smallest), ("an input size", smaller)]
            .into_iter()
            .filter_map(|(what, size)| size.map(|(x, y)| format!("{what} of {x}x{y}")))
            .chain(["fewer or smaller sections".into()])
            .collect();
        self.fault(
            Part::Section(index),
            "size",
            problem,
            format!("Use {}", ways.join(", or ")),
        )
    }

    fn table_route(
        &self,
        wire: &Wire,
        mut areas: [Area; 2],
        masks: &mut Vec<Mask>,
    ) -> Result<npu::Route, InputError> {
        let ends = wire.ends.into_iter().flatten().zip(["from_at", "to_at"]);
        for (area, ([x, y], key)) in areas.iter_mut().zip(ends) {
            let Area { width, height, .. } = *area;
            if x >= width || y >= height {
                let problem = format!("[{x}, {y}] is outside a section of {width}x{height}");
                return self.fault(wire.part, key, problem, "Count columns and rows from 0");
            }
            *area = Area::new(area.x + x, area.y + y, 1, 1);
        }
        let mut route = npu::Route::new(areas[0], areas[1], share(masks, &wire.mask));
        (route.negate, route.offset) = (wire.negate, wire.offset);
        route.pool = [wire.pool.ilog2(); 2];
        Ok(route)
    }

    /// `array` if its tables are large enough, or else an array of the given sides whose tables are.
    fn config(
        &self,
        tables: &Tables,
        (width, height): (u32, u32),
        array: Option<&NpuConfig>,
    ) -> Result<NpuConfig, InputError> {
        let mut config = array.copied().unwrap_or_default();
        (config.width, config.height) = (width, height);
        let weights = footprint(&tables.masks);
        for (what, needed, room, most) in [
            (
                "sections",
                tables.sections.len() as u32,
                &mut config.sections,
                MAX_SECTIONS,
            ),
            (
                "routes",
                tables.routes.len() as u32,
                &mut config.routes,
                MAX_ROUTES,
            ),
            ("weights", weights, &mut config.weights, MAX_WEIGHTS),
        ] {
            let enough = needed.next_power_of_two();
            if array.is_none() {
                *room = enough.clamp(*room, most);
            }
            if needed > *room {
                let problem = format!(
                    "the network needs {needed} {what}, {} more than the array holds",
                    needed - *room
                );
                let remedy = match what {
                    _ if enough <= most => {
                        format!("Use fewer, or an array with npu.{what} = {enough}")
                    }
                    "weights" => "Use fewer or smaller masks".into(),
                    _ => "Use fewer channels".into(),
                };
                return self.fault(Part::Whole, "", problem, remedy);
            }
        }
        Ok(config)
    }

    /// The ticks after the input for its last pulses to be counted. A pulse arrives in the tick of
    /// its firing, and is passed on in the next.
    fn hops(&self, wiring: &Wiring) -> u32 {
        let depths = wiring.depths(self.sections.len()).into_iter();
        let waits = depths
            .zip(&self.sections)
            .map(|(depth, section)| depth.saturating_sub((section.role == Role::Counter).into()));
        waits.max().unwrap_or(0)
    }
}

fn trigger(polarity: Polarity) -> Trigger {
    match polarity {
        Polarity::Signed => Trigger::Signed,
        Polarity::On => Trigger::On,
        Polarity::Off => Trigger::Off,
        Polarity::Either => Trigger::Either,
    }
}
