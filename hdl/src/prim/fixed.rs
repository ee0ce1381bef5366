//! A constant that lets its block derive `Default`.

use rust_hdl_core::prelude::*;

/// A constant of `N` bits, which is `VALUE` unless [`Fixed::new`] gives it another.
///
/// rust-hdl's own `Constant` has no default, so a block that holds one must spell out every other
/// field in its constructor.
pub struct Fixed<const N: usize, const VALUE: u32 = 0>(Constant<Bits<N>>);

impl<const N: usize, const VALUE: u32> Fixed<N, VALUE> {
    /// A constant that is only known when the hardware is generated.
    pub fn new(value: impl Into<u64>) -> Self {
        Self(Constant::new(bits(value.into())))
    }

    /// The value.
    pub fn val(&self) -> Bits<N> {
        self.0.val()
    }
}

impl<const N: usize, const VALUE: u32> Default for Fixed<N, VALUE> {
    fn default() -> Self {
        Self::new(VALUE)
    }
}

impl<const N: usize, const VALUE: u32> Logic for Fixed<N, VALUE> {
    fn update(&mut self) {}
}

impl<const N: usize, const VALUE: u32> Block for Fixed<N, VALUE> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
