//! The forms in which people have their instances.

use std::io::Write;

use crate::support::{Desk, fixture};

pub fn case(name: &str) -> String {
    format!("'{}'", fixture(&format!("cases/{name}")))
}

#[track_caller]
pub fn assert_length(desk: &Desk, line: &str, expected: f64) {
    let length = desk.result(line)["length"].as_f64().unwrap();
    assert!((length - expected).abs() <= 3e-7 * expected, "{line}: {length}");
}

#[test]
fn each_case_has_its_true_length() {
    let desk = Desk::new();
    for (files, length) in [
        (
            &[
                "z-score-column.csv",
                "house-numbers.csv --hash row",
                "canvas-size-first.txt --skip 1",
                "pairs-of-numbers.json",
            ][..],
            990.7815,
        ),
        (
            &[
                "german-headers.csv",
                "position-in-one-cell.csv",
                "stops.geojson",
                "stops.gpx",
                "objects.json",
                "stops.xlsx",
            ],
            1578056.3,
        ),
        (
            &[
                "pairs.csv",
                "pairs-two-costs.csv --cost km",
                "matrix-bare.txt",
                "matrix-count-first.txt",
                "matrix-triangle.csv",
                "infinite-diagonal.tsp",
            ],
            76.0,
        ),
        (&["matrix-labelled.csv", "fractional-weights.tsp"], 28.186),
        (&["matrix-one-way.csv"], 85.0),
        (&["names-after-coordinates.tsp"], 991.0),
    ] {
        for file in files {
            assert_length(&desk, &format!("solve {}/{file}", case("instances")), length)
        }
    }
    for file in ["one-per-line.txt", "batch.npy"] {
        let json =
            desk.run(&format!("solve {}/{file} --format json", case("instances"))).exits(0).json();
        let lengths = json["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(|result| format!("{:.6}", result["length"].as_f64().unwrap()));
        assert!(lengths.eq(["2.738671", "2.667481", "3.058170"]), "{file}");
    }
}

#[test]
fn each_guess_leaves_a_trace_and_each_doubt_a_message() {
    let desk = Desk::new();
    let solve = |file: &str| desk.run(&format!("solve {}/{file}", case("instances")));
    solve("house-numbers.csv").says("house-numbers.csv:4").refuses("--hash");
    solve("blank-coordinates.csv").refuses("blank-coordinates.csv:1");
    solve("pairs-two-costs.csv").refuses("any of \"km\", \"minutes\"; choose with --cost");
    solve("canvas-size-first.txt").exits(0).says("warning").says("line 1").says("--skip 1");
    solve("german-headers.csv")
        .says("as 6 points in GREAT_CIRCLE: latitude from \"Breite\", longitude from \"Länge\"");
    assert!(!solve("degrees-rounded-away.tsp").says("warning").out.contains("optim"));
    for (text, words) in [
        ("52.5201,13.4052\n53.5511,9.9937\n48.1372,11.5755\n50.9381,6.9603", "look like degrees"),
        ("name,x,y\na,0,0\n# b,3,0\nc,3,4", ":3: this row is skipped"),
        ("Trip\nname,x,y\na,0,0\n# a remark\nc,3,4", "2 lines skipped"),
        ("pos_x,pos_y,pos_z\n0,0,0\n1,2,3", "z from \"pos_z\""),
        ("Breite,Länge,x,y\n1,2,0,0\n3,4,5,6", "x from \"x\""),
        ("0 5 0 2\n5 0 3 0\n0 3 0 4\n2 0 4 0", "if that means no road"),
    ] {
        desk.pipe("solve -", text.as_bytes()).exits(0).says(words);
    }
}

#[test]
fn every_form_of_a_matrix_gives_the_same_instance() {
    let desk = Desk::new();
    let content = |text: &str| {
        desk.pipe("bound - --format json", text.as_bytes()).exits(0).json()["results"][0]["fingerprint"].clone()
    };
    let clean = content("0 12 29 22\n12 0 19 3\n29 19 0 21\n22 3 21 0");
    for text in [
        "Distances\n\n4\n-1\t12\t29\t22\n12\t-1\t19\t3\n\n29\t19\t-1\t21\n22\t3\t21\t-1\n",
        "9999,12,29,22\n12,9999,19,3\n29,19,9999,21\n22,3,21,9999",
        "INF;12,0;29,0;22,0\n12,0;INF;19,0;3,0\n29,0;19,0;INF;21,0\n22,0;3,0;21,0;INF",
        ",0,1,2,3\n0,0,12,29,22\n1,12,0,19,3\n2,29,19,0,21\n3,22,3,21,0",
        ",1,2,3,4\n1,,12,29,22\n2,12,,19,3\n3,29,19,,21\n4,22,3,21,",
        "0,1,2,3\n0,12,29,22\n12,0,19,3\n29,19,0,21\n22,3,21,0",
        ",12,29,22\n12,,19,3\n29,19,,21\n22,3,21,",
        "A B C D\nA - 12 29 22\nB 12 - 19 3\nC 29 19 - 21\nD 22 3 21 -",
        "from/to,W,X,Y,Z\nW,0,12,29,22\nX,,0,19,3\nY,,,0,21\nZ,,,,0",
        ",A,B,C,D\nA,,,,\nB,12,,,\nC,29,19,,\nD,22,3,21,",
        "0 0 0 0\n12 0 0 0\n29 19 0 0\n22 3 21 0",
        "0\n12 0\n29 19 0\n22 3 21 0",
        "4\n0\n12 0\n29 19 0\n22 3 21 0",
        "12\n29 19\n22 3 21",
        "0 12 29 22\n0 19 3\n0 21\n0",
        "4\n12 29 22\n19 3\n21",
        "4\n0 12 29 22 12 0\n19 3 29 19 0 21\n22 3 21 0",
        "1 2 12\n1 3 29\n1 4 22\n2 3 19\n2 4 3\n3 4 21",
        "km,from,to\n12,A,B\n29,A,C\n22,A,D\n19,B,C\n3,B,D\n21,C,D",
        "from,to,km\n1.0,2,12\n1,3.0,29\n1,4,22\n2,3,19\n2,4,3\n3,4.0,21",
        "A,B,12\nA,C,29\nA,D,22\nB,C,19\nB,D,3\nC,D,21",
        "Source;Target;Weight\n3;4;21\n1;2;12\n1;3;29\n4;1;22\n2;3;19\n2;4;3",
        "[[0,12,29,22],[12,0,19,3],[29,19,0,21],[22,3,21,0]]",
        r#"{"code":"Ok","depot":0,"distance_matrix":[[0,12,29,22],[12,0,19,3],[29,19,0,21],[22,3,21,0]]}"#,
        r#"{"A":{"B":12,"C":29,"D":22},"B":{"A":12,"C":19,"D":3},"C":{"A":29,"B":19,"D":21},"D":{"A":22,"B":3,"C":21}}"#,
    ] {
        println!("{text}");
        assert_eq!(content(text), clean);
    }
}

#[test]
fn every_form_of_points_gives_the_same_instance() {
    let desk = Desk::new();
    let content = |text: &str| {
        desk.pipe("bound - --format json", text.as_bytes()).exits(0).json()["results"][0]["fingerprint"].clone()
    };
    let clean = content("1.5,2\n3,4\n7,1\n0,9");
    for text in [
        "(1.5, 2)\n(3, 4)\n(7, 1)\n(0, 9)",
        "[1.5, 2],\n[3, 4],\n[7, 1],\n[0, 9]",
        "id,position,demand\n1,\"(1.5, 2)\",8\n2,\"(3, 4)\",3\n3,\"(7, 1)\",2\n4,\"(0, 9)\",1",
        r#"{"x":[1.5,3,7,0],"y":[2,4,1,9]}"#,
        r#"{"a":[1.5,2],"b":[3,4],"c":[7,1],"d":[0,9]}"#,
        r#"[[1,1.5,2],[2,3,4],[3,7,1],[4,0,9]]"#,
        r#"{"name":"t","cities":[{"at":{"x":1.5,"y":2}},{"at":{"x":3,"y":4}},{"at":{"y":1,"x":7}},{"at":{"x":"0","y":"9"}}]}"#,
        "{\"x\":1.5,\"y\":2}\n{\"x\":3,\"y\":4}\n{\"x\":7,\"y\":1}\n{\"x\":0,\"y\":9}",
        "1.5 2 3 4 7 1 0 9 OUTPUT 0 1 2 3",
    ] {
        println!("{text}");
        assert_eq!(content(text), clean);
    }
}

#[test]
fn a_damaged_or_ambiguous_file_is_refused_for_its_true_cause() {
    let desk = Desk::new();
    for (text, words) in [
        (&b"0 1 2 3 4\n1 0 5 6 7\n2 5 0 8 9\n3 6 8 0 1"[..], "does not fit a matrix of 4 rows"),
        (b"0 1 2 3 4\n1 0 5 6 7\n2 5 0 8 9\n3 6 8 0 1\n4 7", ":5: this row has 2 distances"),
        (b"0 1 2 3\n1 0 -5 6\n2 5 0 8\n3 6 8 0", ":2: the distance from city 2 to city 3 is -5"),
        (b"5 1 2 3\n1 7 5 6\n2 5 1 8\n3 6 8 2", "--input-format matrix"),
        (b",A,C,D\nA,0,1,2\nB,1,0,3\nC,2,3,0", "another order"),
        (b"from,to,km\na,b,1\nb,c,2\na,b,3", ":4: from \"a\" to \"b\" is 3 here, and 1 above"),
        (b"from,to\n1,2\n1,3\n2,3", "a list of pairs with no cost"),
        (b"id,from,to\n1,a,b\n2,a,c\n3,b,c", "a list of pairs with no cost"),
        (br#"{"durations":[[0,1],[1,0]],"distances":[[0,2],[2,0]]}"#, "choose with --part"),
        (br#"[{"x":1,"y":2},{"x":3,"y":4},{"x":5}]"#, "entry 3: column y: it is empty"),
        (b"[[1,2],\n[3,4", ":2: expected a number or a bracket, and the text ends"),
(b"[{\"x\":1},\n{\"x\":", ":2: not valid JSON"),
        (br#"{"type":"Feature","geometry":{"type":"Polygon","coordinates":[]}}"#, "feature 1 is no point"),
        (b"<gpx>\n<wpt lat='1' lon='2'/>\n<wpt lat='91' lon='2'/></gpx>", ":3: latitude 91"),
        (b"0.1 0.2 0.3 0.4 0.5 0.6 output 1 2 2 1", ":1: its tour does not visit"),
        (b"\x80\x04\x95", "never opened"),
        (b"\x93NUMPY\x01\x00\x38\x00{'descr': '|O', 'fortran_order': False, 'shape': (3,)} \n", "never unpickled"),
        (b"\x93NUMPY\x01\x00\x40\x00{'descr': '<f8', 'fortran_order': False, 'shape': (99999999,2)}\n", "too short"),
    ] {
        desk.pipe("solve -", text).refuses(words);
    }
}

#[test]
fn bombs_are_refused() {
    let desk = Desk::new();
    desk.pipe("solve -", &b"[".repeat(100_000)).refuses("nested deeper");
    desk.pipe("solve -", ("<gpx>".to_owned() + &"<a>".repeat(100_000)).as_bytes())
        .refuses("nested deeper");
    desk.write("secret", "7");
    let entity = "<!DOCTYPE gpx [<!ENTITY a SYSTEM 'secret'>]><gpx><wpt lat='&a;' lon='1'/><wpt lat='2' lon='2'/></gpx>";
    desk.pipe("solve -", entity.as_bytes()).refuses("found \"&a;\"");
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&vec![b' '; 20 << 20]).unwrap();
    desk.pipe("solve -", archive.finish().unwrap().get_ref())
        .refuses("it would grow more than 200 times");
}

#[test]
fn an_archive_of_arrays_needs_to_be_told_which() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for name in ["locs.npy", "other.npy"] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&std::fs::read(fixture("cases/instances/batch.npy")).unwrap()).unwrap();
    }
    let desk = Desk::new();
    desk.write("sets.npz", archive.finish().unwrap().get_ref());
    desk.run("solve sets.npz").refuses("\"locs\", \"other\"; choose with --part");
    assert_length(&desk, "solve sets.npz --part locs", 2.738671);
}

