//! Each side of a gate against a revision is what it claims to be.

use crate::support::{Desk, Ran};

const GATE: &str = "gate --against main --draws 1";
const COMMAND: &str = "'./nearest {plain} {seed}'";

fn with_keys(desk: &Desk, keys: &str) {
    desk.write("tourgate.toml", format!("{keys}\n{}", desk.read("tourgate.toml")));
}

fn ignore(desk: &Desk, name: &str) {
    desk.write(".gitignore", desk.read(".gitignore") + name + "\n");
}

#[test]
fn each_side_runs_its_own_command() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=${3:-0}");
    desk.commit_all();
    desk.edit("tourgate.toml", "{seed}", "{seed} 3");
    desk.run(GATE).exits(1).says("deviation rose");
}

#[test]
fn each_side_runs_its_own_build() {
    let desk = Desk::nearest();
    with_keys(&desk, "build = 'echo swaps=0 > settings'");
    desk.commit_all();
    desk.edit("tourgate.toml", "swaps=0", "swaps=3");
    desk.run(GATE).exits(1).says("deviation rose");
}

#[test]
fn a_stale_product_hides_no_loss() {
    let desk = Desk::nearest();
    let cache = Desk::new();
    with_keys(&desk, "build = '[ -e built ] || cp source built'");
    desk.write("settings", ". ./built");
    desk.write("source", "swaps=0");
    desk.write("built", "swaps=0");
    ignore(&desk, "built");
    desk.commit_all();
    let gate =
        || desk.command(GATE).env("TOURGATE_CACHE", cache.path("")).output().unwrap().status.code();
    assert_eq!(gate(), Some(0));
    desk.write("source", "swaps=3");
    assert_eq!(gate(), Some(1));
}

#[test]
fn an_ignored_file_reaches_neither_side_and_a_new_one_reaches_the_change() {
    let desk = Desk::nearest();
    ignore(&desk, "local");
    desk.commit_all();
    desk.write("settings", ". ./new; [ -e local ] && . ./local");
    desk.write("new", "swaps=3");
    desk.write("local", "swaps=0");
    desk.run(GATE).exits(1).says("deviation rose");
}

#[test]
fn what_the_suite_shares_reaches_both_sides() {
    let desk = Desk::nearest();
    ignore(&desk, "weights");
    desk.write("weights/model", "swaps=0");
    desk.write("settings", ". weights/model");
    desk.commit_all();
    desk.run(GATE).exits(1).says("crashed").says("list them under `shared`");
    with_keys(&desk, "shared = ['weights']");
    desk.run(GATE).exits(0).says("No regression");
}

#[test]
fn builds_that_land_in_one_folder_are_never_ok() {
    let desk = Desk::nearest();
    let installed = Desk::new();
    let program = installed.path("solver").display().to_string();
    desk.edit("tourgate.toml", COMMAND, &format!("'{program} {{plain}} {{seed}}'"));
    desk.edit("nearest", ". ./settings", "swaps=0 # as built");
    with_keys(&desk, &format!("build = 'cp nearest {program}'"));
    desk.commit_all();
    desk.edit("nearest", "swaps=0 # as built", "swaps=3");
    desk.run(GATE).exits(1).says("both builds landed in one place");
}

#[test]
fn a_committed_binary_is_never_ok() {
    let desk = Desk::nearest();
    std::fs::copy("/usr/bin/env", desk.path("env")).unwrap();
    desk.edit("tourgate.toml", COMMAND, "'./env seq 0 39 {plain}'");
    desk.edit("tourgate.toml", "seq 0 39", "sh -c \"seq 0 39\"");
    desk.write("solver.c", "/* as it was built */");
    desk.commit_all();
    desk.write("solver.c", "/* a change that nobody has built */");
    desk.run(GATE).exits(1).says("both sides ran the same committed program");
}

#[test]
fn an_editable_install_does_not_give_the_base_the_changes_package() {
    let desk = Desk::nearest();
    let site = Desk::new();
    desk.write("src/mine/__init__.py", "def solve(points):\n    return sorted(range(len(points)), key=lambda city: points[city][0])\n");
    desk.edit("tourgate.toml", &format!("command = {COMMAND}"), "function = 'mine:solve'");
    desk.commit_all();
    desk.edit("src/mine/__init__.py", "points[city][0]", "city");
    let install = format!("import sys\nsys.path.append({:?})\n", desk.path("src"));
    site.write("sitecustomize.py", install);
    let output = desk.command(GATE).env("PYTHONPATH", site.path("")).output().unwrap();
    Ran::new(output).exits(1).says("deviation rose");
}

