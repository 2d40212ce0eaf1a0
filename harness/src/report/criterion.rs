//! Where `cargo bench` leaves its results.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};

use crate::instance::Fingerprint;

/// A benchmark's name, as in criterion's `benchmark.json`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Benchmark {
    pub(crate) group_id: String,
    pub(crate) function_id: Option<String>,
    pub(crate) value_str: Option<String>,
}

impl Benchmark {
    /// The file that keeps the deviation of the benchmark's tours, as a number in JSON.
    pub(crate) fn deviation_path(&self, home: &Path) -> PathBuf {
        let name = Fingerprint::of_text(&crate::report::json::render(self));
        home.join("tourgate-deviations").join(format!("{name}.json"))
    }
}

/// The folder that criterion writes to, chosen in the order in which it chooses.
pub(crate) fn home() -> PathBuf {
    let target = || env::var_os("CARGO_TARGET_DIR").map(PathBuf::from).or_else(target_from_cargo);
    let in_target = || target().unwrap_or_else(|| "target".into()).join("criterion");
    env::var_os("CRITERION_HOME").map_or_else(in_target, PathBuf::from)
}

fn target_from_cargo() -> Option<PathBuf> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["metadata", "--format-version", "1", "--no-deps", "--offline"]);
    let metadata: serde_json::Value = serde_json::from_slice(&cargo.output().ok()?.stdout).ok()?;
    Some(metadata["target_directory"].as_str()?.into())
}
