//! A run of many cases on several cores.

use pulsekernel_spec::Config;
use pulsekernel_spec::npu::NpuConfig;
use pulsekernel_spec::svm::SvmConfig;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::case::Case;
use super::features::Features;
use super::player::Outcome;
use super::rig::Rig;

/// The cores that are checked when the user names none. They are small, and between them have
/// every number of array lanes, both kinds of memory, gathering, and units and modes left out.
pub fn standard_cores() -> [Config; 11] {
    let array = |lanes| NpuConfig {
        width: 64,
        height: 32,
        lanes,
        sections: 8,
        routes: 16,
        weights: 1024,
        single_port: lanes == 1,
        ..NpuConfig::default()
    };
    let svm = |examples, features, classes, lanes| SvmConfig {
        examples,
        features,
        classes,
        lanes,
        ..SvmConfig::default()
    };
    let pairwise_only = SvmConfig {
        inner: false,
        outer: false,
        playback: false,
        ..svm(8, 4, 2, 1)
    };
    let fast = |sizes: SvmConfig| SvmConfig {
        fast: true,
        ..sizes.with_every_mode()
    };
    let tall = NpuConfig {
        width: 16,
        height: 256,
        sections: 4,
        routes: 4,
        weights: 64,
        histogram: false,
        single_port: false,
        ..array(1)
    };
    [
        Config::small(),
        array(16).into(),
        svm(32, 16, 5, 4).into(),
        array(1).into(),
        pairwise_only.into(),
        svm(32, 8, 3, 4).with_every_mode().into(),
        svm(32, 4, 32, 4).with_every_mode().into(),
        NpuConfig {
            width: 128,
            gather: true,
            ..array(16)
        }
        .into(),
        Config {
            npu: Some(tall),
            svm: Some(svm(16, 32, 16, 16)),
        },
        fast(svm(64, 16, 3, 8)).into(),
        fast(svm(32, 4, 2, 4)).into(),
    ]
}

/// A series of cases, which take the cores in turn.
pub struct Regression {
    /// The cores: at least one.
    pub rigs: Vec<Rig>,
    /// Chooses the cases.
    pub seed: u64,
    /// Whether every case stalls. Otherwise half do.
    pub always_stall: bool,
}

impl Regression {
    /// The core that the case at `index` runs on.
    pub fn rig(&self, index: usize) -> &Rig {
        &self.rigs[index % self.rigs.len()]
    }

    /// The case at `index`.
    pub fn case(&self, index: usize) -> Case {
        let case = Case::draw(self.rig(index).config(), self.seed, index as u64);
        let mut case = case.expect("a rig's sizes are valid");
        if self.always_stall {
            case.stalls.get_or_insert(index as u32);
        }
        case
    }

    /// Runs `count` cases, `jobs` at a time, and calls `done` after each. The outcomes end with the
    /// first case that fails, and do not depend on `jobs`.
    pub fn run(&self, count: usize, jobs: usize, done: impl Fn() + Sync) -> Vec<Outcome> {
        let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(count));
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let run = |index| {
                let outcome = self.rig(index).run(&self.case(index));
                if outcome.failure.is_some() {
                    end.fetch_min(index + 1, Ordering::Relaxed);
                }
                done();
                (index, outcome)
            };
            let wanted = indices.take_while(|&index| index < end.load(Ordering::Relaxed));
            wanted.map(run).collect::<Vec<_>>()
        };
        let mut outcomes: Vec<_> = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs.min(count).max(1))
                .map(|_| scope.spawn(work))
                .collect();
            let results = workers.into_iter().map(|worker| worker.join());
            results
                .flat_map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        outcomes.sort_by_key(|&(index, _)| index);
        outcomes.truncate(end.into_inner());
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Each feature within reach, and how many of the `outcomes` reached it.
    pub fn features(&self, outcomes: &[Outcome]) -> Vec<(&'static str, usize)> {
        let all = self
            .rigs
            .iter()
            .map(Rig::features)
            .fold(Features::default(), Features::union);
        let cases = |name| {
            let has = |outcome: &&Outcome| outcome.features.names().any(|each| each == name);
            outcomes.iter().filter(has).count()
        };
        all.names().map(|name| (name, cases(name))).collect()
    }
}