#[test]
fn geom_is_whole_metres() {
    let desk = Desk::new();
    desk.write("g.tsp", "EDGE_WEIGHT_TYPE: GEOM\nNODE_COORD_SECTION\n1 0 0\n2 0 1.5");
    // 1.5° on a radius of 6378388 m is 166985.8 m.
    assert_length(&desk, "solve g.tsp", 2.0 * 166_986.0);
}

#[test]
fn a_tour_is_written_as_its_name_says_and_reads_back() {
    let desk = Desk::new();
    let stops = case("instances/stops.xlsx");
    for (name, words) in [
        ("r.gpx", "<rtept lat=\"52.52\" lon=\"13.405\"><name>Depot</name>"),
        ("r.geojson", "\"LineString\",\"coordinates\":[[13.405,52.52]"),
        ("r.json", "\"unit\":\"m\",\"names\":[\"Depot\""),
        ("r.csv", "Depot,52.52,13.405"),
    ] {
        desk.run(&format!("solve {stops} --tour {name} --plot p.svg")).exits(0);
        assert!(desk.read(name).contains(words), "{}", desk.read(name));
        assert_length(&desk, &format!("check {stops} {name}"), 1578056.3);
        if name != "r.json" {
            assert_eq!(desk.result(&format!("solve {name}"))["cities"], 6, "{name}");
        }
    }
    assert!(desk.read("p.svg").contains(">Harbour</text>"));
    let result = desk.result(&format!("solve {stops}"));
    assert_eq!((&result["unit"], result["tour"].as_array().unwrap().len()), (&"m".into(), 6));
    desk.run(&format!("solve {stops} --tour r.xlsx")).refuses("no .xlsx is written");
    desk.run(&format!("solve {} --tour p.gpx", case("answers/six.csv"))).refuses("needs latitudes");
}

