use pulsekernel::Config;
use serde_json::json;

use crate::support::Folder;

#[test]
fn bench_turns_the_clocks_of_a_built_core_into_times_at_its_fmax() {
    let folder = Folder::new();
    let built = json!({"board": "own", "config": Config::small(), "fmax_mhz": 40.0});
    folder.write("report.json", built.to_string());
    let report = folder.json("bench --build . --backends model,verilator");

    let alone = "filter data/images/camera.png --size 8x8 --ticks 16 --out counts.csv";
    let alone = folder.json(&format!("{alone} --preset small --backend verilator"));
    for key in ["clocks", "synaptic_ops"] {
        assert_eq!(report["filter"][key], alone[key]);
    }
    for job in ["filter", "train", "predict"] {
        let clocks = report[job]["clocks"].as_f64().unwrap();
        let seconds = report[job]["seconds"]["core"].as_f64().unwrap();
        assert!(clocks > 0.0 && (seconds * 40e6 - clocks).abs() < 0.5);
    }
    assert_eq!(report["train"]["rows"], 32);
    assert!(report["predict"]["seconds"]["libsvm"].is_f64());
    assert!(report["backends"]["verilator"]["clocks_a_second"].is_f64());
    assert!(report["backends"]["model"]["clocks_a_second"].is_null());
}

#[test]
fn bench_refuses_a_build_that_was_not_routed() {
    let folder = Folder::new();
    let built = json!({"board": "own", "config": Config::small()});
    folder.write("report.json", built.to_string());
    let message = folder.run("bench --build .").fails(2);
    assert!(message.contains("report.json reports no routed design"));
}
