//! Sets of recordings to train on or to classify. They stay on disk, and are read as they are needed.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::error::InputError;
use crate::events::{HotPixel, Recording, Summary};
use crate::folder::{Contents, Listing};
use crate::image::Image;
use crate::{label, limits};

/// How recordings are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordingOptions {
    /// The sensor's width and height, for files that do not state them.
    pub sensor: Option<(u32, u32)>,
    /// Whether each recording's hot pixels are left out.
    pub mask_hot_pixels: bool,
}

/// A recording that has been read through once, so that a flaw shows before any work is done.
#[derive(Clone, Debug)]
pub struct RecordingFile {
    path: PathBuf,
    sensor: Option<(u32, u32)>,
    masked: Vec<HotPixel>,
    summary: Summary,
}

impl RecordingFile {
    /// Reads the file through, and again if it has hot pixels to mask.
    pub fn survey(path: &Path, options: RecordingOptions) -> Result<Self, InputError> {
        if path.exists() && !path.is_file() {
            let problem = "the recording is read more than once, and this is not a regular file";
            return Err(InputError::new(problem, "Save it to a file first").in_file(path));
        }
        let mut file = Self {
            path: path.into(),
            sensor: options.sensor,
            masked: Vec::new(),
            summary: Recording::open(path, options.sensor)?.survey()?,
        };
        if options.mask_hot_pixels && !file.summary.hot_pixels.is_empty() {
            // A masked pixel may be the one that shows how far the sensor reaches.
            file.sensor = file.sensor.or(Some(file.summary.sensor()));
            file.masked = file.summary.hot_pixels.clone();
            file.summary = file.open()?.survey()?;
            file.summary.hot_pixels = file.masked.clone();
        }
        Ok(file)
    }

    /// Its events, from the start.
    pub fn open(&self) -> Result<Recording, InputError> {
        Ok(Recording::open(&self.path, self.sensor)?.masking(&self.masked))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What it holds, less any masked events.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}

/// At least one recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RecordingSet {
    /// The recordings, in the order of their paths.
    pub files: Vec<RecordingFile>,
    /// The class of each, if known.
    pub labels: Option<Vec<String>>,
    /// What was skipped or assumed, for the user to see.
    pub warnings: Vec<String>,
}

fn ending(path: &Path) -> OsString {
    path.extension().unwrap_or_default().to_ascii_lowercase()
}

/// The commonest ending of a folder's files.
fn usual_ending(contents: &Contents) -> Option<OsString> {
    let mut counts = HashMap::new();
    for file in contents.files() {
        *counts.entry(ending(file)).or_insert(0) += 1;
    }
    let commonest = counts
        .into_iter()
        .map(|(ending, count)| (count, ending))
        .max();
    commonest.map(|(_, ending)| ending)
}

fn is_recording(path: &Path, sensor: Option<(u32, u32)>) -> bool {
    Recording::open(path, sensor).is_ok_and(|mut events| matches!(events.next(), Some(Ok(_))))
}

impl RecordingSet {
    /// Whether `path` is a folder of recordings. One that has any images is so only if its usual kind
    /// of file is a recording.
    pub fn is_at(path: &Path, options: RecordingOptions) -> bool {
        let is_of_recordings = |contents: Contents| {
            let usual = usual_ending(&contents);
            let alike = contents.files().filter(|file| usual == Some(ending(file)));
            let samples: Vec<&Path> = alike.take(4).collect();
            samples.first().is_some_and(|first| !Image::is_at(first))
                && (samples
                    .iter()
                    .any(|file| is_recording(file, options.sensor))
                    || !contents.files().any(Image::is_at))
        };
        path.is_dir() && Contents::of(path).is_ok_and(is_of_recordings)
    }

    /// Reads one recording, a folder of them, or a folder with one subfolder a class. `labels` is a
    /// file with one label for each.
    pub fn read(
        path: &Path,
        labels: Option<&Path>,
        options: RecordingOptions,
    ) -> Result<Self, InputError> {
        let listing = match path.is_dir() {
            true => {
                // A damaged file among its like is an error, and a note beside them is not.
                let contents = Contents::of(path)?;
                let usual = usual_ending(&contents);
                contents.listing(|file| {
                    usual == Some(ending(file)) || is_recording(file, options.sensor)
                })?
            }
            false => Listing {
                files: vec![path.into()],
                ..Listing::default()
            },
        };
        if !(1..=limits::ROWS).contains(&listing.files.len()) {
            let problem = format!("the folder holds {} recordings", listing.files.len());
            let remedy = format!("Put 1 to {} in it, in one subfolder a class", limits::ROWS);
            return Err(InputError::new(problem, remedy).in_file(path));
        }
        let files = listing
            .files
            .iter()
            .map(|file| RecordingFile::survey(file, options));
        let files = files.collect::<Result<Vec<_>, _>>()?;
        let mut warnings = listing.warnings("a recording");
        warnings.extend(anomalies(&files, options));
        let labels = labels.map(|labels| label::read_labels(labels, files.len()));
        Ok(Self {
            labels: labels.transpose()?.or(listing.labels),
            files,
            warnings,
        })
    }
}

/// Says what is odd about a recording, if anything.
type Anomaly<'a> = &'a dyn Fn(&Summary) -> Option<String>;

/// One warning for each kind of anomaly, with the first recording that has it.
fn anomalies(files: &[RecordingFile], options: RecordingOptions) -> Vec<String> {
    let kinds: [Anomaly; 3] = [
        &|summary| Some(summary.warnings().join("; ")).filter(|text| !text.is_empty()),
        &|summary| (summary.events == 0).then(|| "it has no events".into()),
        &|summary| {
            let hot = Some(&summary.hot_pixels)
                .filter(|hot| !hot.is_empty() && !options.mask_hot_pixels)?;
            Some(format!(
                "hot pixels at {}; --mask-hot-pixels leaves them out",
                HotPixel::list(hot)
            ))
        },
    ];
    let warning = |kind: Anomaly| {
        let mut found = files
            .iter()
            .filter_map(|file| Some((&file.path, kind(&file.summary)?)));
        let (first, text) = found.next()?;
        Some(match (files.len(), 1 + found.count()) {
            (1, _) => text,
            (all, count) => format!(
                "in {count} of {all} recordings, first {}: {text}",
                first.display()
            ),
        })
    };
    kinds.into_iter().filter_map(warning).collect()
}
