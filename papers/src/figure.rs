//! Plots, pictures and tables, as data.

use std::io::Cursor;

use image::{GrayImage, ImageFormat};

use crate::statistics::largest;

pub struct Figure {
    pub caption: String,
    pub content: Content,
}

/// A plot and a table have a name, which goes into that of their CSV file.
pub enum Content {
    Plot(&'static str, Plot),
    Table(&'static str, Vec<Vec<String>>),
    Pictures(Vec<Picture>),
}

pub struct Plot {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

#[derive(Clone, Copy)]
pub enum Axis {
    Linear(&'static str),
    Logarithmic(&'static str),
}

pub struct Series {
    pub name: String,
    pub stroke: Stroke,
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    /// A line through marked points, for what was measured.
    Marked,
    /// A plain grey line, for what was expected.
    Guide,
    /// Points alone.
    Dots,
}

pub struct Picture {
    pub label: String,
    pub png: Vec<u8>,
}

impl Figure {
    pub fn plot(
        name: &'static str,
        caption: impl ToString,
        [x, y]: [Axis; 2],
        series: impl IntoIterator<Item = Series>,
    ) -> Self {
        let series = series.into_iter().collect();
        Self {
            caption: caption.to_string(),
            content: Content::Plot(name, Plot { x, y, series }),
        }
    }

    pub fn table<const N: usize>(
        name: &'static str,
        caption: impl ToString,
        header: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        let rows = [header.map(String::from)].into_iter().chain(rows);
        Self {
            caption: caption.to_string(),
            content: Content::Table(name, rows.map(Vec::from).collect()),
        }
    }

    pub fn pictures(caption: impl ToString, pictures: impl IntoIterator<Item = Picture>) -> Self {
        Self {
            caption: caption.to_string(),
            content: Content::Pictures(pictures.into_iter().collect()),
        }
    }
}

impl Axis {
    pub fn label(self) -> &'static str {
        let (Self::Linear(label) | Self::Logarithmic(label)) = self;
        label
    }
}

impl Stroke {
    pub fn through(
        self,
        name: impl ToString,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Series {
        Series {
            name: name.to_string(),
            stroke: self,
            points: points.into_iter().collect(),
        }
    }
}

impl Picture {
    /// A square of values, row by row. Zero is black and the largest is white.
    pub fn square(label: impl ToString, values: &[f64]) -> Self {
        let (side, white) = (values.len().isqrt() as u32, largest(values));
        let grey = GrayImage::from_fn(side, side, |x, y| {
            [(255.0 * values[(y * side + x) as usize] / white).round() as u8].into()
        });
        let mut png = Cursor::new(Vec::new());
        let written = grey.write_to(&mut png, ImageFormat::Png);
        written.expect("a picture that is not empty can be encoded into memory");
        Self {
            label: label.to_string(),
            png: png.into_inner(),
        }
    }
}
