//! C-SVC and the one-class machine in Verilator, against LIBSVM's floats.

use pulsekernel_formats::Table;
use pulsekernel_learning::libsvm::{export, import};
use pulsekernel_learning::{ClassWeights, Dataset, Problem, Reading, Scale, Training};
use pulsekernel_sim::{Engine, Options};
use pulsekernel_testbench::scenario::tour::{small_fast_svm, with};
use pulsekernel_testbench::{Scoreboard, checked};

use crate::svm_data::*;

/// Trains on cancer beside `svm-train` with `options`, and sends the models both ways.
fn agrees_with_libsvm(training: &Training, options: &str, score_error: f64) {
    let fast = |_: &Task| {
        let sizes = with(small_fast_svm(), |svm| {
            (svm.examples, svm.features) = (512, 32)
        });
        checked(Engine::Verilator, &sizes.into(), &Options::default()).unwrap()
    };
    for core in [Task::hardware, fast] {
        agrees_on(core, training, options, score_error);
    }
}

fn agrees_on(core: fn(&Task) -> Scoreboard, training: &Training, options: &str, score_error: f64) {
    let libsvm = Libsvm::new();
    let [train, test] = ["train", "test"].map(|part| {
        let table = Table::read(&table_path(&format!("cancer-{part}.csv")), None).unwrap();
        let number = |label: &String| if label == "benign" { 1 } else { -1 };
        libsvm.write(
            part,
            &table.rows,
            &Vec::from_iter(table.labels.iter().flatten().map(number)),
        )
    });
    let scaled = libsvm.scale("-l 0 -s range", &train);
    libsvm.run(
        &format!("svm-train -g 0.5 {options}"),
        &[&scaled, &libsvm.path("theirs")],
    );
    let scaled = libsvm.scale("-r range", &test);
    let theirs = libsvm.predict(&scaled, "theirs");

    let task = Task::read(&train, Scale::MinMax, 0.5);
    let mut bus = core(&task);
    let ours = task.train(&mut bus, training).classifier;
    let rows: Dataset = test_set(&ours, &test);
    let imported = import(&libsvm.path("theirs"), Some(&libsvm.path("range")))
        .unwrap()
        .classifier;
    let mut reading = Reading::default();
    reading.scores = true;
    let [own, other] = [&ours, &imported].map(|model| {
        let answers = model
            .predict(&mut bus, &rows, &reading, &mut |_| {})
            .unwrap();
        assert!(agreement(model, &answers, &theirs) >= 0.99);
        answers
    });
    let errors = own
        .scores
        .iter()
        .zip(&other.scores)
        .map(|(a, b)| (a[0] - b[0]).abs());
    let error = errors.sum::<f64>() / theirs.len() as f64;
    assert!(error < score_error, "{error}");

    std::fs::write(libsvm.path("ours"), export(&ours).unwrap().model).unwrap();
    assert!(agreement(&ours, &own, &libsvm.predict(&scaled, "ours")) >= 0.99);
}

fn c_svc(c: f64, weights: ClassWeights) -> Training {
    let mut training = Training::default();
    (training.problem, training.c, training.class_weights) = (Problem::CSvc, c, weights);
    training
}

#[test]
fn c_svc_has_libsvms_labels_and_scores() {
    agrees_with_libsvm(&c_svc(4.0, ClassWeights::default()), "-c 4", 0.02);
}

#[test]
fn weighted_c_svc_has_libsvms_labels_and_scores() {
    let weights = ClassWeights::default().with(0, 0.2).with(1, 5.0);
    agrees_with_libsvm(&c_svc(2.0, weights), "-c 2 -w1 0.2 -w-1 5", 0.02);
}

#[test]
fn the_one_class_machine_has_libsvms_labels_and_scores() {
    let mut training = with_nu(0.2);
    training.problem = Problem::OneClass;
    agrees_with_libsvm(&training, "-s 2 -n 0.2", 0.05);
}
