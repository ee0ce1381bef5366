//! What jobs cost over a USB serial chip that holds each reply for 16 ms. It is counted, not timed.

use pulsekernel_boards::{Cable, SimulatedBoard};
use pulsekernel_driver::{self as driver, serial::Serial};
use pulsekernel_formats::Image;
use pulsekernel_learning::{
    Classifier, Dataset, Kernel, OneShot, Preprocessor, Reading, Scale, Training,
};
use pulsekernel_model::Core;
use pulsekernel_network::{Filter, Input, Network};
use pulsekernel_spec::serial::DEFAULT_BAUD;
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::{Bus, Config};

use super::cable_to_small_core;

/// The iCEBreaker's, which is the slowest.
const CLOCK_HZ: f64 = 12e6;

/// Runs `job` in a session of its own, as the command line does. Gives its result and its seconds.
fn cost<T>(cable: &Cable, name: &str, job: impl FnOnce(&mut Serial) -> T) -> (T, f64) {
    let mut serial = cable.connect().unwrap();
    let result = job(&mut serial);
    driver::complete(&mut serial).unwrap();
    let clocks = driver::clocks(&mut serial).unwrap().total();
    serial.finish().unwrap();
    assert_eq!(serial.retries(), 0);
    let traffic = cable.take_traffic();
    let seconds = traffic.seconds(DEFAULT_BAUD) + clocks as f64 / CLOCK_HZ;
    println!("{name}: {traffic:?}, {clocks} clocks, {seconds:.2} s");
    (result, seconds)
}

fn table(name: &str) -> String {
    format!("{}/../data/tables/{name}.csv", env!("CARGO_MANIFEST_DIR"))
}

/// The first `count` test rows, which repeat as often as it takes.
fn test_rows(count: usize) -> Dataset {
    let text = std::fs::read_to_string(table("cancer-test")).unwrap();
    let lines = text.lines().skip(1).cycle().take(count);
    let (rows, labels): (Vec<_>, Vec<_>) = lines
        .map(|line| {
            let (row, label) = line.rsplit_once(',').unwrap();
            (row.split(',').map(|x| x.parse().unwrap()).collect(), label)
        })
        .unzip();
    Dataset::from_rows(rows, labels).unwrap()
}

#[test]
fn cancer_trains_in_3_s_answers_in_1_s_and_takes_3_s_for_1000_more_rows() {
    let svm = SvmConfig {
        examples: 512,
        features: 32,
        classes: 2,
        lanes: 2,
        ..SvmConfig::default()
    };
    let config = Config {
        npu: None,
        svm: Some(svm),
    };
    let cable = Cable::to(SimulatedBoard::new(&config).unwrap());
    let golden = || Core::new(&config).unwrap();
    let data = Dataset::open(table("cancer-train")).unwrap();
    let features = Preprocessor::for_table(&data, Scale::MinMax).unwrap();
    let blank = Classifier::untrained(&features, Kernel::Rbf { gamma: 1.0 / 30.0 }, &data).unwrap();

    let train = |bus: &mut dyn Bus| {
        let trained = blank.train(bus, &data, &Training::default(), &mut |_| {});
        trained.unwrap().classifier
    };
    let (model, training) = cost(&cable, "train", |bus| train(bus));
    assert_eq!(model, train(&mut golden()));

    let [first, all] = [1, 1001].map(|count| {
        let predict = |bus: &mut dyn Bus| {
            let answers = model.predict(bus, &test_rows(count), &Reading::default(), &mut |_| {});
            answers.unwrap().classes
        };
        let (classes, seconds) = cost(&cable, &format!("predict {count}"), |bus| predict(bus));
        assert_eq!(classes, predict(&mut golden()));
        seconds
    });

    let learn = |bus: &mut dyn Bus| {
        let learned = blank.learn(bus, &test_rows(171), &OneShot::default(), &mut |_| {});
        learned.unwrap().classifier
    };
    let (learned, learning) = cost(&cable, "learn", |bus| learn(bus));
    assert_eq!(learned, learn(&mut golden()));
    assert!(training < 3.0 && first < 1.0 && all - first < 3.0 && learning < 2.0);
}

#[test]
fn an_image_is_filtered_in_half_a_second() {
    let config = Config::small();
    let network = Network::edge(0.0).unwrap();
    let program = network
        .compile(Input::Image((6, 6)), config.npu.as_ref())
        .unwrap();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../data/images/camera.png");
    let image = Image::read(path.as_ref()).unwrap();
    let filter = |bus: &mut dyn Bus| {
        Filter::new(&program, bus)
            .image(&image, 256)
            .unwrap()
            .counts
    };
    let (counts, seconds) = cost(&cable_to_small_core(), "filter", |bus| filter(bus));
    assert_eq!(counts, filter(&mut Core::new(&config).unwrap()));
    assert!(counts.peak() > 0 && seconds < 0.5);
}
