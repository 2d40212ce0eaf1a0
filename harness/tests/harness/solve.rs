use std::process::Stdio;

use crate::support::{Desk, fixture};

#[test]
fn the_route_is_the_users_own_rows_in_visiting_order() {
    let desk = Desk::new();
    desk.write(
        "stops.csv",
        "Week 3\r\nstop;x;y\r\n\"A; gate\";0;0\r\nC;4,5;3\r\nB;4,5;0\r\nD;0;3\r\n",
    );
    assert_eq!(desk.result("solve stops.csv --tour route.csv")["length"], 15.0);
    let route = desk.read("route.csv");
    let [one_way, other_way] = ["B;4,5;0\r\nC;4,5;3\r\nD;0;3", "D;0;3\r\nC;4,5;3\r\nB;4,5;0"]
        .map(|rest| format!("stop;x;y\r\n\"A; gate\";0;0\r\n{rest}\r\n"));
    assert!(route == one_way || route == other_way, "{route}");
    assert_eq!(desk.result("check stops.csv route.csv")["length"], 15.0);
}

#[test]
fn every_written_tour_checks_to_the_same_length() {
    let desk = Desk::new();
    for instance in [
        "plain.tsp",
        "ids-from-zero.tsp",
        "judge.txt",
        "id-and-swapped-columns.csv",
        "numpy-header.txt",
    ] {
        for tour in ["x.tour", "x.csv", "x.txt"] {
            let instance = fixture(&format!("same-cities/{instance}"));
            assert_eq!(
                desk.result(&format!("solve '{instance}' --tour {tour}"))["length"],
                desk.result(&format!("check '{instance}' {tour}"))["length"]
            );
        }
    }
}

#[test]
fn the_instance_is_never_overwritten() {
    let desk = Desk::new();
    desk.write("stops.csv", "0,0\n3,4\n");
    desk.run("solve stops.csv --tour ./stops.csv").refuses("is the instance itself");
}

#[test]
fn published_values_are_found_by_content_and_not_by_name() {
    let desk = Desk::new();
    let text = desk.run("generate uniform 1000 --seed 1000").exits(0).out;
    desk.write("renamed.tsp", text.replace("E1k.0", "mine").replace(" 801141", "\t8.01141e5"));
    desk.write("E1k.0.tsp", text.replace(" 801141", " 801142"));
    assert_eq!(desk.result("solve renamed.tsp --effort 0")["lower"], 23_360_648);
    assert_eq!(
        desk.result("solve renamed.tsp --effort 0 --lower bounds")["lower_kind"],
        "geometric"
    );
    assert_eq!(desk.result("solve E1k.0.tsp --effort 0")["lower_kind"], "geometric");
}

#[test]
fn an_initial_tour_is_improved_and_never_worsened() {
    let desk = Desk::new();
    let length =
        |flags: &str| desk.result(&format!("solve C1k.0 {flags}"))["length"].as_u64().unwrap();
    let poor = length("--algorithm reference --tour poor.tour");
    let good = length("--initial poor.tour --tour good.tour");
    assert!(good < poor * 9 / 10);
    assert_eq!(length("--initial good.tour --effort 0"), good);
}

#[test]
fn a_time_limit_ends_an_endless_effort() {
    let result = Desk::new().result("solve E1k.0 --effort 1e12 --time-limit 0.3");
    assert_eq!(result["verdict"], "valid");
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_writes_the_best_tour_so_far() {
    let desk = Desk::new();
    let child = desk
        .command("solve E1k.0 --effort 1e12 --tour best.tour")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    crate::support::wait_until("it catches signals", || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 1 << 14 != 0
    });
    assert!(crate::support::signal(child.id(), "INT"));
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("best tour so far")
    );
    assert_eq!(desk.result("check E1k.0 best.tour")["verdict"], "valid");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let desk = Desk::new();
    let mut child = desk
        .command("generate uniform 100000")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn plots_show_every_city_and_the_rectangles() {
    let desk = Desk::new();
    desk.run("solve E1k.0 --effort 0 --tour e.tour --plot e.svg --rectangles").exits(0);
    let svg = desk.read("e.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let paths: Vec<_> = document.descendants().filter_map(|node| node.attribute("d")).collect();
    assert_eq!(
        (paths[0].matches('M').count(), paths[1].split_whitespace().count()),
        (12, 2 * 1001)
    );
    desk.run("check E1k.0 e.tour --plot e.png").exits(0);
    let picture = tiny_skia::Pixmap::load_png(desk.path("e.png")).unwrap();
    assert!(picture.pixels().iter().filter(|pixel| pixel.red() < 100).count() > 50_000);
    desk.run("solve E1k.0 --plot e.gif").refuses("must end in .svg or .png");
}
