//! One gate for several solvers, each with files of its own.

use crate::support::Desk;

/// `rough` swaps cities, and `fine` does not. The build logs itself.
fn project(log: &Desk) -> Desk {
    let desk = Desk::nearest();
    desk.script("rough", &desk.read("nearest").replace("./settings", "./rough-settings"));
    desk.write("rough-settings", "swaps=3");
    let file = |solver: &str, threshold: u32| {
        format!(
            "[[file]]\nname = 'of-{solver}'\nsolver = '{solver}'\nthreshold = {threshold}\ntolerance = 4\ngenerated = [{{ kind = 'uniform', cities = 40, seeds = [1, 2] }}]\n"
        )
    };
    let head = format!(
        "build = 'echo >> {}'\nmin_trials = 10\nsolvers.fine.command = './nearest {{plain}} {{seed}}'\nsolvers.rough.command = './rough {{plain}} {{seed}}'\n",
        log.path("builds").display()
    );
    desk.write("tourgate.toml", head + &file("fine", 70) + &file("rough", 400));
    desk.commit_all();
    desk
}

#[test]
fn each_solver_is_held_to_its_own_files_after_one_build() {
    let log = Desk::new();
    let desk = project(&log);
    let ran = desk.run("gate --format json --record kept.csv").exits(0);
    let lengths = ran.each("length");
    assert!(lengths[0].as_f64() < lengths[2].as_f64() && log.read("builds") == "\n");
    assert_eq!(desk.run("gate --solver rough --format json").exits(0).each("length"), lengths[2..]);
    desk.run("gate --baseline kept.csv --solver rough").exits(0);
    desk.run("gate --solver rough --only of-fine --tighten").refuses("each group's own solver");
    desk.run("gate --tighten").exits(0).says("of-rough from 400 to");

    desk.write("rough-settings", "swaps=9");
    let ran = desk.run("gate --against main --format json").exits(1);
    assert_eq!(ran.outcomes(), ["ok", "regressed"]);
    desk.run("gate --against main").says("repeat it with: tourgate gate --solver rough");
    desk.commit_all();
    let steps =
        &desk.run("history HEAD~1.. --format json --time-floor 10").exits(1).json()["steps"];
    assert!(steps[0]["file"] == "of-rough" && steps[1].is_null(), "{steps}");
}

#[test]
fn a_new_solver_is_lent_to_the_base_and_an_unknown_one_is_refused() {
    let log = Desk::new();
    let desk = project(&log);
    let ran = desk
        .run("gate --against main~1 --only of-rough")
        .says("so it was lent the working tree's rough");
    assert!(!ran.out.contains("No regression"), "the base lacks its settings: {}", ran.out);
    desk.edit("tourgate.toml", "solver = 'rough'", "solver = 'rogue'");
    desk.run("gate").refuses("which is not among the [solvers]");
}

#[test]
fn init_writes_files_for_each_solver() {
    let log = Desk::new();
    let desk = project(&log);
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    desk.run("init --budget 4 --command 'fine=./nearest {plain} {seed}' --command './rough {plain} {seed}'").exits(0).says("for solver2, the suite does not cover one-way distances");
    desk.run("gate").exits(0).says("fine/mixed-").says("solver2/mixed-");
    desk.write("settings", "swaps=9");
    desk.run("gate --solver solver2").exits(0);
    desk.run("gate").exits(1);
}
