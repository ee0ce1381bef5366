//! A board, as its TOML file describes it.

use std::collections::BTreeMap;
use std::path::Path;

use pulsekernel_formats::{InputError, parse_toml, read_text};
use pulsekernel_sim::Family;
use pulsekernel_spec::Config;
use pulsekernel_spec::npu::NpuConfig;
use pulsekernel_spec::serial::DEFAULT_BAUD;
use pulsekernel_spec::svm::SvmConfig;
use serde::Deserialize;

use crate::device::{DEVICES, Device};
use crate::pins::{Extras, Pins};

const VERSION: u32 = 2;
/// Every terminal program offers this rate.
const TERMINAL_BAUD: u32 = 115_200;
const BUILT_IN: [&str; 6] = [
    include_str!("../data/icebreaker.toml"),
    include_str!("../data/ulx3s.toml"),
    include_str!("../data/ecp5-evn.toml"),
    include_str!("../data/ulx3s-12f.toml"),
    include_str!("../data/ulx3s-25f.toml"),
    include_str!("../data/ulx3s-45f.toml"),
];

/// Read first, so that a newer file is refused for its version and not for a key.
#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Description {
    version: u32,
    pub name: String,
    device: String,
    pub package: String,
    pub speed: Option<u8>,
    pub programmer: Option<String>,
    pub oscillator_mhz: f64,
    pub core_mhz: Option<f64>,
    pub baud: Option<u32>,
    terminal_baud: Option<u32>,
    default_core: Option<String>,
    pub pins: Pins,
    #[serde(default)]
    pub cores: BTreeMap<String, OwnCore>,
}

/// A `[cores.NAME]` table.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OwnCore {
    npu: Option<NpuConfig>,
    svm: Option<SvmConfig>,
    core_mhz: Option<f64>,
}

impl OwnCore {
    pub fn config(&self) -> Config {
        Config {
            npu: self.npu,
            svm: self.svm,
        }
    }

    fn validate(&self) -> Result<(), InputError> {
        let sizes = self.config().validate();
        sizes.map_err(|error| InputError::new(error.to_string(), "Correct it"))?;
        (self.core_mhz).map_or(Ok(()), |mhz| validate_clock("core_mhz", mhz))
    }
}

fn validate_clock(key: &str, mhz: f64) -> Result<(), InputError> {
    if (1.0..=400.0).contains(&mhz) {
        return Ok(());
    }
    let problem = format!("{key} cannot be {mhz}");
    Err(InputError::new(problem, "Use 1 to 400"))
}

/// An FPGA, its pins, and the cores that are sized for it.
#[derive(Clone, Debug)]
pub struct Board {
    pub(crate) file: Description,
    pub(crate) device: Device,
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> InputError {
    InputError::unknown(what, name, &known.collect::<Vec<_>>())
}

impl Board {
    /// The boards that come with pulsekernel.
    pub fn built_in() -> [Self; 6] {
        BUILT_IN.map(|text| Self::parse(text).expect("the built-in boards are valid"))
    }

    /// The built-in board called `name`, or else the board file at that path.
    pub fn find(name: &Path) -> Result<Self, InputError> {
        let boards = Self::built_in();
        if let Some(board) = boards.iter().find(|board| name == board.name()) {
            return Ok(board.clone());
        }
        if name.extension().is_none() && !name.is_file() {
            return Err(unknown(
                "board",
                &name.to_string_lossy(),
                boards.iter().map(Self::name),
            ));
        }
        Self::parse(&read_text(name)?).map_err(|error| error.in_file(name))
    }

    fn parse(text: &str) -> Result<Self, InputError> {
        let Versioned { version } = parse_toml(text)?;
        if !(1..=VERSION).contains(&version) {
            let problem = format!("this is version {version} of the format");
            let remedy = format!("This program reads 1 to {VERSION}");
            return Err(InputError::new(problem, remedy));
        }
        let file: Description = parse_toml(text)?;
        let own_clock = file.cores.values().find_map(|core| core.core_mhz);
        let newer = (file.terminal_baud.map(|_| "terminal_baud"))
            .or(own_clock.map(|_| "cores.NAME.core_mhz"))
            .or(file.pins.newer_key());
        if let Some(key) = newer.filter(|_| file.version == 1) {
            let problem = format!("version 1 of the format has no key {key:?}");
            return Err(InputError::new(problem, "Set version = 2"));
        }
        file.pins.validate()?;
        let device = DEVICES.iter().find(|device| device.name == file.device);
        let names = DEVICES.iter().map(|device| device.name);
        let device = *device.ok_or_else(|| unknown("device", &file.device, names))?;

        // These go into command lines, constraint files and Verilog comments.
        let ports = file.pins.ports(Extras::ALL);
        let pins = (ports.iter()).flat_map(|port| port.pin.standard.iter().chain([&port.pin.site]));
        let plain = |text: &str| {
            text.starts_with(|c: char| c.is_ascii_alphanumeric())
                && text
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "-_:".contains(c))
        };
        let texts: Vec<&String> = pins
            .chain([&file.name, &file.package])
            .chain(&file.programmer)
            .collect();
        if let Some(text) = texts.iter().find(|text| !plain(text)) {
            return Err(InputError::new(
                format!("{text:?} is not a plain name"),
                "Start with a letter or digit, and use only those, dashes and underscores",
            ));
        }
        validate_clock("oscillator_mhz", file.oscillator_mhz)?;
        for (name, core) in &file.cores {
            (core.validate()).map_err(|error| error.at(format_args!("core {name:?}")))?;
        }
        Ok(Self { file, device })
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.file.name
    }

