//! Small good inputs for each parser, and the words that parsers heed.

use std::io::{Cursor, Write};

use image::{DynamicImage, GrayImage, ImageFormat};
use pulsekernel_config::to_toml;
use pulsekernel_driver::serial::frame::encode;
use pulsekernel_learning::{Classifier, read_back as layout};
use pulsekernel_network::Network;
use pulsekernel_spec::Config;
use pulsekernel_spec::serial::{END, ESCAPE, MAX_PAYLOAD};

use super::{NEXT_FILE, recordings};
use crate::scratch::{file, gzip};

pub fn words() -> Vec<Vec<u8>> {
    let marks = "\n\r,;\t |\"#%:.-019é[]={}\0\u{feff}\u{2212}".chars();
    let numbers = "nan inf 1e308 1e100 1e-320 127 -128 255 4096 32767 -32768 65536 2147483647 \
                   -2147483648 4294967295 9223372036854775807 18446744073709551615";
    let names = "true null label qid: t_s t_ns sigmoid nu_svc microcircuit neuron counter";
    let words = numbers.split(' ').chain(names.split(' ')).map(String::from);
    let text = marks.map(String::from).chain(words).map(String::into_bytes);
    text.chain([vec![END], vec![ESCAPE]]).collect()
}

pub const NETWORK: &str = r#"version = 1
[[section]]
name = "pixels"
role = "pixel"
[[section]]
name = "sum"
role = "synapse"
[[route]]
from = "pixels"
to = "sum"
mask = [[1, 2], [3, -4]]
"#;

pub fn aedat(header: &str, records: &[(u32, u32)]) -> Vec<u8> {
    let words = records.iter().flat_map(|&(address, time)| [address, time]);
    let header = format!("#!AER-DAT2.0\r\n{header}").into_bytes();
    header
        .into_iter()
        .chain(words.flat_map(u32::to_be_bytes))
        .collect()
}

pub fn evt2(header: &str, words: &[u32]) -> Vec<u8> {
    let words = words.iter().flat_map(|word| word.to_le_bytes());
    format!("{header}% evt 2.0\n")
        .bytes()
        .chain(words)
        .collect()
}

pub fn evt3(words: &[u16]) -> Vec<u8> {
    let words = words.iter().flat_map(|word| word.to_le_bytes());
    "% format EVT3;height=720;width=1280\n% end\n"
        .bytes()
        .chain(words)
        .collect()
}

fn pair(first: &str, second: &str) -> Vec<u8> {
    [first.as_bytes(), NEXT_FILE, second.as_bytes()].concat()
}

pub fn serial() -> Vec<Vec<u8>> {
    let awkward = [encode(&[1, END, ESCAPE, 2]), encode(b"next")].concat();
    vec![awkward, encode(&[ESCAPE; MAX_PAYLOAD])]
}

pub fn config() -> Vec<Vec<u8>> {
    let spelt_out = [Config::small(), Config::default()].map(|config| to_toml(&config).into());
    spelt_out.into_iter().chain(["[svm]".into()]).collect()
}

pub fn network() -> Vec<Vec<u8>> {
    let more = "pool = 2\noffset = [1, -1]\n[[link]]\nfrom = 'sum'\nto = 'sum'\nto_at = [1, 1]\n\
                [[route]]\nfrom = 'sum'\nto = 'sum'\ngabor = { sigma = 1 }\n";
    let both_files: [&[u8]; 2] = [
        include_bytes!("../../../tests/models/layers-v2/net.toml"),
        include_bytes!("../../../tests/models/layers-v2/net.npz"),
    ];
    let folder = tempfile::tempdir().unwrap();
    let layers = folder.path().join("net.toml");
    std::fs::write(&layers, both_files[0]).unwrap();
    std::fs::write(Network::weights_path(&layers), both_files[1]).unwrap();
    let pyramid = Network::pyramid(45.0).unwrap().to_toml();
    [
        NETWORK.to_owned() + more,
        pyramid,
        Network::bank((4, 4)).to_toml(),
        Network::read(&layers).unwrap().to_toml(),
    ]
    .map(Vec::from)
    .into_iter()
    .chain([both_files.join(&b"~~~~"[..])])
    .collect()
}

