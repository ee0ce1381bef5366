//! Learning through the driver, and bringing the result home.

use pulsekernel::svm::{Classifier, Problem};
use pulsekernel::{Bus, Config, Model, SvmConfig};

use super::console::*;
use crate::support::{Folder, shipped};

/// Shows the core the first rows of digits' test set, and gives how many surprised it. The same
/// rows go to `more.csv`.
fn teach(console: &mut Console<impl Bus>, model: &Classifier, folder: &Folder, rows: usize) -> i64 {
    let text = std::fs::read_to_string(shipped("data/tables/digits-test.csv"));
    let text = text.unwrap();
    folder.write(
        "more.csv",
        String::from_iter(text.split_inclusive('\n').take(rows + 1)),
    );
    let digits = table("digits-test");
    let examples = digits.rows.iter().zip(digits.labels.iter().flatten());
    let learn = |(number, (row, label)): (usize, (&Vec<f64>, &String))| {
        let class = model
            .labels()
            .iter()
            .position(|each| each == label && model.problem() != Problem::OneClass)
            .unwrap_or(0);
        let (call, input) = match number % 2 {
            0 => ("learn", floats(row)),
            _ => ("learn_bytes", widened(&model.row_bytes(row).unwrap().0)),
        };
        let surprised = console.result(call, &[input, vec![class as i64]].concat());
        assert!(matches!(surprised, 0 | 1), "{call} gave {surprised}");
        surprised
    };
    examples.take(rows).enumerate().map(learn).sum()
}

fn learns_as_the_host_does(mut bus: impl Bus, machine: &str, rows: usize) -> serde_json::Value {
    let core = pulsekernel_driver::svm(&mut bus).unwrap();
    let (slots, eviction) = (
        core.examples,
        if core.outvote { "outvoted" } else { "lightest" },
    );
    let folder = Folder::new();
    let text = std::fs::read_to_string(shipped("data/tables/digits-train.csv")).unwrap();
    let lines = text.split_inclusive('\n');
    let two_of = |digit| {
        lines
            .clone()
            .filter(move |line| line.trim_end().ends_with(digit))
            .take(2)
    };
    folder.write(
        "few.csv",
        String::from_iter(lines.clone().take(1).chain(('0'..='9').flat_map(two_of))),
    );
    let model = made_by(&folder, &format!("train few.csv {machine} --gamma 0.2"));
    let console = &mut Console::new(bus, &[deployed(&model)]);
    console.load(0);
    let surprises = teach(console, &model, &folder, rows);
    // A descent ends at other weights, so the host must have one too.
    let preset = if core.fast { "--preset fast-svm " } else { "" };
    let report = folder.json(&format!(
        "learn more.csv {preset}--from model.json --capacity {slots} --eviction {eviction} --out host.json"
    ));
    assert!(surprises > 0 && report["surprises"] == surprises);

    // A user may well save all of a buffer.
    let bytes = [
        narrowed(&console.call("read_back", &[ROOM]).1),
        vec![0xaa; 100],
    ];
    folder.write("learnt.bin", bytes.concat());
    assert_ne!(made_by(&folder, "import learnt.bin"), model);
    assert_eq!(folder.read("model.json"), folder.read("host.json"));
    report
}

#[test]
fn what_verilator_learns_is_read_back_as_the_file_that_learn_writes() {
    learns_as_the_host_does(verilated(), "--nu 0.5", 8);
}

#[test]
fn so_is_what_the_golden_model_learns_with_a_full_memory() {
    let svm = SvmConfig {
        examples: 32,
        ..SvmConfig::default()
    };
    let fast = SvmConfig { fast: true, ..svm };
    for (core, machine) in [
        (fast, "--nu 0.5"),
        (svm, "--nu 0.5"),
        (svm.with_every_mode(), "--nu 0.5"),
        (svm.with_every_mode(), "--c 4 --class-weight 3=2"),
        (svm.with_every_mode(), "--machine one-class --nu 0.3"),
    ] {
        let report = learns_as_the_host_does(Model::new(&core.into()).unwrap(), machine, 60);
        assert!(report["evicted"].as_u64().unwrap() > 0, "{machine}");
    }
}

#[test]
fn a_model_of_32_classes_answers_and_is_read_back_whole() {
    let folder = Folder::new();
    folder.write(
        "wide.csv",
        String::from_iter((0..64).map(|row| format!("{}.5,{}\n", row / 2, row / 2))),
    );
    let model = made_by(&folder, "train wide.csv --c 8 --gamma 200");
    let core = Model::new(&model.fitting_core(64).unwrap()).unwrap();
    let mut console = Console::new(core, &[deployed(&model)]);
    console.load(0);
    for class in [0, 16, 31] {
        assert_eq!(
            console.result("classify", &floats(&[class as f64 + 0.5])),
            class
        );
    }
    folder.write(
        "learnt.bin",
        narrowed(&console.call("read_back", &[ROOM]).1),
    );
    assert_eq!(made_by(&folder, "import learnt.bin"), model);
}

#[test]
fn a_damaged_buffer_is_refused_with_its_place() {
    let mut console = Console::new(Model::new(&Config::small()).unwrap(), &[deployed(&fruit())]);
    console.load(0);
    let good = narrowed(&console.call("read_back", &[ROOM]).1);
    let folder = Folder::new();
    let changed = |at: usize| {
        let mut bytes = good.clone();
        bytes[at] ^= 2;
        bytes
    };
    let refusal = |(bytes, options): (Vec<u8>, &str)| {
        folder.write("learnt.bin", bytes);
        folder
            .run(&format!("import learnt.bin --out model.json {options}"))
            .fails(2)
    };
    let cases = [
        (good[..good.len() - 1].into(), ""),
        (good[..10].into(), ""),
        (changed(8), ""),
        (changed(good.len() - 9), ""),
        (good.clone(), "--range range"),
    ];
    insta::assert_snapshot!(cases.map(refusal).concat());
    assert!(!folder.path("model.json").exists());
    folder.write("learnt.bin", &good);
    assert_eq!(made_by(&folder, "import learnt.bin"), fruit());
}

#[test]
fn a_buffer_of_version_1_opens() {
    let folder = Folder::new();
    folder.write(
        "learnt.bin",
        include_bytes!("../../models/read-back-v1.bin"),
    );
    assert_eq!(made_by(&folder, "import learnt.bin"), fruit());
}
