//! What an earlier gate has built never decides a later one.

use serde_json::Value;

use crate::support::{Desk, Ran};

/// The files that each hold a number of swaps. The solver makes their sum.
const INPUTS: [&str; 3] = ["source.txt", "vendor/shared.txt", "option.txt"];

/// `generated` is committed, and `built` is not.
const MAKEFILE: &str = "OPTION = 0
built: generated vendor/shared.txt
\techo swaps=$$(($$(cat generated) + $$(cat vendor/shared.txt) + $(OPTION) + 0$(CPPFLAGS))) > built
generated: source.txt
\tcp source.txt generated
";

/// It takes the option and the variable into its cache, where they stay.
const CMAKE_LISTS: &str = r#"cmake_minimum_required(VERSION 3.16)
project(solver NONE)
set(OPTION 0 CACHE STRING "")
set(FLAGS "0$ENV{CPPFLAGS}" CACHE STRING "")
add_custom_command(OUTPUT ${CMAKE_SOURCE_DIR}/generated DEPENDS source.txt
  COMMAND cp source.txt generated WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})
add_custom_command(OUTPUT ${CMAKE_SOURCE_DIR}/built DEPENDS generated VERBATIM
  COMMAND sh -c "echo swaps=`expr \\`cat generated\\` + \\`cat vendor/shared.txt\\` + ${OPTION} + ${FLAGS}` > built"
  WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})
add_custom_target(all_of_it ALL DEPENDS built)
"#;

fn project(build: &str, file: &str, text: &str) -> Desk {
    let desk = Desk::nearest();
    let keys = format!("build = '{build}'\nshared = ['vendor']\nmin_trials = 8\n");
    desk.write("tourgate.toml", keys + &desk.read("tourgate.toml"));
    desk.write(".gitignore", desk.read(".gitignore") + "vendor\nbuilt\nbuild\n");
    desk.write("settings", ". ./built");
    desk.write(file, text);
    for input in INPUTS.into_iter().chain(["generated"]) {
        desk.write(input, "0");
    }
    desk.commit_all();
    desk
}

fn gate(desk: &Desk, cache: &Desk, flags: u32) -> Value {
    let mut gate = desk.command("gate --against main --draws 1 --seeds 4 --format json");
    gate.env("TOURGATE_CACHE", cache.path("")).env("CPPFLAGS", flags.to_string());
    let ran = Ran::new(gate.output().unwrap());
    assert_ne!(ran.code, Some(2), "{}", ran.err);
    let file = &ran.json()["comparison"]["files"][0];
    Value::from([file["outcome"].clone(), file["change"].clone()])
}

/// Makes random edits and commits. After each, a gate with a warm cache must agree with one that has
/// an empty cache, and both must see a change exactly if the sum of swaps has changed.
fn agrees_with_an_empty_cache(build: &str, file: &str, text: &str) {
    let desk = project(build, file, text);
    let warm = Desk::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut swaps = [0; 3];
    let mut committed = swaps;
    let mut flags = 0;
    for step in 0..12 {
        let value = rng.u32(..3);
        match rng.usize(..5) {
            3 => flags = value,
            4 if swaps != committed => {
                desk.git("commit -q --allow-empty -am step");
                committed = swaps;
            }
            4 => {}
            input => {
                swaps[input] = value;
                desk.write(INPUTS[input], value.to_string());
                let option = format!("OPTION {}", swaps[2]);
                desk.write(
                    file,
                    text.replace("OPTION 0", &option)
                        .replace("OPTION = 0", &option.replace(' ', " = ")),
                );
            }
        }
        let found = gate(&desk, &warm, flags);
        assert_eq!(found, gate(&desk, &Desk::new(), flags), "step {step}");
        let is_neutral = swaps[0] + swaps[2] == committed[0] + committed[2];
        assert_eq!(found[1] == 0.0, is_neutral, "step {step}: {swaps:?} after {committed:?}");
    }
}

#[test]
#[ignore = "needs make"]
fn a_warm_cache_changes_no_verdict_on_a_make_project() {
    agrees_with_an_empty_cache("make", "Makefile", MAKEFILE);
}

#[test]
#[ignore = "needs cmake"]
fn a_warm_cache_changes_no_verdict_on_a_cmake_project() {
    agrees_with_an_empty_cache(
        "cmake -S . -B build && cmake --build build",
        "CMakeLists.txt",
        CMAKE_LISTS,
    );
}

#[test]
fn only_cargos_builds_of_downloaded_crates_are_kept() {
    let desk = Desk::nearest();
    let log = Desk::new();
    let lock = "[[package]]\nname = 'mine'\n[[package]]\nname = 'fast-rand'\nsource = 'registry+x'";
    desk.write("Cargo.lock", lock);
    // It lays out its files as Cargo does, and notes which of them were there before.
    desk.script(
        "build",
        &format!(
            "find . -name '*.rlib' -o -name program >> {}
mkdir -p target/release/deps; cd target/release; touch program
for unit in mine-aaaa fast-rand-bbbb; do mkdir -p .fingerprint/$unit; touch .fingerprint/$unit/lib deps/lib$unit.rlib; done",
            log.path("found").display()
        ),
    );
    desk.commit_all();
    for _ in 0..2 {
        let mut gate = desk.command("gate --against main --seeds 4 --build ./build");
        Ran::new(gate.env("TOURGATE_CACHE", log.path("cache")).output().unwrap()).exits(0);
    }
    assert_eq!(log.read("found"), "./target/release/deps/libfast-rand-bbbb.rlib\n".repeat(2));
}

#[test]
fn a_race_runs_again_what_was_rebuilt_behind_a_wrapper() {
    let desk = Desk::nearest();
    std::fs::remove_dir_all(desk.path(".git")).unwrap();
    desk.write("run.sh", "exec ./out/my-solver $1");
    let race = |swaps: u32| {
        desk.script(
            "out/my-solver",
            &desk.read("nearest").replace("swaps=0", &format!("swaps={swaps}")),
        );
        let line = "race tourgate.toml --command 'sh run.sh {plain}' --record studies/ --resume --format json";
        desk.run(line).exits(0).json()["overall"]["entries"][0]["deviation"].as_f64().unwrap()
    };
    assert!(race(0) < race(3));
}
