//! The TOML file that gives a core's sizes.

use std::path::Path;

use pulsekernel_spec::Config;
use pulsekernel_spec::npu::NpuConfig;
use pulsekernel_spec::svm::SvmConfig;
use serde::{Deserialize, Serialize};

use pulsekernel_formats::{InputError, parse_toml, read_text};

const NEWEST_VERSION: u32 = 2;

#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfigFile {
    version: Option<u32>,
    npu: Option<NpuConfig>,
    svm: Option<SvmConfig>,
}

/// Reads a configuration. A unit with no table is left out, and a size with no key has its default.
pub fn read(path: &Path) -> Result<Config, InputError> {
    parse(&read_text(path)?).map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Config, InputError> {
    // A later version may have keys that this one would call misspelt.
    let version = parse_toml::<Versioned>(text)?.version.unwrap_or(1);
    if !(1..=NEWEST_VERSION).contains(&version) {
        return Err(InputError::new(
            format!(
                "this is version {version} of the format, and this program reads 1 to {NEWEST_VERSION}"
            ),
            "Use a newer pulsekernel, or correct the version",
        ));
    }
    let ConfigFile { npu, svm, .. } = parse_toml(text)?;
    let config = Config { npu, svm };
    config.validate().map_err(|error| {
        InputError::new(
            format!("{} cannot be {}", error.key, error.found),
            format!("Use {}", error.allowed),
        )
    })?;
    if npu.is_some_and(|npu| npu != npu.as_built()) {
        return Err(InputError::new(
            "npu.gather cannot be true with fewer than 16 lanes, or with npu.single_port",
            "Use false, or 16 lanes without npu.single_port",
        ));
    }
    Ok(config)
}

/// A configuration as [`read`] takes it, with every size spelt out.
pub fn to_toml(config: &Config) -> String {
    let file = ConfigFile {
        version: Some(config.file_version()),
        npu: config.npu.map(NpuConfig::as_built),
        svm: config.svm,
    };
    toml::to_string(&file).expect("sizes are plain numbers and flags")
}

#[cfg(test)]
mod tests {
    use pulsekernel_spec::preset::PRESETS;

    use super::*;

    #[test]
    fn every_preset_survives_a_round_trip() {
        for preset in PRESETS {
            let config = (preset.config)();
            assert_eq!(parse(&to_toml(&config)), Ok(config), "{}", preset.name);
        }
    }

    #[test]
    fn only_a_file_that_needs_version_2_is_given_it() {
        assert!(to_toml(&Config::default()).starts_with("version = 1"));
        let newer = SvmConfig::default().with_every_mode().into();
        assert!(to_toml(&newer).starts_with("version = 2"));
        assert_eq!(parse(&to_toml(&newer)), Ok(newer));
    }

    #[test]
    fn missing_tables_leave_units_out_and_missing_keys_have_defaults() {
        assert_eq!(parse("[svm]"), Ok(SvmConfig::default().into()));
    }

    #[test]
    fn errors_name_the_key_and_the_remedy() {
        for (text, expected) in [
            ("", "an [npu] table, an [svm] table or both"),
            ("version = 3\n[gpu]", "version 3"),
            ("[npu]\nwidth = 100", "npu.width cannot be 100. Use a power"),
            (
                "[npu]\nwidht = 64",
                "line 2: there is no key \"widht\". Did you mean \"width\"?",
            ),
            ("[svm]\nlanes =\u{a0}1", "no-break spaces"),
            (&"#".repeat(5 << 20), "longer than 4 MiB"),
            ("[npu]\nlanes = 4\ngather = true", "or 16 lanes"),
            ("[svm]\n\nlanes = -1", "line 3"),
            ("[svm]\nclasses = 4000000000", "2 to 32"),
            ("[svm]\npairwise = false\nc_svc = true", "set svm.pairwise"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
