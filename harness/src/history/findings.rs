//! From the comparisons to the steps and the verdict.

use super::edge::{Edge, Key};
use super::line::Line;
use super::measure::Measurer;
use super::page;
use super::report::{Broken, HistoryReport, Step, StepKind, Stretch};
use super::series::{Series, Span, State};
use crate::compare::{Aspect, Shift};
use crate::error::{Result, bail};
use crate::git::CommitId;
use crate::margins::Margins;
use crate::quantity::Seconds;
use crate::words::{counted, printable};

/// A sum of several comparisons has a wider interval than each. Beyond this many margins it shows nothing.
const MOST_MARGINS_OF_RADIUS: f64 = 3.0;

/// What one call has spent.
pub(super) struct Effort {
    pub(super) comparisons: usize,
    /// The comparisons that earlier calls had made.
    pub(super) stored: usize,
    pub(super) seconds: Seconds,
}

/// `lines` are the history's own and then those of the `merges`. `given` are the user's and the suite's
/// margins.
pub(super) fn report(
    lines: &[Line],
    merges: &[CommitId],
    edges: &[Edge],
    measurer: &Measurer<'_>,
    given: Margins,
    effort: Effort,
) -> Result<HistoryReport> {
    let all: Vec<_> = lines.iter().map(|line| Series::new(line, edges)).collect();
    let series = &all[0];
    let versions = &series.line.versions;
    let broken = broken(series);
    if let (None, Some(last)) = (series.working.first(), broken.last()) {
        bail!(
            Solver,
            "no commit that was tried builds and runs; at {}: {}",
            last.commit.short(),
            last.reason
        );
    }
    if let Some(other) = broken.last()
        && series.working == [versions.len() - 1]
    {
        bail!(
            Solver,
            "nothing was compared, since of the commits tried only the last builds and runs; at {}: {}",
            other.commit.short(),
            other.reason
        );
    }
    let names: Vec<_> = measurer.workloads.iter().map(|workload| workload.name.as_str()).collect();
    let mut steps = steps_of(&all, 0, merges, &names);
    for (key, span) in series.drifts() {
        let shift = series.confirmation(span).and_then(|edge| edge.shifts.get(&key));
        if let Some(&shift) = shift.filter(|shift| shift.has_moved() && shift.change > 0.0) {
            steps.push(Step::new(StepKind::Drift, series.line, span, key, shift, &names));
        }
    }
    steps.sort_by_key(|step| (step.place, step.key));

    // As in a gate, time and memory fail only beyond a margin that the user or the suite gives them.
    let overall = series.overall();
    let is_gated = |(group, aspect): Key, shift: &Shift| {
        let deviation = overall.get(&(group, Aspect::Deviation));
        let is_a_trade = given.trades_pass
            && deviation.is_some_and(|shift| shift.has_moved() && shift.change < 0.0);
        let margin = match aspect {
            Aspect::Deviation | Aspect::Failures => return true,
            Aspect::Time => given.time_margin,
            Aspect::Memory => given.memory_margin,
        };
        !is_a_trade && margin.is_some_and(|margin| 100.0 * shift.change.exp_m1() > margin.0)
    };
    let losses = overall
        .clone()
        .into_iter()
        .filter(|(key, shift)| is_gated(*key, shift) && shift.has_moved() && shift.change > 0.0);
    let describe = |((group, aspect), shift): (Key, Shift)| {
        format!(
            "{}: {} {}",
            names[group],
            super::report::name(aspect),
            super::report::show(aspect, shift.change)
        )
    };
    let mut regressions: Vec<_> = losses.map(describe).collect();
    let is_open = |(key, shift): (&Key, &Shift)| {
        is_gated(*key, shift)
            && shift.change + shift.radius > 0.0
            && (shift.change > shift.margin || shift.radius > MOST_MARGINS_OF_RADIUS * shift.margin)
    };
    let is_unmeasured = series.states[versions.len() - 1] == State::Unknown && versions.len() > 1;
    let inconclusive = regressions.is_empty() && (is_unmeasured || overall.iter().any(is_open));
    if let State::Broken(_) = series.states[versions.len() - 1] {
        regressions.push("it does not build or run".to_owned());
    }
    let stretch = |gap: std::ops::Range<usize>| Stretch {
        first: versions[gap.start].commit.id.clone(),
        last: versions[gap.end - 1].commit.id.clone(),
        commits: versions[gap].iter().map(|version| version.commits).sum(),
    };
    let pages = measurer.builds.checkout.repository.commit_pages();
    Ok(HistoryReport {
        passed: regressions.is_empty(),
        first: versions[series.working.first().copied().unwrap_or(0)].commit.id.clone(),
        last: series.line.names[series.line.names.len() - 1].clone(),
        commits: series.line.names.len(),
        regressions,
        inconclusive,
        charts: page::charts(series, &steps, &names, pages.as_deref()),
        steps,
        broken,
        unseen: if versions.len() > 1 {
            series.gaps().into_iter().map(stretch).collect()
        } else {
            Vec::new()
        },
        notes: notes(series, measurer, &names),
        builds: measurer.builds.count,
        comparisons: effort.comparisons,
        stored_comparisons: effort.stored,
        seconds: effort.seconds,
        pages,
    })
}

