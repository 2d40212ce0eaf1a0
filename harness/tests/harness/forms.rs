//! Solvers as people write them: a Python function, other forms of input, an answer in a file.

use crate::support::{Desk, NEAREST_SUITE};

const FUNCTIONS: &str = r#"
import os, random, sys, time

with open(os.environ.get("IMPORTS", os.devnull), "a") as log:
    print("imported", file=log)

def by_x(points):
    print("a log line with numbers: 1 2 3")
    return sorted(range(len(points)), key=lambda city: points[city][0])

def nearest(distances):
    tour, left = [0], set(range(1, len(distances)))
    while left:
        tour.append(min(left, key=lambda city: (distances[tour[-1]][city], city)))
        left.remove(tour[-1])
    return sum(distances[a][b] for a, b in zip(tour, tour[1:] + [0])), tour + [0]

def unnamed(data):
    assert len(data[0]) == len(data)
    return nearest(data)

def of_instance(instance, seed):
    return nearest(instance.matrix)

def shuffled(points, seed=0):
    return random.Random(seed).sample(range(len(points)), len(points))

def unreliable(points, seed):
    if seed == 2: os._exit(3)
    if seed == 3: time.sleep(3600)
    if seed == 4: raise KeyError("no such city")
    if seed == 5: hoard = [b"x" * (1 << 20) for _ in range(4000)]
    return by_x(points)
"#;

fn with_functions() -> Desk {
    let desk = Desk::nearest();
    desk.write("mine.py", FUNCTIONS);
    desk
}

#[test]
fn a_function_gets_the_form_that_it_wants() {
    let desk = with_functions();
    let length = |flags: &str| {
        desk.run(&format!("gate --only uniform-40-1 --format json {flags}"))
            .exits(0)
            .each("length")
            .remove(0)
    };
    let nearest = length("--command './nearest {plain}'");
    for function in ["mine:nearest", "mine:unnamed", "mine.py:of_instance"] {
        assert_eq!(length(&format!("--function {function}")), nearest, "{function}");
    }
    assert!(length("--function mine:by_x").as_u64() > nearest.as_u64());
    let [first, again, other] =
        [1, 1, 2].map(|seed| length(&format!("--function mine:shuffled --seed {seed}")));
    assert!(first == again && first != other);
    for solver in ["--function mine:nearest", "--solver tuned"] {
        desk.run(&format!("gate {solver} --answer out.txt")).exits(2).says("--answer");
    }
    desk.run("gate --function mine:absent")
        .exits(1)
        .says("cannot load mine:absent: AttributeError");
}

#[test]
fn each_side_imports_its_function_once() {
    let desk = with_functions();
    let mut gate = desk.command("gate --function mine:nearest --against mine:of_instance");
    assert!(gate.env("IMPORTS", desk.path("imports")).output().unwrap().status.success());
    assert_eq!(desk.read("imports").lines().count(), 2);
    desk.run("gate --function mine:by_x --against mine:nearest").exits(1).says("deviation rose");
}

#[test]
fn a_function_is_under_the_limits_and_is_restarted() {
    let desk = with_functions();
    let gate = "gate uniform-40-1 --threshold 900 --function mine:unreliable --seeds 6";
    let ran = desk.run(&format!("{gate} --timeout 3 --memory-limit 100 --format json")).exits(1);
    assert_eq!(
        ran.each("verdict"),
        ["valid", "crashed", "time-limit", "crashed", "memory-limit", "valid"]
    );
    ran.says("KeyError");
}

#[test]
fn numbered_cities_and_weighted_edges_are_forms_of_input() {
    let desk = Desk::new();
    desk.write(
        "three.tsp",
        "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 0 40\n",
    );
    desk.script("copy", "cp \"$1\" sent; echo 0 1 2");
    for (placeholder, sent) in
        [("{numbered}", "0 0 0\n1 30 0\n2 0 40\n"), ("{edges}", "3 3\n1 2 30\n1 3 40\n2 3 50\n")]
    {
        desk.run(&format!("gate three.tsp --threshold 1 --command './copy {placeholder}'"))
            .exits(0);
        assert_eq!(desk.read("sent"), sent);
    }
}

/// `init` on a script with this body, in a folder with no suite.
fn init(body: &str, command: &str) -> Desk {
    let desk = Desk::nearest();
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    desk.script("solver", body);
    desk.run(&format!("init --command '{command}' --budget 1")).exits(0).says("it works as");
    desk.run("gate --jobs 2 --seeds 4").exits(0);
    desk
}

#[test]
fn init_finds_the_form_of_input_that_works() {
    let body = "[ $(head -1 \"$1\" | wc -w) = 3 ] && [ $(head -c 1 \"$1\") = 0 ] && cut -d ' ' -f 1 \"$1\"";
    assert!(
        init(body, "./solver {instance}").read("tourgate.toml").contains("./solver {numbered}")
    );
}

#[test]
fn init_notices_an_answer_beside_the_input() {
    let desk = init("./nearest \"$1\" > \"$1.tour\"", "./solver {plain}");
    assert!(desk.read("tourgate.toml").contains("answer = \"{plain}.tour\""));
}

#[test]
fn an_answer_at_a_fixed_path_is_never_stale_or_shared() {
    let desk = init("./nearest \"$1\" > out.txt; sleep 0.02", "./solver {plain}");
    assert!(desk.read("tourgate.toml").contains("answer = \"out.txt\""));
    desk.write("two.toml", NEAREST_SUITE);
    let lengths = |flags: &str| {
        desk.run(&format!("gate two.toml --seeds 3 --format json {flags}")).exits(0).each("length")
    };
    assert_eq!(lengths("--command './solver {plain}' --answer out.txt --jobs 2"), lengths(""));

    desk.write("out.txt", (0..10).map(|city| format!("{city}\n")).collect::<String>());
    desk.script("solver", "true");
    desk.run("gate").exits(1).says("out.txt");
}

#[test]
fn init_probes_with_ordinary_coordinates() {
    let desk = Desk::nearest();
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    desk.write("settings", "grep -q '[0-9]\\{5\\}' \"$file\" && exit 1");
    desk.run("init --command './nearest {plain}' --budget 2").exits(0);
    desk.run("gate").exits(0);
}
