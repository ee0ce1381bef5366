//! The NPU array and the AER router (Mayr, Heitmann and Schüffny 2007).

mod access;
mod gather;
mod route;
mod section;
mod state;

use std::collections::VecDeque;

use pulsekernel_spec::npu::fields::{EMIT, LIGHT, LISTEN, TICKS};
use pulsekernel_spec::npu::{AerWord, Area, MAX_SIDE, NpuConfig, Operation, SCALE_FRACTION_BITS};
use pulsekernel_spec::svm::MAX_FEATURES;

use route::Route;
use section::Section;
use state::{Counters, State};

#[derive(Clone, Copy, Debug, Default)]
struct Settings {
    section_count: u32,
    route_count: u32,
    event_routes: u32,
    feature_scale: u32,
}

/// A command that has been accepted and has not finished.
#[derive(Clone, Copy, Debug)]
struct Job {
    operation: Operation,
    command: u32,
    ticks_done: u32,
    /// The tick in progress has fired and routed, and lacks only its events.
    listening: bool,
}

/// The array as its registers and its event streams show it.
///
/// A command makes it busy, and [`Npu::advance`] then does the work.
#[derive(Clone, Debug)]
pub struct Npu {
    config: NpuConfig,
    settings: Settings,
    counters: Counters,
    sections: Vec<[u32; 4]>,
    routes: Vec<[u32; 4]>,
    weights: Vec<u32>,
    state: State,
    job: Option<Job>,
    events_in: VecDeque<u32>,
    events_out: Vec<u32>,
    features: Vec<u8>,
}

impl Npu {
    /// An idle array with its memories at zero.
    pub fn new(config: NpuConfig) -> Self {
        Self {
            config,
            settings: Settings::default(),
            counters: Counters::default(),
            sections: vec![[0; 4]; config.sections as usize],
            routes: vec![[0; 4]; config.routes as usize],
            weights: vec![0; config.weights as usize / 4],
            state: State::zeroed(&config),
            job: None,
            events_in: VecDeque::new(),
            events_out: Vec::new(),
            features: Vec::new(),
        }
    }

    /// Whether a job is unfinished. After [`Npu::advance`], that means it is waiting for events.
    pub fn busy(&self) -> bool {
        self.job.is_some()
    }

    /// Drops the job in progress.
    pub fn abort(&mut self) {
        self.job = None;
    }

    /// Clears the registers and empties the queues. The memories keep their contents.
    pub fn reset(&mut self) {
        self.abort();
        self.settings = Settings::default();
        self.counters = Counters::default();
        self.events_in.clear();
        self.events_out.clear();
        self.features.clear();
    }

    /// Queues words for the AER input.
    pub fn send_events(&mut self, words: &[u32]) {
        self.events_in.extend(words);
    }

