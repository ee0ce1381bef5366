use pulsekernel::Config;
use serde_json::{Value, json};

use crate::common_options::stand_in;
use crate::support::{Folder, Outcome};

fn opencv_is_at_its_fastest_that_is_accurate_enough(filter: &Value) {
    let ways = filter["opencv"]["ways"].as_array().unwrap();
    let (whole_mask, least) = (&ways[0], filter["correlation"].as_f64());
    assert!(whole_mask["correlation"].as_f64() > Some(0.999) && least > Some(0.9));
    let accurate = ways
        .iter()
        .filter(|way| way["correlation"].as_f64() >= least);
    assert!(accurate.clone().count() < ways.len());
    let fastest = accurate
        .filter_map(|way| way["seconds"].as_f64())
        .reduce(f64::min);
    assert_eq!(
        filter["comparison"]["processor"][0]["seconds"].as_f64(),
        fastest
    );
}

#[test]
fn bench_turns_clocks_into_times_at_the_fmax_in_a_builds_report() {
    let folder = Folder::new();
    let built = json!({"board": "<own>", "config": Config::small(), "fmax_mhz": 40.0});
    folder.write("report.json", built.to_string());
    let report = folder.json("bench --build . --backends model,verilator --figure speed.svg");

    let alone = "filter data/images/camera.png --size 8x8 --ticks 16 --out counts.csv";
    let alone = folder.json(&format!("{alone} --preset small --backend verilator"));
    for key in ["clocks", "synaptic_ops"] {
        assert_eq!(report["filter"][key], alone[key]);
    }
    for job in ["filter", "train", "predict"] {
        let clocks = report[job]["clocks"].as_f64().unwrap();
        let seconds = report[job]["seconds"]["core"].as_f64().unwrap();
        assert!(clocks > 0.0 && (seconds * 40e6 - clocks).abs() < 0.5);

        let comparison = &report[job]["comparison"];
        assert_eq!(
            comparison["not_timed"],
            json!([]),
            "run scripts/install-tools"
        );
        let rivals = comparison["processor"].as_array().unwrap();
        assert_eq!(rivals.len(), if job == "filter" { 1 } else { 2 });
        let count = |key: &str| comparison["cores"][0][key].as_f64().unwrap();
        let time = |way: &str| comparison["cores"][0]["seconds"][way].as_f64().unwrap();
        assert_eq!(
            count("clocks"),
            clocks,
            "the whole command does the same job"
        );
        assert!(
            count("bus_clocks") > clocks && (time("bus") * 40e6 - count("bus_clocks")).abs() < 0.5
        );
        let on_the_line = count("link_bytes") * 1e-5 + count("link_round_trips") * 0.016;
        assert!(on_the_line > 0.0 && (time("link") - seconds - on_the_line).abs() < 1e-9);
    }
    let rows_sent = report["predict"]["comparison"]["cores"][0]["link_bytes"].as_u64();
    assert!(rows_sent > Some(797 * u64::from(Config::small().svm.unwrap().features)));
    opencv_is_at_its_fastest_that_is_accurate_enough(&report["filter"]);
    let figure = folder.read("speed.svg");
    assert_eq!(figure.matches("<circle").count(), 3 * 3 + 5);
    assert!(figure.contains("&lt;own&gt; at 40 MHz, with the bus"));
    assert_eq!(report["train"]["rows"], 32);
    for job in ["train", "predict"] {
        for key in ["libsvm", "libsvm_computing"] {
            assert!(report[job]["seconds"][key].as_f64() > Some(0.0), "{key}");
        }
    }
    assert!(report["backends"]["verilator"]["clocks_a_second"].is_f64());
    assert!(report["backends"]["model"]["clocks_a_second"].is_null());
}

#[test]
fn a_library_that_cannot_be_timed_is_named_with_the_reason() {
    let folder = Folder::new();
    let sizes = Config::from(Config::small().svm.unwrap());
    let built = json!({"board": "own", "config": sizes, "fmax_mhz": 40.0});
    folder.write("report.json", built.to_string());
    stand_in(&folder, "svm-train", "true");
    let path = stand_in(&folder, "svm-predict", "true");
    std::fs::create_dir(folder.path("modules")).unwrap();
    folder.write("modules/sklearn.py", "raise ImportError(name='sklearn')");
    let mut command = folder.command("bench --build . --backends model");
    command.env("PYTHONPATH", folder.path("modules"));
    let printed = Outcome::of(command.env("PATH", path)).succeeds();
    let (computing, whole) = printed.split_once("whole commands").unwrap();
    for said in [
        "LIBSVM is not timed: timing it apart from its files needs",
        "scikit-learn is not timed: Python cannot import sklearn: run `pip install scikit-learn`",
    ] {
        assert!(computing.contains(said), "{printed}");
    }
    assert!(!computing.contains("svm-train") && !computing.contains("times faster"));
    assert!(whole.contains("svm-train"));
}

#[test]
fn bench_refuses_a_build_that_was_not_routed() {
    let folder = Folder::new();
    let built = json!({"board": "own", "config": Config::small()});
    folder.write("report.json", built.to_string());
    let message = folder.run("bench --build .").fails(2);
    assert!(message.contains("report.json reports no routed design"));
}