    pub(crate) fn bitstream_name(&self) -> String {
        match self.device.family {
            Family::Ice40 => format!("{}.bin", self.name()),
            Family::Ecp5 => format!("{}.bit", self.name()),
        }
    }

    /// The core's clock, unless a build asks for another.
    pub fn core_mhz(&self) -> f64 {
        self.file.core_mhz.unwrap_or(self.file.oscillator_mhz)
    }

    /// The speed of its serial link.
    pub fn baud(&self) -> u32 {
        self.file.baud.unwrap_or(DEFAULT_BAUD)
    }

    /// The speed of the line to a terminal, when it stands alone.
    pub(crate) fn terminal_baud(&self) -> u32 {
        self.file.terminal_baud.unwrap_or(TERMINAL_BAUD)
    }

    /// Whether it has an AER input, whose sender leaves it to end the ticks.
    pub fn times_ticks(&self) -> bool {
        (self.file.pins.aer_in.as_ref()).is_some_and(|aer| !aer.map().has_ticks())
    }

    /// The sizes of the core called `name` in the board's file, or with `None`, of its default.
    pub fn core(&self, name: Option<&str>) -> Result<Config, InputError> {
        Ok(self.own_core(name)?.config())
    }

    /// The same board, at that core's own clock if it has one.
    pub fn clocked_for(&self, name: Option<&str>) -> Result<Self, InputError> {
        let mut board = self.clone();
        board.file.core_mhz = self.own_core(name)?.core_mhz.or(self.file.core_mhz);
        Ok(board)
    }

    /// The names of the cores in its file.
    pub fn core_names(&self) -> impl Iterator<Item = &str> {
        self.file.cores.keys().map(String::as_str)
    }

    fn own_core(&self, name: Option<&str>) -> Result<OwnCore, InputError> {
        if self.file.cores.is_empty() {
            let problem = format!("the file of {} lists no cores", self.name());
            return Err(InputError::new(
                problem,
                "Give the sizes with --preset or --config",
            ));
        }
        let name = name.or(self.file.default_core.as_deref()).unwrap_or("full");
        let found = self.file.cores.get(name).copied();
        found.ok_or_else(|| unknown(&format!("{} core", self.name()), name, self.core_names()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_board_files_still_open() {
        let icebreaker = Board::parse(include_str!("../../tests/boards/icebreaker-v1.toml"));
        let ulx3s = Board::parse(include_str!("../../tests/boards/ulx3s-v1.toml"));
        for (released, current) in [icebreaker, ulx3s].into_iter().zip(Board::built_in()) {
            let released = released.unwrap();
            let sizes = |board: &Board| {
                let names = released.file.cores.keys();
                Vec::from_iter(names.map(|name| board.core(Some(name)).unwrap().to_string()))
            };
            assert_eq!(sizes(&released), sizes(&current));
            assert_eq!(released.file.pins.ports(Extras::ALL).len(), 6);
            let (_, pins) = released.constraints();
            assert!(
                pins.lines()
                    .all(|line| current.constraints().1.contains(line))
            );
        }
    }

    #[test]
    fn a_core_may_have_its_own_clock_from_version_2() {
        let released = include_str!("../../tests/boards/ulx3s-v1.toml");
        let with = |version: &str, key: &str| {
            let text = released.replace("[cores.npu]", &format!("[cores.npu]\n{key}"));
            Board::parse(&text.replace("version = 1", version))
        };
        let board = with("version = 2", "core_mhz = 90").unwrap();
        let clock = |name| board.clocked_for(name).unwrap().core_mhz();
        let clocks = [Some("npu"), Some("svm"), None].map(clock);
        assert_eq!(clocks, [90.0, 75.0, 75.0]);
        for (version, key, expected) in [
            ("version = 1", "core_mhz = 90", "Set version = 2"),
            ("version = 2", "core_mhz = 0", "core \"npu\""),
            ("version = 2", "core_mzh = 90", "Did you mean \"core_mhz\""),
        ] {
            let error = with(version, key).unwrap_err();
            assert!(error.to_string().contains(expected), "{error}");
        }
    }

    #[test]
    fn pins_and_versions_that_cannot_work_are_refused() {
        for (good, bad, expected) in [
            ("version = 2", "version = 1", "Set version = 2"),
            ("version = 2", "version = 3\nnovelty = 1", "version 3 of"),
            ("\"dvs128\"", "\"ticked\"", "its map has 18 bits"),
            ("\"dvs128\"", "\"dvs182\"", "Did you mean \"dvs128\""),
            ("\"47\"", "\"9\"", "tx and aer_in_data_2 are both on \"9\""),
            ("\"47\"", "\"4 7\"", "not a plain name"),
            (
                "class = [",
                "class = [{ site = \"19\" }, { site = \"20\" }, ",
                "at most 5",
            ),
        ] {
            let error = Board::parse(&BUILT_IN[0].replace(good, bad)).unwrap_err();
            assert!(error.to_string().contains(expected), "{error}");
        }
    }

    #[test]
    fn text_that_could_escape_into_a_tool_is_refused() {
        for (good, bad, expected) in [
            ("\"35\"", "\"35\\nset_io x 1\"", "not a plain name"),
            ("\"sg48\"", "\"--run=x.py\"", "not a plain name"),
            ("\"up5k\"", "\"up6k\"", "Did you mean \"up5k\""),
            ("oscillator_mhz = 12", "oscillator_mhz = nan", "1 to 400"),
            ("busy_led", "busy_lde", "Did you mean \"busy_led\""),
        ] {
            let error = Board::parse(&BUILT_IN[0].replace(good, bad)).unwrap_err();
            assert!(error.to_string().contains(expected), "{error}");
        }
    }
}
