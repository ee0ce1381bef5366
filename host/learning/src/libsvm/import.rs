//! Rounds a LIBSVM model to the core's number formats.

use std::path::Path;

use pulsekernel_spec::svm::{MAX_EXAMPLES, Machine};

use super::machines::Machines;
use super::text::{self, ModelText, RangeText};
use super::{fold, refit, rounding};
use crate::classifier::{Classifier, Posed};
use crate::dataset::Dataset;
use crate::error::require;
use crate::kernel::Kernel;
use crate::preprocessor::{Calibrated, Preprocessor, Stage, TableStage, check_features};
use crate::scaling::Scaling;
use pulsekernel_formats::{Columns, InputError, read_text};

/// A linear or polynomial score follows a feature however far it goes, so new data gets room beyond
/// the old range.
const HEADROOM: f64 = 1.5;
/// The weights are fitted again if rounding moves a typical score by more than this.
const TOLERABLE_ERROR: f64 = 0.02;
/// How many support vectors the conversion is tried on.
const WITNESSES: usize = 400;
/// The regular support vectors of a one-class model score less than this, on either side by chance.
const UNDECIDED: f64 = 0.02;

/// A converted model, and what the rounding cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The model.
    pub classifier: Classifier,
    /// The largest change to a feature of a support vector, in the model's scaled units.
    pub feature_error: f64,
    /// The median change that all the rounding makes to a score near the boundary, where the margin is one.
    pub score_error: f64,
    /// The largest change to a coefficient, as a share of its machine's largest.
    pub weight_error: f64,
    /// The kernel table's largest error, as a share of the kernel's peak.
    pub kernel_error: f64,
    /// Support vectors whose coefficients all rounded to zero.
    pub dropped: usize,
    /// Whether the weights were fitted again, so that they are no longer LIBSVM's.
    pub is_refitted: bool,
    /// Whether the file had probability estimates, which the model lacks.
    pub had_probabilities: bool,
    /// Support vectors as rows that the model takes, with the labels that the original gives them.
    pub witnesses: Option<Dataset>,
    /// The share of those whose label changes in the original itself, once they are rounded to 8 bits.
    pub changed_by_inputs: f64,
}

/// Reads the LIBSVM model at `path`. With the `ranges` that `svm-scale -s` saved, the result takes
/// unscaled data. Without, it takes data that is scaled as the training data was.
pub fn import(path: &Path, ranges: Option<&Path>) -> Result<Imported, InputError> {
    let model = text::model(&read_text(path)?).map_err(|error| error.in_file(path))?;
    let read_ranges = |path| text::ranges(&read_text(path)?).map_err(|error| error.in_file(path));
    let ranges = ranges.map(|file| {
        let ranges = read_ranges(file)?;
        require_first_range(&model, &ranges).map_err(|error| error.in_file(file))?;
        Ok::<_, InputError>(ranges)
    });
    let ranges = ranges.transpose()?;
    preprocessor_of(&model, ranges.as_ref())
        .and_then(|(tight, rows)| {
            let roomy = with_headroom(&tight, model.kernel);
            // A range file says how far the data reaches, so a folded model needs no spare bits.
            let folded = if ranges.is_some() { &tight } else { &roomy };
            convert(&model, &rows, &roomy, folded)
        })
        .map_err(|error| error.in_file(path))
}

/// `svm-scale` scales a feature of index 0, but does not save its range.
fn require_first_range(model: &ModelText, text: &RangeText) -> Result<(), InputError> {
    let mut features = model.vectors.iter().flat_map(|vector| &vector.features);
    require(
        !features.any(|&(index, value)| index == 0 && value != 0.0)
            || text.ranges.iter().any(|&(index, _)| index == 0),
        "the model uses feature 0, and svm-scale has not saved its range",
        "Insert \"0 LEAST MOST\" as the third line, with that feature's limits in the training \
         data, or number the features from 1",
    )
}

/// One way to hold the model, and how near it comes.
struct Attempt {
    classifier: Classifier,
    weight_error: f64,
    score_error: f64,
}

fn with_headroom(tight: &Calibrated, kernel: Kernel) -> Calibrated {
    let mut roomy = tight.clone();
    if kernel.is_unbounded() {
        for (least, most) in &mut roomy.ranges {
            (*least, *most) = (*least * HEADROOM, *most * HEADROOM);
        }
    }
    roomy
}