#[test]
fn the_usual_test_sets_are_numpys_own() {
    let text = Desk::new().run("generate unit-square 100 --sets 10000 --seed 1234").exits(0).out;
    let numbers: Vec<_> = text.split_whitespace().collect();
    let shown = |index: usize| format!("{:.8}", numbers[index].parse::<f64>().unwrap());
    assert_eq!(
        [0, 1, 1_999_998, 1_999_999].map(shown),
        ["0.19151945", "0.62210877", "0.99330766", "0.67780515"]
    );
}

#[test]
fn the_users_own_optima_are_labelled_as_theirs() {
    let desk = Desk::with_suite(
        "[[file]]\nname = 'a'\nthreshold = 5\ninstances = ['*.txt']\noptima = 'best.csv'",
    );
    desk.write("one.txt", "0 0\n3 0\n3 4");
    desk.write("two.txt", "0 0\n6 0\n6 8");
    desk.write("best.csv", "name,optimum\ntwo,24\none,10");
    let ran = desk.run("gate suite.toml --format json").exits(1);
    assert_eq!(
        (ran.each("lower_kind"), ran.each("deviation")),
        (vec!["given".into(); 2], vec![20.0.into(), 0.0.into()])
    );
    assert_eq!(ran.json()["files"][0]["deviation_of_means"], 200.0 / 34.0);
    desk.run("gate suite.toml --output best.csv").exits(2);
    desk.write("best.csv", "one,10");
    desk.run("gate suite.toml").refuses("there is no length for \"two\"");
    desk.write("best.tour", "3 1 2");
    assert_eq!(desk.result("solve two.txt --optima best.tour")["lower"], 24.0);
    desk.run("solve two.txt --optima 25").exits(0).says("-4.000% from the length that you gave");
    assert_eq!(
        desk.result(&format!("solve {}", case("instances/one-per-line.txt")))["lower_kind"],
        "given"
    );
}