/// The steps of the line at this place. One at a merge gives way to those in its branch.
fn steps_of(all: &[Series<'_>], place: usize, merges: &[CommitId], names: &[&str]) -> Vec<Step> {
    let series = &all[place];
    let mut steps = Vec::new();
    for span in series.neighbors() {
        let Some(edge) = series.edges.get(&span) else { continue };
        let kind = if series.confirmation(span).is_some() {
            StepKind::Step
        } else {
            StepKind::Unconfirmed
        };
        let commit = &series.line.versions[span.1].commit.id;
        // A branch can fork from a later line, but is always listed after the line of its merge.
        let branch = merges
            .iter()
            .position(|merge| merge == commit)
            .map(|index| index + 1)
            .filter(|&branch| branch > place);
        let in_branch =
            branch.map(|branch| steps_of(all, branch, merges, names)).unwrap_or_default();
        for (&key, &shift) in edge.shifts.iter().filter(|(_, shift)| shift.has_moved()) {
            let own = Step::new(kind, series.line, span, key, shift, names);
            let inner: Vec<_> = in_branch
                .iter()
                .filter(|step| step.key == key && step.kind == StepKind::Step)
                .collect();
            if inner.iter().any(|step| step.is_loss() == own.is_loss()) {
                let merged = |step: &Step| Step {
                    merged_by: Some(commit.clone()),
                    place: own.place,
                    ..step.clone()
                };
                steps.extend(inner.into_iter().map(merged));
            } else {
                steps.push(own);
            }
        }
    }
    steps
}

impl Step {
    fn new(
        kind: StepKind,
        line: &Line,
        (from, to): Span,
        key: Key,
        shift: Shift,
        names: &[&str],
    ) -> Self {
        let (older, newer) = (&line.versions[from], &line.versions[to]);
        let in_unit = |value: f64| if key.1.is_a_ratio() { 100.0 * value.exp_m1() } else { value };
        Self {
            kind,
            commit: newer.commit.id.clone(),
            subject: printable(&newer.commit.subject),
            after: older.commit.id.clone(),
            candidates: to - from,
            merged_by: None,
            file: names[key.0].to_owned(),
            figure: key.1,
            change: in_unit(shift.change),
            low: in_unit(shift.change - shift.radius),
            high: in_unit(shift.change + shift.radius),
            key,
            place: newer.place,
        }
    }
}

fn broken(series: &Series<'_>) -> Vec<Broken> {
    let versions = series.line.versions.iter().zip(&series.states);
    let broken = versions.filter_map(|(version, state)| {
        let State::Broken(reason) = state else { return None };
        Some(Broken {
            commit: version.commit.id.clone(),
            subject: printable(&version.commit.subject),
            reason: printable(reason),
        })
    });
    broken.collect()
}

fn notes(series: &Series<'_>, measurer: &Measurer<'_>, names: &[&str]) -> Vec<String> {
    let mut notes = Vec::new();
    for key in series.keys() {
        let shifts = series.edges.values().filter_map(|edge| edge.shifts.get(&key));
        let unclear = shifts.filter(|shift| !shift.is_settled() && !shift.has_moved());
        if let Some(radius) = unclear.map(|shift| shift.radius).reduce(f64::max) {
            let (name, size) =
                (super::report::name(key.1), super::report::show(key.1, 2.0 * radius));
            notes.push(format!("{}: some comparisons ran out of time, so a step in {name} below {size} may be missed; --budget raises that.", names[key.0]));
        }
    }
    let own = measurer.builds.with_suite.len();
    let lent = measurer.builds.without_suite.len();
    if own > 0 {
        notes.push(format!(
            "The build and the command were their own for {}.",
            counted(own, "commit")
        ));
    }
    if lent > 0 {
        notes.push(format!(
            "The build and the command were the working tree's for {} without a suite.",
            counted(lent, "commit")
        ));
    }
    let same = series.line.names.len() - series.line.versions.len();
    if same > 0 {
        notes.push(format!(
            "No trial was needed for {} that changed no code.",
            counted(same, "commit")
        ));
    }
    notes
}
