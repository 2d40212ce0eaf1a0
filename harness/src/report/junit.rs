//! JUnit XML: a test case for each file's threshold, and one for its change from the baseline.

use anyhow::Result;
use askama::Template;

use super::{Findings, views};
use crate::input::printable;
use crate::score::Standing;

#[derive(Template)]
#[template(path = "junit.xml")]
struct Report {
    suites: Vec<Suite>,
}

struct Suite {
    name: String,
    cases: Vec<Case>,
}

struct Case {
    name: String,
    seconds: f64,
    is_skipped: bool,
    failures: Vec<String>,
}

impl Suite {
    fn failures(&self) -> usize {
        self.cases.iter().filter(|case| !case.failures.is_empty()).count()
    }
}

pub(super) fn render(findings: &Findings<'_>) -> Result<String> {
    let suite = |what: &str, cases: Vec<Case>| Suite {
        name: printable(&format!("{}.{what}", findings.run.origin.suite)),
        cases,
    };
    let thresholds = findings.run.files.iter().map(|file| Case {
        name: printable(&file.name),
        seconds: file.seconds().0,
        is_skipped: file.standing() == Standing::Partial,
        failures: views::failures(file).into_iter().map(|text| text.words).collect(),
    });
    let changes =
        findings.against.iter().flat_map(|(_, comparison)| &comparison.files).map(|file| Case {
            name: printable(&file.name),
            seconds: 0.0,
            is_skipped: file.measured.is_none() && file.regressions.is_empty(),
            failures: file.regressions.iter().map(|reason| printable(reason)).collect(),
        });
    let suites = [
        findings.judges_thresholds.then(|| suite("thresholds", thresholds.collect())),
        findings.against.map(|_| suite("regressions", changes.collect())),
    ];
    Ok(Report { suites: suites.into_iter().flatten().collect() }.render()? + "\n")
}
