//! Targets for whole processes, measured by `tourgate gate` itself.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use crate::{Scoreboard, seconds};

/// Cargo builds no other package's programs for a benchmark.
pub static TOURGATE: LazyLock<PathBuf> = LazyLock::new(|| {
    let built = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--release", "--workspace", "--bins"])
        .status();
    assert!(built.is_ok_and(|status| status.success()), "the programs do not build");
    let benchmark = std::env::current_exe().expect("this program has a path");
    benchmark.ancestors().nth(2).expect("it is in release/deps").join("tourgate")
});

/// Gates one file with these contents, which may name `input`. Returns the file's JSON.
fn gate(contents: &str, input: &str, flags: &[&str]) -> Value {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let suite = format!(
        "[[file]]\nname = 'target'\nthreshold = 1e9\nlower = 'nearest-neighbor'\n{contents}"
    );
    for (name, text) in [("suite.toml", suite.as_str()), ("input", input)] {
        fs::write(folder.path().join(name), text).expect("the folder is writable");
    }
    let mut command = Command::new(&*TOURGATE);
    command
        .args(["gate", "--offline", "--format", "json"])
        .arg(folder.path().join("suite.toml"))
        .args(flags);
    let output = command.output().expect("tourgate starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice::<Value>(&output.stdout).expect("it prints JSON")["files"][0].take()
}

fn uniform(cities: usize) -> String {
    format!("generated = [{{ kind = 'uniform', cities = {cities}, seeds = [1] }}]")
}

fn megabytes(file: &Value) -> f64 {
    file["results"][0]["peak_memory_bytes"].as_f64().expect("there is a peak") / f64::from(1 << 20)
}

fn time(file: &Value) -> f64 {
    file["seconds"].as_f64().expect("there is a time")
}

pub fn memory(scoreboard: &mut Scoreboard) {
    let (name, contents) = match std::env::var_os("TOURGATE_DATA") {
        Some(_) => ("earring200K", "public = ['earring200K']".to_owned()),
        None => ("200,000 uniform cities", uniform(200_000)),
    };
    for (command, target) in [
        ("courier --algorithm reference", 128.0),
        ("courier", 128.0),
        ("courier --effort 10", 256.0),
    ] {
        scoreboard.at_most(
            &format!("{command} on {name}, MB"),
            megabytes(&gate(&contents, "", &["--command", command])),
            target,
        );
    }
}

pub fn times(scoreboard: &mut Scoreboard) {
    let [small, large, small_again] =
        [100_000, 1_000_000, 100_000].map(|cities| gate(&uniform(cities), "", &[]));
    scoreboard.at_most(
        "tuned: time for a million cities / 100,000",
        time(&large) / time(&small).midpoint(time(&small_again)),
        12.0,
    );
    scoreboard.at_most(
        "tuned: memory for a million cities / 100,000",
        megabytes(&large) / megabytes(&small),
        12.0,
    );

    let mut rng = fastrand::Rng::with_seed(1);
    let mut set =
        |_| (0..16).fold("8".to_owned(), |set, _| format!("{set} {}", rng.u32(..1000))) + "\n";
    let sets = "100000\n".to_owned() + &(0..100_000).map(&mut set).collect::<String>();
    for command in ["courier", "courier --algorithm reference"] {
        scoreboard.at_most(
            &format!("{command} on 100,000 sets of 8 cities, seconds"),
            time(&gate("instances = ['input']", &sets, &["--command", command])),
            1.5,
        );
    }

    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let run = |line: &str| {
        let mut command = Command::new(&*TOURGATE);
        let output = command.args(line.split(' ')).current_dir(folder.path()).output();
        assert!(output.is_ok_and(|output| output.status.success()), "{line} fails");
    };
    run("solve uniform-100000-1 --algorithm reference --tour poor.tour");
    let explaining = seconds(|| run("check uniform-100000-1 poor.tour --explain"));
    scoreboard.at_most("check --explain on 100,000 cities, seconds", explaining, 2.0);

    const RUNS: usize = 200;
    let script = r"printf '0 1\n10\n'";
    let mut file = Value::Null;
    let whole = seconds(|| {
        file = gate(
            "instances = ['input']",
            "1\n2\n0 0\n3 4\n",
            &["--command", script, "--seeds", &RUNS.to_string()],
        )
    });
    scoreboard.at_most(
        "the harness's own time for each process, ms",
        1000.0 * (whole / RUNS as f64 - time(&file)),
        10.0,
    );
}
