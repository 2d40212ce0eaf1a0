//! What people paste and export, and files that can be read in more than one way.

use std::io::{Cursor, Write};

use crate::formats::{assert_length, case};
use crate::support::{Desk, Ran};

fn solve(file: &str) -> String {
    format!("solve {}/{file}", case("instances"))
}

fn solve_text(text: &str, flags: &str) -> Ran {
    Desk::new().pipe(&format!("solve - --format json {flags}"), text.as_bytes())
}

#[track_caller]
fn assert_all_alike(clean: &str, texts: &[&str]) {
    let content = |text: &str| {
        println!("{text}");
        solve_text(text, "").exits(0).json()["results"][0]["fingerprint"].clone()
    };
    let clean = content(clean);
    for text in texts {
        assert_eq!(content(text), clean);
    }
}

#[test]
fn each_export_has_its_true_length() {
    let desk = Desk::new();
    for (length, files) in [
        (
            76.0,
            "pairs-addresses.tsv --cost distance_m|triangle-two-labels.csv|edges-with-dicts.txt",
        ),
        (76.0, "numpy-print-matrix.txt|braces.txt|tsplib-xml.xml"),
        (18.0, "np-array-four.txt"),
        (26.0, "edges-ring.txt --input-format pairs"),
        (20377812.8, "degrees-continent.tsv --lat 2 --lon 3|wkt-points.csv --lat y --lon x"),
        (950.3992, "pandas-header-0-1.csv --skip 1|r-write-table.txt|stipples.svg|named-lists.txt"),
        (2351363.6, "vroom-jobs.json|vroom-jobs.json --part jobs|stops.kml"),
        (72.0, "google-matrix.json --cost distance|valhalla-matrix.json --cost distance"),
        (72.0, "flat-matrix-output.txt|pairs-psql.txt"),
        (95.0, "edges-counts-first.txt"),
        (950.0, "cluster-section.tsp"),
    ] {
        for file in files.split('|') {
            assert_length(&desk, &solve(file), length);
        }
    }
    desk.run(&solve("named-lists.txt")).exits(0).says("2 instances").says("two");
    desk.run(&format!("gate {} --threshold 5", case("instances/dummy-depot.txt"))).exits(0);
}

#[test]
fn what_is_unclear_is_said_with_the_flags_that_settle_it() {
    let desk = Desk::new();
    let run = |file: &str| desk.run(&solve(file));
    run("pairs-addresses.tsv").refuses("\"distance_m\", \"duration_s\"; choose with --cost");
    run("pairs-addresses.tsv --cost distance_m")
        .says("as 6 cities from 15 pairs with the cost in \"distance_m\", the same both ways");
    run("google-matrix.json").refuses("\"distance\", \"duration\"; choose with --cost");
    run("valhalla-matrix.json").refuses("\"distance\", \"time\"; choose with --cost");
    run("edges-ring.txt")
        .says("--input-format pairs gives 5 cities")
        .refuses("--input-format points gives 5 points");
    run("pandas-header-0-1.csv").says("--skip 0 gives 7 points").refuses("--skip 1 gives 6 points");
    run("pandas-header-0-1.csv --skip 0").exits(0).says("as 7 points");
    run("holes.drl").refuses("drill file");
    run("degrees-continent.tsv").exits(0).says("on the globe with --lat 2 --lon 3,");
    run("wkt-points.csv").exits(0).says("on the globe with --lat y --lon x,");
    run("placeholder-reference.txt").exits(0).says("only the file's order").says("is no optimum");
    run("cluster-section.tsp").exits(0).says("\"CLUSTER_MEMBERSHIP_SECTION\" is no part of a TSP");
    for (text, words) in [
        ("[[59.91,10.75],[59.33,18.07],[55.68,12.57]]", "--lat 1 --lon 2 or --lat 2 --lon 1"),
        (
            r#"{"depot":{"x":0,"y":0},"stops":[{"x":1,"y":2},{"x":3,"y":4}]}"#,
            "\"depot\" holds a place too",
        ),
        ("Depots\nA,0\nB,5,0\nC,6,7,0\nD,8,9,4,0", "as 4 cities"),
        ("from,to,km\n-,-,-\n1E+00,2,5\n2,3,5\n1,3,5", "as 3 cities"),
        ("1,a,12\n2,b,7\n3,c,9\n4,d,1\n5,e,3", "column 1 counts the rows"),
    ] {
        solve_text(text, "").exits(0).says(words);
    }
    assert!(
        !solve_text("0.31,48.27\n47.12,1.93\n45.55,44.01\n3.14,2.72", "").err.contains("warning")
    );
}

