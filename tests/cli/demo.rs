use crate::support::Folder;

#[test]
fn the_demo_needs_no_tool_and_writes_all_that_it_promises() {
    let folder = Folder::new();
    let mut command = folder.command("demo --out here --json");
    let printed = crate::support::Outcome::of(command.env("PATH", "")).succeeds();
    let report: serde_json::Value = serde_json::from_str(&printed).unwrap();
    for step in ["filter", "train", "predict"] {
        assert_eq!(report["steps"][step]["backend"], "rtl");
        assert_eq!(report["steps"][step]["mismatches"], 0);
    }
    assert!(report["accuracy"].as_f64().unwrap() >= 0.8);
    assert!(
        folder
            .read("here/verilog/pulsekernel.v")
            .contains("module pulsekernel(")
    );
    assert!(folder.read("here/filter.vcd").contains("$enddefinitions"));
    assert!(
        std::fs::read(folder.path("here/filtered.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
    assert_eq!(
        folder.json("predict here/cancer.json here/cancer-test.csv")["accuracy"],
        report["accuracy"]
    );
}
