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
fn the_benchmark_services_get_their_formats_without_failures() {
    let desk = Desk::new();
    let output = |flags: &str| desk.run(&format!("gate --only dec-0 {flags}")).json();
    assert_eq!(
        output("--format github-benchmark"),
        json!([{ "name": "dec-0", "unit": "length / lower", "value": 1.075 }])
    );
    assert_eq!(output("--format bencher")["dec-0"]["deviation"], json!({ "value": 7.5 }));
    assert_eq!(output("--format github-benchmark --command false"), json!([]));
    assert_eq!(output("--format bencher --command false"), json!({}));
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
