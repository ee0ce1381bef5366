//! A folder of examples, with one subfolder a class if they have labels.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::InputError;
use crate::label;

/// The files in a folder or in its subfolders, in the order of their paths.
#[derive(Default)]
pub(crate) struct Listing {
    pub files: Vec<PathBuf>,
    /// The subfolder of each, if there are subfolders.
    pub labels: Option<Vec<String>>,
    /// What is no example, or lies outside the subfolders.
    pub skipped: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// What a folder holds, in order, less the hidden files that desktops leave behind.
fn entries(folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    let listed = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut paths: Vec<PathBuf> = listed
        .map_err(|cause| InputError::from(cause).in_file(folder))?
        .iter()
        .filter(|entry| {
            let name = entry.file_name().to_string_lossy().to_lowercase();
            !name.starts_with('.') && !["thumbs.db", "desktop.ini", "__macosx"].contains(&&*name)
        })
        .map(fs::DirEntry::path)
        .collect();
    paths.sort();
    Ok(paths)
}

/// A folder and its subfolders, as they were read once.
pub(crate) struct Contents {
    folder: PathBuf,
    /// What lies beside the subfolders, if there are any.
    loose: Vec<PathBuf>,
    groups: Vec<Group>,
}

/// The entries of one class, or of a folder that has no classes.
struct Group {
    class: Option<PathBuf>,
    /// Each, and whether it is a file.
    entries: Vec<(PathBuf, bool)>,
}

impl Group {
    fn new(class: Option<PathBuf>, paths: Vec<PathBuf>) -> Self {
        let are_files: Vec<bool> = paths.iter().map(|path| path.is_file()).collect();
        let entries = paths.into_iter().zip(are_files).collect();
        Self { class, entries }
    }
}

impl Contents {
    pub fn of(folder: &Path) -> Result<Self, InputError> {
        let (classes, mut loose): (Vec<_>, Vec<_>) =
            entries(folder)?.into_iter().partition(|path| path.is_dir());
        let mut groups = Vec::new();
        for class in classes {
            let paths = entries(&class)?;
            groups.push(Group::new(Some(class), paths));
        }
        if groups.is_empty() {
            groups.push(Group::new(None, std::mem::take(&mut loose)));
        }
        Ok(Self {
            folder: folder.into(),
            loose,
            groups,
        })
    }

    /// The files that could be examples.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let entries = self.groups.iter().flat_map(|group| &group.entries);
        entries.filter_map(|(path, is_file)| is_file.then_some(&**path))
    }

    /// Keeps the files that pass `is_example`.
    pub fn listing(self, is_example: impl Fn(&Path) -> bool) -> Result<Listing, InputError> {
        let mut listing = Listing {
            skipped: self.loose,
            ..Listing::default()
        };
        for Group { class, entries } in self.groups {
            for (path, is_file) in entries {
                match is_file && is_example(&path) {
                    true => listing.files.push(path),
                    false => listing.skipped.push(path),
                }
            }
            let Some(class) = class else { continue };
            let name = label::checked(&class.file_name().unwrap_or_default().to_string_lossy());
            let name = name.map_err(|error| error.in_file(&self.folder))?;
            let labels = listing.labels.get_or_insert_default();
            if listing.files.len() == labels.len() {
                listing.skipped.push(class);
            }
            labels.resize(listing.files.len(), name);
        }
        if let Some(labels) = &mut listing.labels {
            label::unify(labels, &mut listing.warnings);
        }
        Ok(listing)
    }
}

impl Listing {
    /// Its warnings, with one for what was skipped for not being `what`, such as "an image".
    pub fn warnings(&self, what: &str) -> Vec<String> {
        let skipped = self.skipped.first().map(|first| {
            let (count, first) = (self.skipped.len(), first.display());
            format!("skipped what is not {what} of a class: {count} in all, first {first}")
        });
        self.warnings.iter().cloned().chain(skipped).collect()
    }
}
