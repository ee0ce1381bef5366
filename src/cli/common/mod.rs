//! What the subcommands share: options, backends, reports and exit statuses.

mod blame;
mod camera;
#[cfg(target_os = "linux")]
mod children;
mod core_choice;
mod exit;
pub mod geometry;
mod globals;
mod hardware;
#[cfg(unix)]
pub mod interrupt;
mod invocation;
pub mod progress;
mod replay;
mod report;

pub use crate::backend::Backend;
pub use camera::CameraOptions;
pub use core_choice::CoreChoice;
pub use exit::{Failure, Status, conclude};
pub use globals::Globals;
pub use hardware::{Hardware, connect};
pub use invocation::Invocation;
pub use progress::warn;
pub use replay::quoted;
pub use report::{Report, Run};
