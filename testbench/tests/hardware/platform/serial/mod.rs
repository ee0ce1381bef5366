//! The real serial code, into the pins of a simulated board.

mod faults;
mod jobs;
mod released;
mod speed;

use pulsekernel_driver::{self as driver, DriverError};
use pulsekernel_spec::npu::fields::{LISTEN, TICKS};
use pulsekernel_spec::npu::{self, AerWord, Operation};
use pulsekernel_spec::{Bus, BusError, Config, Step, control};
use pulsekernel_testbench::Scoreboard;
use pulsekernel_testbench::scenario::tour;

use pulsekernel_boards::{Cable, SimulatedBoard};

fn cable_to_small_core() -> Cable {
    Cable::to(SimulatedBoard::new(&Config::small()).unwrap())
}

#[test]
fn a_simulated_board_equals_the_model_in_one_session_after_another() {
    let cable = cable_to_small_core();
    for _ in 0..2 {
        let serial = cable.connect().unwrap();
        assert_eq!(serial.config(), Config::small());
        let mut core = Scoreboard::new(Box::new(serial), &Config::small()).unwrap();
        // The second session must find nothing of the first.
        core.get(npu::registers::WEIGHTS).unwrap();
        assert_eq!(jobs::echo(&mut core).len(), 202);
        tour::see(&mut core).unwrap();
        tour::learn(&mut core).unwrap();
        core.set(control::SCRATCH, 0xc0db_dcdd).unwrap();
        core.finish().unwrap();
    }
}

#[test]
fn batched_jobs_equal_the_model_and_no_frame_is_sent_again() {
    let mut serial = cable_to_small_core().connect().unwrap();
    assert_eq!(jobs::everything(&mut serial), jobs::expected());
    assert_eq!(serial.retries(), 0);
}

#[test]
fn a_refusal_or_a_starved_job_in_a_batch_is_reported() {
    let mut serial = cable_to_small_core().connect().unwrap();
    let read_only = Step::Write(control::IDENTITY.address, vec![1]);
    serial.batch(&[read_only, Step::Wait, Step::Wait]).unwrap();
    let outcome = driver::complete(&mut serial);
    assert!(matches!(outcome, Err(DriverError::Refused { .. })));

    jobs::repeater(&mut serial);
    let listen = Operation::Run as u32 | LISTEN.mask() | TICKS.place(1);
    let outcome = serial.batch(&[
        Step::Write(npu::registers::COMMAND.address, vec![listen]),
        Step::Wait,
        Step::Write(control::SCRATCH.address, vec![1]),
        Step::Read(control::SCRATCH.address, 1),
    ]);
    assert!(matches!(outcome, Err(BusError::Starved)));
    serial.send_events(&[AerWord::TickEnd.pack()]).unwrap();
    serial.wait_idle().unwrap();
    assert_eq!(serial.get(control::SCRATCH).unwrap(), 0);
}

#[test]
fn a_board_is_found_at_each_usual_rate() {
    let cable = cable_to_small_core();
    for baud in [12_000_000, 3_000_000, 1_000_000] {
        cable.ends().baud = baud;
        assert_eq!(cable.connect().unwrap().config(), Config::small());
    }
}
