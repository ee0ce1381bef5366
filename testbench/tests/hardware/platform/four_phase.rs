use pulsekernel_hdl::FourPhase;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rust_hdl_core::prelude::*;

use super::wishbone::tick;

/// The adapter's output is wired to its own input, through wires with random delays.
#[test]
fn words_cross_in_order_at_any_pace() {
    for (seed, eagerness) in [(1, 1.0), (2, 0.5), (3, 0.1)] {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let words: Vec<u32> = (0..100).map(|_| random.random()).collect();
        let mut adapter = FourPhase::default();
        assert!(simulate(&mut adapter, 100));
        let (mut sent, mut received) = (0, Vec::new());
        for _ in 0..20_000 {
            let offering = adapter.aer_out_valid.next || random.random_bool(eagerness);
            adapter.aer_out_valid.next = offering && sent < words.len();
            adapter.aer_out_data.next = bits(words[sent % words.len()].into());
            adapter.aer_in_ready.next = random.random_bool(eagerness);
            let taken = adapter.aer_out_valid.next && adapter.aer_out_ready.val();
            if adapter.aer_in_ready.next && adapter.aer_in_valid.val() {
                received.push(adapter.aer_in_data.val().to_u32());
            }

            let data_was_steady = adapter.in_data.next == adapter.out_data.val();
            assert!(
                data_was_steady || !adapter.out_req.val(),
                "data must lead its request"
            );
            adapter.in_data.next = adapter.out_data.val();
            if random.random_bool(eagerness) {
                adapter.in_req.next = adapter.out_req.val();
            }
            if random.random_bool(eagerness) {
                adapter.out_ack.next = adapter.in_ack.val();
            }
            tick(&mut adapter, |adapter| &mut adapter.clock);
            if taken {
                (sent, adapter.aer_out_valid.next) = (sent + 1, false);
            }
        }
        assert_eq!(received, words);
    }
}
