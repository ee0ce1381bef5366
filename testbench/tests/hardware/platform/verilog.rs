use std::fs;

use pulsekernel_hdl::verilog::{self, TopName};
use pulsekernel_sim::tool::{IVERILOG, VERILATOR, YOSYS};
use pulsekernel_spec::Config;
use pulsekernel_testbench::scenario::tour;
use tempfile::TempDir;

use super::run;

fn written(config: &Config) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let text = verilog::core(config, &TopName::default()).unwrap();
    fs::write(folder.path().join("pulsekernel.v"), text).unwrap();
    folder
}

#[test]
fn the_same_sizes_give_the_same_text() {
    let text = || verilog::core(&Config::small(), &TopName::default()).unwrap();
    assert!(text() == text());
}

#[test]
fn the_default_core_is_short_with_a_commented_module_for_each_kind_of_block() {
    let text = verilog::core(&Config::default(), &"eye".parse().unwrap()).unwrap();
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let is_code = |line: &&&str| !line.is_empty() && !line.starts_with("//");
    let code = lines.iter().filter(is_code).count();
    assert!(code <= 12_000, "{code} lines of code");

    let mut modules = Vec::new();
    for pair in lines.windows(2) {
        if let Some(rest) = pair[1].strip_prefix("module ") {
            assert!(pair[0].starts_with("// "), "no comment above {rest}");
            modules.extend(rest.split([' ', '(']).next());
        }
    }
    assert_eq!(modules[0], "eye");
    assert!(modules[1..].iter().all(|name| name.starts_with("eye$")));
    assert!(!modules.iter().any(|name| name.contains("register$")));
    for kind in ["eye$npu_lane", "eye$svm_lane", "eye$ram"] {
        let variant = |name: &&str| name.starts_with(&format!("{kind}$"));
        assert!(modules.contains(&kind) && !modules.iter().any(variant));
    }
    assert!(text.contains("//     [npu]\n//     width = 128\n"));
}

#[test]
fn the_ports_are_pinned() {
    let ports = verilog::ports().into_iter().map(|port| {
        let direction = if port.input { "input" } else { "output" };
        format!("{direction:6} {:2} {}\n", port.bits, port.name)
    });
    insta::assert_snapshot!(ports.collect::<String>());
}

#[test]
fn it_compiles_in_three_tools_with_no_warning_and_no_latch() {
    let small = Config::small();
    for config in [
        Config::default(),
        small.npu.unwrap().into(),
        small.svm.unwrap().into(),
        tour::small_fast_svm().into(),
    ] {
        let folder = written(&config);
        let tool = |tool, arguments: &[&str]| run(tool, folder.path(), arguments);
        assert_eq!(
            tool(VERILATOR, &["--lint-only", "-Wall", "pulsekernel.v"]),
            ""
        );
        assert_eq!(
            tool(
                IVERILOG,
                &["-g2001", "-Wimplicit", "-Wportbind", "pulsekernel.v"]
            ),
            ""
        );
        let script = "read_verilog -noautowire pulsekernel.v; hierarchy -check -top pulsekernel; \
                      proc; check -assert; select -assert-none t:$*latch*";
        // yosys remarks on a memory of one word, which it makes a register.
        assert_eq!(
            tool(YOSYS, &["-q", "-w", "Replacing memory", "-p", script]),
            ""
        );
    }
}

/// Synthesis is stopped once it has mapped these, since the logic takes far longer.
#[test]
fn memories_become_block_ram_and_multipliers_become_dsps() {
    let mut config = Config::default();
    config.npu.as_mut().unwrap().lanes = 1;
    config.svm.as_mut().unwrap().lanes = 2;
    let folder = written(&config);
    for (synthesis, ram, dsp) in [
        ("synth_ice40 -dsp", "SB_RAM40_4K", "SB_MAC16"),
        ("synth_ecp5", "DP16KD", "MULT18X18D"),
    ] {
        let script = format!(
            "read_verilog pulsekernel.v; {synthesis} -top pulsekernel -run :map_ffram; \
             select -assert-min 50 t:{ram}; select -assert-min 2 t:{dsp}; \
             select -assert-none t:$mul; select -assert-none t:$mem_v2 r:SIZE>16 %i"
        );
        run(YOSYS, folder.path(), &["-q", "-p", &script]);
    }
}
