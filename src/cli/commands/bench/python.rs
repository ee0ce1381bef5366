//! Times Python's libraries, with `libraries.py`.

use anyhow::{anyhow, bail};
use pulsekernel_sim::tool::PYTHON;
use pulsekernel_system::output;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::timing::Workbench;

/// What the script says of `library`, which is its name on PyPI, when it is given `job`.
pub fn time<T: DeserializeOwned>(
    bench: &Workbench,
    library: &str,
    job: &Value,
) -> anyhow::Result<T> {
    output::write(&bench.path("libraries.py"), include_str!("libraries.py"))?;
    output::write(&bench.path("job.json"), job.to_string())?;
    let mut python = PYTHON.command()?;
    python.envs([("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")]);
    let (printed, _) = bench.once(python.args(["libraries.py", library, "job.json"]))?;
    let answer: Value = serde_json::from_str(printed.lines().next().unwrap_or_default())
        .map_err(|error| anyhow!("Python's answer cannot be read: {error}"))?;
    if let Some(problem) = answer["missing"].as_str() {
        bail!("{problem}: run `pip install {library}`");
    }
    Ok(serde_json::from_value(answer)?)
}
