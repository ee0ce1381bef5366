//! The sequencer's program. Modes that a configuration leaves out are not assembled.

mod access;
mod answers;
mod bias;
mod c_svc;
mod commands;
mod descent;
mod entries;
mod eviction;
mod inner;
mod one_class;
mod one_shot;
mod outer;
mod pairwise;
mod playback;
mod queue;
mod shared;
mod sleep;
mod slots;
mod steps;
mod tags;

pub use entries::assemble;
