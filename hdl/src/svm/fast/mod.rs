//! The datapath of a fast core, in place of the lanes and the kernel table. `docs/fast-svm.md` is its manual.
//!
//! ```text
//!  courier ─┐                                  ┌─► outlet ─► CQMs, integrator
//!  descent ─┼─► pacer ─► strips ─► four ways ──┼─► scorer ─► bias unit
//!  scanner ─┘                                  └─► descent
//! ```

mod beat;
mod clerk;
mod courier;
mod descent;
mod outlet;
mod pacer;
mod products;
mod regular_sum;
mod scorer;
mod strip;
mod strips;
mod unit;
mod visit;
mod way;

pub use unit::Fast;
