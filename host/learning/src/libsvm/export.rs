//! Writes a model as LIBSVM would have.

use pulsekernel_spec::svm::{Machine, Problem, machine_index, weight_column};

use super::text::pairs_in_order;
use crate::classifier::{Classifier, Example};
use crate::kernel::Kernel;
use crate::preprocessor::Stage;
use crate::scaling::Scaling;
use pulsekernel_formats::InputError;

/// The texts that LIBSVM needs to give the same answers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// For `svm-predict`.
    pub model: String,
    /// For `svm-scale -r`, if the model scales its features.
    pub ranges: Option<String>,
    /// The whole number that stands for each label: itself if all are, or else its place from 1.
    pub numbers: Vec<i32>,
}

fn line(key: &str, values: impl IntoIterator<Item = impl ToString>) -> String {
    let words = std::iter::once(key.into()).chain(values.into_iter().map(|x| x.to_string()));
    words.collect::<Vec<String>>().join(" ") + "\n"
}

/// Converts a model that takes tables.
pub fn export(model: &Classifier) -> Result<Exported, InputError> {
    let Stage::Table(stage) = &model.preprocessor.0 else {
        return Err(InputError::new(
            "the model's features are pooled pulse counts, which LIBSVM cannot compute",
            "Export a model that was trained on a table",
        ));
    };
    let whole = |label: &String| {
        let number: f64 = label.parse().ok()?;
        (number == f64::from(number as i32)).then_some(number as i32)
    };
    let classes = model.labels.len();
    let numbers: Option<Vec<i32>> = model.labels.iter().map(whole).collect();
    let numbers = numbers.unwrap_or_else(|| (1..=classes as i32).collect());

    let mut support: Vec<_> = model
        .examples
        .iter()
        .filter(|each| each.is_support_vector())
        .collect();
    support.sort_by_key(|example| example.class);
    let in_class = |class| {
        support
            .iter()
            .filter(|example| example.class == class)
            .count()
    };
    let problem = match (model.problem(), model.machine) {
        (Problem::OneClass, _) => "one_class",
        (Problem::CSvc, _) | (_, Machine::OneNorm) => "c_svc",
        _ => "nu_svc",
    };
    let first_index = stage.columns.first_index;
    let mut lines = vec![
        line("svm_type", [problem]),
        kernel_lines(&model.kernel),
        line("nr_class", [classes]),
        line("total_sv", [support.len()]),
        line("rho", rho(model)),
    ];
    if model.problem() != Problem::OneClass {
        lines.push(line("label", &numbers));
        lines.push(line("nr_sv", (0..classes).map(in_class)));
    }
    lines.push("SV\n".into());
    lines.extend(
        support
            .iter()
            .map(|example| vector_line(model, example, first_index)),
    );
    Ok(Exported {
        model: lines.concat(),
        ranges: (stage.scaling.as_ref()).map(|scaling| range_lines(scaling, first_index)),
        numbers,
    })
}

fn kernel_lines(kernel: &Kernel) -> String {
    match kernel {
        Kernel::Rbf { gamma } => format!("kernel_type rbf\ngamma {gamma:e}\n"),
        Kernel::Linear => "kernel_type linear\n".into(),
        Kernel::Poly {
            gamma,
            coef0,
            degree,
        } => {
            format!("kernel_type polynomial\ndegree {degree}\ngamma {gamma:e}\ncoef0 {coef0:e}\n")
        }
        Kernel::Sigmoid { gamma, coef0 } => {
            format!("kernel_type sigmoid\ngamma {gamma:e}\ncoef0 {coef0:e}\n")
        }
    }
}

/// Minus each machine's bias, in LIBSVM's order and unit.
pub(super) fn rho(model: &Classifier) -> impl Iterator<Item = f64> {
    pairs_in_order(model.labels.len()).map(|(p, q)| {
        let levels = model.machines[machine_index(p, q)];
        -levels.bias as f64 / levels.margin.max(1) as f64
    })
}

/// An example's coefficient against each other class.
pub(super) fn coefficients(model: &Classifier, example: &Example) -> impl Iterator<Item = f64> {
    let own = example.class;
    let others = (0..model.labels.len()).filter(move |&other| other != own);
    others.map(move |other| {
        let margin = model.machines[machine_index(own.min(other), own.max(other))].margin;
        let weight = f64::from(example.weights[weight_column(own, other)]);
        let size = weight * model.kernel_table.gain / margin.max(1) as f64;
        if own < other { size } else { -size }
    })
}

fn vector_line(model: &Classifier, example: &Example, first_index: usize) -> String {
    let coefficients = coefficients(model, example).map(|value| format!("{value:e}"));
    let features = (first_index..).zip(model.encoding.decode(&example.features));
    let features = features.filter(|(_, value)| *value != 0.0);
    let words = coefficients.chain(features.map(|(index, value)| format!("{index}:{value:e}")));
    words.collect::<Vec<_>>().join(" ") + "\n"
}

/// `svm-scale` leaves out a feature with no spread, and then scales it to nothing, as we do.
fn range_lines(scaling: &Scaling, first_index: usize) -> String {
    let ranges = (first_index..)
        .zip(&scaling.ranges)
        .filter(|(_, (least, most))| most > least);
    let lines = ranges.map(|(index, (least, most))| format!("{index} {least:e} {most:e}\n"));
    format!(
        "x\n{} {}\n{}",
        scaling.lower,
        scaling.upper,
        lines.collect::<String>()
    )
}
