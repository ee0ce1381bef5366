//! Today's host and bridge, each against the other of version 0.1.0.

use std::time::Duration;

use pulsekernel_boards::{Cable, SimulatedBoard};
use pulsekernel_driver::serial::{Port, frame};
use pulsekernel_hdl::verilog::{self, TopName};
use pulsekernel_spec::Config;

use super::cable_to_small_core;
use super::jobs;

/// That version's bridge, as it emitted it, around today's `small` core.
fn released_board() -> Cable {
    let config = Config::small();
    let core = verilog::core(&config, &TopName::default()).unwrap();
    let top = core + include_str!("bridge-0.1.0.v");
    Cable::to(SimulatedBoard::from_verilog(&top, &config).unwrap())
}

#[test]
fn batched_jobs_through_the_released_bridge_equal_the_model() {
    let mut serial = released_board().connect().unwrap();
    assert_eq!(jobs::everything(&mut serial), jobs::expected());
    assert_eq!(serial.retries(), 0);
}

#[test]
fn requests_of_the_released_protocol_get_the_released_replies() {
    let requests: [&[u8]; 6] = [
        // A new session and a reset; the identity; a write of SCRATCH, and that request again.
        &[0x80, 2, 0, 0, 0, 0],
        &[1, 13, 3, 0, 0, 0],
        &[2, 4, 1, 3, 0, 0, 0xc0, 0xdb, 13, 1, 3, 0, 0],
        &[2, 4, 1, 3, 0, 0, 0xc0, 0xdb, 13, 1, 3, 0, 0],
        // A run with an event that is not taken, and one that cuts off the read after it.
        &[3, 15, 1, 0, 0, 1, 1, 2, 3, 4],
        &[4, 15, 0, 0, 0, 1, 13, 1, 3, 0, 0],
    ];
    let replies = |mut cable: Cable| {
        requests.map(|request| {
            cable.send(&frame::encode(request), Duration::ZERO).unwrap();
            let parts = std::iter::repeat_with(|| cable.receive().unwrap());
            let parts: Vec<_> = parts.take_while(|part| !part.is_empty()).collect();
            parts.concat()
        })
    };
    let released = replies(released_board());
    assert_eq!(released[5], frame::encode(&[4, 0, 0]));
    assert_eq!(replies(cable_to_small_core()), released);
}
