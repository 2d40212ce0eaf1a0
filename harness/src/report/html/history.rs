//! Each group through the runs.

use crate::compare::history::Step;
use crate::compare::interval_of_mean;
use crate::record::{GroupOutcome, Outcome};
use crate::report::document::{Table, Text, plain};
use crate::report::plot::chart::{Chart, Line, Mark, Scale, Series};
use crate::report::views;
use crate::score::GroupResult;

/// A threshold this many times as far off as the figures spread would flatten them.
const FARTHEST_THRESHOLD: f64 = 5.0;

/// Every regression and open comparison, the newest first.
pub(super) fn findings(steps: &[Step<'_>]) -> Table {
    let mut rows = Vec::new();
    for step in steps.iter().rev() {
        let origin = &step.record.origin;
        for compared in &step.outcomes {
            let row = |group: &GroupOutcome| {
                let outcome = views::changes::outcome(group.outcome);
                vec![
                    Text::toned(origin.label(), outcome.tone),
                    plain(step.subject.unwrap_or_default()),
                    plain(origin.date().chars().take(10).collect::<String>()),
                    plain(&compared.baseline),
                    plain(&group.name),
                    outcome,
                    plain(&group.reason),
                ]
            };
            rows.extend(
                compared.groups.iter().filter(|group| group.outcome > Outcome::Ok).map(row),
            );
        }
    }
    let titles = ["commit", "subject", "date", "against", "file", "result", "what happened"];
    Table::new(&titles, rows.into_iter())
}

/// The charts of each group's deviation and time.
pub(super) fn charts(steps: &[Step<'_>]) -> Vec<Chart> {
    let mut names: Vec<&str> = Vec::new();
    for group in steps.iter().flat_map(|step| &step.record.groups) {
        if !names.contains(&group.name.as_str()) {
            names.push(&group.name);
        }
    }
    let both = |name: &str| [deviation_chart(steps, name), chart(steps, name, TIME)];
    names.into_iter().flat_map(both).collect()
}

struct Measure {
    title: &'static str,
    axis: (&'static str, Scale),
    /// A mark's height, interval and words.
    of: fn(&GroupResult) -> Option<Mark>,
}

const TIME: Measure = Measure {
    title: "time",
    axis: ("seconds", Scale::FromZero),
    of: |group| {
        Some(Mark { y: group.seconds().0, tip: group.seconds().to_string(), ..Mark::default() })
    },
};

const DEVIATION: Measure = Measure {
    title: "deviation",
    axis: ("deviation, %", Scale::Linear),
    of: |group| {
        let range = interval_of_mean(group.deviation_by_seed()?.into_iter());
        let deviation = group.deviation()?;
        Some(Mark { y: deviation.0, range, tip: deviation.to_string(), ..Mark::default() })
    },
};

fn deviation_chart(steps: &[Step<'_>], name: &str) -> Chart {
    let mut chart = chart(steps, name, DEVIATION);
    let groups = steps.iter().flat_map(|step| &step.record.groups);
    let Some(threshold) =
        groups.rev().find(|group| group.name == name).map(|group| group.threshold.0)
    else {
        return chart;
    };
    let heights = || chart.series[0].marks.iter().map(|mark| mark.y);
    let low = heights().fold(f64::MAX, f64::min);
    let high = heights().fold(f64::MIN, f64::max);
    if threshold - high <= FARTHEST_THRESHOLD * (high - low).max(1.0) {
        chart.limit = Some((threshold, format!("threshold {threshold}%")));
    } else {
        chart.title += &format!(", far below {threshold}%");
    }
    chart
}

fn chart(steps: &[Step<'_>], name: &str, measure: Measure) -> Chart {
    let present = steps.iter().enumerate().filter_map(|(place, step)| {
        Some((place, step, step.record.groups.iter().find(|group| group.name == name)?))
    });
    // A run without a figure is marked at the height of the one before.
    let mut height =
        present.clone().find_map(|point| (measure.of)(point.2)).map_or(0.0, |mark| mark.y);
    let mark = |(place, step, group): (usize, &Step<'_>, &GroupResult)| {
        let blank = || Mark { y: height, tip: "no valid answer".to_owned(), ..Mark::default() };
        let mark = (measure.of)(group).unwrap_or_else(blank);
        height = mark.y;
        let findings = step.outcomes.iter().flat_map(|compared| &compared.groups);
        let findings = findings
            .filter(|compared| compared.name == name && compared.outcome == Outcome::Regressed);
        let reasons: String = findings.map(|compared| format!("; {}", compared.reason)).collect();
        let subject = step.subject.map_or(String::new(), |subject| format!(" {subject}"));
        let tip = format!("{}{subject}: {}{reasons}", step.record.origin.label(), mark.tip);
        let is_alarm = !reasons.is_empty() || group.deviation().is_none();
        Mark { x: place as f64, tip: crate::words::printable(&tip), is_alarm, ..mark }
    };
    let tick = |step: &Step<'_>| match &step.record.origin {
        origin if origin.commit.is_none() => origin.label().chars().skip(5).take(11).collect(),
        origin => origin.short_commit(),
    };
    Chart {
        title: format!("{name}: {}", measure.title),
        x: ("runs, the oldest commit first", Scale::Named(steps.iter().map(tick).collect())),
        series: vec![Series {
            marks: present.map(mark).collect(),
            line: Line::Straight,
            ..Series::default()
        }],
        y: measure.axis,
        limit: None,
    }
}
