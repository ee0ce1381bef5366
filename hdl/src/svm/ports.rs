//! The microcode's enums, as types that a signal can have.
//!
//! Every block sees `sink` and `data`, and acts on the sinks that are its own.

pub use pulsekernel_microcode::ports::{entry, form, machine_field};
use pulsekernel_microcode::{with_ops, with_sinks, with_sources};
use rust_hdl_core::prelude::*;

use crate::prim::Variants;

/// The microcode knows nothing of rust-hdl, so its variants are declared again here, from its list.
macro_rules! signal_type {
    ($(#[$meta:meta])+ $name:ident { $($(#[$doc:meta])+ $variant:ident,)+ }) => {
        $(#[$meta])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, LogicState)]
        pub enum $name { $($(#[$doc])+ $variant,)+ }

        impl Variants for $name {
            const ALL: &[Self] = &[$(Self::$variant),+];
        }
    };
}

with_ops!(signal_type);
with_sinks!(signal_type);
with_sources!(signal_type);
