//! `pulsekernel train`

use std::path::PathBuf;

use crate::Bus;
use anyhow::ensure;
use pulsekernel_driver as driver;
use pulsekernel_learning::{
    Calibrated, Chosen, Classifier, Dataset, Kernel, Problem, Scale, Search, Trained, Training,
    defaults,
};
use pulsekernel_spec::svm::{MAX_EXAMPLES, MAX_WEIGHT};
use pulsekernel_system::output;
use serde_json::json;

use crate::cli::common::{Globals, Hardware, Report, progress, warn};
use crate::cli::learning::{
    self, FeatureOptions, KernelOptions, LabelOptions, SleepOptions, advice,
};

const SEARCH_FOLDS: usize = 5;

/// Train an SVM on the core, from a table, images or recordings
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel train data/tables/cancer-train.csv --nu 0.15 --gamma 0.5 --out cancer.json
  pulsekernel train visits.csv --drop id --incomplete skip --class-weight balanced --out visits.json
  pulsekernel train healthy.csv --machine one-class --nu 0.05 --out monitor.json
  pulsekernel train images.idx --labels labels.idx --out digits.json --backend verilator --check")]
pub struct Args {
    /// CSV, ARFF, LIBSVM text, NumPy's .npy or .npz, an IDX file of images, or a folder with one
    /// subfolder of images or recordings a class
    data: PathBuf,
    /// Where to write the model
    #[arg(long, value_name = "MODEL")]
    out: PathBuf,
    #[command(flatten)]
    labels: LabelOptions,
    #[command(flatten)]
    sleep: SleepOptions,
    /// The most margin errors and the fewest support vectors, as a share of the examples
    /// [default: 0.5 for a table and 0.1 otherwise]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    nu: Option<f64>,
    /// Also report the accuracy of cross-validation in this many folds
    #[arg(long, value_name = "K")]
    folds: Option<usize>,
    /// Choose gamma and nu (or C) by cross-validation, unless they are given
    #[arg(long)]
    search: bool,
    #[command(flatten)]
    kernel: KernelOptions,
    #[command(flatten)]
    features: FeatureOptions,
    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    output::keep_inputs(&args.out, &args.labels.among(&[&args.data]))?;
    let mut training = args.sleep.training(Training::default(), globals.seed)?;
    ensure!(
        args.nu.is_none() || !training.uses_c(),
        "this machine has no nu: give it --c"
    );
    let data = args
        .labels
        .read(&args.data, &args.features, training.problem)?;
    args.sleep.weigh(&mut training, &data.classes()?)?;
    training.nu = args.nu.unwrap_or(defaults::nu(&training, &data)?);
    training.validate(&data)?;
    let is_open = args.sleep.leaves_problem_open() && args.nu.is_none();
    let prefers_c_svc = is_open && defaults::prefers_c_svc(&training, &data)?;
    let hardware =
        match training.problem != Problem::ByMachine || prefers_c_svc || is_open && args.search {
            true => args.hardware.with_every_mode(),
            false => args.hardware.clone(),
        };

    let mut hint = None;
    let plan = args.features.plan(&data, &hardware)?;
    let config = plan.core(&data, data.len())?;
    let ((trained, validated), mut run) = hardware.run(config, globals, |bus| {
        let may_use_c_svc = is_open && (prefers_c_svc || args.search) && driver::svm(bus)?.c_svc;
        if prefers_c_svc && may_use_c_svc {
            training.problem = Problem::CSvc;
        } else if prefers_c_svc {
            warn(format!(
                "the classes are very unequal, and this core has no C-SVC, so nu is only {}. \
                 A core with svm.c_svc does better",
                training.nu
            ));
        }
        let features = plan.calibrate(bus, &data)?;
        let mut kernel = args.kernel.kernel(defaults::gamma(&features, &data));
        let validated = validate(
            args,
            bus,
            &features,
            &data,
            (kernel, training),
            may_use_c_svc,
        )?;
        if let Some(chosen) = &validated {
            (kernel, training) = (chosen.kernel, chosen.training);
        }
        let blank = Classifier::untrained(&features, kernel, &data)?;
        let trained = blank.train(
            bus,
            &data,
            &training,
            &mut learning::progress_of("loading", &data),
        )?;

        let model = &trained.classifier;
        advice::about_training(
            model,
            trained.unconverged.unwrap_or(0),
            &data,
            args.features.scale(),
        );
        advice::about_zero_bias(bus, model, &data, globals.seed)?;
        let has_usual_nu =
            is_open && !args.search && !prefers_c_svc && data.network_input().is_none();
        if has_usual_nu && hardware.is_model() && training.rule == Training::default().rule {
            hint = advice::about_nu(bus, &features, model, &data, training)?;
        }
        Ok((trained, validated))
    })?;
    trained.classifier.save(&args.out)?;

