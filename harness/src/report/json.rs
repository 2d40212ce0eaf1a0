use serde::Serialize;
use serde_json::{Value, json};

use super::{Costs, Report};
use crate::compare::{Comparison, GroupChange};
use crate::quantity::{Percent, Seconds};
use crate::record::Origin;
use crate::score::{GroupResult, Score, Standing, deviation_of_means};

pub(crate) fn render(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("all keys are text") + "\n"
}

#[derive(Serialize)]
struct Whole<'a> {
    passed: bool,
    run: &'a Origin,
    files: Vec<Group<'a>>,
    comparison: Option<Value>,
}

pub(super) fn report(report: &Report) -> String {
    let comparison = report.comparison.as_ref().map(|compared| comparison(report, compared));
    match comparison {
        Some(comparison) if !report.judges_thresholds() => render(&comparison),
        _ => {
            let files = report.record.groups.iter().map(Group::new).collect();
            render(&Whole {
                passed: report.passed(),
                run: &report.record.origin,
                files,
                comparison,
            })
        }
    }
}

#[derive(Serialize)]
struct Change<'a> {
    #[serde(flatten)]
    group: &'a GroupChange,
    #[serde(flatten)]
    costs: Option<Costs>,
    passed: bool,
}

fn comparison<'a>(report: &Report, comparison: &'a Comparison) -> Value {
    let change = |group: &'a GroupChange| Change {
        group,
        costs: group.measured.map(|_| Costs::of(group)),
        passed: group.outcome.passes(report.inconclusive),
    };
    json!({
        "passed": comparison.outcome().passes(report.inconclusive),
        "outcome": comparison.outcome(),
        "base": comparison.base,
        "new": report.record.origin,
        "files": comparison.groups.iter().map(change).collect::<Vec<_>>(),
        "draws": comparison.draws,
        "notes": comparison.notes,
    })
}

#[derive(Serialize)]
struct Group<'a> {
    name: &'a str,
    threshold: Percent,
    deviation: Option<Percent>,
    deviation_of_means: Option<Percent>,
    passed: bool,
    partial: bool,
    seconds: Seconds,
    results: &'a [Score],
}

impl<'a> Group<'a> {
    fn new(group: &'a GroupResult) -> Self {
        Self {
            name: &group.name,
            threshold: group.threshold,
            deviation: group.deviation(),
            deviation_of_means: deviation_of_means(&group.results),
            passed: !group.standing().is_failure(),
            partial: group.standing() == Standing::Partial,
            seconds: group.seconds(),
            results: &group.results,
        }
    }
}