pub fn nir() -> Vec<Vec<u8>> {
    vec![include_bytes!("../../../tests/models/graph.nir").into()]
}

pub fn model() -> Vec<Vec<u8>> {
    vec![
        include_bytes!("../../../tests/models/table-v1.json").into(),
        include_bytes!("../../../tests/models/images-v1.json").into(),
    ]
}

/// A buffer from the C driver, with its size and its last four bytes, the checksum, put right.
pub fn sealed(buffer: &[u8]) -> Vec<u8> {
    let mut bytes = buffer[..buffer.len().saturating_sub(4)].to_vec();
    if let Some(size) = bytes.get_mut(12..16) {
        size.copy_from_slice(&(buffer.len() as u32).to_le_bytes());
    }
    let mut checksum = flate2::Crc::new();
    checksum.update(&bytes);
    bytes.extend(checksum.sum().to_le_bytes());
    bytes
}

pub fn read_back() -> Vec<Vec<u8>> {
    let buffer = |text: &Vec<u8>| {
        let model = Classifier::load(file(text).path()).unwrap();
        let (description, examples) = (layout::description(&model), model.examples());
        let header = [
            layout::VERSION,
            0,
            description.len() as u32,
            examples.len() as u32,
        ];
        let mut bytes = Vec::from(layout::MAGIC);
        bytes.extend(header.map(u32::to_le_bytes).concat());
        bytes.extend(description.bytes());
        bytes.extend(
            model
                .pairs()
                .flat_map(|_| [-5, 1 << 20])
                .flat_map(i64::to_le_bytes),
        );
        for example in examples {
            bytes.extend((example.class as u16).to_le_bytes());
            bytes.extend(
                example
                    .weights
                    .iter()
                    .flat_map(|weight| weight.to_le_bytes()),
            );
            bytes.extend(&example.features);
        }
        let bytes = sealed(&[bytes, vec![0; 4]].concat());
        assert_eq!(
            layout::read(file(&bytes).path()).unwrap().examples(),
            examples
        );
        bytes
    };
    model().iter().map(buffer).collect()
}

pub fn libsvm_model() -> Vec<Vec<u8>> {
    let kernels = [
        "linear",
        "rbf\ngamma 0.5",
        "polynomial\ndegree 2\ngamma 1\ncoef0 1",
        "sigmoid\ngamma 0.5\ncoef0 -1",
    ];
    let with_and_without_ranges = |kernel| {
        let model = format!(
            "svm_type c_svc\nkernel_type {kernel}\nnr_class 3\ntotal_sv 3\nrho 0.1 -0.2 0\n\
             label 3 1 2\nnr_sv 1 1 1\nSV\n1 0.5 1:0.5 2:-1\n-1 2 2:1\n-0.5 -2 1:-1\n"
        );
        [pair(&model, "x\n-1 1\n1 0 4\n2 -3 9\n"), model.into()]
    };
    kernels.map(with_and_without_ranges).concat()
}

pub fn images() -> Vec<Vec<u8>> {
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

pub fn bitmaps() -> Vec<Vec<u8>> {
    let grey = DynamicImage::from(GrayImage::from_fn(5, 3, |x, y| [(x * y * 7) as u8].into()));
    let forms: [(DynamicImage, _); 5] = [
        (grey.to_rgb8().into(), ImageFormat::Bmp),
        (grey.to_rgba8().into(), ImageFormat::Bmp),
        (grey.to_luma16().into(), ImageFormat::Tiff),
        (grey.to_rgb8().into(), ImageFormat::Tiff),
        (grey, ImageFormat::Bmp),
    ];
    let encoded = forms.map(|(image, format)| {
        let mut bytes = Cursor::new(Vec::new());
        image.write_to(&mut bytes, format).unwrap();
        bytes.into_inner()
    });
    encoded.into()
}

pub fn npy(kind: &str, shape: &str, values: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {kind}, 'fortran_order': False, 'shape': {shape}, }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\0", &length[..], header.as_bytes(), values].concat()
}

