//! A faster `get_bits` for simulation.

use rust_hdl_core::prelude::*;

/// rust-hdl's own `get_bits` shifts through a big integer, which took half of the simulator's time.
/// A method that takes `self` by value is found before one that borrows it, so importing this trait
/// replaces that method. The Verilog is the same, since `hdl_gen` goes by the name.
pub(crate) trait Slice {
    /// `M` bits, from bit `lowest` up.
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M>;
}

impl<const N: usize> Slice for Bits<N> {
    #[inline]
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M> {
        debug_assert!(lowest + M <= N, "Verilog gives X beyond the top bit");
        if N > 64 {
            return bit_cast(self >> lowest as u64);
        }
        bits(self.to_u64() >> lowest & u64::MAX >> (64 - M))
    }
}
