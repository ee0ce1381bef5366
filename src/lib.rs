//! Generates, simulates and verifies a pulse-processing array and an on-chip SVM for FPGAs.
//!
//! A [`Config`] gives the sizes of a core, and [`verilog::core`] writes it as Verilog. Whatever runs
//! a core is a [`Bus`]: the golden [`Model`], a cycle-accurate [`Simulator`], or a board on a
//! [`Serial`] port. [`checked`] runs a simulator beside the model. The jobs in [`network`] and
//! [`svm`] run on any of them, and [`blocks`] has the hardware for your own rust-hdl design.
//!
//! ```
//! use pulsekernel::{Bus, Config, Engine, Options, checked, identify, verilog};
//!
//! let config = Config::small();
//! let text = verilog::core(&config, &"my_core".parse()?)?;
//! assert!(text.contains("module my_core("));
//!
//! let mut core = checked(Engine::Rtl, &config, &Options::default())?;
//! assert_eq!(identify(&mut core)?, config);
//! core.finish()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What these pages show keeps working in later releases. The `pulsekernel-*` crates behind them are
//! internal, and can change in any release.

#[doc(hidden)]
pub mod backend;
#[doc(hidden)]
pub mod cli;
mod trainer;

pub use pulsekernel_driver::serial::Serial;
pub use pulsekernel_driver::{Clocks, DriverError, identify};
pub use pulsekernel_formats::{Image, InputError};
pub use pulsekernel_model::Core as Model;
pub use pulsekernel_sim::{Engine, Family, Options, SimError, Simulator, Waveform};
pub use pulsekernel_spec::npu::NpuConfig;
pub use pulsekernel_spec::svm::SvmConfig;
pub use pulsekernel_spec::{Bus, BusError, Config, ConfigError, Step};
pub use pulsekernel_system::output::OutputError;
pub use pulsekernel_testbench::{Mismatch, Scoreboard, checked};

/// The hardware, as blocks for rust-hdl 0.46.
pub mod blocks {
    pub use pulsekernel_hdl::serial::SerialCore;
    pub use pulsekernel_hdl::{Core, FourPhase};
}

/// Verilog from a core's sizes, or from any block.
pub mod verilog {
    pub use pulsekernel_hdl::verilog::{NameError, TopName, core, emit};
}

/// Pulse networks: describe one, compile it for an array, and run it on an image or a recording.
///
/// ```
/// use pulsekernel::network::{Filter, Input, Network, Role, Route, Section};
/// use pulsekernel::{Image, Model};
///
/// let network = Network::new()
///     .section(Section::new("pixels", Role::Pixel))
///     .section(Section::new("brighter", Role::Microcircuit))
///     .route(Route::new("pixels", "brighter").mask([[-1, 1]]));
/// let step = Image::from_fn(4, 1, |x, _| if x < 2 { 0 } else { 128 });
/// let program = network.compile(Input::Image(step.size()), None)?;
/// let mut core = Model::new(&program.config().into())?;
/// let response = Filter::new(&program, &mut core).image(&step, 64)?;
/// assert_eq!(response.counts.values, [0, 0, 32, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod network {
    pub use pulsekernel_driver::npu::{ArrayError, Counters};
    pub use pulsekernel_formats::events::{Event, HotPixel, Recording, Summary};
    pub use pulsekernel_network::{
        Binning, Counts, Emit, Filter, Gabor, Input, Link, Network, NetworkError, Polarity,
        Program, Response, Role, Route, Section,
    };
    pub use pulsekernel_spec::npu::Area;
}

/// Spiking networks from NIR, the format in which snnTorch, Norse, Sinabs and others exchange them.
///
/// ```no_run
/// use pulsekernel::nir::{Options, import};
/// use pulsekernel::svm::{Classifier, Fitted};
///
/// let imported = import("cnn.nir".as_ref(), Options::with_step(0.001)?)?;
/// let model = Fitted::from(Classifier::of_network(&imported.network)?);
/// println!("{}", model.accuracy(&model.read("recordings")?)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod nir {
    pub use pulsekernel_nir::{Imported, Layer, Options, Reset, import};
}

/// The learning machine. The host loads examples and reads results; every kernel value, weight,
/// bias and vote comes from the core.
///
/// A [`Trainer`](svm::Trainer) has the command line's defaults:
///
/// ```
/// use pulsekernel::svm::{Dataset, Trainer};
///
/// let rows = vec![vec![0.0, 0.1], vec![0.2, 0.0], vec![0.9, 1.0], vec![1.0, 0.7]];
/// let data = Dataset::from_rows(rows, ["low", "low", "high", "high"])?;
/// let model = Trainer::new().fit(&data)?;
/// assert_eq!(model.predict_row(&[0.8, 0.9])?, "high");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// A [`Classifier`](svm::Classifier) has every setting, and runs on any core:
///
/// ```
/// use pulsekernel::svm::{Classifier, Dataset, Preprocessor, Kernel, Reading, Scale, Training};
/// use pulsekernel::{Config, Model};
///
/// let rows = vec![vec![0.0, 0.1], vec![0.2, 0.0], vec![0.9, 1.0], vec![1.0, 0.7]];
/// let data = Dataset::from_rows(rows, ["low", "low", "high", "high"])?;
/// let preprocessor = Preprocessor::for_table(&data, Scale::MinMax)?;
/// let blank = Classifier::untrained(&preprocessor, Kernel::Rbf { gamma: 2.0 }, &data)?;
///
/// let mut core = Model::new(&Config::small())?;
/// let mut training = Training::default();
/// training.nu = 0.4;
/// let model = blank.train(&mut core, &data, &training, &mut |_| {})?.classifier;
/// let answers = model.predict(&mut core, &data, &Reading::default(), &mut |_| {})?;
/// assert_eq!(answers.classes, [0, 0, 1, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod svm {
    pub use pulsekernel_learning::{
        Calibrated, Camera, ClassWeights, Classifier, Critic, Dataset, Eviction, Kernel, Learned,
        Machine, OneShot, Predictions, Preprocessor, Problem, Progress, ReadOptions, Reading,
        Readout, Rule, Scale, SvmError, Switch, Trained, Training,
    };

    pub use pulsekernel_formats::{Labelling, RecordingOptions, TableOptions};

    pub use crate::trainer::{Fitted, Trainer};

    /// The same as [`Preprocessor`].
    pub type Front = Preprocessor;
}
