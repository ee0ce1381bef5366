//! Makes a model: by training on the core, or from another SVM's weights.

use pulsekernel::svm::{ClassWeights, Dataset, Kernel, Problem, Training};
use pulsekernel_learning::defaults;
use pulsekernel_learning::libsvm::dense::{self, Dual};
use pyo3::prelude::*;

use crate::errors::bad_input;
use crate::hardware::Hardware;
use crate::model::{Matrix, Model, rows_of};

#[derive(FromPyObject)]
pub struct KernelChoice {
    name: String,
    gamma: f64,
    coef0: f64,
    degree: u32,
}

impl TryFrom<KernelChoice> for Kernel {
    type Error = PyErr;

    fn try_from(choice: KernelChoice) -> PyResult<Self> {
        let (gamma, coef0, degree) = (choice.gamma, choice.coef0, choice.degree);
        Ok(match &*choice.name {
            "rbf" => Self::Rbf { gamma },
            "linear" => Self::Linear,
            "sigmoid" => Self::Sigmoid { gamma, coef0 },
            "poly" => Self::Poly {
                gamma,
                coef0,
                degree,
            },
            name => return Err(bad_input(format!("the core has no kernel {name:?}"))),
        })
    }
}

#[derive(FromPyObject)]
pub struct Reach {
    ranges: Vec<(f64, f64)>,
    product: f64,
}

impl From<Reach> for dense::Reach {
    fn from(Reach { ranges, product }: Reach) -> Self {
        Self { ranges, product }
    }
}

/// With `c` it is C-SVC, and otherwise a ν machine.
#[derive(FromPyObject)]
pub struct Settings {
    kernel: KernelChoice,
    labels: Option<Vec<String>>,
    reach: Reach,
    c: Option<f64>,
    nu: Option<f64>,
    class_weights: Vec<f64>,
    tolerance: f64,
    steps: Option<u32>,
    seed: Option<u64>,
}

impl Settings {
    fn training(&self) -> Training {
        let mut training = Training::default();
        training.problem = match (&self.labels, self.c) {
            (None, _) => Problem::OneClass,
            (_, Some(_)) => Problem::CSvc,
            _ => Problem::ByMachine,
        };
        training.c = self.c.unwrap_or(training.c);
        training.nu = self.nu.unwrap_or(training.nu);
        training.class_weights = (self.class_weights.iter().enumerate())
            .fold(ClassWeights::default(), |all, (class, &factor)| {
                all.with(class, factor)
            });
        (training.tolerance, training.steps) = (self.tolerance, self.steps);
        training.seed = self.seed.unwrap_or(defaults::SEED);
        training
    }
}

#[derive(IntoPyObject)]
pub struct Trained {
    model: Model,
    c: f64,
    support: Vec<usize>,
    coefficients: Vec<Vec<f64>>,
    rho: Vec<f64>,
    clocks: u64,
    sweeps: u32,
    unconverged: u32,
    left_out: usize,
    narrow_margins: usize,
    squeezed: Vec<(String, usize)>,
}

/// Trains on `rows` as they are. Each of `classes` is a position among the labels.
#[pyfunction]
pub fn train(
    rows: Matrix,
    classes: Vec<usize>,
    settings: Settings,
    hardware: Hardware,
) -> PyResult<Trained> {
    let (py, mut training) = (rows.py(), settings.training());
    let label = |&class: &usize| {
        let label = settings
            .labels
            .as_ref()
            .and_then(|labels| labels.get(class));
        label.map_or("", String::as_str)
    };
    let data = Dataset::from_rows(rows_of(&rows), classes.iter().map(label)).map_err(bad_input)?;
    let (data, labels) = match settings.labels {
        Some(labels) => (data, labels),
        None => {
            let data = data.into_one_class();
            let labels = data.classes().map_err(bad_input)?;
            (data, labels)
        }
    };
    let blank = dense::untrained(
        &data,
        &settings.reach.into(),
        settings.kernel.try_into()?,
        labels,
    );
    let blank = blank.map_err(bad_input)?;
    let heaviest = settings.class_weights.iter().copied().reduce(f64::max);
    training.c = (training.c).min(dense::largest_c(&blank) / heaviest.unwrap_or(1.0));
    training.validate(&data).map_err(bad_input)?;
    let config = blank.fitting_core(data.len()).map_err(bad_input)?;
    let (trained, squeezed) = hardware.run(py, config, |bus| {
        let trained = blank.train(bus, &data, &training, &mut |_| {})?;
        Ok((trained, blank.squeezed_columns(&data)))
    })?;
    let dual = Dual::of(&trained.classifier);
    Ok(Trained {
        c: training.c,
        support: trained.support,
        coefficients: dual.coefficients,
        rho: dual.rho,
        clocks: trained.clocks,
        sweeps: trained.sweeps,
        unconverged: trained.unconverged.unwrap_or(0),
        left_out: trained.left_out,
        narrow_margins: trained.classifier.narrow_margins().len(),
        squeezed: squeezed
            .into_iter()
            .map(|it| (it.column, it.levels))
            .collect(),
        model: Model(trained.classifier),
    })
}

/// Rounds an SVM's support vectors and weights. Without `labels`, it is a one-class machine.
#[pyfunction]
pub fn convert(
    vectors: Matrix,
    classes: Vec<usize>,
    coefficients: Matrix,
    rho: Vec<f64>,
    reach: Reach,
    kernel: KernelChoice,
    labels: Option<Vec<String>>,
) -> PyResult<Model> {
    let (rows, kernel) = (rows_of(&vectors), kernel.try_into()?);
    let dual = Dual {
        classes,
        coefficients: rows_of(&coefficients),
        rho,
    };
    let model =
        (vectors.py()).detach(|| dense::convert(&rows, dual, &reach.into(), kernel, labels));
    model.map(Model).map_err(bad_input)
}

/// Rounds the planes of a linear SVM, whose features are from -1 to 1.
#[pyfunction]
pub fn from_planes(normals: Matrix, biases: Vec<f64>, labels: Vec<String>) -> PyResult<Model> {
    let model = dense::from_planes(rows_of(&normals), &biases, labels);
    model.map(Model).map_err(bad_input)
}
