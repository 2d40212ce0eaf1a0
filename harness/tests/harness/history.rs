//! Which commit changed the solver.

use std::process::Stdio;

use serde_json::Value;

use crate::support::{Desk, files_in, wait_until};

/// A repository whose build logs itself, and fails where there is a file `broken`.
struct Project {
    desk: Desk,
    log: Desk,
}

impl Project {
    fn new() -> Self {
        let (desk, log) = (Desk::nearest(), Desk::new());
        log.write("builds", "");
        let build = format!("echo >> {}; [ ! -e broken ]", log.path("builds").display());
        desk.write(
            "tourgate.toml",
            format!("build = '{build}'\nmin_trials = 8\n{}", desk.read("tourgate.toml")),
        );
        desk.git("commit -q --amend -am first");
        Self { desk, log }
    }

    /// Commits these settings, and returns the hash. A comment makes each commit another program.
    fn commit(&self, settings: &str) -> String {
        let count = self.desk.git("rev-list --count HEAD");
        self.desk.write("settings", format!("{settings} # {count}"));
        self.desk.commit_all();
        self.desk.git("rev-parse HEAD")
    }

    fn builds(&self) -> usize {
        self.log.read("builds").lines().count()
    }

    /// The clock is kept out of it, unless the flags say otherwise.
    fn line(&self, flags: &str) -> String {
        let floor = if flags.contains("--time-floor") { "" } else { "--time-floor 10" };
        format!("history --format json {floor} {flags}")
    }

    #[track_caller]
    fn history(&self, flags: &str, code: i32) -> Value {
        self.desk.run(&self.line(flags)).exits(code).json()
    }
}

/// The kind, commit and figure of each step, and whether it is a loss.
fn steps(json: &Value) -> Vec<(&str, &str, &str, bool)> {
    json["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| {
            let text = |key: &str| step[key].as_str().unwrap();
            (text("kind"), text("commit"), text("figure"), step["change"].as_f64() > Some(0.0))
        })
        .collect()
}

#[test]
fn a_recovered_loss_is_found_among_commits_that_only_change_the_seed() {
    let project = Project::new();
    let swaps = [0, 0, 0, 2, 2, 0, 0];
    let commits: Vec<_> = (1..)
        .zip(swaps)
        .map(|(start, swaps)| project.commit(&format!("start={start} swaps={swaps}")))
        .collect();
    project.desk.write("README.md", "No program reads this.");
    project.desk.commit_all();
    let index = std::fs::read(project.desk.path(".git/index")).unwrap();
    let json = project.history("--tolerance 8 --page page.html", 0);
    assert_eq!(
        steps(&json),
        [("step", &*commits[3], "deviation", true), ("step", &*commits[5], "deviation", false)]
    );
    assert_eq!((json["commits"].as_u64(), project.builds()), (Some(9), 8));
    assert_eq!(std::fs::read(project.desk.path(".git/index")).unwrap(), index);
    let page = project.desk.read("page.html");
    assert_eq!(
        ["regression", "gain"].map(|class| page.matches(&format!("class=\"{class}\"")).count()),
        [1, 1]
    );
}

#[test]
fn a_step_behind_a_broken_commit_is_a_range() {
    let project = Project::new();
    let before = project.commit("");
    project.desk.write("broken", "");
    let broken = project.commit("swaps=3");
    project.desk.git("rm -q broken");
    let after = project.commit("swaps=3");
    let json = project.history("", 1);
    assert_eq!(steps(&json), [("step", &*after, "deviation", true)]);
    assert_eq!(
        (&json["steps"][0]["after"], &json["broken"][0]["commit"]),
        (&before.into(), &broken.into())
    );
    project.commit("exit 3");
    project.desk.run(&project.line("HEAD~1..HEAD")).exits(1).says("it does not build or run");
}

#[test]
fn a_step_at_a_merge_is_followed_into_its_branch() {
    let project = Project::new();
    project.desk.git("checkout -q -b branch");
    let commits = ["", "swaps=3", "swaps=3"].map(|settings| project.commit(settings));
    project.desk.git("checkout -q main");
    project.desk.git("merge -q --no-ff branch -m merge");
    let json = project.history("", 1);
    assert_eq!(steps(&json), [("step", &*commits[1], "deviation", true)]);
    assert_eq!(json["steps"][0]["merged_by"], project.desk.git("rev-parse HEAD"));
}

#[test]
fn small_losses_in_a_row_are_a_drift() {
    let project = Project::new();
    let last = ["swaps=1", "swaps=2", "swaps=3"].map(|settings| project.commit(settings));
    let json = project.history("--tolerance 65", 1);
    assert_eq!(steps(&json), [("drift", &*last[2], "deviation", true)]);
}

#[test]
fn steps_in_time_memory_and_failures_are_named_and_only_failures_fail_by_default() {
    let project = Project::new();
    let larger = project.commit("dd if=/dev/zero of=/dev/null bs=40M count=1");
    assert_eq!(steps(&project.history("", 0)), [("step", &*larger, "memory", true)]);
    project.history("--memory-margin 50", 1);
    project.commit("");
    let slower = project.commit("sleep 0.4");
    let json = project.history("HEAD~1..HEAD --time-floor 0.2", 0);
    assert_eq!(steps(&json), [("step", &*slower, "time", true)]);
    project.commit("");
    let failing = project.commit("[ $((seed % 2)) = 0 ] && exit 3");
    assert_eq!(steps(&project.history("HEAD~1..HEAD", 1)), [("step", &*failing, "failures", true)]);
}

