use std::process::Command;

use pulsekernel::{Bus, Config, Model};

use crate::support::{Folder, Outcome, shipped};

#[test]
fn gen_writes_the_core_and_what_goes_with_it() {
    let folder = Folder::new();
    insta::assert_snapshot!(folder.run("gen --out rtl").succeeds());
    assert!(
        folder
            .read("rtl/pulsekernel.v")
            .contains("\nmodule pulsekernel(")
    );
}

#[test]
fn a_configuration_file_sets_the_sizes_and_two_runs_agree() {
    let folder = Folder::new();
    folder.write(
        "core.toml",
        "version = 1\n[npu]\nwidth = 32\nheight = 16\nlanes = 1\n",
    );
    let gen_into = |out| format!("gen --config core.toml --top eye --four-phase --out {out}");
    insta::assert_snapshot!(format!("{:#}", folder.json(&gen_into("a"))));
    folder.run(&gen_into("b")).succeeds();
    assert!(folder.read("a/eye.v") == folder.read("b/eye.v"));
}

#[test]
fn bad_input_exits_2_with_the_remedy() {
    let folder = Folder::new();
    folder.write("misspelt.toml", "[svm]\nexampels = 64\n");
    folder.write("odd.toml", "[npu]\nlanes = 8\n");
    let messages = [
        "--top module",
        "--top ../up",
        "--preset huge",
        "--config misspelt.toml",
        "--config odd.toml",
        "--config absent.toml",
    ]
    .map(|options| folder.run(&format!("gen --out rtl {options}")).fails(2));
    insta::assert_snapshot!(messages.concat());
    assert!(!folder.path("rtl").exists());
}

#[test]
fn fusesoc_lints_the_core_from_its_core_file() {
    let folder = Folder::new();
    folder
        .run("gen --preset small --top eye --four-phase --out .")
        .succeeds();
    // FuseSoC runs make, which cannot work in a folder with a space in its name.
    let build = tempfile::tempdir().unwrap();
    let mut fusesoc = Command::new("fusesoc");
    fusesoc
        .current_dir(&build)
        .env("XDG_CACHE_HOME", build.path());
    fusesoc.arg("--cores-root").arg(folder.path(""));
    Outcome::of(fusesoc.args(["run", "--target", "lint", "pulsekernel:generated:eye"])).succeeds();
}

#[test]
fn an_outside_wishbone_master_gets_the_models_answers_from_the_manual_alone() {
    let folder = Folder::new();
    folder.run("gen --preset small --out .").succeeds();
    let mut python = Command::new("python3");
    python.arg(shipped("tests/cocotb/from_the_manual.py"));
    Outcome::of(python.current_dir(folder.path(""))).succeeds();

    let accesses: Vec<(String, u32, Vec<u32>)> =
        serde_json::from_str(&folder.read("accesses.json")).unwrap();
    let mut model = Model::new(&Config::small()).unwrap();
    let mut words_compared = 0;
    for (kind, address, words) in accesses {
        match kind.as_str() {
            "write" => model.write(address, &words).unwrap(),
            "wait" => model.wait_idle().unwrap(),
            _ => {
                let mut expected = vec![0; words.len()];
                model.read(address, &mut expected).unwrap();
                assert_eq!(words, expected, "at {address:#x}");
                words_compared += words.len();
            }
        }
    }
    assert!(words_compared > 50);
}
