//! Compiled networks on the golden model, against filters in floating point.

use std::path::Path;

use pulsekernel_driver::npu::PixelNoise;
use pulsekernel_formats::Image;
use pulsekernel_formats::events::Event;
use pulsekernel_model::Core;
use pulsekernel_network::{
    Binning, Filter, Gabor, Input, Network, Pipeline, Polarity, Response, Role, Route, Section,
};
use pulsekernel_spec::npu::{Area, NpuConfig};
use pulsekernel_testbench::reference::filter::{self, magnitude, pearson};

const TICKS: u32 = 256;

pub fn photograph(name: &str) -> Image {
    let images = Path::new(env!("CARGO_MANIFEST_DIR")).join("../data/images");
    Image::read(&images.join(name).with_extension("png")).unwrap()
}

fn photographs() -> [Image; 4] {
    ["camera", "brick", "grass", "gravel"].map(photograph)
}

fn counts(network: &Network, image: &Image, noise: f64, array: Option<&NpuConfig>) -> Vec<f64> {
    counts_after(TICKS, network, image, noise, array)
}

fn counts_after(
    ticks: u32,
    network: &Network,
    image: &Image,
    noise: f64,
    array: Option<&NpuConfig>,
) -> Vec<f64> {
    let program = network.compile(Input::Image(image.size()), array).unwrap();
    let mut model = Core::new(&program.config().into()).unwrap();
    let mut filter = Filter::new(&program, &mut model);
    if noise > 0.0 {
        filter = filter.noise(PixelNoise::new(noise, 1));
    }
    let response = filter.image(image, ticks).unwrap();
    assert_eq!(response.counters.saturations, 0);
    response.counts.values.into_iter().map(f64::from).collect()
}

fn correlations(network: &Network, mask: &[Vec<f64>], image: &Image, noise: f64) -> [f64; 2] {
    correlations_of(counts(network, image, noise, None), mask, image)
}

/// The correlation over the whole image, and without its border, where the zeros outside it make
/// strong edges.
fn correlations_of(counts: Vec<f64>, mask: &[Vec<f64>], image: &Image) -> [f64; 2] {
    let series = [counts, magnitude(image, mask)];
    let side = image.size().0 as usize;
    [0, 4].map(|border| {
        let [found, ideal] = series.each_ref().map(|values| {
            let rows = values.chunks(side).take(side - border).skip(border);
            rows.flat_map(|row| &row[border..side - border])
                .copied()
                .collect::<Vec<_>>()
        });
        pearson(&found, &ideal)
    })
}

#[test]
fn gabor_counts_follow_the_float_filter() {
    for (angle, noise, least) in [(0.0, 0.0, 0.99), (45.0, 0.0, 0.99), (0.0, 0.2, 0.98)] {
        let gabor = Gabor::at(angle);
        let (network, mask) = (Network::gabor(&gabor).unwrap(), filter::gabor(&gabor));
        let found = photographs().map(|image| correlations(&network, &mask, &image, noise));
        println!("gabor, angle {angle}, noise {noise}: {found:.4?}");
        assert!(found.as_flattened().iter().all(|&each| each >= least));
    }
}

/// Speed is measured at 16 ticks, and `filter` takes 64 by default.
#[test]
fn gabor_counts_follow_the_float_filter_after_16_and_64_ticks() {
    for (ticks, least) in [(16, 0.92), (64, 0.99)] {
        for angle in [0.0, 45.0] {
            let gabor = Gabor::at(angle);
            let (network, mask) = (Network::gabor(&gabor).unwrap(), filter::gabor(&gabor));
            let found = photographs().map(|image| {
                correlations_of(
                    counts_after(ticks, &network, &image, 0.0, None),
                    &mask,
                    &image,
                )
            });
            println!("gabor, angle {angle}, {ticks} ticks: {found:.4?}");
            assert!(found.as_flattened().iter().all(|&each| each >= least));
        }
    }
}

#[test]
fn every_gabor_parameter_takes_effect() {
    let mut gabor = Gabor::at(-20.0);
    (gabor.wavelength, gabor.sigma, gabor.phase) = (11.0, 3.0, 60.0);
    let image = photograph("camera").resized((48, 48));
    let network = Network::gabor(&gabor).unwrap();
    assert!(correlations(&network, &filter::gabor(&gabor), &image, 0.0)[1] > 0.99);
    assert!(correlations(&network, &filter::gabor(&Gabor::at(-20.0)), &image, 0.0)[1] < 0.9);
}

#[test]
fn the_pyramid_follows_its_own_mask_in_the_papers_array() {
    let network = Network::pyramid(0.0).unwrap();
    let images = photographs().map(|image| image.resized((42, 42)));
    let program = network.compile(Input::Image((42, 42)), None).unwrap();
    assert_eq!(
        program.config(),
        NpuConfig {
            gather: true,
            ..NpuConfig::default()
        }
    );
    for (noise, least) in [(0.0, 0.99), (0.2, 0.98)] {
        let mask = filter::pyramid();
        let found = images
            .each_ref()
            .map(|image| correlations(&network, &mask, image, noise));
        println!("pyramid, noise {noise}: {found:.4?}");
        assert!(
            found
                .iter()
                .all(|&[whole, inner]| whole >= least && inner > 0.95)
        );
    }
    let transposed: Vec<Vec<f64>> = (0..7)
        .map(|x| filter::pyramid().iter().map(|row| row[x]).collect())
        .collect();
    for angle in [90.0, 270.0] {
        let turned = Network::pyramid(angle).unwrap();
        assert!(correlations(&turned, &transposed, &images[0], 0.0)[1] > 0.99);
    }
}

