//! A Python function is called and measured as fairly as a command.

use crate::support::Desk;

const GATE: &str = "gate uniform-20-1 --threshold 9999 --function mine:solve --format json";

fn result(code: &str) -> serde_json::Value {
    let desk = Desk::new();
    desk.write("mine.py", code);
    desk.run(GATE).json()["files"][0]["results"][0].clone()
}

#[test]
#[cfg(target_os = "linux")]
fn its_childrens_memory_and_cpu_time_count_whether_they_have_ended_or_not() {
    let work = "import multiprocessing, time
def work():
    data = b'x' * (120 << 20)
    while time.process_time() < 0.3: pass
def solve(points):
    global pool
    pool = multiprocessing.Pool(1)
    pool.apply(work)
";
    for end in ["pool.close(); pool.join()", "pass"] {
        let result = result(&format!("{work}    {end}\n    return list(range(20))"));
        assert!(result["peak_memory_bytes"].as_u64() > Some(120 << 20), "{result}");
        assert!(result["cpu_seconds"].as_f64() > Some(0.25), "{result}");
    }
}

#[test]
fn a_generators_work_counts() {
    let result = result(
        "import time
def solve(points):
    end = time.process_time() + 0.2
    while time.process_time() < end: pass
    yield from range(20)",
    );
    assert!(result["cpu_seconds"].as_f64() >= Some(0.2), "{result}");
}

#[test]
fn a_returned_length_is_checked() {
    for (returned, verdict) in [
        ("tour, 5.0", "wrong-length"),
        ("{'tour': tour, 'cost': 5}", "wrong-length"),
        ("length, tour", "valid"),
        ("tour, 0.25, round(length, 2)", "valid"),
        ("tour, True", "valid"),
    ] {
        let result = result(&format!(
            "import math
def solve(points):
    tour = list(range(20))
    length = sum(math.dist(points[city - 1], points[city]) for city in tour)
    return {returned}"
        ));
        assert_eq!(result["verdict"], verdict, "{returned}");
    }
}

const SORTS: &str =
    "def solve(points):\n    return sorted(range(len(points)), key=lambda city: points[city][0])";

#[test]
fn a_renamed_parameter_changes_no_tour() {
    let renamed = result(&SORTS.replace("points", "distinct_points"));
    assert_eq!(renamed["length"], result(SORTS)["length"]);

    let desk = Desk::nearest();
    desk.edit("tourgate.toml", "command = './nearest {plain} {seed}'", "function = 'mine:solve'");
    desk.write("mine.py", SORTS);
    desk.commit_all();
    desk.write("mine.py", SORTS.replace("points", "graph"));
    desk.run("gate --against main").exits(0).says("all equal");
}

#[test]
fn init_settles_the_form_in_the_suite() {
    let desk = Desk::new();
    desk.write("mine.py", SORTS);
    desk.run("generate uniform 30 --output own.tsp").exits(0);
    desk.run("init own.tsp --function mine:solve").exits(0);
    assert!(desk.read("tourgate.toml").contains("takes = \"points-list\""));
    let length = || desk.run("gate --format json").exits(0).each("length");
    let before = length();
    desk.write("mine.py", SORTS.replace("points", "matrix"));
    assert_eq!(length(), before);
}

#[test]
fn a_safe_path_keeps_all_of_pythonpath() {
    let desk = Desk::new();
    desk.write("library/routes.py", "def solve(points):\n    return list(range(len(points)))\n");
    let mut command = desk.command("gate uniform-10-1 --threshold 900 --function routes:solve");
    command.env("PYTHONSAFEPATH", "1").env("PYTHONPATH", desk.path("library"));
    crate::support::Ran::new(command.output().unwrap()).exits(0);
}

#[test]
fn a_function_that_wants_a_graph_of_networkx_gets_one() {
    let desk = Desk::new();
    // This stands in for NetworkX, which the tests do not install.
    desk.write(
        "networkx.py",
        "class Graph:
    def add_nodes_from(self, nodes): self.nodes, self.edges = list(nodes), []
    def add_weighted_edges_from(self, edges): self.edges += edges",
    );
    desk.write(
        "mine.py",
        "import networkx\ndef solve(G):\n    assert len(G.edges) == 20 * 19\n    return G.nodes",
    );
    desk.run(GATE).exits(0);
}

#[test]
fn init_offers_a_wrapper_for_a_function_that_fails() {
    let desk = Desk::new();
    desk.write("mine.py", "def solve(points, settings): return settings.order");
    desk.run("init --function mine:solve").exits(2).says("use --function wrapper:solve");
}
