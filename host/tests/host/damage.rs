//! Seeded properties of every parser: what is written is read back, and no damage makes one panic.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or a different run.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use image::{GrayImage, ImageFormat};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use pulsekernel_host::formats::events::{Event, EventWriter, Recording};
use pulsekernel_host::formats::{
    CsvWriter, ImageSet, ImageSize, Table, read_labels, read_mask, same_label,
};
use pulsekernel_host::network::{Input, Network};
use pulsekernel_host::npu::Array;

use crate::scratch::{file, gzip};
use crate::{events, networks};

pub fn seeded() -> ProptestConfig {
    let mut config = ProptestConfig::default();
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config.failure_persistence = None;
    config
}

/// One of `samples` with a few stretches replaced by random bytes, or by words that parsers heed.
pub fn damaged(samples: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let words = "\n|\r|,|;|\t| |\"|#|%|:|.|-|0|1|9|é|nan|1e308|65536|4294967295|[|]|=|\0";
    let word = select(words.split('|').map(Vec::from).collect::<Vec<_>>());
    let patch = prop_oneof![3 => word, 1 => vec(any::<u8>(), 0..6)];
    let edits = vec((any::<Index>(), 0..4_usize, patch, any::<bool>()), 0..5);
    (select(samples), edits, any::<Index>(), 0..8).prop_map(|(mut bytes, edits, cut, die)| {
        for (at, length, patch, overwrite) in edits {
            let start = at.index(bytes.len() + 1);
            let length = if overwrite { patch.len() } else { length };
            bytes.splice(start..bytes.len().min(start + length), patch);
        }
        if die == 0 {
            bytes.truncate(cut.index(bytes.len() + 1));
        }
        bytes
    })
}

fn tables() -> Vec<Vec<u8>> {
    let csv = "Title\n,a,b,label\n0,1.5,2,\"x y\"\n1,3,-4,z\n2,5,6,z\n";
    let wide = csv.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        csv,
        "1;2,5;0\n3;4;1\n",
        "1 2\n3 4\n",
        "+1 0:1 3:2.5 # c\n-1\n-1 2:1 1:7\n",
    ];
    texts
        .map(Vec::from)
        .into_iter()
        .chain([wide, gzip(csv)])
        .collect()
}

fn images() -> Vec<Vec<u8>> {
    let image = GrayImage::from_fn(9, 5, |x, y| [(x * y * 7) as u8].into());
    let encoded = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Pnm].map(|format| {
        let mut bytes = Cursor::new(Vec::new());
        image.write_to(&mut bytes, format).unwrap();
        bytes.into_inner()
    });
    let plain: [&[u8]; 3] = [
        b"P2 2 2 9 1 2 3 4\n",
        b"\0\0\x08\x03\0\0\0\x02\0\0\0\x01\0\0\0\x03abcdef",
        b"\0\0\x08\x01\0\0\0\x02\x07\x03",
    ];
    encoded.into_iter().chain(plain.map(Vec::from)).collect()
}

fn recordings() -> Vec<Vec<u8>> {
    vec![
        events::aedat("", &[(2, 9), (0x8000, 10), (0x7f7f, 20)]),
        events::aedat("# AEChip: DAVIS240C\r\n", &[(1 << 22, 9), (1 << 31, 10)]),
        events::evt2("% geometry 64x48\n", &[8 << 28, 1 << 28 | 5, 0xa << 28, 9]),
        events::evt3(&[0x8001, 0x6002, 0x0009, 0x2805, 0x3064, 0x4801, 0x5003]),
        [[1, 2, 0x80, 0, 9], [3, 4, 0, 1, 0], [5, 6, 0, 2, 0]].concat(),
        "t_ms,x,y,p\n1.5,2,3,1\n2,4,5,0\n".into(),
        "9 4 1 1000\n3 8 0 2500\n".into(),
    ]
}

fn network_files() -> Vec<Vec<u8>> {
    let more = "pool = 2\noffset = [1, -1]\n[[link]]\nfrom = 'sum'\nto = 'sum'\nto_at = [1, 1]\n\
                [[route]]\nfrom = 'sum'\nto = 'sum'\ngabor = { sigma = 1 }\n";
    let pyramid = Network::pyramid(45.0).unwrap().to_toml();
    [
        networks::TEXT.to_owned() + more,
        pyramid,
        Network::bank((4, 4)).to_toml(),
    ]
    .map(Vec::from)
    .into()
}

