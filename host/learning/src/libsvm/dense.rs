//! LIBSVM's models as arrays in memory, which is how scikit-learn keeps them.
//!
//! Machines are in LIBSVM's order: (0, 1), (0, 2) and so on, and then (1, 2).

use pulsekernel_formats::{InputError, same_label};
use pulsekernel_spec::svm::{KERNEL_BITS, MAX_CLASSES, MAX_EXAMPLES, class_pairs, machine_index};

use super::machines::{Machine, Machines};
use super::text::{ModelText, SupportVector, pairs_in_order};
use super::{export, fold, import};
use crate::classifier::Classifier;
use crate::dataset::{Dataset, ONE_CLASS_LABELS};
use crate::error::require;
use crate::kernel::Kernel;
use crate::preprocessor::{Calibrated, Preprocessor, Scale};

/// A margin of fewer steps of weight than this is lost in their rounding.
const LEAST_MARGIN_STEPS: u32 = 8;

/// The weights of a trained SVM.
#[derive(Clone, Debug)]
pub struct Dual {
    /// The class of each support vector.
    pub classes: Vec<usize>,
    /// For each, a coefficient against each other class.
    pub coefficients: Vec<Vec<f64>>,
    /// Minus each machine's bias.
    pub rho: Vec<f64>,
}

impl Dual {
    /// Those of `model`, with its examples in the order of its memory.
    pub fn of(model: &Classifier) -> Self {
        let examples = model.examples.iter();
        Self {
            classes: examples.clone().map(|example| example.class).collect(),
            coefficients: (examples.map(|it| export::coefficients(model, it).collect())).collect(),
            rho: export::rho(model).collect(),
        }
    }
}

/// The scores of one example, from the core's order of machines to LIBSVM's.
pub fn in_order(scores: &[f64], classes: usize) -> impl Iterator<Item = f64> {
    pairs_in_order(classes).map(|(p, q)| scores[machine_index(p, q)])
}

/// What the core's number formats must cover.
#[derive(Clone, Debug)]
pub struct Reach {
    /// The least and the most of each feature.
    pub ranges: Vec<(f64, f64)>,
    /// The dot product up to which a kernel of it is tabulated, before the table's own headroom.
    pub product: f64,
}

impl Reach {
    /// The features of `data` as they are.
    fn over(&self, data: &Dataset) -> Result<Calibrated, InputError> {
        let mut features = Preprocessor::for_table(data, Scale::None)?;
        require(
            self.ranges.len() == features.features(),
            "the ranges do not suit the rows",
            "Give one for each feature",
        )?;
        (features.ranges, features.largest_square) = (self.ranges.clone(), self.product);
        Ok(features)
    }
}

fn unlabelled(rows: &[Vec<f64>]) -> Result<Dataset, InputError> {
    Dataset::from_rows(rows.to_vec(), rows.iter().map(|_| ""))
}

/// Refuses labels that a model cannot have.
fn check_labels(labels: &[String]) -> Result<(), InputError> {
    require(
        (2..=MAX_CLASSES as usize).contains(&labels.len()),
        format!(
            "there are {} classes, and a core takes 2 to {MAX_CLASSES}",
            labels.len()
        ),
        "Merge some classes, or train several models",
    )?;
    class_pairs(labels.len()).try_for_each(|(p, q)| {
        require(
            !same_label(&labels[p], &labels[q]),
            format!(
                "a model file takes the labels {:?} and {:?} for one",
                labels[p], labels[q]
            ),
            "Rename one of them",
        )
    })
}

/// A model to train on the rows of `data` as they are, with its classes in the order of `labels`.
pub fn untrained(
    data: &Dataset,
    reach: &Reach,
    kernel: Kernel,
    labels: Vec<String>,
) -> Result<Classifier, InputError> {
    check_labels(&labels)?;
    Classifier::empty(&reach.over(data)?, kernel, labels)
}

/// The largest C that the weights of `model` can follow. Beyond it, training is rounding noise.
pub fn largest_c(model: &Classifier) -> f64 {
    model.margin_times_c() / f64::from(LEAST_MARGIN_STEPS << KERNEL_BITS)
}

/// Rounds an SVM to the core's formats. Without `labels`, it is a one-class machine.
pub fn convert(
    vectors: &[Vec<f64>],
    dual: Dual,
    reach: &Reach,
    kernel: Kernel,
    labels: Option<Vec<String>>,
) -> Result<Classifier, InputError> {
    let is_one_class = labels.is_none();
    let labels = labels.unwrap_or_else(|| ONE_CLASS_LABELS.map(Into::into).into());
    check_labels(&labels)?;
    require(
        vectors.len() <= MAX_EXAMPLES as usize,
        format!(
            "there are {} support vectors, and a core holds {MAX_EXAMPLES}",
            vectors.len()
        ),
        "Train with a larger C or a smaller nu, or on the core, which keeps those that fit",
    )?;
    let classes = labels.len();
    require(
        dual.rho.len() == class_pairs(classes).count()
            && [dual.classes.len(), dual.coefficients.len()] == [vectors.len(); 2]
            && dual.classes.iter().all(|&class| class < classes)
            && dual.coefficients.iter().all(|row| row.len() == classes - 1)
            && dual
                .coefficients
                .iter()
                .flatten()
                .chain(&dual.rho)
                .all(|it| it.is_finite()),
        "the SVM's coefficients do not suit its support vectors",
        "Fit it again",
    )?;
    let features = reach.over(&unlabelled(vectors)?)?;
    let vector = |(class, coefficients)| SupportVector {
        class,
        coefficients,
        ..SupportVector::default()
    };
    let model = ModelText {
        is_one_class,
        has_probabilities: false,
        kernel,
        labels,
        rho: dual.rho,
        vectors: dual
            .classes
            .into_iter()
            .zip(dual.coefficients)
            .map(vector)
            .collect(),
    };
    Ok(import::convert(&model, vectors, &features, &features)?.classifier)
}

/// The linear model whose machines score `normal · x + bias`, for features from -1 to 1.
pub fn from_planes(
    normals: Vec<Vec<f64>>,
    biases: &[f64],
    labels: Vec<String>,
) -> Result<Classifier, InputError> {
    check_labels(&labels)?;
    let mut machines = vec![Machine::default(); class_pairs(labels.len()).count()];
    require(
        [normals.len(), biases.len()] == [machines.len(); 2],
        "the SVM needs one plane for each two classes",
        "Fit it again",
    )?;
    for (number, (p, q)) in pairs_in_order(labels.len()).enumerate() {
        machines[machine_index(p, q)] = Machine {
            terms: vec![(number, 1.0)],
            bias: biases[number],
        };
    }
    let corners = [-1.0, 1.0].map(|end| vec![end; normals[0].len()]);
    let mut features = Preprocessor::for_table(&unlabelled(&corners)?, Scale::None)?;
    let blank = |features: &Calibrated| Classifier::empty(features, Kernel::Linear, labels.clone());
    let exact = Machines {
        kernel: Kernel::Linear,
        vectors: normals,
        machines,
    };
    let (folded, largest) = fold::fold(&exact, &blank(&features)?.encoding);
    features.largest_square = largest;
    let mut model = blank(&features)?;
    folded.round_into(&mut model);
    Ok(model)
}
