//! Generates, simulates and verifies a pulse-processing array and an on-chip SVM for FPGAs.
//!
//! A [`Config`] gives the sizes of a core. [`verilog::core`] writes it as Verilog. The golden
//! [`Model`] and the cycle-accurate [`Simulator`] both run it behind one [`Bus`], and [`checked`]
//! runs the two side by side. The drivers in [`host`] work over any of them.
//!
//! ```
//! use pulsekernel::host::driver;
//! use pulsekernel::{Bus, Config, Engine, Options, checked, verilog};
//!
//! let config = Config::small();
//! let text = verilog::core(&config, &"my_core".parse()?)?;
//! assert!(text.contains("module my_core("));
//!
//! let mut core = checked(Engine::Rtl, &config, &Options::default())?;
//! assert_eq!(driver::identify(&mut core)?, config);
//! core.finish()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use pulsekernel_boards as boards;
pub use pulsekernel_hdl as hdl;
pub use pulsekernel_host as host;
pub use pulsekernel_spec as spec;

pub use pulsekernel_hdl::verilog;
pub use pulsekernel_model::Core as Model;
pub use pulsekernel_sim::{Engine, Family, Options, SimError, Simulator, Waveform};
pub use pulsekernel_spec::{Bus, BusError, Config, ConfigError};
pub use pulsekernel_testbench::{Mismatch, Moment, Scoreboard, checked};