    let mut report = Report::default();
    report.fact("examples", data.len());
    describe(&mut report, &trained, &training, &data, validated.as_ref());
    match args.features.scale() {
        Scale::Robust => report.fact("clipped_values", trained.clipped),
        _ => advice::about_clipping(&mut report, trained.clipped, &trained.classifier, &data),
    }
    if let Some(hint) = hint {
        report.fact("advice", hint);
    }
    run.clocks = run.clocks.and(Some(trained.clocks));
    report.run(&run);
    report.wrote(&args.out);
    Ok(report)
}

/// Cross-validates the `default`, or searches from it, if the user wants either.
fn validate(
    args: &Args,
    bus: &mut dyn Bus,
    features: &Calibrated,
    data: &Dataset,
    (kernel, training): (Kernel, Training),
    may_use_c_svc: bool,
) -> anyhow::Result<Option<Chosen>> {
    let Some(folds) = args.folds.or(args.search.then_some(SEARCH_FOLDS)) else {
        return Ok(None);
    };
    let (mut search, mut sample) = (Search::of(kernel, training), None);
    if args.search {
        if may_use_c_svc && !training.uses_c() && training.rule == Training::default().rule {
            let mut libsvms = training;
            libsvms.problem = Problem::CSvc;
            search = search.or_default(libsvms);
        }
        let gamma = args
            .kernel
            .gamma
            .is_none()
            .then(|| features.gamma_by_variance());
        search = search.with_grid(data, gamma, args.nu.is_none() && args.sleep.c.is_none())?;
        sample = Some(data.sample(MAX_EXAMPLES as usize, training.seed)?);
    }
    let bar = progress::bar(
        "cross-validating",
        Some(search.candidates() as u64),
        "settings",
    );
    let data = sample.as_ref().unwrap_or(data);
    Ok(Some(
        search.run(bus, features, data, folds, &mut || bar.inc(1))?,
    ))
}

fn describe(
    report: &mut Report,
    trained: &Trained,
    training: &Training,
    data: &Dataset,
    validated: Option<&Chosen>,
) {
    let model = &trained.classifier;
    learning::describe(report, model);
    let sums = model
        .pairs()
        .map(|(p, q)| [model.weight_sum(p, q), model.weight_sum(q, p)]);
    let sums: Vec<_> = sums.collect();
    match training.uses_c() {
        true => report.fact("c", training.c),
        false => report.fact("nu", training.nu),
    }
    if training.problem == Problem::CSvc {
        // A program that gives no options may read nu, so it gets the mean weight, which nu is.
        let total: f64 = sums.iter().flatten().map(|&sum| f64::from(sum)).sum();
        let places = data.len() * (model.labels().len() - 1);
        report.data("nu", total / f64::from(MAX_WEIGHT) / places as f64);
    }
    if let Some(Chosen { confusion, .. }) = validated {
        let accuracy = confusion.accuracy();
        report.shown(
            "cross_validation",
            accuracy,
            format!("{:.2}%", 100.0 * accuracy),
        );
        learning::add_recalls(report, confusion);
    }
    report.fact("sweeps", trained.sweeps);
    if trained.rounds > 1 || trained.left_out > 0 {
        report.fact("rounds", trained.rounds);
        report.fact("left_out", trained.left_out);
    }
    if trained.left_out > 0 {
        let fewer = if training.uses_c() {
            "A larger --c"
        } else {
            "A smaller --nu"
        };
        warn(format!(
            "the support vectors do not fit the core's slots, so this is the best model that was \
             found to fit, with {} examples left out. {fewer} usually needs fewer",
            trained.left_out
        ));
    }
    if let Some(converged) = trained.unconverged.map(|machines| machines == 0) {
        report.shown("converged", converged, if converged { "yes" } else { "no" });
    }
    report.data("weight_sums", json!(sums));
}
