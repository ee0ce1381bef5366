//! Absolute paths with spaces and accents, in the temporary directory.

use crate::frame::{TINY_ARRAY, with_tiny_image};
use crate::support::{Folder, Outcome};

/// Runs `line`, in which `@name` stands for that file in a folder with an awkward name.
fn run(folder: &Folder, line: &str) -> String {
    let awkward = folder.path("it's a café");
    let mut command = folder.command("");
    for word in line.split_whitespace() {
        match word.strip_prefix('@') {
            Some(name) => command.arg(awkward.join(name)),
            None => command.arg(word),
        };
    }
    Outcome::of(command.env("TMPDIR", folder.path(""))).succeeds()
}

#[test]
fn each_command_reads_and_writes_them() {
    let folder = with_tiny_image();
    folder.write("dots.csv", "0,left\n1,left\n8,right\n9,right\n");
    for line in [
        "filter tiny.pgm --out @image.png --save-net @net.toml --events-out @pulses.aedat",
        "events @pulses.aedat --out @pulses.csv",
        "filter @image.png --mask mask.csv --ticks 2 --config tiny.toml --out @counts.csv \
         --backend icarus --check --vcd @run.vcd --vcd-scope ports",
        "filter @image.png --net @net.toml --out @counts.csv",
        "train dots.csv --out @model.json",
        "export @model.json --out @libsvm",
        "import @libsvm --range @libsvm.range --out @back.json",
        "learn dots.csv --from @model.json --out @more.json",
        "predict @model.json dots.csv --out @labels.txt",
        "gen --config tiny.toml --out @core",
    ] {
        run(&folder, line);
    }
    let labels = folder.read("it's a café/labels.txt");
    assert_eq!(labels, "left\nleft\nright\nright\n");
}

/// A yowasp tool has a temporary directory of its own, and cannot see into the real one.
#[test]
fn yowasp_works_in_them() {
    let folder = Folder::new();
    folder.write("tiny.toml", TINY_ARRAY);
    let line = "build --board ulx3s --config tiny.toml --fit-only --out @build --json";
    let report: serde_json::Value = serde_json::from_str(&run(&folder, line)).unwrap();
    assert!(report["resources"][0]["used"].as_u64() > Some(0));
    assert!(!folder.read("it's a café/build/fit.log").is_empty());
}
