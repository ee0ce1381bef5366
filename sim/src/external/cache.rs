//! Build products, kept under the hash of all that went into them.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::SimError;

/// Where compiled simulators are kept: `PULSEKERNEL_CACHE` if that is set, or else `pulsekernel`
/// in the user's cache directory. It is safe to delete while nothing runs.
pub fn cache_directory() -> PathBuf {
    let variable = |name| {
        std::env::var_os(name)
            .filter(|v| !v.is_empty())
            .map(PathBuf::from)
    };
    let folder = variable("PULSEKERNEL_CACHE")
        .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("pulsekernel")))
        .or_else(|| Some(std::env::home_dir()?.join(".cache/pulsekernel")))
        .unwrap_or_else(|| ".pulsekernel-cache".into());
    std::path::absolute(&folder).unwrap_or(folder)
}

/// The file that `inputs` determine. If it is not cached, `build` makes it in an empty folder and
/// returns its name there.
///
/// Runs that want the same file take turns, so it is built once. It appears by a rename, so it is
/// whole or absent. What an interrupted build leaves is cleared by the next.
pub(super) fn cached(
    kind: &str,
    inputs: &[&str],
    build: impl FnOnce(&Path) -> Result<&'static str, SimError>,
) -> Result<PathBuf, SimError> {
    let mut hash = Sha256::new();
    for input in inputs {
        hash.update((input.len() as u64).to_le_bytes());
        hash.update(input);
    }
    let cache = cache_directory();
    let product = cache.join(format!("{kind}-{:.32x}", hash.finalize()));
    if product.is_file() {
        return Ok(product);
    }

    fs::create_dir_all(&cache).map_err(SimError::writing(&cache))?;
    let lock_path = product.with_extension("lock");
    let lock = File::create(&lock_path).map_err(SimError::writing(&lock_path))?;
    lock.lock().map_err(SimError::writing(&lock_path))?;
    if product.is_file() {
        return Ok(product);
    }
    let folder = product.with_extension("build");
    if folder.exists() {
        fs::remove_dir_all(&folder).map_err(SimError::writing(&folder))?;
    }
    fs::create_dir(&folder).map_err(SimError::writing(&folder))?;
    let built = build(&folder)?;
    fs::rename(folder.join(built), &product).map_err(SimError::writing(&product))?;
    fs::remove_dir_all(&folder).map_err(SimError::writing(&folder))?;
    Ok(product)
}
