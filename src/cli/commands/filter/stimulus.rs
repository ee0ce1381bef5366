//! The input of `filter`, and the options that prepare it.

use std::path::PathBuf;

use anyhow::ensure;
use pulsekernel_driver::npu::PixelNoise;
use pulsekernel_formats::{Image, RecordingFile, limits};
use pulsekernel_network::{Binning, Filter, Input, Network, Program, Response};
use pulsekernel_spec::npu::Area;

use crate::cli::commands::events::describe;
use crate::cli::common::{CameraOptions, Report, geometry, warn};

/// How many pictures show a response building up.
const FRAMES: u64 = 8;

#[derive(clap::Args)]
pub struct Options {
    /// An image (PNG, JPEG, BMP, TIFF, PGM or NumPy), or a recording of any format that
    /// `events` reads
    pub input: PathBuf,
    /// An image's exposure [default: the network's own, or 64]; or cut a recording into N ticks
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::TICKS)))]
    ticks: Option<u32>,
    /// Scale the input to this size [default: its own, or the largest that fits]
    #[arg(long, value_name = "WxH", value_parser = geometry::size)]
    pub size: Option<(u32, u32)>,
    /// Use only this part of the input
    #[arg(long, value_name = "X,Y,W,H", value_parser = geometry::window)]
    crop: Option<Area>,
    /// Seeded noise on an image's pixels in every tick: 0.2 is 20% of their brightness
    #[arg(long, value_name = "LEVEL")]
    noise: Option<f64>,
    /// The length of a recording's ticks [default: the network's own, or 10000]
    #[arg(long, value_name = "MICROSECONDS", conflicts_with = "ticks", value_parser = clap::value_parser!(u64).range(1..))]
    tick_us: Option<u64>,
    #[command(flatten)]
    camera: CameraOptions,
}

pub enum Stimulus {
    Image(Image),
    Recording {
        file: Box<RecordingFile>,
        binning: Binning,
        ticks: u64,
    },
}

impl Options {
    /// Reads an image, or surveys a recording, so that a flaw shows before any simulation.
    pub fn read(&self, network: &Network, report: &mut Report) -> anyhow::Result<Stimulus> {
        let name = self.input.display();
        ensure!(
            !self.input.exists() || self.input.is_file(),
            "{name}: this is not a regular file. Name an image or a recording"
        );
        if Image::is_at(&self.input) {
            ensure!(
                self.tick_us.is_none() && self.camera.reading() == Default::default(),
                "--tick-us, --sensor and --mask-hot-pixels apply to recordings, and {name} is an image"
            );
            ensure!(
                (0.0..=1.0).contains(&self.noise.unwrap_or(0.0)),
                "--noise is from 0 to 1: use 0.2 for 20%"
            );
            let (image, warnings) = Image::read_with_warnings(&self.input)?;
            for warning in warnings {
                warn(format!("{name}: {warning}"));
            }
            let Area {
                x,
                y,
                width,
                height,
            } = self.window(image.size())?;
            let at =
                |column, row| image.pixels()[((y + row) * image.size().0 + x + column) as usize];
            return Ok(Stimulus::Image(Image::from_fn(width, height, at)));
        }
        let file = Box::new(RecordingFile::survey(&self.input, self.camera.reading())?);
        let summary = file.summary();
        ensure!(
            self.noise.is_none(),
            "--noise applies to images, and {name} is a recording"
        );
        describe(summary, report);
        let tick_us = match self.ticks {
            Some(ticks) => summary.duration_us / u64::from(ticks) + 1,
            None => self
                .tick_us
                .unwrap_or(network.tick_us_or_usual(None).into()),
        };
        let ticks = summary.duration_us / tick_us + 1;
        ensure!(
            ticks <= u64::from(limits::TICKS),
            "{name}: the recording lasts {ticks} ticks, and a run at most {}. Raise --tick-us",
            limits::TICKS
        );
        report.shown("tick_us", tick_us, tick_us);
        let binning = Binning::new(self.window(network.sensor_for(summary))?, tick_us);
        Ok(Stimulus::Recording {
            file,
            binning,
            ticks,
        })
    }

    fn window(&self, (width, height): (u32, u32)) -> anyhow::Result<Area> {
        let window = self.crop.unwrap_or(Area::new(0, 0, width, height));
        ensure!(
            window.fits(width, height),
            "--crop reaches outside the {width}x{height} input"
        );
        Ok(window)
    }

    pub fn ticks(&self, stimulus: &Stimulus, program: &Program) -> u64 {
        match stimulus {
            Stimulus::Image(_) => self.ticks.unwrap_or(program.ticks()).into(),
            Stimulus::Recording { ticks, .. } => *ticks,
        }
    }

    pub fn feed(
        &self,
        stimulus: &Stimulus,
        mut filter: Filter,
        ticks: u64,
        seed: u64,
    ) -> anyhow::Result<Response> {
        if let Some(level) = self.noise {
            filter = filter.noise(PixelNoise::new(level, seed));
        }
        Ok(match stimulus {
            Stimulus::Image(image) => filter.image(image, ticks.try_into()?)?,
            Stimulus::Recording { file, binning, .. } => filter.recording(file, *binning)?,
        })
    }
}

impl Stimulus {
    pub fn input(&self) -> Input {
        match self {
            Self::Image(image) => Input::Image(image.size()),
            Self::Recording { binning, .. } => {
                Input::Events((binning.window.width, binning.window.height))
            }
        }
    }

    /// The ticks before the last at which to picture the response: doubling for an image, whose
    /// detail grows ever more slowly, and evenly spaced for a recording.
    pub fn snapshots(&self, ticks: u64) -> impl Iterator<Item = u64> {
        (1..FRAMES).map(move |frame| match self {
            Self::Image(_) => ticks >> frame,
            Self::Recording { .. } => ticks * frame / FRAMES,
        })
    }
}