#[test]
fn a_users_mask_is_a_centred_correlation_that_never_saturates() {
    let image = photograph("camera").resized((40, 24));
    let lopsided = vec![vec![0.5, 0.0, -1.25, 0.0], vec![0.0, 0.25, 0.0, 2.0]];
    for (mask, largest) in [(lopsided, 2.75), (vec![vec![1.0; 3]; 3], 9.0)] {
        let found = counts(&Network::magnitude(&mask), &image, 0.0, None);
        for (count, ideal) in found.iter().zip(magnitude(&image, &mask)) {
            assert!((count - ideal / largest * f64::from(TICKS)).abs() < 2.0);
        }
    }
}

#[test]
fn the_opposing_detector_cancels_jitter() {
    let step = Image::from_fn(16, 8, |x, _| if x < 8 { 200 } else { 100 });
    let [plain, corrected] =
        [Network::edge, Network::edge_corrected].map(|make| make(0.0).unwrap());
    let row = |network, noise| counts(network, &step, noise, None)[64..79].to_vec();
    let mut ideal = vec![0.0; 15];
    ideal[7] = 100.0;
    assert_eq!(
        [row(&plain, 0.0), row(&corrected, 0.0)],
        [ideal.clone(), ideal]
    );
    let false_pulses = |network| row(network, 0.5)[..7].iter().sum::<f64>();
    assert!(false_pulses(&corrected) < 0.75 * false_pulses(&plain));

    let without_histogram = NpuConfig {
        histogram: false,
        ..NpuConfig::default()
    };
    let counted = counts(&corrected, &step, 0.0, Some(&without_histogram));
    assert_eq!(counted, counts(&corrected, &step, 0.0, None));
}

#[test]
fn the_bank_pools_each_angles_magnitude() {
    let image = photograph("camera").resized((32, 32));
    let pipeline = Pipeline::new(
        &Network::bank((32, 32)),
        Input::Image((32, 32)),
        Some(TICKS),
        None,
    )
    .unwrap();
    let mut model = Core::new(&pipeline.config().into()).unwrap();
    pipeline
        .load(&mut model, Pipeline::scale_for(1000))
        .unwrap();
    pipeline
        .counts(&mut model, (&photograph("brick")).into())
        .unwrap();
    let found = pipeline.counts(&mut model, (&image).into()).unwrap();
    let shapes = [
        (0.0, 7.0, 2.0),
        (45.0, 3.5, 1.2),
        (90.0, 7.0, 2.0),
        (135.0, 3.5, 1.2),
    ];
    for (shape, found) in shapes.into_iter().zip(found.chunks(16)) {
        let mut gabor = Gabor::default();
        (gabor.angle, gabor.wavelength, gabor.sigma) = shape;
        let mut ideal = [0.0; 16];
        for (n, value) in magnitude(&image, &filter::gabor(&gabor)).iter().enumerate() {
            ideal[n / 256 * 4 + n % 32 / 8] += value;
        }
        let found: Vec<f64> = found.iter().map(|&count| count.into()).collect();
        assert!(pearson(&found, &ideal) > 0.99);
    }
}

/// Streams events from an 8x8 window, 10 pixels in from the corner, into a 4x4 section.
fn stream(
    section: Section,
    route: Route,
    events: impl Iterator<Item = (u64, u16, bool)>,
) -> Response {
    let network = Network::new().section(Section::new("camera", Role::Pixel));
    let program = (network.section(section).route(route)).compile(Input::Events((4, 4)), None);
    let program = program.unwrap();
    let mut model = Core::new(&program.config().into()).unwrap();
    let events = events.map(|(t, x, on)| Ok(Event { t, x, y: 12, on }));
    let binning = Binning::new(Area::new(10, 10, 8, 8), 100);
    Filter::new(&program, &mut model)
        .events(events, binning)
        .unwrap()
}

#[test]
fn events_are_cropped_scaled_binned_and_never_lost() {
    let events = || {
        let burst = (0..1000).map(|_| (5050, 10, true));
        [(5000, 9, true), (5001, 17, false)]
            .into_iter()
            .chain(burst)
            .chain([(5399, 16, false)])
    };
    for (polarity, expected) in [
        (Polarity::Signed, [1000, 0, 0, -2]),
        (Polarity::Either, [1000, 0, 0, 2]),
        (Polarity::On, [1000, 0, 0, 0]),
        (Polarity::Off, [0, 0, 0, 2]),
    ] {
        let route = Route::new("camera", "count").polarity(polarity);
        let found = stream(Section::new("count", Role::Counter), route, events());
        assert_eq!(found.counts.values[4..8], expected);
        assert_eq!((found.cropped, found.counters.events), (1, 1002));
        assert_eq!((found.ticks, found.early_ticks), (4, 124));
    }
    let heavy = Route::new("camera", "count").weight(127);
    let full = stream(Section::new("count", Role::Counter), heavy, events());
    assert_eq!(full.counters.saturations, 0);
    assert!(full.warnings[0].contains("stopped at"));
}

#[test]
fn decay_forgets_slow_events_and_keeps_fast_ones() {
    let pulses = |decay, gap: u64| {
        let section = Section::new("sum", Role::Synapse)
            .threshold(300)
            .decay(decay);
        let route = Route::new("camera", "sum").weight(100);
        stream(section, route, (0..12).map(|n| (n * gap, 10, true)))
            .counters
            .pulses
    };
    assert_eq!(
        [pulses(0, 10_000), pulses(4, 10_000), pulses(4, 100)],
        [4, 0, 3]
    );
}
