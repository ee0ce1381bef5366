//! TOML, with errors that give the line and catch misspellings.

use serde::de::DeserializeOwned;

use super::{InputError, closest};

/// Parses TOML into a `T`. If `T` denies unknown fields, a misspelt key gets a suggestion.
pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T, InputError> {
    toml::from_str(text).map_err(|error| {
        let explained = explain(error.message());
        match error.span() {
            Some(span) => {
                let before = text.bytes().take(span.start);
                explained.on_line(1 + before.filter(|&byte| byte == b'\n').count())
            }
            None => explained,
        }
    })
}

/// serde says "unknown field `a`, expected one of `b`, `c`", and the same of a variant.
fn explain(message: &str) -> InputError {
    let kinds = [("unknown field `", "key"), ("unknown variant `", "choice")];
    let unknown = kinds.iter().find_map(|(opening, kind)| {
        let (word, expected) = message.strip_prefix(opening)?.rsplit_once("`, expected ")?;
        Some((kind, word, expected))
    });
    let Some((kind, word, expected)) = unknown else {
        return InputError::new(message.trim().replace('\n', "; "), "Correct it");
    };
    let names: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    let remedy = match closest(word, names.iter().copied()) {
        Some(name) => format!("Perhaps you meant {name}"),
        None => format!("Use one of {}", names.join(", ")),
    };
    let word = super::error::quoted(word);
    InputError::new(format!("there is no {kind} {word}"), remedy)
}
