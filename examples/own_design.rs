//! Uses a pulsekernel block in a rust-hdl design: a meter that counts the ON events of a sensor
//! with an asynchronous AER port. It prints the design's Verilog.
//!
//!     cargo run --example own_design > meter.v
//!
//! Your crate needs `rust-hdl-core` and `rust-hdl-widgets` 0.46.

use pulsekernel::blocks::FourPhase;
use pulsekernel::verilog::{self, NameError};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

#[derive(LogicBlock, Default)]
struct Meter {
    pub clock: Signal<In, Clock>,
    pub req: Signal<In, Bit>,
    pub ack: Signal<Out, Bit>,
    pub data: Signal<In, Bits<32>>,
    pub on_events: Signal<Out, Bits<16>>,
    adapter: FourPhase,
    count: DFF<Bits<16>>,
}

impl Logic for Meter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, adapter);
        dff_setup!(self, clock, count);
        self.adapter.reset.next = false;
        self.adapter.in_req.next = self.req.val();
        self.adapter.in_data.next = self.data.val();
        self.adapter.aer_in_ready.next = true;
        self.ack.next = self.adapter.in_ack.val();

        // Nothing is sent the other way.
        self.adapter.aer_out_valid.next = false;
        self.adapter.aer_out_data.next = 0.into();
        self.adapter.out_ack.next = false;

        // Bit 24 of an event is its polarity.
        if self.adapter.aer_in_valid.val() & self.adapter.aer_in_data.val().get_bit(24) {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.on_events.next = self.count.q.val();
    }
}

fn main() -> Result<(), NameError> {
    print!(
        "{}",
        verilog::emit(&mut Meter::default(), &"meter".parse()?)
    );
    Ok(())
}

#[test]
fn it_counts_only_on_events() {
    let mut meter = Meter::default();
    assert!(verilog::emit(&mut meter, &"meter".parse().unwrap()).contains("module meter("));
    for on in [1, 0, 1, 1, 0] {
        meter.data.next = bits(on << 24);
        for level in [true, false] {
            meter.req.next = level;
            for clk in [false, true].repeat(4) {
                meter.clock.next = Clock { clk };
                assert!(simulate(&mut meter, 100));
            }
            assert_eq!(meter.ack.val(), level);
        }
    }
    assert_eq!(meter.on_events.val(), 3);
}
