//! Tells the user about a model and its answers.

use pulsekernel_learning::{Classifier, Confusion, Dataset, Problem, Progress};
use serde_json::json;

use crate::cli::common::{Report, progress};

/// Shows examples as a bar, and then sweeps as a count.
pub fn progress_of(task: &'static str, data: &Dataset) -> impl FnMut(Progress) + use<> {
    let mut examples = Some(progress::bar(task, Some(data.len() as u64), "examples"));
    let mut sweeps = None;
    move |step| match step {
        Progress::Examples(done) => examples
            .iter()
            .for_each(|bar| bar.set_position(done as u64)),
        Progress::Sweeps(done) => {
            examples = None;
            let bar = sweeps.get_or_insert_with(|| progress::bar("sleeping", None, "sweeps"));
            bar.set_position(done.into());
        }
        Progress::Pass {
            round,
            examples: count,
        } => {
            sweeps = None;
            examples = Some(progress::bar(
                &format!("round {round}"),
                Some(count as u64),
                "examples",
            ));
        }
        _ => {}
    }
}

/// A number to four significant digits or so, as people write it.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// Adds a model's classes, features, kernel and support vectors.
pub fn describe(report: &mut Report, model: &Classifier) {
    report.shown("classes", model.labels(), model.labels().join(", "));
    report.fact("features", model.features());
    if let Some(names) = model.feature_names() {
        report.shown("feature_names", names.clone(), names.join(", "));
    }
    describe_camera(report, model);
    match model.problem() {
        Problem::CSvc => report.fact("machine", "c-svc"),
        Problem::OneClass => report.fact("machine", "one-class"),
        _ => {}
    }
    if let Some(weights) = model
        .class_weights()
        .filter(|all| all.iter().any(|&it| it != 1.0))
    {
        let text: Vec<_> = weights
            .iter()
            .map(|&weight| rounded(weight).to_string())
            .collect();
        report.shown("class_weights", weights, text.join(", "));
    }
    let kernel = json!(model.kernel());
    let name = kernel["type"].as_str().unwrap_or_default();
    let text = match model.kernel().gamma() {
        Some(gamma) => format!("{name}, gamma {}", rounded(gamma)),
        None => name.into(),
    };
    report.shown("kernel", kernel, text);
    report.fact("support_vectors", model.support_vectors());
}

/// Adds the sensor and the window of a model of recordings.
pub fn describe_camera(report: &mut Report, model: &Classifier) {
    let preprocessor = model.preprocessor();
    if let Some((camera, window_us)) = preprocessor.camera().zip(preprocessor.window_us()) {
        let ((width, height), ms) = (camera.sensor, window_us as f64 / 1e3);
        report.shown("sensor", [width, height], format!("{width}x{height}"));
        let (ticks, tick_us) = (window_us / u64::from(camera.tick_us), camera.tick_us);
        report.labelled("window", format!("{ms} ms: {ticks} ticks of {tick_us} µs"));
        report.data("window_ms", ms);
        report.data("window_ticks", ticks);
        report.data("tick_us", tick_us);
    }
}

/// Adds the balanced accuracy and each label's recall.
pub fn add_recalls(report: &mut Report, confusion: &Confusion) {
    let balanced = confusion.balanced_accuracy();
    report.shown(
        "balanced_accuracy",
        balanced,
        format!("{:.2}%", 100.0 * balanced),
    );
    let recalls = confusion.recalls();
    let known = in_order(&confusion.labels).into_iter();
    let known: Vec<_> = known
        .filter_map(|at| Some((&confusion.labels[at], recalls[at]?)))
        .collect();
    let text: Vec<_> = known
        .iter()
        .map(|(label, recall)| format!("{label} {:.1}%", 100.0 * recall))
        .collect();
    let object = known
        .iter()
        .map(|&(label, recall)| (label.clone(), json!(recall)));
    report.shown(
        "recall",
        object.collect::<serde_json::Map<_, _>>(),
        text.join(", "),
    );
}

/// The positions of `labels` in the order that people expect.
fn in_order(labels: &[String]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..labels.len()).collect();
    let number = |at: usize| labels[at].parse().unwrap_or(f64::INFINITY);
    order.sort_by(|&a, &b| {
        number(a)
            .total_cmp(&number(b))
            .then(labels[a].cmp(&labels[b]))
    });
    order
}

/// Lays the counts out with a row for each true label.
pub fn confusion_table(confusion: &Confusion) -> Vec<String> {
    let labels = &confusion.labels;
    let order = in_order(labels);
    let predicted = order.iter().filter(|&&at| at < confusion.counts[0].len());
    let row = |first: &str, cell: &dyn Fn(usize) -> String| -> Vec<String> {
        let cells = predicted.clone().map(|&column| cell(column));
        std::iter::once(first.into()).chain(cells).collect()
    };
    let mut rows = vec![row("true \\ predicted", &|column| labels[column].clone())];
    for &at in &order {
        rows.push(row(&labels[at], &|column| {
            confusion.counts[at][column].to_string()
        }));
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..rows[0].len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:>width$}"));
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect()
}