    /// Takes the words that have left the AER output.
    pub fn receive_events(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.events_out)
    }

    /// Takes the features of the last hand-over, from index 0. Later calls give none.
    pub fn take_features(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.features)
    }

    /// Works until the job is finished, or needs an event that has not been sent.
    pub fn advance(&mut self) {
        let Some(job) = self.job.take() else { return };
        match job.operation {
            Operation::Clear => {
                self.state = State::zeroed(&self.config);
                self.counters = Counters::default();
            }
            Operation::Restart => self.restart(),
            Operation::Run => self.job = self.run(job),
            Operation::HandOver => self.hand_over(),
        }
    }

    /// The sections that lie within the array. Each of the others counts as a bad entry.
    fn visit_sections(&mut self) -> Vec<Section> {
        let entries = &self.sections[..self.settings.section_count as usize];
        let decoded = entries
            .iter()
            .map(|entry| Section::decode(entry, &self.config));
        let sections: Vec<_> = decoded.flatten().collect();
        self.counters.bad_entries += (entries.len() - sections.len()) as u64;
        sections
    }

    fn restart(&mut self) {
        for section in self.visit_sections() {
            for row in rows(section.area, &self.config) {
                self.state.potentials[row.clone()].fill(section.start);
                self.state.histogram[row].fill(0);
            }
        }
    }

    fn hand_over(&mut self) {
        self.features.clear();
        for section in self
            .visit_sections()
            .iter()
            .filter(|section| section.readout)
        {
            for npu in rows(section.area, &self.config).flatten() {
                let count = i32::from(self.state.potentials[npu]);
                let scaled = (count * self.settings.feature_scale as i32) >> SCALE_FRACTION_BITS;
                let feature = scaled.clamp(0, u8::MAX.into());
                let room = self.features.len() < MAX_FEATURES as usize;
                self.counters.clipped_features += u64::from(feature != scaled || !room);
                if room {
                    self.features.push(feature as u8);
                }
            }
        }
    }

    /// Runs ticks, and gives the job back if the events run out first.
    fn run(&mut self, mut job: Job) -> Option<Job> {
        let [light, listen, emit] = [LIGHT, LISTEN, EMIT].map(|flag| flag.of(job.command) == 1);
        let (first, end) = (self.settings.event_routes, self.settings.route_count);
        let decode = |index: u32| {
            let entry = &self.routes[index as usize];
            Route::decode(entry, index < first, &self.weights, &self.config)
        };
        let event_routes: Vec<_> = (0..first).map(decode).collect();
        let pulse_routes: Vec<_> = (first..end).map(decode).collect();

        while job.ticks_done < TICKS.of(job.command) {
            if !job.listening {
                self.fire(light, emit);
                self.route(&pulse_routes);
            }
            job.listening = listen && !self.listen(&event_routes);
            if job.listening {
                return Some(job);
            }
            if emit {
                self.events_out.push(AerWord::TickEnd.pack());
            }
            self.counters.ticks += 1;
            job.ticks_done += 1;
        }
        None
    }

    fn fire(&mut self, light: bool, emit: bool) {
        self.counters.tick_pulses = 0;
        for section in self.visit_sections() {
            for row in rows(section.area, &self.config) {
                self.counters.tick_pulses += section.fire(&mut self.state, row, light);
            }
            if emit && section.output {
                let pulses = pulses(&self.state.fired, section.area, &self.config);
                self.events_out.extend(pulses.map(|(column, row)| {
                    let (x, y) = (
                        (section.area.x + column) as u16,
                        (section.area.y + row) as u16,
                    );
                    AerWord::Event { x, y, on: true }.pack()
                }));
            }
        }
        self.counters.pulses += self.counters.tick_pulses;
    }

    fn route(&mut self, routes: &[Option<Route>]) {
        for route in routes {
            let Some(route) = route else {
                self.counters.bad_entries += 1;
                continue;
            };
            if route.gathers {
                gather::deliver(route, &mut self.state, &mut self.counters);
                continue;
            }
            for place in pulses(&self.state.fired, route.source, &self.config) {
                route.deliver(place, true, &mut self.state.potentials, &mut self.counters);
            }
        }
    }

    /// Delivers queued events, and says whether it reached the end of the tick.
    fn listen(&mut self, routes: &[Option<Route>]) -> bool {
        while let Some(word) = self.events_in.pop_front() {
            let AerWord::Event { x, y, on } = AerWord::unpack(word) else {
                return true;
            };
            let (x, y) = (u32::from(x), u32::from(y));
            let addressable = x < MAX_SIDE && y < MAX_SIDE;
            let mut covered = false;
            for route in routes {
                let Some(route) = route else {
                    self.counters.bad_entries += 1;
                    continue;
                };
                if let Some(place) = route.source.locate(x, y).filter(|_| addressable) {
                    covered = true;
                    route.deliver(place, on, &mut self.state.potentials, &mut self.counters);
                }
            }
            self.counters.events += 1;
            self.counters.refused_events += u64::from(!covered);
        }
        false
    }
}

/// The NPUs in each row of `area`.
fn rows(area: Area, config: &NpuConfig) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
    let pitch = config.width;
    (area.y..area.y + area.height).map(move |y| {
        let first = (y * pitch + area.x) as usize;
        first..first + area.width as usize
    })
}

/// The column and row within `area` of each NPU that has fired, in raster order.
fn pulses<'a>(
    fired: &'a [bool],
    area: Area,
    config: &NpuConfig,
) -> impl Iterator<Item = (u32, u32)> + use<'a> {
    rows(area, config).zip(0..).flat_map(move |(npus, row)| {
        let columns = fired[npus].iter().zip(0..);
        columns.filter_map(move |(&fired, column)| fired.then_some((column, row)))
    })
}
