//! Questions to git about the current folder. Without git, or outside a checkout, there are no answers.

use std::process::{Command, Stdio};

use jiff::Timestamp;

#[derive(Default)]
pub(super) struct Head {
    pub(super) commit: String,
    pub(super) dirty: bool,
    pub(super) time: Option<Timestamp>,
    pub(super) depth: u64,
}

fn ask(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git")
        .arg("--no-optional-locks")
        .args(arguments)
        .stdin(Stdio::null())
        .output()
        .ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

pub(super) fn head() -> Option<Head> {
    let commit = resolve("HEAD")?;
    let seconds = ask(&["log", "-1", "--no-show-signature", "--format=%ct", &commit])
        .and_then(|seconds| seconds.parse().ok());
    Some(Head {
        // Untracked files do not count: new records are such.
        dirty: ask(&["status", "--porcelain", "--untracked-files=no"])
            .is_none_or(|changes| !changes.is_empty()),
        time: seconds.and_then(|seconds| Timestamp::from_second(seconds).ok()),
        depth: ask(&["rev-list", "--count", &commit])
            .and_then(|count| count.parse().ok())
            .unwrap_or(0),
        commit,
    })
}

pub(super) fn resolve(revision: &str) -> Option<String> {
    ask(&[
        "rev-parse",
        "--verify",
        "--quiet",
        "--end-of-options",
        &format!("{revision}^{{commit}}"),
    ])
}

/// The nearest first.
pub(super) fn ancestors(commit: &str) -> Vec<String> {
    ask(&["rev-list", "--max-count=10000", commit])
        .unwrap_or_default()
        .lines()
        .map(str::to_owned)
        .collect()
}
