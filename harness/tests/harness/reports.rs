use serde_json::json;

use crate::support::{Desk, fixture};

const HOSTILE: &str = "=1+1 <script>a|b</script> & \"q\"";

fn hostile_desk() -> Desk {
    let desk = Desk::with_suite(&format!(
        "[[file]]\nname = '{HOSTILE}'\nthreshold = -1\ninstances = ['a.tsp']"
    ));
    desk.write(
        "a.tsp",
        std::fs::read_to_string(fixture("same-cities/plain.tsp")).unwrap().replace("five", HOSTILE),
    );
    desk
}

#[test]
fn a_users_text_stays_text_in_every_format() {
    let desk = hostile_desk();
    desk.run("gate suite.toml --record results/a.csv --report junit=a.xml --report markdown=a.md")
        .exits(1);
    desk.run("gate suite.toml --record results/b.csv").exits(1);

    let row = csv::Reader::from_path(desk.path("results/a.csv"))
        .unwrap()
        .records()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(row.iter().filter(|field| field.strip_prefix('\'') == Some(HOSTILE)).count(), 2);
    assert_eq!(
        desk.run("compare results/a.csv results/b.csv --format json").json()["files"][0]["name"],
        HOSTILE
    );

    let xml = desk.read("a.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let case = document.descendants().find(|node| node.has_tag_name("testcase")).unwrap();
    assert_eq!(
        (case.attribute("name"), case.first_element_child().unwrap().tag_name().name()),
        (Some(HOSTILE), "failure")
    );
    assert!(
        desk.read("a.md").contains(r#"| =1+1 &lt;script&gt;a\|b&lt;/script&gt; &amp; "q" | 1 |"#)
    );

    desk.run("report").exits(0);
    let page = desk.read("report.html");
    assert!(!page.contains("<script>a") && page.contains("&#60;script&#62;a"));
    for line in ["solve a.tsp --plot a.svg", "race a.tsp --plot a.svg"] {
        desk.run(line).exits(0);
        let svg = desk.read("a.svg");
        assert!(
            roxmltree::Document::parse(&svg)
                .unwrap()
                .descendants()
                .any(|node| node.text().is_some_and(|text| text.starts_with(HOSTILE)))
        );
    }
}

#[test]
fn the_benchmark_services_get_their_formats() {
    let desk = Desk::new();
    let output = |flags: &str| desk.run(&format!("gate --only dec-0 {flags}")).json();
    assert_eq!(
        output("--format github-benchmark"),
        json!([{ "name": "dec-0", "unit": "length / lower", "value": 1.075 }])
    );
    assert_eq!(output("--format bencher")["dec-0"]["deviation"], json!({ "value": 7.5 }));
    assert_eq!(output("--format github-benchmark --command false")[0]["value"], 1e6);
    assert_eq!(
        output("--format bencher --command false")["dec-0"],
        json!({ "bad-answers": { "value": 2 } })
    );
}

#[test]
fn a_name_in_markdown_mentions_nobody() {
    let desk =
        Desk::with_suite("[[file]]\nname = '@name'\nthreshold = 50\ninstances = ['example.txt']");
    desk.run("gate suite.toml --format markdown").exits(0).says("| @&#8288;name |");
}

#[test]
fn the_page_takes_criterions_slope_from_cargos_target_folder() {
    let desk = Desk::new();
    let estimate = |time: u32| json!({ "point_estimate": time, "confidence_interval": { "lower_bound": 1, "upper_bound": 2 } });
    desk.write("built/criterion/a/new/benchmark.json", r#"{"group_id":"a"}"#);
    desk.write(
        "built/criterion/a/new/estimates.json",
        json!({ "mean": estimate(1_000_000), "slope": estimate(2_000_000) }).to_string(),
    );
    let page =
        desk.command("report --output -").env("CARGO_TARGET_DIR", "built").output().unwrap().stdout;
    assert!(String::from_utf8(page).unwrap().contains("2.000 ms"));
}

#[test]
fn a_terminal_of_80_columns_gets_no_longer_line() {
    let desk = Desk::new();
    let [base, new] = ["stored/record-1.csv", "stored/record-1-improved.csv"].map(fixture);
    let script = "import fcntl, os, pty, struct, sys, termios
if (forked := pty.fork())[0] == 0:
    fcntl.ioctl(1, termios.TIOCSWINSZ, struct.pack('4H', 24, 80, 0, 0))
    os.execv(sys.argv[1], sys.argv[1:])
try:
    while data := os.read(forked[1], 4096): sys.stdout.buffer.write(data)
except OSError: pass";
    let mut python = std::process::Command::new("python3");
    python.args([
        "-c",
        script,
        env!("CARGO_BIN_EXE_tourgate"),
        "compare",
        &new,
        &base,
        "--instances",
    ]);
    let shown = python.env("NO_COLOR", "1").current_dir(desk.path("")).output().unwrap().stdout;
    let shown = String::from_utf8(shown).unwrap();
    assert!(
        shown.contains("REGRESSED") && shown.lines().all(|line| line.chars().count() <= 80),
        "{shown}"
    );
}

#[test]
fn completions_know_the_flags() {
    Desk::new().run("completions bash").exits(0).says("--against");
}

#[test]
fn a_comparison_reads_well_in_each_format() {
    let [base, new] = ["stored/record-1.csv", "stored/record-1-improved.csv"].map(fixture);
    for format in ["table", "markdown", "junit", "csv"] {
        insta::assert_snapshot!(
            format,
            Desk::new().run(&format!("compare '{new}' '{base}' --format {format}")).exits(1).out
        );
    }
}

#[test]
fn the_page_loads_nothing_names_damaged_records_and_shows_criterions_estimates() {
    let desk = Desk::new();
    desk.run("report").refuses("there is no folder of records");
    desk.write("results/good.csv", std::fs::read(fixture("stored/record-1.csv")).unwrap());
    desk.write("results/cut.csv", &desk.read("results/good.csv")[..600]);
    desk.write(
        "target/criterion/parse/1000/new/benchmark.json",
        r#"{"group_id":"parse","function_id":"csv","value_str":"1000"}"#,
    );
    let mean = r#"{"mean":{"point_estimate":1234000,"confidence_interval":{"lower_bound":1,"upper_bound":2}}}"#;
    desk.write("target/criterion/parse/1000/new/estimates.json", mean);
    let page = desk
        .run("report --output -")
        .exits(0)
        .says("warning: results/cut.csv")
        .says("parse / csv")
        .says("1.234 ms")
        .out;
    assert!(
        page.contains("<li>results/cut.csv")
            && !page.contains("src=")
            && !page.replace("http://www.w3.org/2000/svg", "").contains("http")
    );
}