#[test]
fn a_refusal_names_its_true_cause() {
    for (text, words) in [
        ("0 1 2 3\n1 0 -0.2 6\n2 5 0 8\n3 6 8 0", "for a very short road write 0"),
        (
            "from,to,km\na,b,1\nb,c\na,c,2",
            ":3: this row has 2 fields, and the table has 3 columns\n",
        ),
        ("from,to,d\na,b,900 m\nb,c,2 km\na,c,2 km", ":3: \"2 km\" is in another unit"),
        (
            "4 6\n0 1 5\n1 2 5\n2 3 5\n3 0 5\n0 2 9",
            "declares 4 cities and 6 pairs, but 4 and 5 follow",
        ),
        (",A,B,C,D\nA,0\nB,1,0\nC,2,3,0", "names 4 cities, but 3 rows follow"),
        ("A,0\nB,5,0\nC,6,7,0\nD,8,9,4,0\nTotal,19,16,4,0,0", ":5: this row holds totals"),
        ("name,x,y\nm,,\nb,3,4\nc,5,1", ":2: column x: it is empty"),
        ("A,0\nB,5,0\nC,6,7,0\nD,8,9,4,0\nNorth,,,,\nE,1,2,3,4,0", ":5: this row has no distances"),
        ("[[0 1 ... 8 9]\n [1 0 ... 7 8]]", "printed with \"...\""),
        ("d = np.array([[0, 1], [2, 0], [5, 5]]) * 10", "found \"*\""),
        ("d = np.array(np.sqrt([[0, 1], [2, 0], [5, 5]]))", "no code to run"),
        ("```\n1 2\n3 4\n```\nor\n```\n5 6\n7 8\n```", ":6: this is a second fenced block"),
        (
            "<gpx><wpt lat='1' lon='2'/>\n<wpt lat='1' lon='200'/></gpx>",
            ":2: longitude 200 is beyond",
        ),
        ("<svg><path d='M0 0'/></svg>", "must be circles"),
        ("<kml><Placemark><Point><coordinates>1,2", "cut off"),
        (
            r#"{"origin_addresses":["a","b"],"destination_addresses":["b","a"],"rows":[{"elements":[{},{}]},{"elements":[{},{}]}]}"#,
            "not its destinations",
        ),
    ] {
        solve_text(text, "").refuses(words);
    }
    // Without its first line this has too few cities, so skipping is not advised.
    assert!(!solve_text("5\n1 2", "").exits(2).err.contains("--skip"));
}

