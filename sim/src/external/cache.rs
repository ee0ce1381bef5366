//! Build products, kept under the hash of all that went into them.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use pulsekernel_system::unfinished::Unfinished;
use sha2::{Digest, Sha256};

use crate::error::SimError;

const HASH_DIGITS: usize = 32;
/// The room for simulators, and again for each other kind. One takes 0.2 to a few MiB.
const BYTES_OF_A_KIND: u64 = 256 << 20;
/// A product that was asked for this recently may be about to run, so it stays.
const IN_USE: Duration = Duration::from_hours(1);
/// A lock or a folder this old belongs to no build that is still running.
const LONGEST_BUILD: Duration = Duration::from_hours(24);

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

/// What tells one version of a program's file from another, without running it.
pub(super) fn stamp(program: &Path) -> Option<String> {
    let file = program.metadata().ok()?;
    Some(format!(
        "{:?}",
        (program, file.len(), file.modified().ok()?)
    ))
}

/// The file that `inputs` determine. If it is not cached, `build` makes it in an empty folder and
/// returns its name there.
///
/// Runs that want the same file take turns, so it is built once. It appears by a rename, so it is
/// whole or absent.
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
    let name = format!("{kind}-{:.HASH_DIGITS$x}", hash.finalize());
    // Windows runs a file only if its name ends so.
    let product = cache.join(name.clone() + std::env::consts::EXE_SUFFIX);
    if product.is_file() {
        // A cache that is read-only still serves, and cannot be pruned anyway.
        let _ = File::open(&product).and_then(|file| file.set_modified(SystemTime::now()));
        return Ok(product);
    }

    fs::create_dir_all(&cache).map_err(SimError::writing(&cache))?;
    let lock_path = product.with_extension("lock");
    let lock = File::create(&lock_path).map_err(SimError::writing(&lock_path))?;
    lock.lock().map_err(SimError::writing(&lock_path))?;
    if product.is_file() {
        return Ok(product);
    }
    let folder = Unfinished::folder(&cache, &format!("{name}.build-"));
    let folder = folder.map_err(SimError::writing(&cache))?;
    let built = folder.path().join(build(folder.path())?);
    fs::rename(built, &product).map_err(SimError::writing(&product))?;
    prune(&cache, kind, BYTES_OF_A_KIND);
    Ok(product)
}

/// Removes the products of a kind that have gone unused longest, until the rest fit in `room`
/// bytes, and the old locks and folders of its builds. What another run removes first is no loss.
fn prune(cache: &Path, kind: &str, mut room: u64) {
    let describe = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let rest = name.strip_prefix(kind)?.strip_prefix('-')?;
        let (hash, ending) = rest.split_at_checked(HASH_DIGITS)?;
        let is_ours = hash.bytes().all(|digit| digit.is_ascii_hexdigit())
            && (matches!(ending, "" | ".exe" | ".lock") || ending.starts_with(".build"));
        let facts = entry.metadata().ok().filter(|_| is_ours)?;
        let unused = facts.modified().ok()?.elapsed().unwrap_or_default();
        let bytes = matches!(ending, "" | ".exe").then_some(facts.len());
        Some((unused, bytes, entry.path()))
    };
    let entries = fs::read_dir(cache).into_iter().flatten().flatten();
    let mut entries: Vec<_> = entries.filter_map(describe).collect();
    entries.sort();
    for (unused, bytes, path) in entries {
        let is_stale = match bytes {
            Some(bytes) => bytes > room && unused > IN_USE,
            None => unused > LONGEST_BUILD,
        };
        room = room.saturating_sub(bytes.unwrap_or(0));
        if is_stale {
            let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pruning_keeps_what_is_recent_and_what_is_not_ours() {
        let cache = Unfinished::folder(&std::env::temp_dir(), "cache").unwrap();
        let path = |hash: &str, ending| cache.path().join(format!("sim-{hash:0>32}{ending}"));
        let hours_ago = |hours| SystemTime::now() - Duration::from_hours(hours);
        let files = [
            (path("1", ""), 0, true),
            (path("2", ""), 2, true),
            (path("3", ""), 3, false),
            (path("3", ".lock"), 30, false),
            (path("4", ".lock"), 3, true),
            (path("5", ".txt"), 99, true),
            (path("notes", ""), 99, true),
        ];
        for (path, hours, _) in &files {
            let file = File::create(path).unwrap();
            file.set_len(100).unwrap();
            file.set_modified(hours_ago(*hours)).unwrap();
        }
        let abandoned = path("6", ".build-x");
        fs::create_dir_all(abandoned.join("inner")).unwrap();
        let folder = File::open(&abandoned).unwrap();
        folder.set_modified(hours_ago(30)).unwrap();

        prune(cache.path(), "sim", 250);
        for (path, _, kept) in &files {
            assert_eq!(path.exists(), *kept, "{path:?}");
        }
        assert!(!abandoned.exists());
        prune(cache.path(), "sim", 0);
        assert!(files[0].0.exists() && !files[1].0.exists());
    }
}
