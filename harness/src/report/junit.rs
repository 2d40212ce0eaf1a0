//! JUnit XML: a test case for each group's threshold, and one for its change from the baseline.

use askama::Template;

use super::document::Text;
use super::{Report, views};
use crate::compare::GroupChange;
use crate::quantity::Seconds;
use crate::record::Outcome;
use crate::score::{GroupResult, Standing};
use crate::words::printable;

#[derive(Template)]
#[template(path = "junit.xml")]
struct Document {
    suites: Vec<Suite>,
}

struct Suite {
    name: String,
    cases: Vec<Case>,
}

struct Case {
    name: String,
    seconds: f64,
    failures: Vec<String>,
    /// Why it has no verdict.
    skipped: Option<String>,
    notes: Vec<String>,
}

impl Suite {
    fn failures(&self) -> usize {
        self.cases.iter().filter(|case| !case.failures.is_empty()).count()
    }

    fn skipped(&self) -> usize {
        self.cases.iter().filter(|case| case.skipped.is_some()).count()
    }

    fn seconds(&self) -> f64 {
        self.cases.iter().map(|case| Seconds(case.seconds)).sum::<Seconds>().0
    }
}

pub(super) fn render(report: &Report) -> String {
    let suite = |what: &str, cases: Vec<Case>| Suite {
        name: printable(&format!("{}.{what}", report.record.origin.suite)),
        cases,
    };
    let thresholds = report.record.groups.iter().map(threshold);
    let thresholds = report.judges_thresholds().then(|| suite("thresholds", thresholds.collect()));
    let changes = report.comparison.as_ref().map(|comparison| {
        let case = |group: &GroupChange| change(group, report, &comparison.notes);
        suite("regressions", comparison.groups.iter().map(case).collect())
    });
    Document { suites: thresholds.into_iter().chain(changes).collect() }.to_string() + "\n"
}

fn threshold(group: &GroupResult) -> Case {
    let words = |lines: Vec<Text>| lines.into_iter().map(|text| text.words).collect();
    Case {
        name: printable(&group.name),
        seconds: group.seconds().0,
        failures: words(views::failures(group)),
        skipped: (group.standing() == Standing::Partial)
            .then(|| "other shards have the rest".into()),
        notes: words(views::remarks(group)),
    }
}

fn change(group: &GroupChange, report: &Report, notes: &[String]) -> Case {
    let is_open = group.outcome == Outcome::Inconclusive;
    let prefix = if is_open { "inconclusive: " } else { "" };
    let reasons = views::changes::reasons(group).into_iter();
    let reasons: Vec<String> =
        reasons.map(|reason| printable(&format!("{prefix}{reason}"))).collect();
    let passes = group.outcome.passes(report.inconclusive);
    let details = views::changes::details(report, group).into_iter();
    Case {
        name: printable(&group.name),
        seconds: 0.0,
        skipped: (is_open && passes).then(|| reasons.join("; ")),
        failures: if passes { Vec::new() } else { reasons },
        notes: details.chain(notes.iter().cloned()).map(|note| printable(&note)).collect(),
    }
}
