//! The learning machine's speed beside LIBSVM's, on the parity of handwritten digits.

use crate::svm::{Classifier, Dataset, Kernel, Preprocessor, Reading, Scale, Training};
use pulsekernel_formats::Table;
use pulsekernel_sim::tool::{SVM_PREDICT, SVM_TRAIN};
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_system::output;
use serde::Deserialize;
use serde_json::json;

use super::chip::Chip;
use super::contest::{Contest, Rival};
use super::timing::{Seconds, Workbench};
use super::{libsvm, python};
use crate::cli::common::Report;
use crate::cli::shipped;

const NU: f64 = 0.1;
const GAMMA: f64 = 0.2;
/// Each feature counts the inked pixels of a 4x4 cell.
const FULL_SCALE: f64 = 16.0;

/// The seconds that scikit-learn takes. Its copy of LIBSVM works on dense rows.
#[derive(Deserialize)]
struct ScikitLearn {
    version: String,
    train: f64,
    predict: f64,
}

/// Trains and tests on as many rows and features as `svm` holds.
pub fn measure(
    bench: &Workbench,
    svm: Option<SvmConfig>,
    chips: &[Chip],
    report: &mut Report,
) -> anyhow::Result<[Contest; 2]> {
    let SvmConfig {
        examples, features, ..
    } = svm.unwrap_or_default();
    let (rows, features) = write(bench, "train", shipped::PARITY_TRAIN, examples, features)?;
    let (tests, _) = write(
        bench,
        "test",
        shipped::PARITY_TEST,
        u32::MAX,
        features as u32,
    )?;
    write(bench, "few", shipped::PARITY_TRAIN, 8, features as u32)?;

    let train =
        |data| format!("train {data} --nu {NU} --gamma {GAMMA} --scale none --out model.json");
    let training = bench.verilator(&train("few"), &train("train"))?;
    let predict = |data| format!("predict model.json {data} --out labels");
    let predicting = bench.verilator(&predict("few"), &predict("test"))?;
    let arguments = format!("-s 1 -n {NU} -g {GAMMA} train theirs");
    let svm_train = libsvm::time(bench, SVM_TRAIN, &arguments)?;
    let svm_predict = libsvm::time(bench, SVM_PREDICT, "test theirs labels")?;
    report.data("support_vectors", training.count("support_vectors")?);
    let on_model = [
        bench.model(&train("train"))?,
        bench.model(&predict("test"))?,
    ];

    let mut contests = [
        format!("Training on parity, {rows} x {features}, nu {NU}, gamma {GAMMA}"),
        format!("Classifying {tests} rows with that model"),
    ]
    .map(Contest::new);
    enter_chips(bench, chips, &mut contests)?;
    enter_scikit_learn(bench, &mut contests);

    let jobs = [
        ("train", rows, training, svm_train),
        ("predict", tests, predicting, svm_predict),
    ];
    for (((key, rows, simulated, theirs), model), contest) in
        jobs.into_iter().zip(on_model).zip(&mut contests)
    {
        let rival = |&took| Rival {
            name: format!("LIBSVM in svm-{key}"),
            took,
        };
        contest.enter("LIBSVM", theirs.computing.as_ref().map(rival));
        report.line(format_args!("\n{}", contest.title));
        contest.describe(report);

        let clocks = simulated.count("clocks")?;
        let core = bench.on_chip(clocks as f64);
        report.line("  whole commands");
        report.labelled("    core alone", format_args!("{core}, {clocks} clocks"));
        report.labelled("    verilator", simulated.took);
        report.labelled("    model", model);
        if let Some(whole) = theirs.whole {
            report.labelled(&format!("    svm-{key}"), whole);
        }
        let seconds = json!({
            "core": core.0,
            "verilator": simulated.took.0,
            "model": model.0,
            "libsvm": theirs.whole.map(|Seconds(seconds)| seconds),
            "libsvm_computing": theirs.computing.ok().map(|Seconds(seconds)| seconds),
        });
        let comparison = contest.to_json();
        report.data(
            key,
            json!({"rows": rows, "clocks": clocks, "seconds": seconds, "comparison": comparison}),
        );
    }
    Ok(contests)
}

/// Each core classifies with the model that it has trained.
fn enter_chips(
    bench: &Workbench,
    chips: &[Chip],
    [training, classifying]: &mut [Contest; 2],
) -> anyhow::Result<()> {
    let examples = Dataset::open(bench.path("train"))?;
    let features = Preprocessor::for_table(&examples, Scale::None)?;
    let blank = Classifier::untrained(&features, Kernel::Rbf { gamma: GAMMA }, &examples)?;
    let rows = Dataset::read_for(blank.preprocessor(), &bench.path("test"), None, None)?;
    let mut settings = Training::default();
    settings.nu = NU;
    for chip in chips {
        let (model, cost) = chip.run(|bus| {
            let trained = blank.train(bus, &examples, &settings, &mut |_| {})?;
            Ok((trained.classifier, trained.clocks))
        })?;
        training.cores.push(cost);
        let (_, cost) = chip.run(|bus| {
            let answers = model.predict(bus, &rows, &Reading::default(), &mut |_| {})?;
            Ok((answers.classes, answers.clocks.total()))
        })?;
        classifying.cores.push(cost);
    }
    Ok(())
}

fn enter_scikit_learn(bench: &Workbench, contests: &mut [Contest; 2]) {
    let job = json!({"train": "train", "test": "test", "nu": NU, "gamma": GAMMA});
    let timed = python::time(bench, "scikit-learn", &job);
    for (at, contest) in contests.iter_mut().enumerate() {
        let rival = |timed: &ScikitLearn| Rival {
            name: format!("LIBSVM in scikit-learn {}", timed.version),
            took: Seconds([timed.train, timed.predict][at]),
        };
        contest.enter("scikit-learn", timed.as_ref().map(rival));
    }
}

/// Writes the start of a shipped table as LIBSVM text scaled to [0, 1], which both programs read.
/// Returns its rows and features.
fn write(
    bench: &Workbench,
    name: &str,
    csv: &str,
    most_rows: u32,
    most_features: u32,
) -> anyhow::Result<(usize, usize)> {
    let path = bench.path(name);
    output::write(&path, csv)?;
    let table = Table::read(&path, None)?;
    let features = table.columns.features.min(most_features as usize);
    let line = |(row, label): (&Vec<f64>, &String)| {
        let values = (1..).zip(&row[..features]);
        let written = values.filter(|&(index, &value)| value != 0.0 || index == features);
        let pairs = written.map(|(index, value)| format!(" {index}:{}", value / FULL_SCALE));
        let class = u8::from(label == "odd");
        format!("{class}{}\n", pairs.collect::<String>())
    };
    let rows = table.rows.iter().zip(table.labels.iter().flatten());
    let lines: Vec<String> = rows.take(most_rows as usize).map(line).collect();
    output::write(&path, lines.concat())?;
    Ok((lines.len(), features))
}
