//! The fast core: its clocks, and its descent against LIBSVM and the float optima. Run with
//! `--nocapture` to see the figures.

use pulsekernel_formats::Table;
use pulsekernel_learning::{Machine, Scale};
use pulsekernel_sim::{Engine, Options};
use pulsekernel_spec::control::{FAULT, REFUSAL, Refusal};
use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::{Bus, Config};
use pulsekernel_testbench::scenario::tour;
use pulsekernel_testbench::{Scoreboard, checked};

use crate::svm_data::*;

fn preset() -> Config {
    Config::preset("fast-svm").unwrap()
}

fn in_verilator(config: &Config) -> Scoreboard {
    checked(Engine::Verilator, config, &Options::default()).unwrap()
}

#[test]
fn parity_trains_in_600_000_clocks_with_libsvms_labels_and_answers_in_120() {
    let libsvm = Libsvm::new();
    let [train, test] = ["train", "test"].map(|part| {
        let table = Table::read(&table_path(&format!("parity-{part}.csv")), None).unwrap();
        let sixteenths = |row: &Vec<f64>| row.iter().map(|count| count / 16.0).collect();
        let rows: Vec<Vec<f64>> = table.rows.iter().map(sixteenths).collect();
        let labels = table.labels.iter().flatten();
        let classes: Vec<u8> = labels.map(|label| (label == "odd").into()).collect();
        libsvm.write(part, &rows, &classes)
    });
    libsvm.run("svm-train -s 1 -n 0.1 -g 0.2 train theirs", &[]);

    let mut bus = in_verilator(&preset());
    let trained = Task::read(&train, Scale::None, 0.2).train(&mut bus, &with_nu(0.1));
    let (model, rows) = (&trained.classifier, test_set(&trained.classifier, &test));
    let answers = predict(&mut bus, model, &rows);
    bus.finish().unwrap();
    let each = answers.clocks.svm / rows.len() as u64;
    println!("{} clocks, and {each} an answer", trained.clocks);
    let theirs = libsvm.predict(&test, "theirs");
    assert_eq!(agreement(model, &answers, &theirs), 1.0);
    assert_eq!(trained.unconverged, Some(0));
    assert!(trained.clocks <= 600_000 && each <= 120);
}

#[test]
fn the_descent_reaches_the_float_optimum() {
    let mut bus = pulsekernel_model::Core::new(&preset()).unwrap();
    // The chessboard's two features lose about 0.55% to their rounding.
    for (task, nu, most) in [
        (Task::shipped("cancer", 0.5), 0.15, 0.001),
        (Task::shipped("parity", 0.2), 0.1, 0.001),
        (Task::chessboard(), 0.3, 0.01),
    ] {
        for machine in [Machine::Bisymmetric, Machine::Nu] {
            let training = tour::with(with_nu(nu), |training| training.machine = machine);
            let trained = task.train(&mut bus, &training);
            let gap = task.objective_gap(&trained, &training);
            println!("{machine:?}, nu {nu}: {:.4}% from the optimum", 100.0 * gap);
            assert!(gap <= most && trained.unconverged == Some(0));
        }
    }
}

#[test]
fn the_descent_gives_libsvm_answers_on_other_tables() {
    let mut bus = pulsekernel_model::Core::new(&preset()).unwrap();
    for (name, nu, gamma) in [("cancer", 0.15, 0.5), ("digits", 0.1, 0.2)] {
        let model = Task::shipped(name, gamma)
            .train(&mut bus, &with_nu(nu))
            .classifier;
        let test = test_set(&model, &table_path(&format!("{name}-test.csv")));
        let expected = lines_of(&table_path(&format!("{name}.libsvm-predictions.txt")));
        let answers = predict(&mut bus, &model, &test);
        assert_eq!(agreement(&model, &answers, &expected), 1.0, "{name}");
    }
}

#[test]
fn without_its_shortcuts_a_fast_core_learns_what_any_other_does() {
    let mut fast = in_verilator(&tour::small_fast_svm().into());
    let mut plain = pulsekernel_model::Core::new(&Config::small()).unwrap();
    assert_eq!(
        tour::learn_in_every_way(&mut fast).unwrap(),
        tour::learn_in_every_way(&mut plain).unwrap()
    );
    fast.finish().unwrap();
}

#[test]
fn the_trap_takes_the_next_row_only_with_overlap() {
    let config = tour::small_fast_svm().into();
    let mut core =
        pulsekernel_sim::Simulator::open(Engine::Verilator, &config, &Options::default()).unwrap();
    tour::prepare_svm(&mut core).unwrap();
    tour::imprint(&mut core, 2).unwrap();
    for (shortcuts, refusal, word) in [(OVERLAP.mask(), 0, 7), (0, Refusal::Busy as u32, 1)] {
        core.set(SHORTCUTS, shortcuts).unwrap();
        core.set(TRAP, 1).unwrap();
        core.set(COMMAND, Command::Classify as u32).unwrap();
        core.set(TRAP, 7).unwrap();
        core.wait_idle().unwrap();
        assert_eq!(REFUSAL.of(core.get(FAULT).unwrap()), refusal);
        assert_eq!(core.get(TRAP).unwrap(), word);
    }
}
