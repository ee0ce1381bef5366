//! A line that loses, damages and repeats bytes, and a board that is reset.

use pulsekernel_driver::npu::Array;
use pulsekernel_spec::{Bus, Config, control, npu};
use pulsekernel_testbench::scenario::tour;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cable_to_small_core;
use super::jobs;

fn noise(seed: u64) -> impl FnMut(&mut Vec<u8>) + Send {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut countdown = 5;
    move |bytes| {
        for byte in std::mem::take(bytes) {
            countdown -= 1;
            if countdown > 0 {
                bytes.push(byte);
                continue;
            }
            countdown = random.random_range(20..1200);
            match random.random_range(0..3) {
                0 => {}
                1 => bytes.push(byte ^ 1 << random.random_range(0..8)),
                _ => bytes.extend([byte; 2]),
            }
        }
    }
}

#[test]
fn dropped_corrupted_and_repeated_bytes_change_nothing() {
    let cable = cable_to_small_core();
    cable.ends().to_board = Box::new(noise(1));
    cable.ends().to_host = Box::new(noise(2));
    let mut serial = cable.connect().unwrap();
    assert_eq!(jobs::everything(&mut serial), jobs::expected());
    assert!(serial.retries() >= 5, "{}", serial.retries());
}

/// Loses the next `count` bytes.
fn deaf_for(mut count: usize) -> impl FnMut(&mut Vec<u8>) + Send {
    move |bytes| count -= bytes.drain(..count.min(bytes.len())).len()
}

#[test]
fn a_request_whose_reply_is_lost_is_not_applied_twice() {
    let cable = cable_to_small_core();
    let mut serial = cable.connect().unwrap();
    serial.finish().unwrap();
    cable.ends().to_host = Box::new(deaf_for(20));
    let mut array = Array::new(&mut serial, Config::small().npu.unwrap());
    array.drain(7).unwrap();
    assert!(serial.retries() >= 2);
    assert_eq!(serial.get(npu::registers::TICK_COUNT).unwrap(), 7);
}

#[test]
fn no_frame_in_flight_is_applied_twice_or_out_of_turn() {
    let cable = cable_to_small_core();
    for (damaged_byte, lost_bytes) in [(100, 0), (800, 0), (800, 14), (1200, 7), (1200, 40)] {
        let mut serial = cable.connect().unwrap();
        serial.finish().unwrap();
        let mut damaged = Some(damaged_byte);
        cable.ends().to_board =
            Box::new(move |bytes| damaged.take().into_iter().for_each(|at| bytes[at] ^= 4));
        cable.ends().to_host = Box::new(deaf_for(lost_bytes));
        // One tick starts in the first frame, and other writes fill two more.
        let run = npu::Operation::Run as u32 | npu::fields::TICKS.place(1);
        serial.set(npu::registers::COMMAND, run).unwrap();
        for word in 1..=120 {
            serial.set(control::SCRATCH, word << 24).unwrap();
        }
        assert_eq!(serial.get(control::SCRATCH).unwrap(), 120 << 24);
        assert_eq!(serial.get(npu::registers::TICK_COUNT).unwrap(), 1);
        assert!(serial.retries() >= 1, "{damaged_byte}");
    }
}

#[test]
fn a_reset_in_mid_job_is_a_clear_error_and_the_next_job_works() {
    let cable = cable_to_small_core();
    let mut serial = cable.connect().unwrap();
    tour::see(&mut serial).unwrap();
    cable.ends().board.press_button().unwrap();
    let error = tour::see(&mut serial).unwrap_err().to_string();
    assert!(error.contains("the board was reset in mid-job"), "{error}");
    tour::see(&mut cable.connect().unwrap()).unwrap();
}

#[test]
fn a_cut_cable_is_a_clear_error() {
    let cable = cable_to_small_core();
    let mut serial = cable.connect().unwrap();
    cable.ends().to_board = Box::new(Vec::clear);
    let error = serial.finish().unwrap_err().to_string();
    assert!(error.contains("the board has stopped answering"), "{error}");
}