#[test]
fn every_pasted_matrix_gives_the_same_instance() {
    assert_all_alike(
        "0 12 29 22\n13 0 19 3\n29 19 0 21\n22 3 21 0",
        &[
            "array([[ 0., 12., 29., 22.],\n       [13.,  0., 19.,\n  3.],\n [29., 19.,  0., 21.],\n [22.,  3., 21.,  0.]], dtype=float32)",
            "import math\nn = 4\ndata['distance_matrix'] = [\n  [math.inf, 12, 29, 22], # depot\n  [13, None, 19, 3],\n  [29, 19, float('inf'), 21],\n  [22, 3, 21, 0],\n]",
            "static const int dist[N][N] = {\n {0,12,29,22}, /* a */ {13,0,19,3},\n {29,19,0,21}, {22,3,21,0}};",
            "long[][] d = new long[][] {{0,12,29,22},{13,0,19,3},{29,19,0,21},{22,3,21,0}};",
            "m <- matrix(c(0,13,29,22, 12,0,19,3, 29,19,0,21, 22,3,21,0), nrow = 4)",
            "matrix(c(0,12,29,22,13,0,19,3,29,19,0,21,22,3,21,0), ncol=4, byrow=TRUE)",
            "     [,1] [,2] [,3] [,4]\n[1,]    0   12   29   22\n[2,]   13    0   19    3\n[3,]   29   19    0   21\n[4,]   22    3   21    0",
            "D = [0 12 29 22; 13 0 19 3; 29 19 0 21; 22 3 21 0];",
            "[0, 12, 29, 22]\n[13, 0, 19, 3]\n[29, 19, 0, 21]\n[22, 3, 21, 0]",
            "Here it is:\n```text\n0 12 29 22\n13 0 19 3\n29 19 0 21\n22 3 21 0\n```\nThanks, 2 of 3.",
            "|   | A | B | C | D |\n|---|--:|---|---|---|\n| A | 0 | 12 | 29 | 22 |\n| B | 13 | 0 | 19 | 3 |\n| C | 29 | 19 | 0 | 21 |\n| D | 22 | 3 | 21 | 0 |",
            ",A,B,C,D,notes\nA,0,12,29,22,\nB,13,0,19,3,\nC,29,19,0,21,\nD,22,3,21,0,",
            ",A,B,C,D,notes\nA,0,12,29,22,ok\nB,13,0,19,3,ok\nC,29,19,0,21,shut\nD,22,3,21,0,ok",
            "D,C,B,A,\n22,29,12,0,A\n3,19,0,13,B\n21,0,19,29,C\n0,21,3,22,D",
            "0,12,29,22,\n13,0,19,3,\n29,19,0,21,\n22,3,21,0,",
            ",D,A,C,B\nA,22,0,29,12\nB,3,13,19,0\nC,21,29,0,19\nD,0,22,21,3",
            "id,name,40,30,20,10\n10,a,22,29,12,0\n20,b,3,19,0,13\n30,c,21,0,19,29\n40,d,0,21,3,22",
            "{(0,1):12,(0,2):29,(0,3):22,(1,0):13,(1,2):19,(1,3):3,(2,0):29,(2,1):19,(2,3):21,(3,0):22,(3,1):3,(3,2):21}",
        ],
    );
}

#[test]
fn every_pasted_list_of_points_gives_the_same_instance() {
    assert_all_alike(
        "1.5,2\n3,4\n7,1\n0,9",
        &[
            "cities = [(1.5, 2), (3, 4), (7, 1), (0, 9)]",
            "[(np.float64(1.5), np.int64(2)), (3, 4), (7, 1), (0, 9)]",
            "tensor([[1.5000, 2.0000],\n  [3., 4.], [7., 1.], [0., 9.]], device='cuda:0')",
            "{'A': (1.5, 2), 'B': (3, 4), 'C': (7, 1), 'D': (0, 9)}",
            "[City(x=1.5, y=2), City(x=3, y=4), City(x=7, y=1), City(x=0, y=9)]",
            "[Stops (week 3)]\n1.5,2\n3,4\n7,1\n0,9",
 r#"{"type":"tsp","coordinates":[[1.5,2],[3,4],[7,1],[0,9]]}"#,
            "x <- c(1.5, 3, 7, 0)\ny <- c(2, 4, 1, 9)",
            "data.frame(y = c(2, 4, 1, 9), x = c(1.5, 3, 7, 0))",
            "{1.5f, 2},\n{3, 4},\n{7, 1},\n{0, 9}",
            "MULTIPOINT (1.5 2, 3 4, 7 1, 0 9)",
            "GEOMETRYCOLLECTION(POINT (1.5 2),POINT(3 4),POINT(7 1),POINT(0 9))",
            "POINT Z (1.5 2 0)\nPOINT Z (3 4 0)\nPOINT Z (7 1 0)\nPOINT Z (0 9 0)",
            "name,x,y\n-,m,m\na,1.5,2\nb,3,4\nc,7,1\nd,0,9",
            "     x  y\n0  1.5  2\n1  3.0  4\n2  7.0  1\n3  0.0  9\n\n[4 rows x 2 columns]",
            r#"{"x":{"0":1.5,"1":3,"2":7,"3":0},"y":{"0":2,"1":4,"2":1,"3":9}}"#,
            "<!DOCTYPE svg PUBLIC 'a' 'http://127.0.0.1:1/svg.dtd'>\n<svg><defs><circle cx='5'/></defs><circle cx='1.5px' cy='2'/>
             <g transform='translate(1, 0) scale(2)'><circle cx='1' cy='2'/><circle cx='3' cy='.5'/></g><ellipse cy='9'/></svg>",
        ],
    );
}

