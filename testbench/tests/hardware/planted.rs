//! Faults in the routines of the further modes and in the fast datapath, which the regression must catch.

use pulsekernel_hdl::verilog;
use pulsekernel_microcode::{Instruction, Op, Operand, assemble};
use pulsekernel_sim::Engine;
use pulsekernel_testbench::regression::*;

const MODULES: [&str; 3] = ["c_svc.", "one_class.", "eviction."];
/// Losing a loop's counter would hang the core, which any case notices, but slowly.
const RESULTS: [&str; 9] = [
    "POSITIVE_CUT",
    "NEGATIVE_CUT",
    "QUOTA",
    "WORST_MARGIN",
    "WORST_SLOT",
    "SEEN",
    "amount",
    "curvature",
    "largest",
];
const MODES: [&str; 3] = ["C-SVC", "one-class", "outvoted"];
const FETCH: &str = "always @(posedge clock) read_data <= memory[";

#[test]
fn the_regression_catches_lost_stores_in_the_further_modes() {
    let config = standard_cores()[5];
    let (listing, top) = (
        assemble(&config.svm.unwrap()),
        "pulsekernel".parse().unwrap(),
    );
    let sections = listing.sections().windows(2);
    let sections = sections.filter(|it| MODULES.iter().any(|name| it[0].name.starts_with(name)));
    let faults = sections
        .flat_map(|it| it[0].start..it[1].start)
        .filter(|&at| match listing.at(at) {
            Instruction::Operate(Op::Store, Operand::Sink(_)) => true,
            Instruction::Operate(Op::Store, Operand::Variable(variable)) => {
                RESULTS.contains(&&*listing.variable_name(variable).unwrap())
            }
            _ => false,
        });
    let faults: Vec<u16> = faults.collect();

    // One build serves them all: the word whose address is in this file reads as no operation.
    let switch = tempfile::NamedTempFile::new().unwrap();
    let plant = |address: u16| std::fs::write(&switch, format!("{address:x}\n")).unwrap();
    let text = verilog::core(&config, &top).unwrap();
    let (before, program) = text.split_at(text.find("c_svc.train").unwrap());
    let faulty = format!(
        "reg [15:0] lost [0:0];\ninitial $readmemh({:?}, lost);\n{}",
        switch.path(),
        FETCH.replace("memory[", "address == lost[0] ? 0 : memory[")
    );
    plant(u16::MAX);
    let subject = Subject::Simulator {
        engine: Engine::Verilator,
        verilog: Some((
            before.to_owned() + &program.replacen(FETCH, &faulty, 1),
            top,
        )),
        count_lines: false,
    };
    let [model, rig] = [Subject::Model, subject].map(|it| Rig::new(&it, &config).unwrap());
    let reaches = |case: &Case| {
        model
            .run(case)
            .features
            .names()
            .any(|name| MODES.iter().any(|mode| name.contains(mode)))
    };
    let cases = (0..).map(|number| Case::draw(&config, 1, number).unwrap());
    let cases: Vec<Case> = cases.filter(reaches).take(80).collect();
    let passes = || cases.iter().all(|case| rig.run(case).failure.is_none());
    for case in &cases {
        let failure = rig.run(case).failure;
        assert!(failure.is_none(), "{failure:?}");
    }

    let survives = |&&fault: &&u16| {
        plant(fault);
        passes()
    };
    let lines: Vec<_> = listing.lines().collect();
    let survivors = faults
        .iter()
        .filter(survives)
        .map(|&at| (at, &lines[usize::from(at)].text));
    let survivors: Vec<_> = survivors.collect();
    println!("of {} faults, these survive: {survivors:?}", faults.len());
    assert!(faults.len() >= 30 && 10 * survivors.len() <= faults.len());
}

/// The modules of the fast datapath.
const FAST_BLOCKS: [&str; 21] = [
    "chooser",
    "clerk",
    "conductor",
    "courier",
    "descent",
    "factor",
    "fast",
    "least",
    "longest",
    "opening",
    "outlet",
    "pacer",
    "regular_sum",
    "roster",
    "scorer",
    "share",
    "sizer",
    "strip",
    "strips",
    "usher",
    "way",
];

/// `text` with each `if` of those modules failing whenever `switch` holds its number, and their lines.
fn with_stuck_conditions(text: &str, switch: &std::path::Path) -> (String, Vec<String>) {
    let (mut faulty, mut faults) = (String::new(), Vec::new());
    let (mut block, mut is_in_header) = (None, false);
    for line in text.lines() {
        if let Some(header) = line.strip_prefix("module ") {
            let name = header.split([' ', '(']).next().unwrap();
            let kind = name
                .split('$')
                .nth(1)
                .and_then(|it| it.strip_prefix("svm_"));
            block = kind.filter(|kind| FAST_BLOCKS.contains(kind));
            is_in_header = true;
        }
        let is_code = !line.trim_start().starts_with("//");
        match block.zip(line.split_once(" if (")).filter(|_| is_code) {
            Some((block, (before, after))) => {
                faulty += &format!(
                    "{before} if (stuck[0] == {} ? 1'b0 : {after}\n",
                    faults.len()
                );
                faults.push(format!("{block}: {}", line.trim()));
            }
            None => faulty += &format!("{line}\n"),
        }
        if is_in_header && line.trim() == ");" && block.is_some() {
            faulty += &format!("reg [15:0] stuck [0:0];\ninitial $readmemh({switch:?}, stuck);\n");
            is_in_header = false;
        }
    }
    (faulty, faults)
}

#[test]
#[ignore = "takes minutes"]
fn the_regression_catches_stuck_conditions_in_the_fast_datapath() {
    let is_fast = |core: &&pulsekernel_spec::Config| core.svm.is_some_and(|svm| svm.fast);
    let config = *standard_cores().iter().find(is_fast).unwrap();
    let (switch, top) = (
        tempfile::NamedTempFile::new().unwrap(),
        "pulsekernel".parse().unwrap(),
    );
    let plant = |fault: usize| std::fs::write(&switch, format!("{fault:x}\n")).unwrap();
    let (faulty, faults) =
        with_stuck_conditions(&verilog::core(&config, &top).unwrap(), switch.path());
    plant(faults.len());
    let subject = Subject::Simulator {
        engine: Engine::Verilator,
        verilog: Some((faulty, top)),
        count_lines: false,
    };
    let rig = Rig::new(&subject, &config).unwrap();
    let mut cases = Vec::from_iter((0..60).map(|number| Case::draw(&config, 1, number).unwrap()));
    assert!(cases.iter().all(|case| rig.run(case).failure.is_none()));

    let mut survivors = Vec::new();
    for (fault, line) in faults.iter().enumerate() {
        plant(fault);
        match cases
            .iter()
            .position(|case| rig.run(case).failure.is_some())
        {
            // A case that catches one fault is likely to catch the next.
            Some(catcher) => cases[..=catcher].rotate_right(1),
            None => survivors.push(line),
        }
    }
    println!("of {} faults, these survive: {survivors:#?}", faults.len());
    assert!(faults.len() >= 150 && 10 * survivors.len() <= faults.len());
}
