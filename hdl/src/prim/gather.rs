//! Combinational blocks that take one signal from each lane. rust-hdl cannot fold over a `Vec`
//! without a chain of signals, which would cost its simulator a pass for every lane.

use rust_hdl_core::prelude::*;

/// Width of the vector that a [`Gather`] makes.
const VECTOR_BITS: usize = 16;

fn inputs<T: Synth>(count: usize) -> Vec<Signal<In, T>> {
    (0..count).map(|_| Signal::default()).collect()
}

/// The inputs' names in Verilog, last first, with `separator` between them.
fn joined(count: usize, separator: &str) -> String {
    let names: Vec<_> = (0..count).rev().map(|i| format!("inputs${i}")).collect();
    names.join(separator)
}

/// Up to 16 bits side by side.
#[derive(LogicBlock, Default)]
pub struct Gather {
    /// The bits, lowest first.
    pub inputs: Vec<Signal<In, Bit>>,
    /// All of them, padded with zeros.
    pub vector: Signal<Out, Bits<VECTOR_BITS>>,
}

impl Gather {
    /// A gatherer of `count` bits, from 1 to 16.
    pub fn new(count: usize) -> Self {
        assert!(
            (1..=VECTOR_BITS).contains(&count),
            "the bits fit the vector"
        );
        Self {
            inputs: inputs(count),
            ..Self::default()
        }
    }
}

impl Logic for Gather {
    fn update(&mut self) {
        let from_last = self.inputs.iter().rev();
        let vector = from_last.fold(0, |vector, input| vector << 1 | u64::from(input.val()));
        self.vector.next = bits(vector);
    }

    fn connect(&mut self) {
        self.vector.connect();
    }

    fn hdl(&self) -> Verilog {
        let bits = joined(self.inputs.len(), ", ");
        Verilog::Custom(format!("always @(*) vector = {{{bits}}};"))
    }
}

/// The bitwise OR of several words.
#[derive(LogicBlock, Default)]
pub struct Merge<const W: usize> {
    /// The words.
    pub inputs: Vec<Signal<In, Bits<W>>>,
    /// Their OR.
    pub merged: Signal<Out, Bits<W>>,
}

impl<const W: usize> Merge<W> {
    /// The OR of `count` words, at least one.
    pub fn new(count: usize) -> Self {
        Self {
            inputs: inputs(count),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Merge<W> {
    fn update(&mut self) {
        let words = self.inputs.iter().map(|input| input.val());
        self.merged.next = words.fold(Bits::default(), |merged, word| merged | word);
    }

    fn connect(&mut self) {
        self.merged.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!(
            "always @(*) merged = {};",
            joined(self.inputs.len(), " | ")
        ))
    }
}
