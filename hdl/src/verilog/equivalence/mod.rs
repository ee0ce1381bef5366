//! Proves with yosys that the emitted Verilog does what rust-hdl's own text does.

mod awkward;

use std::fs;
use std::path::Path;
use std::process::Command;

use pulsekernel_spec::Config;
use rust_hdl_core::prelude::*;

use super::passes::fault::{Fault, PLANTED};
use super::words::width;
use super::{TopName, emit, emit_quick};
use crate::serial::SerialCore;
use crate::{Core, FourPhase};
use awkward::Awkward;

/// Flattens a design, and leaves names only on its ports, memories and flip-flops. A flip-flop with
/// no initial value gets ones, so that it cannot pass for one that starts at zero.
const FLATTEN: &str = "proc -norom; rename -wire t:$dff; flatten; memory_collect; rename -hide w:*
    opt_clean; setundef -init -one t:$dff %co:+[Q]";

/// `equiv_make` makes one cell of two with the same name and parameters, and asks that their inputs
/// be equal, clocks included. Logic that is built alike merges, and SAT decides the rest. With
/// `-seq 0`, nothing that follows an unpaired flip-flop can be proved.
const PROOF: &str = "read_rtlil theirs.il; read_rtlil ours.il; equiv_make theirs ours both
    hierarchy -top both; opt_merge -keepdc; opt_clean; equiv_simple -seq 0; equiv_status -assert";

/// What yosys says when the designs differ.
const VERDICTS: [&str; 2] = ["unproven $equiv cells", "Conflicting init values"];

/// rust-hdl's own text, with the ranges that yosys needs to read its signed constants as signed.
fn theirs(block: &impl Block) -> String {
    let mut modules = ModuleDefines::default();
    block.accept("theirs", &mut modules);
    let ranged = |line: &str| {
        let constant = line.trim().strip_prefix("localparam signed ")?;
        let bits = width(constant.split_once(" = ")?.1)?;
        Some(format!("localparam signed [{}:0] {constant}", bits - 1))
    };
    let text = modules.defines();
    let lines = text.lines().map(|line| ranged(line).unwrap_or(line.into()));
    lines.collect::<Vec<_>>().join("\n")
}

/// Runs `script`. If it fails, the error is what it printed.
fn yosys(folder: &Path, script: &str) -> Result<(), String> {
    fs::write(folder.join("script.ys"), script).unwrap();
    let mut yosys = Command::new("yosys");
    let run = yosys.current_dir(folder).args(["-q", "script.ys"]).output();
    let run = run.expect("yosys is needed: run scripts/install-tools");
    let errors = String::from_utf8_lossy(&run.stderr).into_owned();
    run.status.success().then_some(()).ok_or(errors)
}

fn equivalent(block: &mut impl Block) -> bool {
    equivalent_as(emit, block)
}

/// Whether the proof holds for what `emit` writes. It panics if yosys fails in any other way.
fn equivalent_as<B: Block>(emit: fn(&mut B, &TopName) -> String, block: &mut B) -> bool {
    let ours = emit(block, &"ours".parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (top, text) in [("theirs", theirs(block)), ("ours", ours)] {
        fs::write(folder.join("design.v"), text).unwrap();
        let script = format!(
            "read_verilog -noautowire design.v; hierarchy -check -top {top}; {FLATTEN}
             write_rtlil flat.il"
        );
        yosys(folder, &script).unwrap();
        // The flip-flop `q` of the instance `state` is now the register `state$q`.
        let flat = fs::read_to_string(folder.join("flat.il")).unwrap();
        let flat = flat.replace(".q$dff", "$q$dff");
        fs::write(folder.join(format!("{top}.il")), flat).unwrap();
    }
    let differ = |errors: &String| VERDICTS.iter().any(|verdict| errors.contains(verdict));
    let proof = yosys(folder, PROOF);
    assert!(proof.as_ref().err().is_none_or(differ), "{proof:?}");
    proof.is_ok()
}

/// It holds the whole `small` core.
fn serial_bridge() -> SerialCore {
    SerialCore::new(&Config::small(), 12).unwrap()
}

#[test]
fn the_small_core_and_its_serial_bridge_keep_their_meaning() {
    assert!(equivalent(&mut serial_bridge()));
}

#[test]
fn the_quick_shape_keeps_the_meaning_unless_its_order_is_wrong() {
    let text = emit_quick(&mut serial_bridge(), &TopName::default());
    assert!(text.contains("] = write_data") && !text.contains("] <= write_data"));
    assert!(equivalent_as(emit_quick, &mut serial_bridge()));
    assert!(equivalent_as(emit_quick, &mut Awkward::default()));
    PLANTED.set(Some(Fault::ComputesAReaderFirst));
    assert!(!equivalent_as(emit_quick, &mut serial_bridge()));
}

#[test]
fn the_four_phase_adapter_keeps_its_meaning() {
    assert!(equivalent(&mut FourPhase::default()));
}

#[test]
fn awkward_blocks_keep_their_meaning_unless_a_pass_has_a_fault() {
    assert!(equivalent(&mut Awkward::default()));
    for fault in [
        Fault::DropsAValueThatIsRead,
        Fault::MovesAReadPastAWrite,
        Fault::ConnectsAcrossACast,
        Fault::ForgetsAnInitialValue,
        Fault::AssumesOneClock,
        Fault::SharesOneInstancesValues,
        Fault::MisplacesASelect,
    ] {
        PLANTED.set(Some(fault));
        assert!(!equivalent(&mut Awkward::default()), "{fault:?} is missed");
    }
}

#[test]
fn handwritten_text_and_comments_are_kept() {
    let text = emit(&mut Awkward::default(), &TopName::default());
    assert!(text.contains("// Twice the input.\n\n    always @(*) begin\n    y\n    =\n"));
    assert!(text.contains("// The design's block `short`"));
    assert!(text.contains("said in passing"));
}

#[test]
fn every_module_of_ours_is_recognised() {
    let mut one_port = Config::small();
    one_port.npu.as_mut().unwrap().single_port = true;
    for design in [
        super::read::read(&serial_bridge()),
        super::read::read(&Core::new(&one_port).unwrap()),
        super::read::read(&FourPhase::default()),
    ] {
        for module in super::passes::run(design).modules {
            let path = module.path.join(".");
            assert!(module.kind.is_some(), "build.rs has not found `{path}`");
        }
    }
}
