//! Sets of images to train on or to classify.

use std::path::{Path, PathBuf};

use crate::error::InputError;
use crate::folder::Contents;
use crate::image::{Image, fit, format_of};
use crate::image_remarks::Remarks;
use crate::numpy::{self, Part, Pictures};
use crate::{idx, label, limits, source};

/// The size to which a set's images are brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageSize {
    /// That of the first image, shrunk if need be to fit within this width and height.
    Within(u32, u32),
    /// This width and height.
    Exactly(u32, u32),
}

/// At least one image, all of one size.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImageSet {
    /// The images, in the order of their file or of their paths.
    pub images: Vec<Image>,
    /// The class of each, if known.
    pub labels: Option<Vec<String>>,
    /// The file of each, if they came from a folder.
    pub files: Vec<PathBuf>,
    /// What was skipped or assumed, for the user to see.
    pub warnings: Vec<String>,
}

impl ImageSet {
    /// Whether `path` is a folder, an IDX file, an image or a NumPy array of three axes or more,
    /// and so not a table.
    pub fn is_at(path: &Path) -> bool {
        let holds_images = |head: Vec<u8>| idx::is_idx(&head) || format_of(&head).is_some();
        path.is_dir()
            || path.is_file() && source::head(path).is_ok_and(holds_images)
            || numpy::File::at(path).is_some_and(|file| file.holds_image_set())
    }

    /// Reads an IDX or NumPy file, one image, a folder of images, or a folder with one subfolder a
    /// class. `labels` is an IDX or NumPy file, or a text with one label a line.
    pub fn read(path: &Path, labels: Option<&Path>, size: ImageSize) -> Result<Self, InputError> {
        let mut set = Self::default();
        let mut stretched = 0;
        let mut remarks = Remarks::default();
        let mut add = |set: &mut Self, image: Image| {
            let wanted = match (set.images.first(), size) {
                (Some(first), _) => first.size(),
                (None, ImageSize::Within(width, height)) => fit(image.size(), (width, height)),
                (None, ImageSize::Exactly(width, height)) => (width, height),
            };
            stretched += usize::from(image.size() != wanted);
            if set.images.len() as u64 * u64::from(wanted.0) * u64::from(wanted.1)
                > limits::FILE_BYTES
            {
                let problem = format!("the set has more than {} pixels in all", limits::FILE_BYTES);
                return Err(InputError::new(problem, "Use a part of it").in_file(path));
            }
            set.images.push(image.resized(wanted));
            Ok(())
        };
        if path.is_dir() {
            set.list(path).map_err(|error| error.in_file(path))?;
            for file in set.files.clone() {
                let image = source::parse_file(&file, |bytes| Image::parse(bytes, &mut remarks))?;
                add(&mut set, image)?;
            }
        } else {
            source::parse_file(path, |bytes| {
                if idx::is_idx(bytes) {
                    idx::images(bytes)?.try_for_each(|image| add(&mut set, image))
                } else if numpy::is_numpy(bytes) {
                    let file = numpy::File::parse(bytes)?;
                    let pictures = set.find_in_arrays(&file, labels.is_some(), size)?;
                    let mut images = Image::all_of(&pictures, &mut remarks)?;
                    images.try_for_each(|image| add(&mut set, image))
                } else {
                    add(&mut set, Image::parse(bytes, &mut remarks)?)
                }
            })?;
        }
        set.warnings.extend(remarks.warnings(set.images.len()));
        if stretched > 0 {
            let (width, height) = set.images[0].size();
            let count = set.images.len();
            (set.warnings).push(format!(
                "{stretched} of {count} images were resized to {width}x{height}"
            ));
        }
        if let Some(labels) = labels {
            set.labels = Some(label::read_labels(labels, set.images.len())?);
        }
        Ok(set)
    }

    /// Finds the images of a NumPy file, and takes its labels unless the user `has_labels`.
    fn find_in_arrays<'f, 'a>(
        &mut self,
        file: &'f numpy::File<'a>,
        has_labels: bool,
        size: ImageSize,
    ) -> Result<Pictures<'f, 'a>, InputError> {
        // Only a model that has been trained asks for an exact size.
        let (part, wanted) = match size {
            ImageSize::Within(..) => (Part::Training, None),
            ImageSize::Exactly(width, height) => (Part::Test, Some([height, width].map(u64::from))),
        };
        let examples = file.examples(part)?;
        self.warnings.extend(examples.warning);
        let has_that_size = wanted.is_some_and(|sides| examples.data.shape().ends_with(&sides));
        let is_set = has_labels || examples.labels.is_some() || has_that_size;
        let pictures = Pictures::new(examples.data, is_set)?;
        if pictures.is_one_in_colour() {
            let guess = "the array was read as one image with channels; N x H x W x 1 is a set";
            self.warnings.push(guess.into());
        }
        if let Some(array) = examples.labels.filter(|_| !has_labels) {
            let mut labels = label::in_array(array, pictures.count())?;
            label::unify(&mut labels, &mut self.warnings);
            self.labels = Some(labels);
        }
        Ok(pictures)
    }

    /// Finds the files and their labels.
    fn list(&mut self, folder: &Path) -> Result<(), InputError> {
        // A file that cannot be opened is kept, so that reading it reports why.
        let listing = Contents::of(folder)?.listing(|path| Image::sniff(path).unwrap_or(true))?;
        self.warnings.extend(listing.warnings("an image"));
        (self.files, self.labels) = (listing.files, listing.labels);
        if !(1..=limits::ROWS).contains(&self.files.len()) {
            return Err(InputError::new(
                format!("the folder holds {} images", self.files.len()),
                format!(
                    "Put 1 to {} PNG, JPEG, BMP, TIFF, PGM or NumPy files in it, in one subfolder a class",
                    limits::ROWS
                ),
            ));
        }
        Ok(())
    }
}
