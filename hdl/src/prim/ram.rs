//! Memories whose depth is chosen at run time.

use rust_hdl_core::prelude::*;

/// Declares `memory` and starts it at zero in simulation, as FPGA configuration does on a chip.
/// Synthesis skips the loop, which would take yosys minutes to unroll.
fn declaration(width: usize, depth: usize) -> String {
    format!(
        "reg [{}:0] memory [0:{}];
`ifndef SYNTHESIS
integer word;
initial begin
    read_data = 0;
    for (word = 0; word < {depth}; word = word + 1) memory[word] = 0;
end
`endif",
        width - 1,
        depth - 1
    )
}

/// The low bits of the port `address` that select one of `depth` words.
fn word_at(address: &str, depth: usize) -> String {
    match depth.ilog2() {
        0 => "0".into(),
        bits => format!("{address}[{}:0]", bits - 1),
    }
}

fn zeroed<const W: usize>(depth: usize, address_bits: usize) -> Vec<Bits<W>> {
    assert!(
        depth.is_power_of_two() && depth <= 1 << address_bits,
        "a memory's depth is a power of two that its address can reach"
    );
    vec![Bits::default(); depth]
}

/// Words of `W` bits with one read port and one write port. Addresses wrap at the depth.
///
/// A read takes one clock. Block RAM leaves it undefined if the same clock writes that word, so
/// simulation then gives a wrong word on purpose. No reset.
#[derive(LogicBlock, Default)]
pub struct Ram<const W: usize, const A: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The word to read.
    pub read_address: Signal<In, Bits<A>>,
    /// The word that was addressed at the last clock edge.
    pub read_data: Signal<Out, Bits<W>>,
    /// Whether to write.
    pub write_enable: Signal<In, Bit>,
    /// The word to write.
    pub write_address: Signal<In, Bits<A>>,
    /// Its new value.
    pub write_data: Signal<In, Bits<W>>,
    _words: Vec<Bits<W>>,
}

impl<const W: usize, const A: usize> Ram<W, A> {
    /// A memory of `depth` words, a power of two.
    pub fn new(depth: usize) -> Self {
        Self {
            _words: zeroed(depth, A),
            ..Self::default()
        }
    }
}

impl<const W: usize, const A: usize> Logic for Ram<W, A> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            let last = self._words.len() - 1;
            let read = self.read_address.val().index() & last;
            self.read_data.next = self._words[read];
            if self.write_enable.val() {
                let written = self.write_address.val().index() & last;
                if written == read {
                    self.read_data.next = !self.write_data.val();
                }
                self._words[written] = self.write_data.val();
            }
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let depth = self._words.len();
        let (read, written) = (
            word_at("read_address", depth),
            word_at("write_address", depth),
        );
        Verilog::Custom(format!(
            "(* no_rw_check *) {}
always @(posedge clock) begin
    read_data <= memory[{read}];
    if (write_enable) memory[{written}] <= write_data;
`ifndef SYNTHESIS
    if (write_enable && {written} == {read}) read_data <= ~write_data;
`endif
end",
            declaration(W, depth),
        ))
    }
}

/// Words of `W` bits behind one port, which is all that an iCE40 SPRAM has. Addresses wrap at the
/// depth.
///
/// A read takes one clock. `read_data` is undefined after a clock that writes, and an SPRAM's words
/// are undefined until they are written. No reset.
#[derive(LogicBlock, Default)]
pub struct SinglePortRam<const W: usize, const A: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The word to read or write.
    pub address: Signal<In, Bits<A>>,
    /// The word that was read at the last clock edge.
    pub read_data: Signal<Out, Bits<W>>,
    /// Whether to write instead of reading.
    pub write_enable: Signal<In, Bit>,
    /// The word's new value.
    pub write_data: Signal<In, Bits<W>>,
    _words: Vec<Bits<W>>,
}

impl<const W: usize, const A: usize> SinglePortRam<W, A> {
    /// A memory of `depth` words, a power of two.
    pub fn new(depth: usize) -> Self {
        Self {
            _words: zeroed(depth, A),
            ..Self::default()
        }
    }
}

impl<const W: usize, const A: usize> Logic for SinglePortRam<W, A> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            let word = self.address.val().index() & (self._words.len() - 1);
            if self.write_enable.val() {
                self._words[word] = self.write_data.val();
            } else {
                self.read_data.next = self._words[word];
            }
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let depth = self._words.len();
        let word = word_at("address", depth);
        Verilog::Custom(format!(
            "{}
always @(posedge clock) begin
    if (write_enable) memory[{word}] <= write_data;
    else read_data <= memory[{word}];
end",
            declaration(W, depth),
        ))
    }
}
