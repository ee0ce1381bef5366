//! A plot as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::entry::rounded;
use crate::figure::{Axis, Plot, Stroke};
use crate::statistics::{largest, smallest};

const SIZE: (u32, u32) = (520, 330);
const GUIDE: RGBColor = RGBColor(165, 165, 165);
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// One coordinate type for both kinds of axis, so that one chart type serves every plot.
struct Scale {
    axis: Axis,
    /// In decades, on a logarithmic axis.
    span: Range<f64>,
}

impl Scale {
    fn place(axis: Axis, value: f64) -> f64 {
        match axis {
            Axis::Linear(_) => value,
            Axis::Logarithmic(_) => value.log10(),
        }
    }

    fn value(&self, place: f64) -> f64 {
        match self.axis {
            Axis::Linear(_) => place,
            Axis::Logarithmic(_) => 10_f64.powf(place),
        }
    }

    /// Reaches a little beyond all `values` that have a place, and on a linear axis to zero.
    fn around(axis: Axis, values: impl Iterator<Item = f64>) -> Self {
        let places = values.map(|value| Self::place(axis, value));
        let origin = matches!(axis, Axis::Linear(_)).then_some(0.0);
        let places: Vec<f64> = places.filter(|at| at.is_finite()).chain(origin).collect();
        let (least, most) = (smallest(&places), largest(&places));
        let room = 0.03 * (most - least).max(0.01);
        Self {
            axis,
            span: least - room..most + room,
        }
    }

    fn line(&self) -> RangedCoordf64 {
        self.span.clone().into()
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    /// Zero has no place on a logarithmic axis, and is drawn at its end.
    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        let place = Self::place(self.axis, *value).max(self.span.start);
        self.line().map(&place, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if matches!(self.axis, Axis::Linear(_)) {
            return self.line().key_points(hint);
        }
        let steps: &[f64] = match self.span.end - self.span.start {
            ..3.0 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let decades = self.span.start.floor() as i32..=self.span.end.floor() as i32;
        let ticks = decades.flat_map(|at| steps.iter().map(move |step| step * 10_f64.powi(at)));
        let inside = ticks.filter(|tick| self.range().contains(tick));
        inside.take(hint.max_num_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.value(self.span.start)..self.value(self.span.end)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format(value: &f64) -> String {
        rounded(*value)
    }
}

/// The colour of each series.
pub fn colours(plot: &Plot) -> impl Iterator<Item = RGBColor> {
    let mut palette = COLOURS.into_iter().cycle();
    plot.series.iter().map(move |series| match series.stroke {
        Stroke::Guide => GUIDE,
        _ => palette.next().unwrap_or(GUIDE),
    })
}

/// The axes and the series. The legend is left to the page, where it can cover no data.
pub fn svg(plot: &Plot) -> Result<String> {
    let points = || plot.series.iter().flat_map(|series| &series.points);
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(6)
            .margin_right(22)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d(
                Scale::around(plot.x, points().map(|point| point.0)),
                Scale::around(plot.y, points().map(|point| point.1)),
            )?;
        (chart.configure_mesh())
            .x_desc(plot.x.label())
            .y_desc(plot.y.label())
            .label_style(("sans-serif", 16))
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 232, 232))
            .axis_style(RGBColor(110, 110, 110))
            .draw()?;
        for (series, colour) in plot.series.iter().zip(colours(plot)) {
            let (width, radius) = match series.stroke {
                Stroke::Marked => (2, 3),
                Stroke::Guide => (5, 0),
                Stroke::Dots => (0, 3),
            };
            if width > 0 {
                let line = PathElement::new(series.points.clone(), colour.stroke_width(width));
                chart.draw_series([line])?;
            }
            if radius > 0 {
                let dot = |&point| Circle::new(point, radius, colour.filled());
                chart.draw_series(series.points.iter().map(dot))?;
            }
        }
        area.present()?;
    }
    Ok(svg)
}
