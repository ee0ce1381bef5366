//! What can go wrong on the way to a board.

use std::path::PathBuf;

use pulsekernel_formats::InputError;
use pulsekernel_sim::SimError;
use pulsekernel_sim::tool::ToolError;
use pulsekernel_spec::ConfigError;
use pulsekernel_system::output::OutputError;

use crate::routing::Routing;

/// Why there is no bitstream, or no simulated board.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// No core has those sizes, or the board cannot make that clock or baud rate.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// The board's file or the bitstream will not do.
    #[error(transparent)]
    Input(#[from] InputError),
    /// An outside tool is missing, or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The simulator could not be made.
    #[error(transparent)]
    Simulator(#[from] SimError),
    /// A file could not be written.
    #[error(transparent)]
    Output(#[from] OutputError),
    /// The design is larger than the device. The text says by how much, and what would fit.
    #[error("{0}")]
    TooLarge(String),
    /// The routed design is too slow for its clock.
    #[error(
        "timing is not met: the design reaches {:.2} MHz at best, and its clock is {clock_mhz:.2} MHz. \
         Lower --freq, or try other seeds with --seed {} --tries 3. The slowest path is in {}",
        routing.fastest().safe_fmax_mhz(),
        routing.next_seed(),
        critical_path.display()
    )]
    Timing {
        /// The core's clock.
        clock_mhz: f64,
        /// What each seed reached.
        routing: Routing,
        /// The file that shows the slowest path of the fastest.
        critical_path: PathBuf,
    },
}
