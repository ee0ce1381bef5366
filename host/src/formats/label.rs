//! Class labels: text, in which the spellings of one number or one accent count as one.

use std::collections::HashMap;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use super::error::quoted;
use super::{InputError, idx, number, source};

pub(crate) fn identity(label: &str) -> String {
    // Longer numbers may be distinct identifiers that f64 would round together.
    match number::lenient(label).filter(|value| value.abs() < 1e15) {
        Some(value) => (value + 0.0).to_string(),
        None => label.nfc().collect(),
    }
}

/// Whether two labels name one class, as `+1` and `1.0` do.
pub fn same_label(one: &str, other: &str) -> bool {
    one == other || identity(one) == identity(other)
}

/// Gives every label of a class the spelling of its first, and warns of near misses.
pub(crate) fn unify(labels: &mut [String], warnings: &mut Vec<String>) {
    let mut spellings = HashMap::new();
    let mut folded = HashMap::new();
    let mut near_miss = None;
    for label in labels {
        let first = spellings.entry(identity(label)).or_insert_with(|| {
            if let Some(other) = folded.insert(label.to_lowercase(), quoted(label)) {
                near_miss.get_or_insert((other, quoted(label)));
            }
            label.clone()
        });
        label.clone_from(first);
    }
    if let Some((one, other)) = near_miss {
        warnings.push(format!(
            "the labels {one} and {other} differ only in case, and count as two classes"
        ));
    }
}

/// A label must fit on one line of a list of predictions.
pub(crate) fn checked(label: &str) -> Result<String, InputError> {
    if label.is_empty() {
        let remedy = "Fill it in, or remove the row";
        return Err(InputError::new("the label is empty", remedy));
    }
    if label.contains(|letter: char| letter.is_control() && letter != '\t') {
        return Err(InputError::new(
            format!(
                "the label {} has a line break or a control code",
                quoted(label)
            ),
            "Remove it, and look for a stray quotation mark",
        ));
    }
    Ok(label.into())
}

/// Reads `count` labels from an IDX file, or from a text with one a line.
pub fn read_labels(path: &Path, count: usize) -> Result<Vec<String>, InputError> {
    source::parse_file(path, |bytes| {
        let mut labels = if idx::is_idx(bytes) {
            idx::labels(bytes)?
        } else {
            let text = source::decode(bytes, &mut Vec::new())?;
            let lines = (1..).zip(text.lines().map(str::trim));
            lines
                .filter(|(_, label)| !label.is_empty())
                .map(|(line, label)| checked(label).map_err(|error| error.on_line(line)))
                .collect::<Result<_, _>>()?
        };
        if labels.len() != count {
            return Err(InputError::new(
                format!("there are {} labels for {count} examples", labels.len()),
                "Give the label file that belongs to the data, with no header",
            ));
        }
        unify(&mut labels, &mut Vec::new());
        Ok(labels)
    })
}
