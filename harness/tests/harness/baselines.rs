//! Which records stand for a revision.

use crate::support::{Desk, SCRIPTED, files_in};

fn repository() -> Desk {
    let desk = Desk::scripted(&[0, 0, 0]);
    desk.git("init -q -b main");
    desk.commit("good");
    desk
}

fn record(desk: &Desk, flags: &str) {
    desk.run(&format!("gate suite.toml {SCRIPTED} --record results {flags}")).says("recorded");
}

fn against_main(desk: &Desk) -> crate::support::Ran {
    desk.run(&format!("gate suite.toml {SCRIPTED} --baseline main --format json"))
}

fn worsen(desk: &Desk) {
    desk.git("checkout -q -b change");
    desk.detours(&[5, 5, 5]);
    desk.commit("worse");
}

#[test]
fn a_later_partial_crashed_or_dirty_record_hides_nothing_and_the_choice_is_printed() {
    let desk = repository();
    record(&desk, "");
    let full = files_in(desk.path("results"))[0].file_name().unwrap().display().to_string();
    record(&desk, "--only a");
    desk.write("crash", "");
    record(&desk, "--seeds 3");
    std::fs::remove_file(desk.path("crash")).unwrap();
    desk.detours(&[5, 5, 5]);
    record(&desk, "--seeds 3");
    worsen(&desk);
    let ran = against_main(&desk)
        .exits(1)
        .says(&format!("baseline main: results/{full} (a, b; 1 seed)\n"));
    assert_eq!(ran.outcomes(), ["regressed"; 2]);
}

#[test]
fn partial_records_add_up_and_a_dirty_one_rules_nothing_out() {
    let desk = repository();
    record(&desk, "--only a");
    desk.detours(&[5, 5, 5]);
    record(&desk, "");
    worsen(&desk);
    assert_eq!(against_main(&desk).outcomes(), ["regressed", "inconclusive"]);
    desk.git("checkout -q main");
    record(&desk, "--only b");
    desk.git("checkout -q change");
    assert_eq!(against_main(&desk).outcomes(), ["regressed"; 2]);
}

#[test]
fn no_history_of_records_makes_a_real_regression_ok() {
    let mut seen = std::collections::BTreeSet::new();
    for case in 0..30 {
        let mut rng = fastrand::Rng::with_seed(case);
        let desk = repository();
        let mut has_clean_a = false;
        for _ in 0..rng.usize(1..6) {
            let seeds = format!("--seeds {}", rng.usize(1..=3));
            let only = *rng.choice(&["", "", "--only a", "--only b"]).unwrap();
            let [is_dirty, crashes, is_sharded] = [(); 3].map(|()| rng.u8(..3) == 0);
            desk.detours(&[if is_dirty { 5 } else { 0 }; 3]);
            if crashes {
                desk.write("crash", "");
            }
            if is_sharded {
                record(&desk, &format!("{only} --seeds 2 --shard {}/2", rng.usize(1..=2)));
            } else {
                record(&desk, &format!("{only} {seeds}"));
            }
            has_clean_a |= !(is_dirty || crashes || is_sharded || only == "--only b");
            std::fs::remove_file(desk.path("crash")).ok();
        }
        worsen(&desk);
        let ran = against_main(&desk);
        let outcomes =
            if ran.code == Some(2) { vec!["refused".to_owned()] } else { ran.outcomes() };
        assert!(
            outcomes.iter().all(|outcome| outcome != "ok" && outcome != "improved"),
            "{case}: {ran:?}"
        );
        assert_eq!(outcomes[0] == "regressed", has_clean_a, "{case}: {ran:?}");
        seen.extend(outcomes);
    }
    assert_eq!(seen.into_iter().collect::<Vec<_>>(), ["inconclusive", "refused", "regressed"]);
}

#[test]
fn main_is_found_on_the_remote_past_a_commit_of_records_and_beside_a_program_of_its_name() {
    let desk = repository();
    record(&desk, "");
    desk.git("add results");
    desk.git("commit -q -m record");
    worsen(&desk);
    desk.git("update-ref refs/remotes/origin/main main");
    desk.git("branch -q -D main");
    desk.write("main", b"\x7fELF\0\0");
    assert_eq!(against_main(&desk).exits(1).outcomes(), ["regressed"; 2]);
    desk.run("compare HEAD~1 HEAD").refuses("results has no record of HEAD;");
    desk.run("compare HEAD HEAD --records .").refuses(". has no record of HEAD;");
}

#[test]
fn gits_own_errors_are_told() {
    let desk = repository();
    record(&desk, "");
    let run = |line: &str| {
        let output =
            desk.command(line).env("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1").output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    let (code, err) = run("compare main main");
    assert!(
        code == Some(2) && err.contains("git says: fatal: detected dubious ownership"),
        "{err}"
    );
    assert!(
        run("gate suite.toml --record results")
            .1
            .contains("belongs to no commit, because git says")
    );
}

#[test]
fn shards_of_different_edits_do_not_merge_and_only_applies() {
    let desk = repository();
    let shard = |index: usize, name: &str| {
        desk.run(&format!("gate suite.toml {SCRIPTED} --shard {index}/2 --record {name}.csv"))
            .exits(0)
    };
    desk.detours(&[1]);
    shard(1, "one");
    shard(2, "two");
    desk.detours(&[2]);
    shard(2, "other");
    desk.run("merge one.csv other.csv").refuses("in the uncommitted changes");
    let json =
        desk.run("merge one.csv two.csv --only b --format json --record b.csv").exits(0).json();
    assert_eq!(
        (json["files"].as_array().unwrap().len(), &json["files"][0]["name"]),
        (1, &"b".into())
    );
    desk.run("compare b.csv b.csv").exits(0);
}

#[test]
fn history_follows_ancestry_whatever_the_clocks_say() {
    let desk = repository();
    record(&desk, "");
    desk.detours(&[5]);
    desk.git("add detours");
    let mut commit = desk.git_command("commit -q -m 'from the past'");
    assert!(commit.env("GIT_COMMITTER_DATE", "2001-01-01T00:00:00Z").status().unwrap().success());
    record(&desk, "");
    let page = desk.run("report --output -").out;
    assert!(
        page.contains("<td class=\"\">from the past</td>")
            && page.contains("badge bad\">regressed")
    );
    std::fs::remove_dir_all(desk.path(".git")).unwrap();
    desk.run("report --output -").says("badge bad\">regressed");
}
