//! The GitHub Action's scripts, and git's habits, on local repositories.

use std::path::Path;
use std::process::Command;

use crate::support::{Desk, Ran};

const FILE_URLS: &str = "-c protocol.file.allow=always";

/// The script, with this tourgate on its path.
fn script(name: &str) -> Command {
    let program = Path::new(env!("CARGO_BIN_EXE_tourgate")).parent().unwrap();
    let mut script = Command::new(format!("{}/../action/{name}", env!("CARGO_MANIFEST_DIR")));
    script.env("PATH", format!("{}:{}", program.display(), std::env::var("PATH").unwrap()));
    script
}

/// Checks out the branch `change` as a runner does. The job's summary stands for the output.
fn job(origin: &Desk, base: &str) -> Ran {
    let runner = Desk::new();
    runner.git(&format!(
        "{FILE_URLS} clone -q --depth 1 --recurse-submodules --shallow-submodules --branch change file://{} work",
        origin.path("").display()
    ));
    let mut action = script("gate");
    action.args([base, "--draws", "1"]).current_dir(runner.path("work"));
    action
        .env("GITHUB_STEP_SUMMARY", runner.path("summary"))
        .env("TOURGATE_CACHE", runner.path("cache"));
    let ran = Ran::new(action.output().unwrap());
    Ran { out: std::fs::read_to_string(runner.path("summary")).unwrap_or_default(), ..ran }
}

#[test]
fn a_shallow_checkout_is_gated_against_the_merge_base() {
    let origin = Desk::nearest();
    origin.git("branch change");
    origin.write("settings", "swaps=9");
    origin.commit_all();
    for (swaps, code, headline) in [(0, 0, "No regression"), (3, 1, "Regression in 1 group")] {
        origin.git("checkout -q change");
        origin.write("settings", format!("swaps={swaps}"));
        origin.commit_all();
        job(&origin, "main").exits(code).says(headline);
    }
}

#[test]
fn a_first_push_is_gated_against_the_default_branch() {
    let origin = Desk::nearest();
    origin.git("checkout -q -b change");
    origin.write("settings", "swaps=3");
    origin.commit_all();
    origin.git("checkout -q main");
    job(&origin, &"0".repeat(40)).exits(1).says("Regression in 1 group");
}

#[test]
fn a_bumped_submodule_is_fetched_for_the_base() {
    let origin = Desk::nearest();
    let library = Desk::nearest();
    origin.git(&format!(
        "{FILE_URLS} submodule -q add file://{} library",
        library.path("").display()
    ));
    origin.write("settings", ". library/settings");
    origin.commit_all();
    origin.git("checkout -q -b change");
    library.write("settings", "swaps=3");
    library.commit_all();
    origin.git(&format!("{FILE_URLS} submodule -q update --remote"));
    origin.commit_all();
    job(&origin, "main").exits(1).says("Regression in 1 group");
}

#[test]
fn a_released_program_is_installed_without_a_build() {
    let desk = Desk::new();
    desk.script("release/tourgate", "echo tourgate 9.9");
    desk.script(
        "tools/curl",
        "for url; do :; done; echo $url > $HERE/asked; tar -czf - -C $HERE/release .",
    );
    desk.script("tools/cargo", "exit 1");
    let mut install = script("install");
    install.env(
        "PATH",
        format!("{}:{}", desk.path("tools").display(), std::env::var("PATH").unwrap()),
    );
    install.envs([
        ("RUNNER_OS", "macOS"),
        ("RUNNER_ARCH", "ARM64"),
        ("RELEASE", "http://127.0.0.1:1/v9.9"),
    ]);
    install.env("HERE", desk.path("")).arg(desk.path("root"));
    Ran::new(install.output().unwrap()).exits(0).says("tourgate 9.9");
    assert_eq!(
        desk.read("asked"),
        "http://127.0.0.1:1/v9.9/tourgate-aarch64-apple-darwin.tar.gz\n"
    );
}

#[test]
fn a_hook_gates_a_subfolder_of_a_linked_worktree() {
    let main = Desk::nearest();
    let desk = Desk::new();
    std::fs::create_dir(main.path("solver")).unwrap();
    main.git("mv nearest settings tourgate.toml solver");
    main.commit_all();
    main.git(&format!("worktree add -q {}", desk.path("linked").display()));
    let gate =
        format!("cd solver && {} gate --against HEAD --draws 1", env!("CARGO_BIN_EXE_tourgate"));
    main.script(".git/hooks/pre-commit", &gate);
    for (settings, code, words) in
        [("swaps=3", 1, "deviation rose"), ("swaps=0", 0, "No regression")]
    {
        desk.write("linked/solver/settings", settings);
        let mut commit = desk.git_command("-C linked commit -a -m change");
        Ran::new(commit.env("TOURGATE_CACHE", desk.path("cache")).output().unwrap())
            .exits(code)
            .says(words);
    }
}

#[test]
fn a_blobless_clone_fetches_the_base_at_once() {
    let origin = Desk::nearest();
    let desk = Desk::new();
    origin.git("config uploadpack.allowFilter true");
    for version in ["old", "new"] {
        for file in 0..20 {
            origin.write(&format!("notes/{file}"), format!("{version} {file}"));
        }
        origin.commit_all();
    }
    desk.git(&format!("clone -q --filter=blob:none file://{} work", origin.path("").display()));
    let packs = || crate::support::files_in(desk.path("work/.git/objects/pack")).len();
    let before = packs();
    let mut gate = desk.command("gate --against HEAD~1");
    Ran::new(gate.current_dir(desk.path("work")).output().unwrap()).exits(0);
    assert!(packs() <= 2 * before, "{} files after {before}", packs());
}

#[test]
fn a_workflow_for_a_subfolder_is_written_at_the_top() {
    let desk = Desk::nearest();
    std::fs::create_dir(desk.path("solver")).unwrap();
    desk.git("mv nearest settings tourgate.toml solver");
    let mut init = desk.command("init --workflow someone/tourgate@main");
    Ran::new(init.current_dir(desk.path("solver")).output().unwrap()).exits(0);
    let workflow = desk.read(".github/workflows/tourgate.yml");
    assert!(workflow.contains("merge_group") && workflow.contains("working-directory: \"solver\""));
}
