//! Integration over time, for playback and the oscillating memory.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use crate::prim::Slice;

/// Adds the slope to the running score on each clock for which an example is held. The sequencer
/// keeps slope times time within 44 bits. `halt` ends a hold and zeroes the score.
#[derive(LogicBlock, Default)]
pub struct Hold {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub running: Signal<Out, Bits<44>>,
    pub working: Signal<Out, Bit>,

    slope: DFF<Bits<18>>,
    clocks_left: DFF<Bits<15>>,
    integral: DFF<Bits<44>>,

    slope_wide: Signal<Local, Bits<44>>,
}

impl Logic for Hold {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, slope, clocks_left, integral);
        self.running.next = self.integral.q.val();
        self.working.next = self.clocks_left.q.val().any();
        self.slope_wide.next = bit_cast::<44, 18>(self.slope.q.val());
        if self.slope.q.val().get_bit(17) {
            self.slope_wide.next = bit_cast::<44, 18>(self.slope.q.val()) | 0xfff_fffc_0000_u64;
        }
        if self.clocks_left.q.val().any() {
            self.clocks_left.d.next = self.clocks_left.q.val() - 1;
            self.integral.d.next = self.integral.q.val() + self.slope_wide.val();
        }
        match self.sink.val() {
            Sink::Slope => self.slope.d.next = self.data.val().get_bits::<18>(0),
            Sink::Hold => self.clocks_left.d.next = self.data.val().get_bits::<15>(0),
            Sink::NewIntegral => self.integral.d.next = 0.into(),
            _ => {}
        }
        if self.halt.val() {
            self.clocks_left.d.next = 0.into();
            self.integral.d.next = 0.into();
        }
    }
}