pub fn npz(arrays: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, array) in arrays {
        let name = format!("{name}.npy");
        let (mut entry, config) = archive.new_file(&name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(array).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

pub fn numpy() -> Vec<Vec<u8>> {
    let fields = "[('x', '|u1'), ('y', '|i1'), ('', '|V1'), (('p', 'on'), '|b1'), ('t', '>u2')]";
    let rows = [5000, 1, 2, 1, 6000, 4, 3, 0]
        .map(u16::to_le_bytes)
        .concat();
    let pair = npy("'|u1'", "(2,)", &[0, 1]);
    let pixels = [0.0, 0.25, 0.5, 1.0].map(f32::to_be_bytes).concat();
    let words = npy("'<U1'", "(2,)", b"a\0\0\0b\0\0\0");
    vec![
        npy(fields, "(2,)", &[1, 2, 0, 1, 0, 9, 3, 4, 0, 0, 1, 0]),
        gzip(npy("'<u2'", "(2, 4)", &rows)),
        npy("'<u2'", "(2, 4)", &rows),
        npy("'>f4'", "(2, 1, 2, 1)", &pixels),
        npz(&["t", "x", "y", "p"].map(|name| (name, &*pair))),
        npz(&[("X", &npy("'>f4'", "(2, 2)", &pixels)), ("y", &words)]),
        npz(&[("X", &npy("'|u1'", "(2, 1, 2)", b"abcd")), ("y", &pair)]),
    ]
}

pub fn mask() -> Vec<Vec<u8>> {
    let texts = ["-1,0.5\n2,0\n", "Mask\n-1;0,5\r\n2;0", "# c\n 1  2 -3\n"];
    texts.map(Vec::from).into()
}

pub fn events() -> Vec<Vec<u8>> {
    vec![
        aedat("", &[(2, 9), (0x8000, 10), (0x7f7f, 20)]),
        aedat("# AEChip: DAVIS240C\r\n", &[(1 << 22, 9), (1 << 31, 10)]),
        evt2("% geometry 64x48\n", &[8 << 28, 1 << 28 | 5, 0xa << 28, 9]),
        evt3(&[0x8001, 0x6002, 0x0009, 0x2805, 0x3064, 0x4801, 0x5003]),
        [[1, 2, 0x80, 0, 9], [3, 4, 0, 1, 0], [5, 6, 0, 2, 0]].concat(),
        "t_ms,x,y,p\n1.5,2,3,1\n2,4,5,0\n".into(),
        "9 4 1 1000\n3 8 0 2500\n".into(),
    ]
}

pub fn cameras() -> Vec<Vec<u8>> {
    let events = [(9, 1, 2, true), (300, 130, 4, false), (9000, 5, 99, true)];
    let mut files = vec![
        recordings::aedat3(&events),
        recordings::dat("% Version 2\n% Width 304\n% Height 240\n% T0 5\n", &events),
        recordings::event_stream(&events),
        recordings::nmnist(&events, true),
        recordings::v2e_vga("# Made by v2e\r\n", &events),
        "346 260\n# columns: x y p time (ms)\n9,4,1,1.5\n3,8,0,2\n".into(),
    ];
    files.extend(recordings::COMPRESSIONS.map(|method| recordings::aedat4(method, &events)));
    files
}

pub fn libsvm_text() -> Vec<Vec<u8>> {
    let text = "+1 0:1 3:2.5 # c\n-1\n-1 qid:2 2:1 1:7\n";
    vec![text.into(), pair(text, "1:2 9:1\n"), gzip(text)]
}

pub fn csv() -> Vec<Vec<u8>> {
    let csv = "Title\n,a,b,label\n0,1.5,2,\"x y\"\n1,3,-4,z\n2,5,6,z\n";
    vec![
        csv.into(),
        pair(csv, "label,B,id,a\nz,1,r,2\n"),
        pair("1;2,5;0\n3;4;1\n", "1 2\n3 4\n"),
        csv.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        gzip(csv),
        "u,1,a,p\nv,2,a,q\nu,3,b,p\n".into(),
    ]
}

pub fn arff() -> Vec<Vec<u8>> {
    let header = "% x\n@relation r\n@attribute 'a b' real\n@attribute c {u,'v w'}\n@attribute k {p,q}\n@data\n";
    let dense = format!("{header}1,u,p\n2.5,'v w',q\n");
    vec![
        pair(&dense, "c,a b\nu,3\n"),
        pair(&format!("{header}{{0 1}}\n{{1 'v w', 2 q}}\n"), &dense),
        dense.into(),
    ]
}
