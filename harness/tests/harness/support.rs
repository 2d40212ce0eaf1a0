use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Prints the cities of each set in their given order.
pub const IN_ORDER: &str = r#"awk '{ for (i = 1; i <= NF; i++) t[++c] = $i }
END { p = 2
  for (s = 0; s < t[1]; s++) { n = t[p++]; d = 0
    for (i = 0; i < n; i++) { j = (i + 1) % n; printf "%d ", i
      d += int(sqrt((t[p+2*i] - t[p+2*j]) ^ 2 + (t[p+2*i+1] - t[p+2*j+1]) ^ 2) + 0.5) }
    printf "\n%.0f\n", d; p += 2 * n } }'"#;

pub const TWO_FILES: &str = r#"
[[file]]
name = "small"
threshold = 40
generated = [{ kind = "uniform", cities = 30, seeds = [1, 2] }]
[[file]]
name = "large"
threshold = 60
generated = [{ kind = "clustered", cities = 200, seeds = [1, 2, 3] }]
"#;

/// The solver of a scripted desk.
pub const SCRIPTED: &str = "--command './solver {instance} {seed}'";

/// Visits the cities in order, but swaps as many pairs as `detours` says for its seed. It crashes
/// for -1, or if there is a file `crash`. Given a log, it sleeps in the call that `hold-at` names.
const SCRIPTED_SOLVER: &str = r#"if [ -n "$3" ] && [ "$3" != --time-limit ]; then
  echo >> "$3"
  if [ -e hold-at ] && [ "$(wc -l < "$3")" -eq "$(cat hold-at)" ]; then
    echo $$ > holding; mv holding held; exec sleep 3600
  fi
fi
[ ! -e crash ] && exec awk -v seed="$2" 'FILENAME == "detours" { listed[count++] = $1; next }
  $1 == "DIMENSION" { swaps = count ? listed[(seed + count - 1) % count] : 0
    if (swaps < 0) exit 1
    for (i = 1; i <= $3; i++) print (i > 1 && i <= 2 * swaps + 1 && i - i % 2 < $3 ? i + 1 - 2 * (i % 2) : i) }' detours "$1""#;

/// Nearest neighbour on `{plain}`. The shell code in `settings` may set `start`, its first city, and
/// `swaps`, which makes the tour worse. `hash` is a number that stands for the instance.
const NEAREST_NEIGHBOR: &str = r#"file=$1 seed=$2 start=0 swaps=0
{ read -r cities; read -r hash _; } < "$file"
. ./settings
exec awk -v at="$start" -v swaps="$swaps" 'NR == 1 { n = $1; next } { x[NR - 2] = $1; y[NR - 2] = $2 }
END { if (NR != n + 1) exit 1
  at %= n
  for (k = 0; k < n; k++) { tour[k] = at; seen[at] = 1; least = -1
    for (j = 0; j < n; j++) { d = (x[j] - x[at]) ^ 2 + (y[j] - y[at]) ^ 2
      if (!seen[j] && (least < 0 || d < least)) { least = d; next_city = j } }
    at = next_city }
  for (k = 0; k < swaps; k++) { a = 2 * k % n; b = (a + int(n / 2)) % n; t = tour[a]; tour[a] = tour[b]; tour[b] = t }
  for (k = 0; k < n; k++) print tour[k] }' "$file""#;

pub const NEAREST_SUITE: &str = "solver = 'mine'
inconclusive = 'fail'
solvers.mine.command = './nearest {plain} {seed}'
[[file]]
name = 'small'
threshold = 900
tolerance = 4
generated = [{ kind = 'uniform', cities = 40, seeds = [1, 2] }]
";

pub fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub fn files_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn signal(process: u32, name: &str) -> bool {
    Command::new("sh")
        .args(["-c", &format!("kill -{name} {process} 2>/dev/null")])
        .status()
        .unwrap()
        .success()
}

