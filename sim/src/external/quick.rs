//! The Verilog that Verilator runs jobs on.

use std::path::Path;

use pulsekernel_hdl::Core;
use pulsekernel_hdl::verilog::{self, TopName};
use pulsekernel_spec::Config;

use super::cache::{cached, stamp};
use super::sources::write_sources;
use crate::error::SimError;

const TEXT: &str = "quick.v";

/// The core in its quick shape. Writing a wide one takes longer than a short job does, so the text
/// is cached if the `generator`, the file that holds this code, is known.
pub(crate) fn quick_verilog(config: &Config, generator: Option<&Path>) -> Result<String, SimError> {
    let emit = || -> Result<String, SimError> {
        let mut core = Box::new(Core::new(config)?);
        Ok(verilog::emit_quick(&mut *core, &TopName::default()))
    };
    let Some(generator) = generator.and_then(stamp) else {
        return emit();
    };
    let file = cached("verilog", &[&generator, &format!("{config:?}")], |folder| {
        write_sources(folder, &[(TEXT, &emit()?)])?;
        Ok(TEXT)
    })?;
    std::fs::read_to_string(file).or_else(|_| emit())
}
