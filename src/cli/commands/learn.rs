//! `pulsekernel learn`

use std::path::PathBuf;

use crate::Bus;
use anyhow::ensure;
use clap::ValueEnum;
use pulsekernel_learning::{
    Classifier, Critic, Dataset, Eviction, Learned, OneShot, Problem, Scale,
};
use pulsekernel_system::output;

use crate::cli::common::{Globals, Hardware, Report, warn};
use crate::cli::learning::{
    self, FeatureOptions, KernelOptions, LabelOptions, SleepOptions, advice,
};

#[derive(Clone, Copy, Default, ValueEnum)]
enum CriticName {
    /// Only a wrong class
    Errors,
    /// Also a margin under half the support vectors'
    #[default]
    Margin,
}

#[derive(Clone, Copy, ValueEnum)]
enum EvictionName {
    /// One that the others outvote, or else the lightest of the largest class. It copes with noise
    Outvoted,
    /// The lightest. Weightless examples are forgotten too
    Lightest,
}

/// Learn from one example at a time: imprint surprises, sleep, and make room
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel learn data/tables/parity-train.csv --gamma 0.2 --out parity.json
  pulsekernel learn more.csv --from parity.json --out parity.json")]
pub struct Args {
    /// The examples in the order that they come, in any form that train takes
    data: PathBuf,
    /// Where to write the model
    #[arg(long, value_name = "MODEL")]
    out: PathBuf,
    /// Go on from this model, with its features and kernel
    #[arg(long, value_name = "MODEL", conflicts_with_all = ["KernelOptions", "FeatureOptions"])]
    from: Option<PathBuf>,
    #[command(flatten)]
    labels: LabelOptions,
    #[command(flatten)]
    sleep: SleepOptions,
    /// What the critic imprints
    #[arg(long, value_enum, default_value_t)]
    critic: CriticName,
    /// Slots to fill before an example gives way [default: 128, or the next power of
    /// two that holds the model, or what the core has]
    #[arg(long, value_name = "N")]
    capacity: Option<usize>,
    /// Which example gives way [default: outvoted, if the core and the rule allow it]
    #[arg(long, value_enum)]
    eviction: Option<EvictionName>,
    /// Sleeps for which a weightless example is kept. It implies --eviction lightest [default: 8]
    #[arg(long, value_name = "N")]
    grace: Option<u8>,
    /// For --machine one-class, the share of the examples that may count as novel [default: 0.5]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    nu: Option<f64>,
    /// The sum of weights for each class, in largest weights. More tolerates more outliers
    #[arg(long, value_name = "X", default_value_t = OneShot::default().total)]
    total: f64,
    #[command(flatten)]
    kernel: KernelOptions,
    #[command(flatten)]
    features: FeatureOptions,
    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    output::keep_inputs(&args.out, &args.labels.among(&[&args.data]))?;
    let start = args.from.as_deref().map(Classifier::load).transpose()?;
    let mut settings = settings(args, start.as_ref(), globals)?;
    let problem = settings.training.problem;
    let hardware =
        match settings.eviction == Some(Eviction::Lightest) && problem == Problem::ByMachine {
            true => args.hardware.clone(),
            false => args.hardware.with_every_mode(),
        };
    let learn = |bus: &mut dyn Bus, model: &Classifier, data: &Dataset, settings: &OneShot| {
        let learned = model.learn(
            bus,
            data,
            settings,
            &mut learning::progress_of("learning", data),
        )?;
        advice::about_zero_bias(bus, &learned.classifier, data, globals.seed)?;
        anyhow::Ok::<Learned>(learned)
    };
    let data;
    let (learned, mut run) = if let Some(mut model) = start {
        ensure!(
            (problem == Problem::OneClass) == (model.problem() == Problem::OneClass),
            "a model cannot change to or from the one-class machine: leave out --from or --machine"
        );
        data = args.labels.read_for(&model, &args.data)?;
        model
            .preprocessor()
            .warnings(&data)
            .into_iter()
            .for_each(warn);
        if problem != Problem::OneClass {
            model.adopt_classes(&data)?;
        }
        args.sleep.weigh(&mut settings.training, model.labels())?;
        settings.validate(&model)?;
        let config = model.fitting_core(settings.capacity)?;
        let (learned, run) =
            hardware.run(config, globals, |bus| learn(bus, &model, &data, &settings))?;
        advice::about_sleep(&learned.classifier, learned.unconverged);
        (learned, run)
    } else {
        data = args.labels.read(&args.data, &args.features, problem)?;
        args.sleep.weigh(&mut settings.training, &data.classes()?)?;
        let plan = args.features.plan(&data, &hardware)?;
        let (learned, run) =
            hardware.run(plan.core(&data, settings.capacity)?, globals, |bus| {
                let preprocessor = plan.calibrate(bus, &data)?;
                let kernel = args.kernel.kernel(preprocessor.gamma_by_variance());
                learn(
                    bus,
                    &Classifier::untrained(&preprocessor, kernel, &data)?,
                    &data,
                    &settings,
                )
            })?;
        advice::about_training(
            &learned.classifier,
            learned.unconverged,
            &data,
            args.features.scale(),
        );
        (learned, run)
    };
    let model = &learned.classifier;
    model.save(&args.out)?;

    let mut report = Report::default();
    report.fact("examples", data.len());
    learning::describe(&mut report, model);
    report.fact("right_at_first_sight", learned.right_at_first_sight);
    report.fact("surprises", learned.surprises);
    report.fact("forgotten", learned.forgotten);
    report.fact("evicted", learned.evicted);
    let held = model.examples().len();
    report.shown(
        "in_memory",
        held,
        format!("{held} of {}", settings.capacity),
    );
    match args.features.scale() {
        Scale::Robust => report.fact("clipped_values", learned.clipped),
        _ => advice::about_clipping(&mut report, learned.clipped, model, &data),
    }
    run.clocks = run.clocks.and(Some(learned.clocks));
    report.run(&run);
    report.wrote(&args.out);
    Ok(report)
}

fn settings(args: &Args, start: Option<&Classifier>, globals: &Globals) -> anyhow::Result<OneShot> {
    let mut settings = start.map_or_else(OneShot::default, OneShot::continuing);
    settings.training = args.sleep.training(settings.training, globals.seed)?;
    ensure!(
        args.nu.is_none() || settings.training.problem == Problem::OneClass,
        "only --machine one-class has a nu here: give the others --total or --c"
    );
    settings.training.nu = args.nu.unwrap_or(settings.training.nu);
    settings.eviction = match (args.eviction, args.grace) {
        (Some(EvictionName::Outvoted), Some(_)) => {
            anyhow::bail!("--eviction outvoted forgets nothing: leave out --grace")
        }
        (Some(EvictionName::Outvoted), None) => Some(Eviction::Outvoted),
        (None, None) => None,
        _ => Some(Eviction::Lightest),
    };
    settings.critic = match args.critic {
        CriticName::Errors => Critic::Errors,
        CriticName::Margin => Critic::Margin,
    };
    let held = start.map_or(0, |model| model.examples().len());
    let built = args.hardware.chosen()?.and_then(|config| config.svm);
    let usual = built.map_or(held.next_power_of_two().max(settings.capacity), |svm| {
        svm.examples as usize
    });
    settings.capacity = args.capacity.unwrap_or(usual);
    (settings.grace, settings.total) = (args.grace.unwrap_or(settings.grace), args.total);
    Ok(settings)
}