/// `rows` are the support vectors. The bytes reach over `features`, or if a linear model has to be
/// folded, over `for_folding`.
pub(super) fn convert(
    model: &ModelText,
    rows: &[Vec<f64>],
    features: &Calibrated,
    for_folding: &Calibrated,
) -> Result<Imported, InputError> {
    let blank =
        |features: &Calibrated| Classifier::empty(features, model.kernel, model.labels.clone());
    let (exact, probes) = (
        Machines::of(model, rows.to_vec())?,
        rounding::probes(rows, 11),
    );
    let attempt = |machines: &Machines, mut classifier: Classifier| Attempt {
        weight_error: machines.round_into(&mut classifier),
        score_error: exact.distance(&classifier, &probes),
        classifier,
    };

    let empty = blank(features)?;
    let rounded = match model.kernel.by_distance() {
        true => rows.to_vec(),
        false => rounding::balanced(model, rows, empty.encoding.step),
    };
    let held = rounded.iter().flat_map(|row| empty.encoding.nearest(row));
    let feature_error = held
        .zip(rows.iter().flatten())
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max);
    let plain = attempt(
        &Machines {
            vectors: rounded,
            ..exact.clone()
        },
        empty.clone(),
    );
    let second = match model.kernel {
        _ if plain.score_error <= TOLERABLE_ERROR || model.is_one_class => None,
        Kernel::Linear => {
            let mut features = for_folding.clone();
            let (folded, largest) = fold::fold(&exact, &blank(&features)?.encoding);
            features.largest_square = largest;
            blank(&features).ok().map(|empty| attempt(&folded, empty))
        }
        _ => refit::refit(&exact, &empty.encoding, empty.kernel_table.gain)
            .map(|it| attempt(&it, empty)),
    };
    let second = second.filter(|second| {
        second.score_error < plain.score_error
            && second.classifier.examples.len() <= MAX_EXAMPLES as usize
    });
    let is_refitted = second.is_some();
    let Attempt {
        mut classifier,
        weight_error,
        score_error,
    } = second.unwrap_or(plain);
    if model.is_one_class {
        exact.recentre(&mut classifier);
        (classifier.machine, classifier.posed) = (Machine::Nu, Some(Posed::OneClass { nu: None }));
    }
    let (witnesses, changed_by_inputs) = witnesses(&exact, &classifier);
    Ok(Imported {
        feature_error,
        score_error,
        weight_error,
        kernel_error: (classifier.kernel_table).worst_error(&model.kernel, &classifier.encoding),
        dropped: if is_refitted {
            0
        } else {
            rows.len() - classifier.examples.len()
        },
        is_refitted,
        had_probabilities: model.has_probabilities,
        witnesses,
        changed_by_inputs,
        classifier,
    })
}

/// Some support vectors in the units that `model` takes, and the share that rounding them relabels.
fn witnesses(exact: &Machines, model: &Classifier) -> (Option<Dataset>, f64) {
    let class_of = |row: &[f64]| exact.class_of(row, model.labels.len());
    let rows = exact
        .vectors
        .iter()
        .step_by(exact.vectors.len().div_ceil(WITNESSES));
    let rows = rows.filter(|row| model.posed.is_none() || exact.scores(row)[0].abs() > UNDECIDED);
    let labelled: Vec<_> = rows.map(|row| (row, class_of(row))).collect();
    let changed = labelled
        .iter()
        .filter(|(row, class)| class_of(&model.encoding.nearest(row)) != *class);
    let unscaled = |row: &Vec<f64>| match &model.preprocessor.0 {
        Stage::Table(TableStage {
            scaling: Some(scaling),
            ..
        }) => scaling.undo(row),
        _ => row.clone(),
    };
    let rows = labelled.iter().map(|(row, _)| unscaled(row)).collect();
    let data = Dataset::from_rows(
        rows,
        labelled.iter().map(|&(_, class)| &model.labels[class]),
    );
    (
        data.ok(),
        changed.count() as f64 / labelled.len().max(1) as f64,
    )
}

/// The preprocessor for the model's data, and its support vectors as dense rows.
fn preprocessor_of(
    model: &ModelText,
    ranges: Option<&RangeText>,
) -> Result<(Calibrated, Vec<Vec<f64>>), InputError> {
    let in_vectors = model
        .vectors
        .iter()
        .flat_map(|vector| &vector.features)
        .map(|entry| entry.0);
    let in_ranges = ranges
        .into_iter()
        .flat_map(|text| &text.ranges)
        .map(|entry| entry.0);
    let indices: Vec<usize> = in_vectors.chain(in_ranges).collect();
    let first_index = usize::from(!indices.contains(&0));
    let features = indices
        .iter()
        .max()
        .map_or(0, |last| last + 1 - first_index);
    check_features(features)?;
    fn dense<T: Copy + Default>(sparse: &[(usize, T)], first: usize, length: usize) -> Vec<T> {
        let mut values = vec![T::default(); length];
        for &(index, value) in sparse {
            values[index - first] = value;
        }
        values
    }
    let rows = model
        .vectors
        .iter()
        .map(|vector| dense(&vector.features, first_index, features));
    let rows: Vec<Vec<f64>> = rows.collect();
    let stage = TableStage {
        columns: Columns::numbered(features, first_index),
        scaling: ranges.map(|text| Scaling {
            lower: text.lower,
            upper: text.upper,
            ranges: dense(&text.ranges, first_index, features),
        }),
    };
    let mut preprocessor = Calibrated::new(Preprocessor(Stage::Table(stage)), &rows);
    // The support vectors may not reach the ends of the range that the data has.
    if let Some(text) = ranges {
        for (least, most) in &mut preprocessor.ranges {
            (*least, *most) = (least.min(text.lower), most.max(text.upper));
        }
    }
    Ok((preprocessor, rows))
}
