//! Proofs on the emitted Verilog.

use std::sync::LazyLock;

use pulsekernel_hdl::FourPhase;
use pulsekernel_hdl::verilog::{self, TopName};
use pulsekernel_microcode::ports::{Sink, entry};
use pulsekernel_spec::Config;
use pulsekernel_spec::npu::NpuConfig;

use crate::PROMPT;
use crate::prover::Proof;

/// The `small` core, with another array.
fn core(lanes: u32, single_port: bool) -> String {
    let mut config = Config::small();
    config.npu = config.npu.map(|npu| NpuConfig {
        lanes,
        single_port,
        ..npu
    });
    verilog::core(&config, &TopName::default()).unwrap()
}

static SIXTEEN_LANES: LazyLock<String> = LazyLock::new(|| core(16, false));
static ONE_PORT: LazyLock<String> = LazyLock::new(|| core(1, true));

fn proof<'a>(design: &'a str, properties: &'a str, depth: u32, reach: u32) -> Proof<'a> {
    Proof {
        design,
        properties,
        defines: "",
        freed: None,
        depth,
        reach,
    }
}

#[test]
fn the_queue_loses_repeats_and_reorders_nothing() {
    let proof = proof(&SIXTEEN_LANES, "queue.sv", 3, 17);
    proof.holds();
    proof.catches("readable$d = level != 32'h1;", "readable$d = 1;");
}

#[test]
fn pulses_reach_the_aer_output_once_and_in_order() {
    let proof = proof(&SIXTEEN_LANES, "pulses.sv", 4, 10);
    proof.holds();
    proof.catches("encoder$ready = ~outlet$valid;", "encoder$ready = 1;");
}

#[test]
fn the_array_hears_each_input_word_once_and_holds_each_output_word() {
    let proof = Proof {
        freed: Some("pulsekernel$npu/c:array pulsekernel$npu/c:tables pulsekernel$npu/c:registers"),
        ..proof(&ONE_PORT, "events.sv", 2, 10)
    };
    proof.holds();
    proof.catches("if (listening & aer_in_valid)", "if (aer_in_valid)");
}

#[test]
fn the_four_phase_adapter_loses_repeats_and_reorders_nothing() {
    let design = verilog::emit(&mut FourPhase::default(), &TopName::default());
    let proof = proof(&design, "four_phase.sv", 8, 14);
    proof.holds();
    proof.catches("~acknowledging$q & ~holding$q", "~acknowledging$q");
}

#[test]
fn forwarding_equals_a_plain_memory() {
    let proof = proof(&SIXTEEN_LANES, "forwarding.sv", 6, 8);
    proof.holds();
    proof.catches("forwarded$d = written$q;", "forwarded$d = ram$read_data;");
}

#[test]
fn forwarding_equals_a_plain_memory_with_one_port() {
    let design = core(16, true);
    let proof = Proof {
        defines: "-DSINGLE_PORT",
        ..proof(&design, "forwarding.sv", 6, 8)
    };
    proof.holds();
    proof.catches("forwarded$d = sum$q;", "forwarded$d = ram$read_data;");
}

#[test]
fn the_choice_layer_names_only_what_it_has_surveyed() {
    let defines = format!("-DNEW_SURVEY={}", Sink::NewSurvey as u8);
    let proof = Proof {
        defines: &defines,
        ..proof(&ONE_PORT, "choice.sv", 2, 5)
    };
    proof.holds();
    proof.catches("can_fall = valid &", "can_fall = 1'b1 &");
}

#[test]
fn the_bus_always_answers() {
    let (reply, refuse, access) = (Sink::Reply as u8, Sink::Refuse as u8, entry::ACCESS);
    let defines = format!("-DREPLY={reply} -DREFUSE={refuse} -DACCESS={access} -DPROMPT={PROMPT}");
    let proof = Proof {
        defines: &defines,
        freed: Some("pulsekernel$npu/c:array pulsekernel$npu/c:tables pulsekernel$npu/c:router"),
        ..proof(&ONE_PORT, "bus.sv", 8, 12)
    };
    proof.holds();
    proof.catches(
        "else if (in_job$q & ~is_next_row) begin",
        "else if (0) begin",
    );
}
