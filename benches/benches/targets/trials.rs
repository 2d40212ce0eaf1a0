//! What a trial of `gate --against` costs beside its two runs.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::processes::TOURGATE;
use crate::{Scoreboard, ratio, seconds};

const CITIES: usize = 200;

/// Visits the cities in order, and takes about a millisecond.
const SCRIPT: &str = "read -r cities < \"$1\"; city=0
while [ $city -lt $cities ]; do echo $city; city=$((city + 1)); done";

/// Each side is far better on half of the instances, so with a tolerance of 0 the gate never ends
/// early. A call costs next to nothing.
const FUNCTIONS: &str = "import numpy
def by_x(points): return numpy.argsort(points[:, 0])
def by_y(points): return numpy.argsort(points[:, 1])";

/// A gate with exactly this many trials. Its two runs on the suite's own instance come on top.
fn gate(folder: &Path, flags: &[&str], trials: usize) -> Command {
    let mut command = Command::new(&*TOURGATE);
    command.args(["gate", "--format", "json", "--draws", "1", "--seeds", &trials.to_string()]);
    command.args(flags).current_dir(folder);
    command
}

fn run(mut gate: Command, trials: usize) {
    let output = gate.output().expect("tourgate starts");
    let report: serde_json::Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    assert_eq!(report["comparison"]["files"][0]["trials"], trials, "{report}");
}

pub fn overhead(scoreboard: &mut Scoreboard) {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let folder = folder.path();
    let suite = format!(
        "[[file]]\nname = 'a'\nthreshold = 1e9\ntolerance = 0\nlower = 'nearest-neighbor'\n\
         generated = [{{ kind = 'uniform', cities = {CITIES}, seeds = [1] }}]"
    );
    // The second script makes one swap, which is as often a gain as a loss.
    let swapping = SCRIPT.replace("city=0\n", "echo 1; echo 0; city=2\n");
    for (name, text) in [
        ("tourgate.toml", &*suite),
        ("plain.sh", SCRIPT),
        ("swapping.sh", &swapping),
        ("sorting.py", FUNCTIONS),
        ("input", &format!("{CITIES}\n")),
    ] {
        fs::write(folder.join(name), text).expect("the folder is writable");
    }

    let commands = ["--command", "sh swapping.sh {plain}", "--against", "sh plain.sh {plain}"];
    let bare = || {
        for _ in 0..1000 {
            let output = fs::File::create(folder.join("output")).expect("the folder is writable");
            let mut script = Command::new("sh");
            script.args(["plain.sh", "input"]).current_dir(folder).stdout(output);
            assert!(script.status().is_ok_and(|status| status.success()));
        }
    };
    scoreboard.at_most(
        "1,000 gated runs of a millisecond / the bare processes",
        ratio(|| run(gate(folder, &commands, 500), 500), bare),
        2.0,
    );

    let peak = |trials| peak_kilobytes(gate(folder, &commands, trials));
    if let Some((few, many)) = peak(200).zip(peak(4000)) {
        scoreboard.at_most("the harness's memory for 4,000 trials / for 200", many / few, 1.1);
    }

    let functions = ["--function", "sorting:by_x", "--against", "sorting:by_y"];
    let [few, many] =
        [100, 2100].map(|trials| seconds(|| run(gate(folder, &functions, trials), trials)));
    scoreboard.at_most("a trial of two NumPy functions, ms", 1000.0 * (many - few) / 2000.0, 2.0);
}

/// `None` where there is no `/proc`.
fn peak_kilobytes(mut command: Command) -> Option<f64> {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    let mut peak = None;
    while child.try_wait().ok()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line.and_then(|line| line.split_whitespace().next()?.parse().ok()).or(peak);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    peak
}