/// The value, or `None` for an error, which must name the file.
pub fn accepted<T>(result: Result<T, impl ToString>, path: &Path) -> Option<T> {
    let check = |message: String| assert!(message.starts_with(path.to_str().unwrap()), "{message}");
    result.map_err(|error| check(error.to_string())).ok()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_table_is_refused_or_well_formed(training in damaged(tables()), test in damaged(tables())) {
        let (training, test) = (file(training), file(test));
        if let Some(mask) = accepted(read_mask(test.path()), test.path()) {
            prop_assert!(mask.iter().all(|row| row.len() == mask[0].len()));
        }
        if let Some(model) = accepted(Table::read(training.path(), None), training.path()) {
            prop_assert!(model.labels.is_some());
            let matched = Table::read_matching(test.path(), None, &model.columns);
            for table in accepted(matched, test.path()).iter().chain([&model]) {
                prop_assert!(!table.rows.is_empty());
                prop_assert!(table.rows.iter().all(|row| row.len() == model.columns.features));
                prop_assert!(table.rows.iter().flatten().all(|value| value.is_finite()));
                prop_assert!(table.labels.iter().all(|labels| labels.len() == table.rows.len()));
            }
        }
    }

    #[test]
    fn a_damaged_image_is_refused_or_well_formed(bytes in damaged(images())) {
        let file = file(bytes);
        accepted(read_labels(file.path(), 2), file.path());
        let set = ImageSet::read(file.path(), None, ImageSize::Exactly(3, 2));
        if let Some(set) = accepted(set, file.path()) {
            prop_assert!(!set.images.is_empty());
            prop_assert!(set.images.iter().all(|image| image.pixels().len() == 6));
        }
    }

    #[test]
    fn a_damaged_recording_is_refused_or_stays_on_its_sensor(bytes in damaged(recordings())) {
        let file = file(bytes);
        if let Some(mut recording) = accepted(Recording::open(file.path(), None), file.path()) {
            let events: Vec<_> = (&mut recording).filter_map(|event| accepted(event, file.path())).collect();
            let (width, height) = recording.summary().sensor();
            prop_assert_eq!(recording.summary().events, events.len() as u64);
            prop_assert!(events.iter().all(|each| u32::from(each.x) < width && u32::from(each.y) < height));
        }
    }

    #[test]
    fn a_damaged_network_is_refused_or_loads(bytes in damaged(network_files())) {
        let file = file(bytes);
        for input in [Input::Image((9, 7)), Input::Events((9, 7))] {
            let program = Network::read(file.path()).and_then(|network| network.compile(input, None));
            if let Some(program) = accepted(program, file.path()) {
                Array::check(program.tables(), &program.config())?;
            }
        }
    }

    #[test]
    fn a_written_table_is_read_back(
        examples in vec((vec(-1e9..1e9, 3), "[a-zé][a-z0-9 ,;\"#|:]{0,6}[a-z]"), 1..6),
    ) {
        let (csv, sparse) = (file(""), file(""));
        let mut writer = CsvWriter::create(csv.path())?;
        writer.row(["a", "b", "c", "kind"])?;
        let mut lines = String::new();
        for (row, label) in &examples {
            writer.row(row.iter().map(f64::to_string).chain([label.clone()]))?;
            lines += &format!("1 3:{} 1:{:e} 2:{}\n", row[2], row[0], row[1]);
        }
        writer.commit()?;
        fs::write(sparse.path(), lines)?;
        let (rows, labels): (Vec<_>, Vec<_>) = examples.into_iter().unzip();
        let table = Table::read(csv.path(), None)?;
        prop_assert_eq!(&table.rows, &rows);
        prop_assert!(table.labels.iter().flatten().zip(&labels).all(|(a, b)| same_label(a, b)));
        prop_assert_eq!(Table::read(sparse.path(), None)?.rows, rows);
    }

    #[test]
    fn written_events_are_read_back(
        steps in vec((0..1_000_000_u64, any::<(u16, u16, bool)>()), 0..20),
        (name, side) in select(vec![("a.csv", 4096), ("a.aedat", 128), ("a.aedat", 260)]),
    ) {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join(name);
        let mut writer = EventWriter::create(&path, (side.into(), side.into()))?;
        let (mut t, mut events) = (u64::from(u32::MAX) - 2_000_000, Vec::new());
        for (step, (x, y, on)) in steps {
            t += step;
            events.push(Event { t, x: x % side, y: y % side, on });
        }
        events.iter().try_for_each(|&event| writer.write(event))?;
        writer.commit()?;
        prop_assert_eq!(Recording::open(&path, None)?.collect::<Result<Vec<_>, _>>()?, events);
    }
}
