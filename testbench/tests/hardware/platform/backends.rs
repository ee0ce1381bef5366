use pulsekernel_driver as driver;
use pulsekernel_hdl::verilog::{self, TopName};
use pulsekernel_sim::{Engine, Family, Options, Simulator};
use pulsekernel_spec::npu::fields::{LISTEN, OPERATION, TICKS};
use pulsekernel_spec::npu::{self, AerWord, Operation};
use pulsekernel_spec::{Bus, BusError, Config, control};
use pulsekernel_testbench::checked;
use pulsekernel_testbench::scenario::tour;

pub fn both_units(bus: &mut dyn Bus) -> Vec<u32> {
    [tour::see(bus).unwrap(), tour::learn(bus).unwrap()].concat()
}

#[test]
fn stalls_change_the_clocks_and_nothing_else() {
    let run = |options: Options| {
        let mut core = checked(Engine::Verilator, &Config::small(), &options)
            .unwrap()
            .after_every_job();
        let seen = both_units(&mut core);
        core.finish().unwrap();
        (seen, core.clock().unwrap())
    };
    let (expected, unstalled) = run(Options::default());
    let [first, again, other] = [1, 1, 2].map(|seed| run(Options::default().stalls(seed)));
    assert_eq!(first, again);
    assert_eq!([&first.0, &other.0], [&expected; 2]);
    assert!(first.1 > unstalled && first.1 != other.1);
}

fn uses_every_mode(engine: Engine) {
    let mut core = checked(engine, &Config::small(), &Options::default().stalls(3)).unwrap();
    tour::see(&mut core).unwrap();
    tour::learn_in_every_way(&mut core).unwrap();
    core.finish().unwrap();
}

fn uses_every_mode_of_a_fast_core(engine: Engine) {
    let config = tour::small_fast_svm().into();
    let mut core = checked(engine, &config, &Options::default().stalls(3)).unwrap();
    tour::learn_in_every_way(&mut core).unwrap();
    tour::descend(&mut core).unwrap();
    core.finish().unwrap();
}

#[test]
fn a_fast_cores_verilog_equals_the_model_in_every_mode() {
    uses_every_mode_of_a_fast_core(Engine::Verilator);
}

#[test]
#[ignore = "takes minutes"]
fn a_fast_cores_ice40_netlist_equals_the_model_in_every_mode() {
    uses_every_mode_of_a_fast_core(Engine::Netlist(Family::Ice40));
}

#[test]
#[ignore = "takes minutes"]
fn a_fast_cores_ecp5_netlist_equals_the_model_in_every_mode() {
    uses_every_mode_of_a_fast_core(Engine::Netlist(Family::Ecp5));
}

#[test]
fn a_fast_core_descends_in_rust_and_in_icarus() {
    for engine in [Engine::Rtl, Engine::Icarus] {
        let config = tour::small_fast_svm().into();
        let mut core = checked(engine, &config, &Options::default()).unwrap();
        tour::descend(&mut core).unwrap();
        core.finish().unwrap();
    }
}

#[test]
fn the_verilog_equals_the_model_in_every_mode() {
    uses_every_mode(Engine::Verilator);
}

#[test]
#[ignore = "takes minutes"]
fn the_ice40_netlist_equals_the_model_in_every_mode() {
    uses_every_mode(Engine::Netlist(Family::Ice40));
}

#[test]
#[ignore = "takes minutes"]
fn the_ecp5_netlist_equals_the_model_in_every_mode() {
    uses_every_mode(Engine::Netlist(Family::Ecp5));
}

/// Starts a run of two ticks that listens for events.
pub fn listen(bus: &mut dyn Bus) {
    let command = OPERATION.place(Operation::Run as u32) | LISTEN.mask() | TICKS.place(2);
    bus.set(npu::registers::COMMAND, command).unwrap();
}

#[test]
fn a_job_that_runs_out_of_events_says_so_and_can_go_on() {
    for &engine in Engine::ALL {
        let mut core = checked(engine, &Config::small(), &Options::default()).unwrap();
        listen(&mut core);
        for _ in 0..2 {
            assert!(
                matches!(core.wait_idle(), Err(BusError::Starved)),
                "{engine:?}"
            );
            core.send_events(&[AerWord::TickEnd.pack()]).unwrap();
        }
        core.wait_idle().unwrap();
        assert_eq!(core.get(npu::registers::TICK_COUNT).unwrap(), 2);
    }
}

/// A small SVM in Icarus, with one line of its top module changed.
fn with_fault(good: &str, bad: &str) -> Simulator {
    let (config, top) = (Config::small().svm.unwrap().into(), TopName::default());
    let text = verilog::core(&config, &top).unwrap();
    assert!(text.contains(good));
    let (text, options) = (
        text.replacen(good, bad, 1),
        Options::default().patience(1000),
    );
    Simulator::open_verilog(Engine::Icarus, &text, &top, &config, &options).unwrap()
}

#[test]
fn a_core_that_hangs_or_drives_x_is_reported() {
    let error = with_fault("wb_ack_o = bus$ack;", "wb_ack_o = 0;").get(control::IDENTITY);
    assert!(matches!(error, Err(BusError::Hang(text)) if text.contains("no answer")));

    let error = with_fault(" busy = npu_busy | svm_busy;", " busy = 1;").wait_idle();
    assert!(matches!(error, Err(BusError::Hang(text)) if text.contains("no progress")));

    let error = with_fault("wb_dat_o = bus$read_data;", "wb_dat_o = 'bx;").get(control::IDENTITY);
    assert!(matches!(error, Err(BusError::Backend(text)) if text.contains("undefined")));
}

#[test]
fn a_long_job_that_gets_on_is_not_called_hung() {
    let options = Options::default().patience(1000);
    let mut core = Simulator::open(Engine::Verilator, &Config::small(), &options).unwrap();
    tour::see(&mut core).unwrap();
    let command = OPERATION.place(Operation::Run as u32) | TICKS.place(2000);
    core.set(npu::registers::COMMAND, command).unwrap();
    core.wait_idle().unwrap();
    assert!(driver::clocks(&mut core).unwrap().npu > 100_000);
}
