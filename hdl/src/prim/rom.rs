//! A memory whose contents are part of the Verilog.

use std::fmt::Write;

use rust_hdl_core::prelude::*;

/// Words of `W` bits that never change. A read takes one clock. Addresses past the last word must
/// not be read. No reset.
#[derive(LogicBlock, Default)]
pub struct Rom<const W: usize, const A: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The word to read.
    pub address: Signal<In, Bits<A>>,
    /// The word that was addressed at the last clock edge.
    pub read_data: Signal<Out, Bits<W>>,
    _words: Vec<Bits<W>>,
}

impl<const W: usize, const A: usize> Rom<W, A> {
    /// A memory that holds `words`, of which there are at least two.
    pub fn new(words: impl IntoIterator<Item = u64>) -> Self {
        let words: Vec<_> = words.into_iter().map(bits).collect();
        assert!(
            (2..=1 << A).contains(&words.len()),
            "{} words do not suit an address of {A} bits",
            words.len()
        );
        Self {
            _words: words,
            ..Self::default()
        }
    }
}

impl<const W: usize, const A: usize> Logic for Rom<W, A> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.read_data.next = self._words[self.address.val().index()];
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let last = self._words.len() - 1;
        let mut text = format!("reg [{}:0] memory [0:{last}];\n", W - 1);
        for (address, word) in self._words.iter().enumerate() {
            let word = word.to_u64();
            writeln!(text, "initial memory[{address}] = {W}'h{word:x};").expect("a string grows");
        }
        Verilog::Custom(format!(
            "{text}`ifndef SYNTHESIS
initial read_data = 0;
`endif
always @(posedge clock) read_data <= memory[address[{}:0]];",
            last.ilog2()
        ))
    }
}
