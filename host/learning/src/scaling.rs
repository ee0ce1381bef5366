//! Brings each feature to a common range, as LIBSVM's `svm-scale` does.

use serde::{Deserialize, Serialize};

/// Maps each feature's `[least, most]` to `[lower, upper]`. A feature with no spread becomes zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scaling {
    pub lower: f64,
    pub upper: f64,
    pub ranges: Vec<(f64, f64)>,
}

/// The least and the most of each feature.
pub(crate) fn ranges_of(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Vec<(f64, f64)> {
    let mut ranges = Vec::new();
    for row in rows {
        ranges.resize(row.as_ref().len(), (f64::INFINITY, f64::NEG_INFINITY));
        for ((least, most), &value) in ranges.iter_mut().zip(row.as_ref()) {
            (*least, *most) = (least.min(value), most.max(value));
        }
    }
    ranges
}

/// One feature of every row, in rising order.
pub(crate) fn sorted_column(rows: &[Vec<f64>], feature: usize) -> Vec<f64> {
    let mut column: Vec<f64> = rows.iter().map(|row| row[feature]).collect();
    column.sort_by(f64::total_cmp);
    column
}

/// The value below which `share` of a sorted column lies, interpolated as NumPy does.
pub(crate) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (
        sorted[place.floor() as usize],
        sorted[place.ceil() as usize],
    );
    below + (above - below) * place.fract()
}

impl Scaling {
    pub fn to_zero_and_one(ranges: Vec<(f64, f64)>) -> Self {
        Self {
            lower: 0.0,
            upper: 1.0,
            ranges,
        }
    }

    pub fn to_unit_range(rows: &[Vec<f64>]) -> Self {
        Self::to_zero_and_one(ranges_of(rows))
    }

    /// Each feature's mean becomes zero, and its standard deviation one.
    pub fn standard(rows: &[Vec<f64>]) -> Self {
        let count = rows.len() as f64;
        let range = |(feature, (least, most)): (usize, (f64, f64))| {
            let mean = rows.iter().map(|row| row[feature]).sum::<f64>() / count;
            let squares = rows.iter().map(|row| (row[feature] - mean).powi(2));
            // The mean of a constant can be off by a rounding, which is no spread.
            (
                mean,
                mean + (squares.sum::<f64>() / count).sqrt() * f64::from(most > least),
            )
        };
        Self::to_zero_and_one(ranges_of(rows).into_iter().enumerate().map(range).collect())
    }

    /// Each feature's median becomes zero, and the distance between its quartiles one. Where those
    /// coincide, as in a column that is mostly zero, a wider pair stands in.
    pub fn robust(rows: &[Vec<f64>]) -> Self {
        let range = |feature| {
            let column = sorted_column(rows, feature);
            let between = |share| quantile(&column, 1.0 - share) - quantile(&column, share);
            let spread = [0.25, 0.05, 0.01, 0.0]
                .map(between)
                .into_iter()
                .find(|&it| it > 0.0);
            let median = quantile(&column, 0.5);
            (median, median + spread.unwrap_or(0.0))
        };
        Self::to_zero_and_one((0..rows[0].len()).map(range).collect())
    }

    /// A row that [`Scaling::apply`] turns into `scaled`.
    pub fn undo(&self, scaled: &[f64]) -> Vec<f64> {
        let undo = |(value, &(least, most)): (&f64, &(f64, f64))| {
            least + (value - self.lower) / (self.upper - self.lower) * (most - least)
        };
        scaled.iter().zip(&self.ranges).map(undo).collect()
    }

    pub fn apply(&self, row: &[f64]) -> Vec<f64> {
        let scale = |(&value, &(least, most)): (&f64, &(f64, f64))| match most > least {
            true => self.lower + (self.upper - self.lower) * (value - least) / (most - least),
            false => 0.0,
        };
        row.iter().zip(&self.ranges).map(scale).collect()
    }
}
