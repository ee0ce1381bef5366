//! The program assembles for every choice of modes, and its listing leaves nothing unnamed.

use pulsekernel_microcode::memory::CONSTANTS;
use pulsekernel_microcode::{Instruction, Op, Operand, assemble};
use pulsekernel_spec::svm::{MAX_CLASSES, MAX_EXAMPLES, MAX_FEATURES, SvmConfig};

/// Every valid choice of modes, at the least, the default and the largest sizes.
fn configs() -> impl Iterator<Item = SvmConfig> {
    let sizes = [
        (8, 4, 2),
        (1024, 64, 10),
        (MAX_EXAMPLES, MAX_FEATURES, MAX_CLASSES),
    ];
    let all = sizes.into_iter().flat_map(|(examples, features, classes)| {
        (0..512).map(move |modes| SvmConfig {
            examples,
            features,
            classes,
            lanes: 4,
            pairwise: modes & 1 != 0,
            inner: modes & 2 != 0,
            outer: modes & 4 != 0,
            playback: modes & 8 != 0,
            one_shot: modes & 16 != 0,
            c_svc: modes & 32 != 0,
            one_class: modes & 64 != 0,
            outvote: modes & 128 != 0,
            fast: modes & 256 != 0,
            ..SvmConfig::default()
        })
    });
    all.filter(|config| config.validate().is_ok())
}

#[test]
fn every_variable_and_every_target_has_a_name() {
    for config in configs() {
        let listing = assemble(&config);
        for (address, line) in (0..).zip(listing.lines()) {
            match listing.at(address) {
                Instruction::Operate(op, Operand::Variable(at)) if op.has_operand() => {
                    assert!(listing.variable_name(at).is_some(), "{line:?}");
                }
                Instruction::Jump { to, .. } | Instruction::LoadAddress(to) => {
                    let unnamed = line.text.split(' ').any(|word| word == to.to_string());
                    assert!(!unnamed, "{line:?}");
                }
                Instruction::Operate(..) => {}
            }
        }
    }
}

#[test]
fn only_a_reset_writes_the_constants() {
    for config in configs() {
        let listing = assemble(&config);
        for address in 0..listing.address("constants").unwrap() {
            if let Instruction::Operate(Op::Store, Operand::Variable(at)) = listing.at(address) {
                assert!(!CONSTANTS.contains(at.into()), "at {address} in {config:?}");
            }
        }
    }
}
