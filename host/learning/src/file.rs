//! The model file: JSON, with a format name and a version.

use std::path::Path;

use pulsekernel_spec::svm::{MAX_CLASSES, MAX_EXAMPLES, MAX_WEIGHT, NARROW_CLASSES, SCORE_BITS};
use serde::{Deserialize, Serialize};

use crate::classifier::Classifier;
use crate::error::require;
use crate::preprocessor::{Stage, check_features};
use pulsekernel_formats::{InputError, read_text};
use pulsekernel_network::Network;
use pulsekernel_system::output::{self, OutputError};

const FORMAT: &str = "pulsekernel-model";
const NEWEST_VERSION: u32 = 2;
const DAMAGED: &str = "Restore the file, or train the model again";

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct File<M> {
    format: String,
    version: u32,
    model: M,
}

impl Classifier {
    /// The first version that can hold it, so that older releases open all that they can.
    fn file_version(&self) -> u32 {
        let is_newer = self.posed.is_some()
            || self.preprocessor.camera().is_some()
            || self.labels.len() > NARROW_CLASSES as usize
            || matches!(&self.preprocessor.0, Stage::Table(stage) if !stage.columns.is_plain())
            || matches!(&self.preprocessor.0, Stage::Image(stage) if !stage.network.is_of_version_1());
        1 + u32::from(is_newer)
    }

    /// The model file's text, on one line.
    #[doc(hidden)]
    pub fn to_json(&self) -> String {
        let file = File {
            format: FORMAT.into(),
            version: self.file_version(),
            model: self,
        };
        let text = serde_json::to_string(&file).expect("a model has only text for keys");
        // The reader drops a byte-order mark that stands bare, even in a label.
        text.replace('\u{feff}', r"\ufeff")
    }

    /// Writes the model file.
    pub fn save(&self, path: &Path) -> Result<(), OutputError> {
        let text = self.to_json();
        // One example a line keeps the file readable and its differences small. No string can
        // hold this pattern, since JSON escapes its quotation marks.
        output::write(path, text.replace(r#"{"class":"#, "\n{\"class\":") + "\n")
    }

    /// Reads a model file. One whose name ends in `.toml` may also be a network: see
    /// [`Classifier::of_network`].
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let text = read_text(path)?;
        let is_toml = path
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("toml"));
        if is_toml && !text.trim_start().starts_with('{') {
            return Self::of_network(&Network::read(path)?);
        }
        Self::parse(&text).map_err(|error| error.in_file(path))
    }

    /// Reads the text of a model file.
    #[doc(hidden)]
    pub fn parse(text: &str) -> Result<Self, InputError> {
        require(
            !text.trim_start().starts_with("svm_type"),
            "this is a LIBSVM model",
            "Convert it with pulsekernel import",
        )?;
        let not_a_model = || {
            let remedy = "Give a file that train, learn or import wrote, before the data";
            InputError::new("this is not a pulsekernel model", remedy)
        };
        let damaged = |error: serde_json::Error| {
            let message = error.to_string();
            let problem = message.split(" at line ").next().unwrap_or_default();
            InputError::new(format!("the model is damaged: {problem}"), DAMAGED)
                .on_line(error.line())
        };
        let header: Header =
            serde_json::from_str(text).map_err(|error| match text.contains(FORMAT) {
                true => damaged(error),
                false => not_a_model(),
            })?;
        if header.format != FORMAT {
            return Err(not_a_model());
        }
        require(
            (1..=NEWEST_VERSION).contains(&header.version),
            format!(
                "the model has version {}, and this program reads 1 to {NEWEST_VERSION}",
                header.version
            ),
            "Use the pulsekernel that wrote it, or a newer one",
        )?;
        let file: File<Self> = serde_json::from_str(text).map_err(damaged)?;
        file.model.validate()?;
        Ok(file.model)
    }

    /// Checks that the parts agree with each other, and fit the core's number formats.
    pub(crate) fn validate(&self) -> Result<(), InputError> {
        let check =
            |holds, what: &str| require(holds, format!("the model is damaged: {what}"), DAMAGED);
        let (classes, features) = (self.labels.len(), self.features());
        check_features(features)?;
        check(
            (2..=MAX_CLASSES as usize).contains(&classes),
            &format!("it needs 2 to {MAX_CLASSES} labels"),
        )?;
        check(
            self.is_well_posed(),
            "its problem does not suit its machine or its labels",
        )?;
        check(
            self.machines.len() == self.pairs().count(),
            "it needs one machine for each two labels",
        )?;
        let half = 1 << (SCORE_BITS - 1);
        let mut levels = self
            .machines
            .iter()
            .flat_map(|levels| [levels.bias, levels.margin]);
        check(
            levels.all(|level| (-half..half).contains(&level)),
            "a bias or margin is too large",
        )?;
        self.kernel.validate()?;
        check(
            self.kernel_table.is_valid(),
            "its kernel table is out of range",
        )?;
        check(
            self.encoding.step.is_normal() && self.encoding.step > 0.0,
            "its step is not positive",
        )?;
        let camera = self.preprocessor.camera();
        check(
            camera.is_none_or(|it| it.is_valid()),
            "its camera is out of range",
        )?;
        let agrees = match &self.preprocessor.0 {
            Stage::Table(stage) => {
                let columns = &stage.columns;
                columns.features == features
                    && columns.is_consistent()
                    && stage
                        .scaling
                        .iter()
                        .all(|scaling| scaling.ranges.len() == features)
            }
            Stage::Image(stage) => stage.pipeline(None)?.features() == features,
        };
        check(
            agrees,
            "its preprocessor and its encoding differ in their features",
        )?;
        check(
            self.examples.len() <= MAX_EXAMPLES as usize,
            "it has too many examples",
        )?;
        for (number, example) in (1..).zip(&self.examples) {
            let fits = example.class < classes
                && example.features.len() == features
                && example.weights.len() == classes - 1
                && example
                    .weights
                    .iter()
                    .all(|&weight| u32::from(weight) <= MAX_WEIGHT);
            check(fits, "the class, the weights or the features do not fit")
                .map_err(|error| error.at(format_args!("example {number}")))?;
        }
        Ok(())
    }
}
