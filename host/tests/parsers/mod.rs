//! What must hold for each parser, whatever bytes it is given. The property tests and the fuzzer in
//! `fuzz/` both run these checks.

pub mod recordings;
pub mod samples;

use std::fs;
use std::path::Path;

use pulsekernel_config as config_file;
use pulsekernel_driver::npu::Array;
use pulsekernel_driver::serial::frame::{Decoder, encode};
use pulsekernel_formats::events::Recording;
use pulsekernel_formats::{
    Image, ImageSet, ImageSize, Table, TableOptions, read_labels, read_mask,
};
use pulsekernel_learning::{Classifier, libsvm, read_back};
use pulsekernel_network::{Input, Network};
use pulsekernel_nir as nir;
use pulsekernel_spec::serial::MAX_PAYLOAD;
use tempfile::NamedTempFile;

use crate::scratch::file;

pub struct Parser {
    pub name: &'static str,
    /// Good inputs, from which damaged ones are made.
    pub samples: fn() -> Vec<Vec<u8>>,
    /// Panics if the parser mishandles an input.
    pub check: fn(&[u8]),
}

macro_rules! parsers {
    ($($name:ident: $check:ident),*) => {
        &[$(Parser { name: stringify!($name), samples: samples::$name, check: $check }),*]
    };
}

pub const PARSERS: &[Parser] = parsers![
    serial: frames,
    config: config,
    network: network,
    nir: graph,
    model: model,
    read_back: learnt_model,
    libsvm_model: libsvm_model,
    images: images,
    bitmaps: images,
    numpy: arrays,
    mask: mask,
    events: recording,
    cameras: recording,
    libsvm_text: table,
    arff: table,
    csv: table
];

/// Divides an input into two files, for the parsers that take a second one.
const NEXT_FILE: &[u8] = b"~~~~";

fn two_files(bytes: &[u8]) -> (NamedTempFile, Option<NamedTempFile>) {
    let mut places = bytes.windows(NEXT_FILE.len());
    match places.position(|place| place == NEXT_FILE) {
        Some(at) => (
            file(&bytes[..at]),
            Some(file(&bytes[at + NEXT_FILE.len()..])),
        ),
        None => (file(bytes), None),
    }
}

/// The value, or `None` for an error, which must name one of the files.
fn accepted<T>(result: Result<T, impl ToString>, paths: &[&Path]) -> Option<T> {
    let check = |message: String| {
        let is_named = |path: &&Path| message.starts_with(path.to_str().unwrap());
        assert!(paths.iter().any(is_named), "{message}");
    };
    result.map_err(|error| check(error.to_string())).ok()
}

/// The bytes as noise on the line, followed by their start as a frame.
fn frames(bytes: &[u8]) {
    let mut decoder = Decoder::default();
    let mut receive = |line: &[u8]| -> Vec<Vec<u8>> {
        line.iter().filter_map(|&byte| decoder.push(byte)).collect()
    };
    for found in receive(bytes) {
        assert!((1..=MAX_PAYLOAD).contains(&found.len()));
    }
    let payload = &bytes[..bytes.len().min(MAX_PAYLOAD)];
    let line = encode(payload);
    // The first byte closes any frame that the noise left open.
    receive(&line[..1]);
    let expected = Vec::from_iter((!payload.is_empty()).then_some(payload));
    assert_eq!(receive(&line[1..]), expected);
}

fn config(bytes: &[u8]) {
    let given = file(bytes);
    if let Some(config) = accepted(config_file::read(given.path()), &[given.path()]) {
        config.validate().unwrap();
        let saved = file(config_file::to_toml(&config));
        assert_eq!(config_file::read(saved.path()), Ok(config));
    }
}

/// A network file, and perhaps its weights.
fn network(bytes: &[u8]) {
    let (text, weights) = two_files(bytes);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("net.toml");
    fs::copy(text, &path).unwrap();
    if let Some(weights) = weights {
        fs::copy(weights, Network::weights_path(&path)).unwrap();
    }
    let Some(network) = accepted(Network::read(&path), &[folder.path()]) else {
        return;
    };
    for input in [Input::Image((9, 7)), Input::Events((9, 7))] {
        if let Some(program) = accepted(network.compile(input, None), &[&path]) {
            Array::check(program.tables(), &program.config()).unwrap();
        }
    }
}

