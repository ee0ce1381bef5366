//! Summaries of a series. One value that is not a number makes the summary so too.

use std::borrow::Borrow;

pub fn mean(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    let add = |(sum, count): (f64, f64), value: f64| (sum + value, count + 1.0);
    let values = values.into_iter().map(|value| *value.borrow());
    let (sum, count) = values.fold((0.0, 0.0), add);
    sum / count
}

pub fn largest(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    let larger = |one: f64, other: f64| match one.is_nan() || one > other {
        true => one,
        false => other,
    };
    let values = values.into_iter().map(|value| *value.borrow());
    values.reduce(larger).unwrap_or(f64::NAN)
}

pub fn smallest(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    -largest(values.into_iter().map(|value| -value.borrow()))
}

/// The share of `cases` that are true.
pub fn share(cases: impl IntoIterator<Item = bool>) -> f64 {
    mean(cases.into_iter().map(f64::from))
}
