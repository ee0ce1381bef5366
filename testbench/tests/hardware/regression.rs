//! The random regression: a seeded share of it, and its own parts.

use pulsekernel_sim::Engine;
use pulsekernel_spec::npu::registers::PIXELS;
use pulsekernel_spec::{BusError, Config};
use pulsekernel_testbench::regression::*;

fn regression(subject: Subject, cores: &[Config]) -> Regression {
    let rigs = cores.iter().map(|core| Rig::new(&subject, core).unwrap());
    Regression {
        rigs: rigs.collect(),
        seed: 1,
        always_stall: false,
    }
}

#[test]
fn a_seeded_share_reaches_every_feature_with_no_mismatch() {
    reaches_every_feature(&standard_cores()[..8], 480);
}

#[test]
fn so_does_a_share_on_the_fast_cores() {
    let mut cores = standard_cores().to_vec();
    cores.retain(|core| core.svm.is_some_and(|svm| svm.fast));
    reaches_every_feature(&cores, 160);
}

fn reaches_every_feature(cores: &[Config], cases: usize) {
    let regression = regression(Engine::Verilator.into(), cores);
    let outcomes = regression.run(cases, 2, || {});
    let last = outcomes.last().unwrap();
    assert!(last.failure.is_none(), "case {}: {last:?}", outcomes.len());
    for (feature, cases) in regression.features(&outcomes) {
        assert!(cases > 0, "{feature} was not reached");
    }
}

#[test]
fn results_depend_on_the_seed_and_not_on_the_jobs() {
    let mut regression = regression(Subject::Model, &standard_cores());
    let reached = |regression: &Regression, jobs| {
        let outcomes = regression.run(24, jobs, || {});
        outcomes
            .iter()
            .map(|each| each.features)
            .collect::<Vec<_>>()
    };
    let alone = reached(&regression, 1);
    assert_eq!(reached(&regression, 5), alone);
    regression.seed = 2;
    assert_ne!(reached(&regression, 1), alone);
}

/// Shrinking relies on this. Otherwise it could slide from a real failure to a false one.
#[test]
fn a_good_core_passes_any_part_of_a_case() {
    let regression = regression(Engine::Verilator.into(), &[Config::small()]);
    for index in 0..40 {
        let mut case = regression.case(index);
        let mut places = index..;
        case.steps
            .retain(|_| places.next().unwrap() % (2 + index % 5) > 0);
        let failure = regression.rig(index).run(&case).failure;
        assert!(failure.is_none(), "{failure:?} in {}", case.to_json());
    }
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    let write = |address, words: &[u32]| Step::Write {
        address,
        words: words.into(),
    };
    // This core hangs at a reset if any pixel has been written with 7.
    let run = |case: &Case| {
        let is_cause = |step: &Step| matches!(step, Step::Write { address, words } if *address >= PIXELS.address && words.contains(&7));
        let cause = case.steps.iter().position(is_cause)?;
        let reset = case.steps[cause..]
            .iter()
            .position(|step| *step == Step::Reset)?;
        Some(Failure {
            step: cause + reset,
            error: BusError::Hang(String::new()),
        })
    };
    let mut steps: Vec<_> = (0..50).map(|word| write(3, &[word])).collect();
    steps[20] = write(PIXELS.address, &[1, 2, 3, 7, 5]);
    steps[40] = Step::Reset;
    let case = Case {
        config: Config::small(),
        stalls: Some(1),
        steps,
    };
    let small = shrink(&case, &run(&case).unwrap(), 200, run);
    assert_eq!(small.steps, [write(PIXELS.address + 3, &[7]), Step::Reset]);
    assert_eq!(small.stalls, None);
}

#[test]
fn cases_survive_their_files_and_cut_or_wrong_files_are_refused() {
    for (number, config) in (0..24).zip(standard_cores().iter().cycle()) {
        let case = Case::draw(config, 5, number).unwrap();
        let text = case.to_json();
        assert_eq!(Case::parse(&text), Ok(case));
        assert!(Case::parse(&text[..text.len() * number as usize / 24]).is_err());
    }
    let file = |steps: &str| {
        format!(r#"{{"version": 1, "config": {{"npu": {{}}}}, "steps": ["reset", {steps}]}}"#)
    };
    let disturb = r#"{"disturb": {"unit": "svm", "command": 5, "delay": 0, "address": 2097153,
        "word": 0, "ending": "abort"}}"#;
    for (text, expected) in [
        (r#"{"version": 3}"#.into(), "version 3"),
        (
            file(r#"{"read": {"address": 1, "count": 4294967295}}"#),
            "step 2: it reaches past",
        ),
        (
            file(r#"{"together": {"command": 5, "ticks": 1}}"#),
            "both units",
        ),
        (file(disturb), "no writable word"),
        (file(r#""jump""#), "unknown variant `jump`"),
    ] {
        let message = Case::parse(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