#[test]
fn shards_and_earlier_calls_are_not_measured_again() {
    let project = Project::new();
    let commits = ["", "swaps=3", "swaps=3", "swaps=3"].map(|settings| project.commit(settings));
    let record = format!("--record {}", project.log.path("records").display());
    project.history(&format!("{record} --shard 1/2"), 1);
    project.history(&format!("{record} --shard 2/2"), 0);
    let before = project.builds();
    let loss = [("step", &*commits[1], "deviation", true)];
    assert_eq!((steps(&project.history(&record, 1)), project.builds()), (loss.to_vec(), before));
    project.commit("swaps=3");
    assert_eq!(
        (steps(&project.history(&record, 1)), project.builds()),
        (loss.to_vec(), before + 2)
    );
    assert_eq!(project.history(&format!("{record} --tolerance 500"), 0)["stored_comparisons"], 0);
}

#[test]
fn a_killed_call_loses_only_its_running_job() {
    let project = Project::new();
    let [calls, hold] = ["calls", "hold"].map(|name| project.log.path(name).display().to_string());
    project.log.write("hold", "");
    project.commit(&format!("echo $seed >> {calls}; [ $seed = 6 ] && [ -e {hold} ] && sleep 3600"));
    let flags = format!("--record {}", project.log.path("records").display());
    let mut child =
        project.desk.command(&project.line(&flags)).stderr(Stdio::null()).spawn().unwrap();
    wait_until("it is held", || {
        std::fs::read_to_string(&calls).is_ok_and(|seeds| seeds.ends_with("6\n"))
    });
    child.kill().unwrap();
    child.wait().unwrap();
    std::fs::remove_file(hold).unwrap();
    project.log.write("calls", "");
    project.history(&flags, 0);
    assert_eq!(project.log.read("calls"), "6\n7\n8\n");
    assert_eq!(files_in(&files_in(project.log.path("records"))[0]).len(), 1);
}

#[test]
fn what_the_budget_leaves_open_is_named() {
    let project = Project::new();
    let commits = ["", "", "swaps=3", "swaps=3"].map(|settings| project.commit(settings));
    let json = project.history("--budget 0", 1);
    assert_eq!(steps(&json), [("unconfirmed", &*commits[3], "deviation", true)]);
    assert_eq!(json["unseen"][0]["commits"], 3);
}

#[test]
fn a_commit_that_lacks_the_solver_is_refused_at_either_end() {
    let project = Project::new();
    let desk = &project.desk;
    let suite = desk.read("tourgate.toml").replace("./nearest", "./worse");
    desk.git("rm -q tourgate.toml");
    let before = project.commit("");
    desk.script("worse", "seq 0 39");
    let added = project.commit("");
    let kept = project.commit("");
    desk.git("rm -q worse");
    let removed = project.commit("");
    desk.script("worse", "seq 0 39");
    project.commit("");
    desk.write("tourgate.toml", suite);
    for (first, last, lacking) in [(&before, &kept, &before), (&added, &removed, &removed)] {
        desk.run(&project.line(&format!("{first}..{last}")))
            .exits(2)
            .says(&format!("{} lacks worse", &lacking[..8]));
    }
}

#[test]
fn a_range_in_which_only_the_last_commit_works_has_not_passed() {
    let project = Project::new();
    project.commit("exit 3");
    project.commit("swaps=3");
    project.desk.run(&project.line("HEAD~1..HEAD")).exits(2).says("nothing was compared");
}

#[test]
fn one_installed_program_has_no_history() {
    let project = Project::new();
    project.commit("swaps=3");
    project
        .desk
        .run("history --command 'sh -c \"seq 0 39\" {plain}'")
        .exits(2)
        .says("the same installed program");
    project.desk.run("history --solver tuned").refuses("the same at every commit");
    project.desk.run("history nowhere..HEAD").refuses("nowhere");
}

#[test]
fn init_adds_a_nightly_job() {
    let desk = Desk::nearest();
    desk.run("init --workflow someone/tourgate@main").exits(0);
    desk.run("init --workflow someone/tourgate@main --nightly").exits(0);
    let workflow = desk.read(".github/workflows/tourgate-history.yml");
    assert!(
        workflow
            .contains("- uses: someone/tourgate@main\n        with:\n          command: history")
    );
}

#[test]
fn a_folder_of_records_invents_no_regression_for_a_random_solver() {
    let desk = Desk::nearest();
    desk.edit("tourgate.toml", "tolerance = 4", "tolerance = 0.1");
    for start in 1..=8 {
        desk.write("settings", format!("start={start} swaps={}", if start == 8 { 9 } else { 0 }));
        desk.git("commit -q -am change");
        desk.run("gate --record results/").exits(0);
    }
    let page = desk.run("report --output -").exits(0).out;
    assert_eq!(page.matches(">REGRESSED<").count(), 1);
    assert_eq!(page.matches("class=\"regression\"").count(), 1);
    assert!(page.contains("one seed cannot tell a change"));
}