fn graph(bytes: &[u8]) {
    let (file, options) = (file(bytes), nir::Options::with_step(1e-3).unwrap());
    if let Some(imported) = accepted(nir::import(file.path(), options), &[file.path()]) {
        let program = imported
            .network
            .compile(Input::Events((1, 1)), None)
            .unwrap();
        Array::check(program.tables(), &program.config()).unwrap();
    }
}

fn assert_can_be_saved(model: &Classifier) {
    let saved = file("");
    model.save(saved.path()).unwrap();
    assert_eq!(&Classifier::load(saved.path()).unwrap(), model);
}

fn model(bytes: &[u8]) {
    let file = file(bytes);
    if let Some(model) = accepted(Classifier::load(file.path()), &[file.path()]) {
        assert_can_be_saved(&model);
    }
}

/// The bytes as they are, and then with a size and a checksum that let the damage reach further.
fn learnt_model(bytes: &[u8]) {
    for bytes in [bytes, &samples::sealed(bytes)] {
        let file = file(bytes);
        if let Some(model) = accepted(read_back::read(file.path()), &[file.path()]) {
            assert_can_be_saved(&model);
        }
    }
}

/// A model, and perhaps its ranges.
fn libsvm_model(bytes: &[u8]) {
    let (model, ranges) = two_files(bytes);
    let (model, ranges) = (model.path(), ranges.as_ref().map(NamedTempFile::path));
    let imported = libsvm::import(model, ranges);
    if let Some(imported) = accepted(imported, &[model, ranges.unwrap_or(model)]) {
        assert_can_be_saved(&imported.classifier);
    }
}

/// An image or an IDX file, which is also tried as a list of labels.
fn images(bytes: &[u8]) {
    let file = file(bytes);
    if let Some(labels) = accepted(read_labels(file.path(), 2), &[file.path()]) {
        assert!(labels.len() == 2 && labels.iter().all(|label| !label.is_empty()));
    }
    let set = ImageSet::read(file.path(), None, ImageSize::Exactly(3, 2));
    if let Some(set) = accepted(set, &[file.path()]) {
        assert!(!set.images.is_empty());
        assert!(set.images.iter().all(|image| image.pixels().len() == 6));
    }
}

/// A NumPy file, as each thing that it may hold.
fn arrays(bytes: &[u8]) {
    recording(bytes);
    table(bytes);
    images(bytes);
    let file = file(bytes);
    if Image::is_at(file.path()) {
        accepted(Image::read(file.path()), &[file.path()]);
    }
}

fn mask(bytes: &[u8]) {
    let file = file(bytes);
    if let Some(mask) = accepted(read_mask(file.path()), &[file.path()]) {
        assert!(mask.iter().all(|row| row.len() == mask[0].len()));
        assert!(mask.iter().flatten().all(|weight| weight.is_finite()));
        assert!(mask.iter().flatten().any(|&weight| weight != 0.0));
    }
}

fn recording(bytes: &[u8]) {
    let file = file(bytes);
    let Some(mut recording) = accepted(Recording::open(file.path(), None), &[file.path()]) else {
        return;
    };
    let events = (&mut recording).filter_map(|event| accepted(event, &[file.path()]));
    let places: Vec<(u32, u32)> = events.map(|each| (each.x.into(), each.y.into())).collect();
    let (width, height) = recording.summary().sensor();
    assert_eq!(recording.summary().events, places.len() as u64);
    assert!(places.iter().all(|&(x, y)| x < width && y < height));
}

/// A training file, and perhaps a test file.
fn table(bytes: &[u8]) {
    let (training, test) = two_files(bytes);
    let mut options = TableOptions::default();
    options.skip_incomplete = bytes.len() % 2 == 1;
    options
        .drop
        .extend(bytes.len().is_multiple_of(3).then(|| "2".into()));
    let read = Table::read_with(training.path(), &options, None);
    let Some(model) = accepted(read, &[training.path()]) else {
        return;
    };
    assert!(model.labels.is_some() && model.columns.is_consistent());
    let test = test.unwrap_or(training);
    let matched = Table::read_matching(test.path(), None, &model.columns);
    for table in accepted(matched, &[test.path()]).iter().chain([&model]) {
        let (rows, features) = (&table.rows, model.columns.features);
        assert!(!rows.is_empty() && rows.iter().all(|row| row.len() == features));
        assert!(rows.iter().flatten().all(|value| value.is_finite()));
        assert!(table.labels.iter().all(|labels| labels.len() == rows.len()));
    }
}
