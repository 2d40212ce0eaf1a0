//! Each group through the runs.

use crate::compare::history::Step;
use crate::compare::interval_of_mean;
use crate::record::{GroupOutcome, Outcome};
use crate::report::document::{Table, Text, plain};
use crate::report::plot::chart::{Backdrop, Chart, Gap, Line, Mark, Scale, Series};
use crate::report::views;
use crate::score::GroupResult;
use crate::words::printable;

/// A threshold this many times as far off as the figures spread would flatten them.
const FARTHEST_THRESHOLD: f64 = 5.0;

/// Every gain, regression and open comparison, the newest first.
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
                compared.groups.iter().filter(|group| group.outcome != Outcome::Ok).map(row),
            );
        }
    }
    let titles = ["commit", "subject", "date", "against", "group", "result", "what happened"];
    Table::new(&titles, rows.into_iter())
}

/// The charts of each group's deviation and time, as SVG.
pub(super) fn charts(steps: &[Step<'_>]) -> Vec<String> {
    let mut names: Vec<&str> = Vec::new();
    for group in steps.iter().flat_map(|step| &step.record.groups) {
        if !names.contains(&group.name.as_str()) {
            names.push(&group.name);
        }
    }
    let both = |name: &str| [deviation_chart(steps, name), chart(steps, name, TIME)];
    names.into_iter().flat_map(both).map(|(chart, backdrop)| chart.to_svg_over(backdrop)).collect()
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
        if let Some(score) = group.mean_score() {
            return Some(Mark {
                y: score,
                tip: format!("a mean score of {score}"),
                ..Mark::default()
            });
        }
        let range = interval_of_mean(group.deviation_by_seed()?.into_iter());
        let deviation = group.deviation()?;
        Some(Mark { y: deviation.0, range, tip: deviation.to_string(), ..Mark::default() })
    },
};

fn deviation_chart(steps: &[Step<'_>], name: &str) -> (Chart, Backdrop) {
    let (mut chart, backdrop) = chart(steps, name, DEVIATION);
    let latest =
        steps.iter().flat_map(|step| &step.record.groups).rfind(|group| group.name == name);
    if latest.is_some_and(|group| !group.results.iter().all(|score| score.has_reference())) {
        chart.title = format!("{name}: score");
        chart.y.0 = "mean score";
    }
    let Some(threshold) =
        latest.map(|group| group.threshold.0).filter(|threshold| threshold.is_finite())
    else {
        return (chart, backdrop);
    };
    let heights = || chart.series[0].marks.iter().map(|mark| mark.y);
    let low = heights().fold(f64::MAX, f64::min);
    let high = heights().fold(f64::MIN, f64::max);
    if threshold - high <= FARTHEST_THRESHOLD * (high - low).max(1.0) {
        chart.limit = Some((threshold, format!("threshold {threshold}%")));
    } else {
        chart.title += &format!(", far below {threshold}%");
    }
    (chart, backdrop)
}

fn chart(steps: &[Step<'_>], name: &str, measure: Measure) -> (Chart, Backdrop) {
    let present = steps.iter().enumerate().filter_map(|(place, step)| {
        Some((place, step, step.record.groups.iter().find(|group| group.name == name)?))
    });
    let mut marks = Vec::new();
    let mut backdrop = Backdrop::default();
    for (place, step, group) in present {
        let subject = step.subject.map_or(String::new(), |subject| format!(" {subject}"));
        let tip =
            |words: &str| printable(&format!("{}{subject}: {words}", step.record.origin.label()));
        let x = place as f64;
        let (Some(mark), Some(_)) = ((measure.of)(group), group.deviation()) else {
            backdrop.gaps.push(Gap { x: [x - 0.5, x + 0.5], tip: tip("no valid answer") });
            continue;
        };
        let outcomes = step.outcomes.iter().flat_map(|compared| &compared.groups);
        let outcomes: Vec<_> = outcomes.filter(|compared| compared.name == name).collect();
        let regressions = outcomes.iter().filter(|compared| compared.outcome == Outcome::Regressed);
        let reasons = regressions.flat_map(|compared| compared.reason.split("; "));
        // A reason that is about no cost belongs to the deviation.
        let is_own =
            |reason: &&str| reason.starts_with(TIME.title) == (measure.title == TIME.title);
        let reasons: String = reasons.filter(is_own).map(|reason| format!("; {reason}")).collect();
        let is_gain = measure.title == DEVIATION.title
            && outcomes.iter().any(|compared| compared.outcome == Outcome::Improved);
        let tip = tip(&format!("{}{reasons}", mark.tip));
        marks.push(Mark { x, tip, is_alarm: !reasons.is_empty(), is_gain, ..mark });
    }
    let tick = |step: &Step<'_>| match &step.record.origin {
        origin if origin.commit.is_none() => origin.label().chars().skip(5).take(11).collect(),
        origin => origin.short_commit(),
    };
    let chart = Chart {
        title: format!("{name}: {}", measure.title),
        x: (
            "runs, the oldest commit first".to_owned(),
            Scale::Named(steps.iter().map(tick).collect()),
        ),
        series: vec![Series { marks, line: Line::Straight, ..Series::default() }],
        y: measure.axis,
        limit: None,
    };
    (chart, backdrop)
}
