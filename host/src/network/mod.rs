//! Pulse networks: describing them, compiling them for an array, and running them.
//!
//! ```
//! use pulsekernel_host::network::{Input, Network, Role, Route, Section};
//!
//! let network = Network::new()
//!     .section(Section::new("pixels", Role::Pixel))
//!     .section(Section::new("brighter", Role::Microcircuit))
//!     .route(Route::new("pixels", "brighter").mask([[-1, 1]]));
//! let program = network.compile(Input::Image((32, 32)), None)?;
//! assert_eq!(program.config().npus(), 2 * 32 * 32);
//! # Ok::<(), pulsekernel_host::formats::InputError>(())
//! ```

mod binning;
mod bounds;
mod builtin;
mod compile;
mod description;
mod file;
mod filter;
pub mod picture;
mod pipeline;
mod place;
mod program;
mod weights;
mod wiring;

pub use binning::Binning;
pub use compile::Input;
pub use description::{Emit, Link, Network, Polarity, Role, Route, Section};
pub use filter::{Filter, Response};
pub use pipeline::Pipeline;
pub use program::{Counts, PlacedSection, Program};
pub use weights::{Gabor, quantise};

use crate::formats::InputError;
use crate::npu::ArrayError;
use crate::output::OutputError;

/// Why a network could not be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// The network or its input cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The array or its backend failed.
    #[error(transparent)]
    Array(#[from] ArrayError),
    /// The output events could not be saved.
    #[error(transparent)]
    Output(#[from] OutputError),
}