/// An empty folder with its own cache and temporary folder, from which nothing can be downloaded.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        fs::create_dir(desk.path("tmp")).unwrap();
        desk
    }

    pub fn with_suite(suite: &str) -> Self {
        let desk = Self::new();
        desk.write("suite.toml", suite);
        desk
    }

    /// The files `a` and `b` each have cities on a line, where a detour costs about 8 points.
    pub fn scripted(detours: &[i32]) -> Self {
        let file = |name, cities| {
            format!(
                "[[file]]\nname = '{name}'\nthreshold = 9000\ninstances = ['line-{cities}.tsp']\n"
            )
        };
        let desk = Self::with_suite(&(file("a", 24) + &file("b", 25)));
        for cities in [24, 25] {
            let rows: String = (1..=cities).map(|city| format!("{city} {city}00 0\n")).collect();
            desk.write(
                &format!("line-{cities}.tsp"),
                format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}"),
            );
        }
        desk.script("solver", SCRIPTED_SOLVER);
        desk.detours(detours);
        desk
    }

    /// A repository whose `main` has a nearest-neighbour solver and its suite.
    pub fn nearest() -> Self {
        let desk = Self::new();
        desk.script("nearest", NEAREST_NEIGHBOR);
        desk.write("settings", "");
        desk.write("tourgate.toml", NEAREST_SUITE);
        desk.write(".gitignore", "cache\ntmp\n");
        desk.git("init -q -b main");
        desk.commit_all();
        desk
    }

    pub fn commit_all(&self) {
        self.git("add -A");
        self.git("commit -q -m change");
    }

    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "{name} has no {old}");
        self.write(name, self.read(name).replace(old, new));
    }

    /// For seeds 1, 2 and so on, over and over.
    pub fn detours(&self, counts: &[i32]) {
        self.write("detours", counts.iter().map(|count| format!("{count}\n")).collect::<String>());
    }

    pub fn git_command(&self, line: &str) -> Command {
        let mut command = Command::new("git");
        command.args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"]);
        command.args(shell_words::split(line).unwrap());
        command.current_dir(self.path("")).env("GIT_CONFIG_GLOBAL", "/dev/null");
        command
    }

    #[track_caller]
    pub fn git(&self, line: &str) -> String {
        let output = self.git_command(line).output().unwrap();
        assert!(output.status.success(), "git {line}: {output:?}");
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    /// The files of a scripted desk.
    pub fn commit(&self, subject: &str) {
        self.git("add suite.toml solver detours line-24.tsp line-25.tsp");
        self.git(&format!("commit -q -m '{subject}'"));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn script(&self, name: &str, body: &str) {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        #[cfg(unix)]
        fs::set_permissions(self.path(name), std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .unwrap();
    }

    /// `line` is split as a shell would.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tourgate"));
        command.args(shell_words::split(line).unwrap()).current_dir(self.path(""));
        command
            .env("TOURGATE_CACHE", self.path("cache"))
            .env("TMPDIR", self.path("tmp"))
            .env("TOURGATE_SOURCES", "http://127.0.0.1:1");
        command
            .env("GIT_CEILING_DIRECTORIES", self.0.path().parent().unwrap())
            .env("NO_PROXY", "*");
        command.env_remove("TOURGATE_DATA").env_remove("TOURGATE_OFFLINE");
        command.env_remove("CARGO_TARGET_DIR").env_remove("CRITERION_HOME");
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.pipe(line, b"")
    }

    pub fn pipe(&self, line: &str, input: &[u8]) -> Ran {
        let mut command = self.command(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // A program may end before it has read all.
            scope.spawn(move || _ = stdin.write_all(input));
            Ran::new(child.wait_with_output().unwrap())
        })
    }

    /// The first result of a command that passes.
    #[track_caller]
    pub fn result(&self, line: &str) -> Value {
        self.run(&format!("{line} --format json")).exits(0).json()["results"][0].clone()
    }
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn new(output: std::process::Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, err }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.out.contains(words) || self.err.contains(words),
            "no {words:?} in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    /// Exit 2, and one line with these words.
    #[track_caller]
    pub fn refuses(self, words: &str) {
        let ran = self.exits(2).says(words);
        assert_eq!(
            ran.err
                .lines()
                .filter(|line| !line.starts_with("warning") && !line.starts_with("read "))
                .count(),
            1,
            "{}",
            ran.err
        );
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    /// Of a comparison's files.
    pub fn outcomes(&self) -> Vec<String> {
        let json = self.json();
        let files = json.get("comparison").unwrap_or(&json)["files"].as_array().unwrap().iter();
        files.map(|file| file["outcome"].as_str().unwrap().to_owned()).collect()
    }

    /// One key of every result of a gate.
    pub fn each(&self, key: &str) -> Vec<Value> {
        let json = self.json();
        let results = json["files"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|file| file["results"].as_array().unwrap());
        results.map(|result| result[key].clone()).collect()
    }
}
