//! Gives a model of a table the units and the names that its columns had before it saw them.

use pulsekernel_formats::InputError;

use crate::classifier::Classifier;
use crate::error::require;
use crate::preprocessor::{Stage, TableStage};
use crate::scaling::Scaling;

fn table(model: &mut Classifier, columns: usize) -> Result<&mut TableStage, InputError> {
    let wrong_kind = model.preprocessor.wrong_kind();
    let Stage::Table(stage) = &mut model.preprocessor.0 else {
        return Err(wrong_kind);
    };
    let features = stage.columns.features;
    require(
        columns == features && stage.columns.is_plain(),
        format!("there are {columns} columns, and the model takes {features} features"),
        "Give the columns that it was trained on",
    )?;
    Ok(stage)
}

/// Makes `model` answer for `x` as it did for `(x - centre) / spread`. Nothing is rounded again.
pub fn put_behind(model: &mut Classifier, scalers: &[(f64, f64)]) -> Result<(), InputError> {
    let scaling = (table(model, scalers.len())?.scaling)
        .get_or_insert_with(|| Scaling::to_zero_and_one(vec![(0.0, 1.0); scalers.len()]));
    for (number, (range, (centre, spread))) in (1..).zip(scaling.ranges.iter_mut().zip(scalers)) {
        let (least, most) = (centre + spread * range.0, centre + spread * range.1);
        require(
            least.is_finite() && most.is_finite() && (most > least) == (range.1 > range.0),
            format!("feature {number} has a centre of {centre} and a spread of {spread}"),
            "Bring it nearer to zero before it is scaled",
        )?;
        *range = (least, most);
    }
    Ok(())
}

/// Names the columns, so that a table's are found by their header.
pub fn name_columns(model: &mut Classifier, names: Vec<String>) -> Result<(), InputError> {
    let stage = table(model, names.len())?;
    stage.columns.names = Some(names);
    Ok(())
}

/// What each feature is called, if it comes from a table that had a header.
pub fn feature_names(model: &Classifier) -> Option<Vec<String>> {
    match &model.preprocessor.0 {
        Stage::Table(TableStage { columns, .. }) => {
            columns.names.as_ref().map(|_| columns.feature_names())
        }
        Stage::Image(_) => None,
    }
}
