//! The contests as a picture: a dot for each time, on one logarithmic axis.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::contest::{Contest, WAYS};
use super::timing::Seconds;

const WIDTH: i32 = 900;
const ROW: i32 = 21;
/// Where the names end, and where the axis starts and ends.
const NAMES_END: i32 = 345;
const AXIS: [i32; 2] = [360, 765];
/// The width of a time, written out.
const LABEL: i32 = 60;
const CORE: RGBColor = RGBColor(0, 114, 178);
const PROCESSOR: RGBColor = RGBColor(213, 94, 0);
const PROCESSOR_WINS: RGBColor = RGBColor(253, 240, 230);
const GRID: RGBColor = RGBColor(215, 215, 215);
const INK: RGBColor = RGBColor(40, 40, 40);

struct Row {
    name: String,
    took: Seconds,
    verdict: Option<String>,
    colour: RGBColor,
}

fn rows(contest: &Contest) -> Vec<Row> {
    let rivals = contest.rivals.iter().map(|rival| Row {
        name: rival.name.clone(),
        took: rival.took,
        verdict: None,
        colour: PROCESSOR,
    });
    let cores = contest.cores.iter().flat_map(|cost| {
        WAYS.iter().zip(cost.times()).map(|(way, took)| Row {
            name: format!("{} at {:.0} MHz, {way}", cost.chip.name, cost.chip.mhz),
            took,
            verdict: contest.verdict(took),
            colour: CORE,
        })
    });
    rivals.chain(cores).collect()
}

struct Sheet<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    /// The powers of ten at the axis's ends.
    decades: [i32; 2],
}

impl Sheet<'_> {
    fn x(&self, took: Seconds) -> i32 {
        let [low, high] = self.decades.map(f64::from);
        let share = (took.0.log10() - low) / (high - low);
        AXIS[0] + (share * f64::from(AXIS[1] - AXIS[0])) as i32
    }

    fn write(
        &self,
        text: &str,
        at: (i32, i32),
        side: HPos,
        style: FontStyle,
    ) -> anyhow::Result<()> {
        let font = ("sans-serif", 15, style).into_font().color(&INK);
        Ok((self.area).draw_text(text, &font.pos(Pos::new(side, VPos::Center)), at)?)
    }

    fn rule(&self, x: i32, [top, bottom]: [i32; 2], colour: RGBColor) -> anyhow::Result<()> {
        Ok((self.area).draw(&PathElement::new([(x, top), (x, bottom)], colour))?)
    }

    /// Draws a contest, with its title at `y`.
    fn panel(&self, contest: &Contest, y: i32) -> anyhow::Result<()> {
        self.write(&contest.title, (10, y), HPos::Left, FontStyle::Bold)?;
        let rows = rows(contest);
        let span = [y + ROW / 2, y + ROW / 2 + ROW * rows.len() as i32];
        let best = contest.to_beat().map(|took| self.x(took));
        if let Some(best) = best {
            let corners = [(best, span[0]), (AXIS[1], span[1])];
            self.area
                .draw(&Rectangle::new(corners, PROCESSOR_WINS.filled()))?;
            self.rule(best, span, PROCESSOR)?;
        }
        for decade in self.decades[0]..=self.decades[1] {
            let x = self.x(Seconds(10_f64.powi(decade)));
            self.rule(x, span, GRID)?;
            let unit = ["s", "ms", "µs", "ns"][(2 - decade).clamp(0, 11) as usize / 3];
            let count = 10_u64.pow(if decade < 0 {
                decade.rem_euclid(3)
            } else {
                decade
            } as u32);
            let below = (x, span[1] + ROW / 2);
            self.write(
                &format!("{count} {unit}"),
                below,
                HPos::Center,
                FontStyle::Normal,
            )?;
        }
        for (row, place) in rows.iter().zip(1..) {
            let (x, y) = (self.x(row.took), y + ROW * place);
            self.write(&row.name, (NAMES_END, y), HPos::Right, FontStyle::Normal)?;
            self.area
                .draw(&Circle::new((x, y), 5, row.colour.filled()))?;
            // A label keeps clear of the line that marks the processor's best time.
            let (beside, side) = match best.is_some_and(|best| x < best && x > AXIS[0] + LABEL) {
                true => (x - 9, HPos::Right),
                false => (x + 9, HPos::Left),
            };
            self.write(&row.took.to_string(), (beside, y), side, FontStyle::Normal)?;
            if let Some(verdict) = &row.verdict {
                self.write(verdict, (WIDTH - 10, y), HPos::Right, FontStyle::Normal)?;
            }
        }
        Ok(())
    }
}

pub fn svg(contests: &[Contest]) -> anyhow::Result<String> {
    let places = || contests.iter().flat_map(rows).map(|row| row.took.0.log10());
    // The last dot's label needs room too.
    let decades = [
        places().fold(0.0, f64::min).max(-9.0).floor() as i32,
        (places().fold(0.0, f64::max).min(9.0) + 0.7).ceil() as i32,
    ];
    let height = |contest: &Contest| ROW * (rows(contest).len() as i32 + 3);
    let size = (WIDTH, ROW * 3 + contests.iter().map(height).sum::<i32>());

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32));
    let sheet = Sheet {
        area: area.into_drawing_area(),
        decades,
    };
    sheet.area.fill(&WHITE)?;
    let mut y = ROW;
    for contest in contests {
        sheet.panel(contest, y)?;
        y += height(contest);
    }
    let key = [
        "Orange: a library on one processor core, timed inside its process. In the shade, the fastest of them wins.",
        "Blue: the core, from clocks, bytes and round trips that were counted in simulation.",
    ];
    for (line, place) in key.iter().zip(0..) {
        sheet.write(line, (10, y + ROW * place), HPos::Left, FontStyle::Normal)?;
    }
    sheet.area.present()?;
    drop(sheet);
    Ok(svg)
}