#[test]
fn geo_json_has_collections_null_geometries_and_ids() {
    let text = r#"{"type":"FeatureCollection","features":[
        {"type":"Feature","id":7,"geometry":{"type":"Point","coordinates":[0,0]},"properties":null},
        {"type":"Feature","id":8,"geometry":null,"properties":{}},
        {"type":"Feature","id":9,"geometry":{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[1,0]}]}}]}"#;
    let ran = solve_text(text, "--start 9").exits(0).says("without a place are left out: 2");
    assert_eq!(ran.json()["results"][0]["tour"], serde_json::json!([9, 7]));
}

#[test]
fn a_route_past_the_180th_meridian_is_written_within_the_range_of_gpx() {
    let desk = Desk::new();
    desk.write("stops.csv", "lat,lon\n0,179\n1,181.5\n2,179");
    let length = desk.result("solve stops.csv --tour r.gpx")["length"].as_f64().unwrap();
    assert!(desk.read("r.gpx").contains("lon=\"-178.5\""));
    assert_length(&desk, "solve r.gpx", length);
    assert_length(&desk, "check stops.csv r.gpx", length);
}

/// A hidden sheet and a visible one, whose cell B2 has the `style`: 0 is a number, and 1 a date.
fn workbook(style: u8) -> Vec<u8> {
    let sheet = |scale: u8, style: u8| {
        format!(
            "<worksheet><sheetData><row r='1'><c r='A1'><v>0</v></c><c r='B1'><v>0</v></c></row>
             <row r='2'><c r='A2'><v>{}</v></c><c r='B2' s='{style}'><v>{}</v></c></row></sheetData></worksheet>",
            3 * scale,
            4 * scale
        )
    };
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        (
            "_rels/.rels",
            format!(
                "<Relationships><Relationship Id='w' Type='{kind}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
        ),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r='{kind}'><sheets><sheet name='old' state='hidden' r:id='a'/><sheet name='new' r:id='b'/></sheets></workbook>"
            ),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!(
                "<Relationships><Relationship Id='a' Type='{kind}/worksheet' Target='worksheets/a.xml'/><Relationship Id='b' Type='{kind}/worksheet' Target='worksheets/b.xml'/></Relationships>"
            ),
        ),
        (
            "xl/styles.xml",
            "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>"
                .to_owned(),
        ),
        ("xl/worksheets/a.xml", sheet(1, 0)),
        ("xl/worksheets/b.xml", sheet(10, style)),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_hidden_sheet_is_not_the_default_and_a_date_is_no_coordinate() {
    let desk = Desk::new();
    desk.write("book.xlsx", workbook(0));
    assert_length(&desk, "solve book.xlsx", 100.0);
    assert_length(&desk, "solve book.xlsx --part old", 10.0);
    desk.write("book.xlsx", workbook(1));
    desk.run("solve book.xlsx").refuses("the date 1900-02-09");
}

#[test]
fn a_name_from_another_kind_of_file_stays_text_in_a_routes_csv() {
    let desk = Desk::new();
    let point =
        |lon: i32, name: &str| format!("<wpt lat='-48' lon='{lon}'><name>{name}</name></wpt>");
    desk.write(
        "a.gpx",
        format!("<gpx>{}{}{}</gpx>", point(11, "=1+1"), point(12, "@SUM(A1, B1)"), point(13, "C")),
    );
    desk.run("solve a.gpx --tour route.csv").exits(0);
    let route = desk.read("route.csv");
    assert!(route.contains("'=1+1,-48") && route.contains("\"'@SUM(A1, B1)\""), "{route}");
    desk.run("check a.gpx route.csv").exits(0);
}