#[test]
fn the_variables_of_a_git_hook_lead_nowhere_else() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=3");
    desk.git("add settings");
    let index = std::fs::read(desk.path(".git/index")).unwrap();
    let mut gate = desk.command(GATE);
    gate.env("GIT_INDEX_FILE", desk.path(".git/index")).env("GIT_DIR", desk.path(".git"));
    Ran::new(gate.output().unwrap()).exits(1).says("deviation rose");
    assert_eq!(std::fs::read(desk.path(".git/index")).unwrap(), index);
}

#[test]
fn a_build_may_ask_git_for_its_version() {
    let desk = Desk::nearest();
    with_keys(&desk, "build = 'git describe --tags > version'");
    desk.commit_all();
    desk.git("tag v1");
    desk.run(GATE).exits(0);
}

/// A Python wrapper finds its neighbours through a link to it, as a Node one does.
const WRAPPER: &str = "import os, sys
os.chdir(os.path.dirname(os.path.realpath(__file__)))
os.execv('./nearest', ['nearest', sys.argv[1]])
";

#[test]
fn a_shared_wrapper_runs_the_solver_of_its_own_side() {
    let desk = Desk::nearest();
    ignore(&desk, "wrapper.py");
    desk.write("wrapper.py", WRAPPER);
    desk.edit("tourgate.toml", COMMAND, "'python3 wrapper.py {plain}'");
    with_keys(&desk, "shared = ['wrapper.py']");
    desk.commit_all();
    desk.write("settings", "swaps=15");
    desk.run(&format!("{GATE} --tolerance 1")).exits(1).says("deviation rose");
}

#[test]
fn a_folder_is_shared_although_git_tracks_a_file_in_it() {
    let desk = Desk::nearest();
    ignore(&desk, "weights/model");
    desk.write("weights/.gitkeep", "");
    desk.write("weights/model", "swaps=0");
    desk.write("settings", ". weights/model");
    with_keys(&desk, "shared = ['weights']");
    desk.commit_all();
    desk.run(GATE).exits(0).says("No regression");
}

#[test]
#[cfg(unix)]
fn an_absolute_path_into_the_checkout_leads_to_each_sides_own_file() {
    for how in ["link", "script", "build", "variable"] {
        let desk = Desk::nearest();
        desk.write("inc/parameters", "swaps=0");
        let path = desk.path("inc/parameters").canonicalize().unwrap().display().to_string();
        match how {
            "link" => {
                std::fs::remove_file(desk.path("settings")).unwrap();
                std::os::unix::fs::symlink(&path, desk.path("settings")).unwrap();
            }
            "script" => desk.write("settings", format!(". {path}")),
            "build" => with_keys(&desk, &format!("build = 'cp {path} settings'")),
            _ => desk.write("settings", ". $PARAMETERS"),
        }
        desk.commit_all();
        desk.write("inc/parameters", "swaps=3");
        let output = desk.command(GATE).env("PARAMETERS", &path).output().unwrap();
        Ran::new(output).exits(1).says("deviation rose");
    }
}

#[test]
fn an_absolute_python_path_is_not_taken_for_one_program() {
    let desk = Desk::nearest();
    desk.write("lib/mine.py", "def solve(points):\n    return list(range(len(points)))\n");
    desk.edit("tourgate.toml", &format!("command = {COMMAND}"), "function = 'mine:solve'");
    desk.commit_all();
    desk.write("lib/mine.py", desk.read("lib/mine.py") + "# A harmless change.\n");
    let output = desk.command(GATE).env("PYTHONPATH", desk.path("lib")).output().unwrap();
    Ran::new(output).exits(0).says("No regression");
}

