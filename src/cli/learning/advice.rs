//! Tells the user what may be wrong with a model, and what to do about it.

use crate::Bus;
use pulsekernel_learning::{
    Calibrated, Classifier, Confusion, Dataset, Machine, Problem, Reading, Scale, Search, Squeeze,
    Training,
};

use crate::cli::common::{Report, warn};

/// How many examples a trial takes.
const TRIAL_EXAMPLES: usize = 2000;
const TRIAL_FOLDS: usize = 3;
/// A model has to beat always naming the largest class by this much.
const BETTER_THAN_A_GUESS: f64 = 0.05;
const SMALLER_NU: f64 = 0.2;
/// A gain worth a line of the report, and one worth a warning.
const NOTABLE_GAIN: f64 = 0.02;
const LARGE_GAIN: f64 = 0.04;

/// Warns of sleeps that did not converge, of columns that lose too much in 8 bits, and otherwise of a
/// margin that is too small: a squeezed column causes one, and has another remedy.
pub fn about_training(model: &Classifier, unconverged: u32, data: &Dataset, scale: Scale) {
    model
        .preprocessor()
        .warnings(data)
        .into_iter()
        .for_each(warn);
    if model.preprocessor().has_full_counters() {
        warn(
            "some of the network's counters reach the end of their 16 bits. Use shorter examples, or a larger --size",
        );
    }
    let squeezed = model.squeezed_columns(data);
    let Some(first) = squeezed.first().filter(|_| scale != Scale::Robust) else {
        return about_sleep(model, unconverged);
    };
    about_convergence(unconverged);
    let (cause, remedy) = match first.cause {
        Squeeze::Outlier(value) => (
            format!("the outlier {value}"),
            "Correct it, or use --scale robust",
        ),
        _ if scale == Scale::None => ("a column of larger units".into(), "Use --scale minmax"),
        _ => ("a column of a wider range".into(), "Use --scale robust"),
    };
    let others = match squeezed.len() - 1 {
        0 => String::new(),
        1 => " (as with one more column)".into(),
        more => format!(" (as with {more} more columns)"),
    };
    warn(format!(
        "{cause} leaves most of {} only {} of the 256 levels{others}. {remedy}",
        first.column, first.levels
    ));
}

fn about_convergence(unconverged: u32) {
    if unconverged > 0 {
        warn(format!(
            "training did not converge: {unconverged} of its machines ran out of steps. \
             Raise --steps, or loosen --tolerance"
        ));
    }
}

pub fn about_sleep(model: &Classifier, unconverged: u32) {
    about_convergence(unconverged);
    let narrow = model.narrow_margins();
    if let Some(&(p, q)) = narrow.first() {
        let others = match narrow.len() - 1 {
            0 => String::new(),
            more => format!(" (and {more} more pairs)"),
        };
        let softer = match model.c() {
            Some(_) => "Lower --c",
            None => "Raise --nu (in learn, --total)",
        };
        let labels = model.labels();
        warn(format!(
            "the margin between {:?} and {:?}{others} is too small for the core's number format, \
             so rounding may decide the answers. {softer}, or raise --gamma",
            labels[p], labels[q]
        ));
    }
}

/// Adds the count of clipped values, and warns if they are more than a small training set explains.
pub fn about_clipping(report: &mut Report, clipped: usize, model: &Classifier, data: &Dataset) {
    report.fact("clipped_values", clipped);
    let values = data.len() * model.features();
    let by_chance = 1.0 / (model.examples().len() + 1) as f64;
    if clipped as f64 > (0.005 + by_chance) * values as f64 {
        warn(format!(
            "{clipped} of {values} feature values lie outside the range that the model was trained \
             on, and were clipped to it. Check that the data has the same units and scaling"
        ));
    }
}

/// Tries a machine that has no bias on some of its own examples, and warns if it has learnt nothing.
pub fn about_zero_bias(
    bus: &mut dyn Bus,
    model: &Classifier,
    data: &Dataset,
    seed: u64,
) -> anyhow::Result<()> {
    if model.machine() == Machine::Bisymmetric || model.problem() != Problem::ByMachine {
        return Ok(());
    }
    let trial = data.sample(TRIAL_EXAMPLES / 8, seed)?;
    let answers = model.predict(bus, &trial, &Reading::default(), &mut |_| {})?;
    let confusion = Confusion::new(model, trial.labels().unwrap_or_default(), &answers.classes);
    let largest = confusion
        .counts
        .iter()
        .map(|row| row.iter().sum::<usize>())
        .max();
    let guess = largest.unwrap_or(0) as f64 / trial.len() as f64;
    if confusion.accuracy() <= guess + BETTER_THAN_A_GUESS.min((1.0 - guess) / 4.0) {
        warn(format!(
            "this machine has no bias, and does no better than a guess: it gets {:.0}% of its own \
             examples right. Use --machine c-svc",
            100.0 * confusion.accuracy()
        ));
    }
    Ok(())
}

/// Tries a smaller ν than the default by cross-validation, and gives advice if that helps.
pub fn about_nu(
    bus: &mut dyn Bus,
    features: &Calibrated,
    model: &Classifier,
    data: &Dataset,
    training: Training,
) -> anyhow::Result<Option<String>> {
    let trial = data.sample(TRIAL_EXAMPLES, training.seed)?;
    if trial.len() < 10 * TRIAL_FOLDS * model.labels().len() {
        return Ok(None);
    }
    let mut softer = training;
    softer.nu = SMALLER_NU;
    let search = Search::of(model.kernel(), training).or(softer);
    let gain = search
        .run(bus, features, &trial, TRIAL_FOLDS, &mut || {})?
        .gain;
    let advice = format!(
        "nu = {} holds this model back: {SMALLER_NU} is {:.1} points better in cross-validation. \
         --search looks for the best settings",
        training.nu,
        100.0 * gain
    );
    if gain >= LARGE_GAIN {
        warn(&advice);
    }
    Ok((gain >= NOTABLE_GAIN).then_some(advice))
}