#[test]
fn a_base_without_a_suite_is_lent_the_wrapper_but_not_the_solver() {
    let desk = Desk::nearest();
    let suite = desk.read("tourgate.toml");
    desk.git("rm -q tourgate.toml");
    desk.commit_all();
    desk.script("wrapper", "exec ./nearest $1");
    desk.write("tourgate.toml", suite.replace("./nearest", "./wrapper"));
    desk.run(GATE).exits(0).says("main has no suite, so it was lent the working tree's wrapper");
    desk.write("settings", "swaps=3");
    desk.run(GATE).exits(1).says("deviation rose");
    desk.script("wrapper", "seq 0 39");
    desk.run(GATE).exits(1).says("both sides ran only the files that were lent");
}

#[test]
fn a_submodule_that_the_change_has_moved_reaches_the_base() {
    let library = Desk::new();
    library.write("parameters", "swaps=0");
    library.git("init -q -b main");
    library.commit_all();
    let desk = Desk::nearest();
    desk.git(&format!(
        "-c protocol.file.allow=always submodule -q add {} old",
        library.path("").display()
    ));
    desk.write("settings", ". old/parameters");
    desk.commit_all();
    desk.git("mv old new");
    desk.write("settings", ". new/parameters");
    desk.run(GATE).exits(0).says("No regression");
}

#[test]
fn what_a_sparse_checkout_leaves_out_is_on_both_sides() {
    let desk = Desk::nearest();
    std::fs::create_dir(desk.path("far")).unwrap();
    desk.write("far/parameters", "swaps=0");
    with_keys(&desk, "build = 'test -f far/parameters'");
    desk.commit_all();
    desk.git("sparse-checkout set --cone near");
    assert!(!desk.path("far/parameters").exists());
    desk.run(GATE).exits(0).says("No regression");
}

#[test]
#[cfg(unix)]
fn a_pointer_of_git_lfs_stays_one_on_both_sides() {
    let desk = Desk::nearest();
    desk.write(".gitattributes", "weights filter=lfs\n");
    desk.write("weights", "version https://git-lfs.github.com/spec/v1\n");
    with_keys(&desk, "build = 'grep git-lfs weights'");
    // This stands in for Git LFS, which downloads a file unless that variable is set.
    let smudge = r#"test -n \"$GIT_LFS_SKIP_SMUDGE\" && cat || echo downloaded"#;
    let filter = format!("[filter \"lfs\"]\nclean = cat\nsmudge = \"{smudge}\"\n");
    desk.write(".git/config", &(desk.read(".git/config") + &filter));
    desk.commit_all();
    desk.run(GATE).exits(0).says("No regression");
}

#[test]
fn a_name_of_both_a_tag_and_a_branch_is_refused() {
    let desk = Desk::nearest();
    desk.git("tag main");
    desk.git("commit -q --allow-empty -m later");
    desk.run(GATE).refuses("main is both a tag and a branch");
    desk.run("history main~1..HEAD").refuses("main is both a tag and a branch");
}

#[test]
fn a_build_may_update_submodules_and_describe_its_commit() {
    let library = Desk::new();
    library.write("settings", "swaps=0");
    library.git("init -q");
    library.git("add settings");
    library.git("commit -q -m first");
    let desk = Desk::nearest();
    let address = library.path("").display().to_string();
    desk.git(&format!("-c protocol.file.allow=always submodule -q add '{address}' library"));
    desk.write("settings", ". library/settings");
    with_keys(&desk, "build = 'git submodule update --init && git describe --tags'");
    desk.commit_all();
    desk.git("tag v1");
    desk.write("library/settings", "swaps=3");
    let output = desk.command(GATE).env("GIT_DEFAULT_REF_FORMAT", "reftable").output().unwrap();
    Ran::new(output).exits(1).says("deviation rose");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_whose_name_is_not_utf_8_is_on_both_sides() {
    use std::os::unix::ffi::OsStrExt;
    let desk = Desk::nearest();
    std::fs::write(desk.path("").join(std::ffi::OsStr::from_bytes(b"gr\xf6\xdfe.sh")), "swaps=0")
        .unwrap();
    desk.write("settings", ". ./gr*e.sh");
    desk.git("add gr*e.sh");
    desk.commit_all();
    desk.run(GATE).exits(0);
}

#[test]
fn another_program_is_a_base_even_where_git_refuses_the_checkout() {
    let desk = Desk::nearest();
    let mut command = desk.command(&format!("gate --against {COMMAND}"));
    command.env("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1").env("GIT_CONFIG_GLOBAL", "/dev/null");
    Ran::new(command.output().unwrap()).exits(0);
}
