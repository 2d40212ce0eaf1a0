use super::{changes, faults, means, remarked};
use crate::record::Record;
use crate::report::Report;
use crate::report::document::{Block, Table, Text, optional, plain};
use crate::score::{GroupResult, Score, Standing, peak_memory};
use crate::words::counted;

/// Papers give both kinds of mean for sets as large as this.
const LEAST_TEST_SET: usize = 100;

pub(crate) fn report(report: &Report) -> Vec<Block> {
    let record = &report.record;
    let mut blocks: Vec<_> =
        report.lists_instances.then(|| Block::Table(instances(record))).into_iter().collect();
    if report.judges_thresholds() {
        let notes =
            record.groups.iter().flat_map(failures).chain(record.groups.iter().flat_map(remarks));
        let test_sets = record
            .groups
            .iter()
            .filter(|group| group.instances() >= LEAST_TEST_SET && record.has_tours());
        let notes = notes.chain(test_sets.filter_map(|group| {
            Some(plain(format!("{}: {}", group.name, means(&group.results)?)))
        }));
        blocks.extend([
            Block::Table(thresholds(record)),
            Block::List(notes.collect()),
            Block::Sentence(summary(record, report.passed())),
        ]);
    }
    blocks
        .extend(report.comparison.iter().flat_map(|comparison| changes::view(report, comparison)));
    blocks
}

pub(crate) fn thresholds(record: &Record) -> Table {
    let row = |group: &GroupResult| {
        let has_reference = group.results.iter().all(Score::has_reference);
        let threshold = Some(group.threshold.0).filter(|threshold| threshold.is_finite());
        let result = match group.standing() {
            Standing::Partial => plain("partial"),
            standing => Text::judged(
                if standing.is_failure() { "FAIL" } else { "pass" },
                !standing.is_failure(),
            ),
        };
        vec![
            plain(&group.name),
            plain(group.instances()),
            optional(has_reference.then(|| group.lower_kinds())),
            optional(
                group
                    .mean_score()
                    .map(|score| format!("{score:.*}", if score.abs() < 1e3 { 4 } else { 1 })),
            ),
            optional(group.deviation().filter(|_| has_reference)),
            optional(threshold.map(|threshold| format!("{threshold}%"))),
            optional(
                group
                    .deviation()
                    .zip(threshold)
                    .map(|(deviation, threshold)| format!("{:+.3}", threshold - deviation.0)),
            ),
            plain(group.seconds()),
            optional(peak_memory(&group.results)),
            result,
        ]
    };
    let titles = [
        "group",
        ">instances",
        "lower",
        ">mean score",
        ">deviation",
        ">threshold",
        ">margin",
        ">time",
        ">memory",
        "result",
    ];
    let table = Table::new(&titles, record.groups.iter().map(row));
    let table =
        if record.has_tours() { table.without(&["mean score"]) } else { table.without_blanks() };
    table.with_lesser(&["instances", "margin", "memory", "lower"])
}

pub(crate) fn instances(record: &Record) -> Table {
    let row = |group: &GroupResult, score: &Score| {
        vec![
            plain(&group.name),
            plain(&score.instance),
            plain(score.cities),
            plain(&score.metric),
            optional(score.seed),
            optional(score.length),
            plain(score.lower),
            plain(score.lower_kind),
            optional(score.deviation),
            plain(score.seconds),
            optional(score.peak_memory_bytes),
            Text::judged(score.verdict, score.is_valid()),
        ]
    };
    let titles = [
        "group",
        "instance",
        ">cities",
        "metric",
        ">seed",
        if record.has_tours() { ">length" } else { ">score" },
        if record.has_tours() { ">lower" } else { ">best" },
        "kind",
        ">deviation",
        ">time",
        ">memory",
        "verdict",
    ];
    Table::new(&titles, record.scores().map(|(group, score)| row(group, score)))
        .without(if record.has_tours() { &[] } else { &["cities", "metric"] })
        .with_lesser(&["metric", "kind", "memory", "lower", "group", "cities", "seed"])
}

/// Why a group fails; nothing if it does not.
pub(crate) fn failures(group: &GroupResult) -> Vec<Text> {
    match (group.standing(), group.deviation()) {
        (Standing::OverThreshold, Some(deviation)) => vec![plain(format!(
            "{}: the mean deviation of {deviation} is over the threshold of {}%",
            group.name, group.threshold.0
        ))],
        _ => faults(named_scores(group)),
    }
}

pub(crate) fn remarks(group: &GroupResult) -> Vec<Text> {
    remarked(named_scores(group))
}

fn named_scores(group: &GroupResult) -> impl Iterator<Item = (String, &Score)> {
    let has_several_seeds = group.expected > group.instances();
    let whose = move |score: &Score| match score.seed {
        Some(seed) if has_several_seeds => {
            format!("{}: {}, seed {seed}", group.name, score.instance)
        }
        _ => format!("{}: {}", group.name, score.instance),
    };
    group.results.iter().map(move |score| (whose(score), score))
}

/// The closing line on the thresholds. It must not read as the verdict where a comparison then
/// fails the gate.
fn summary(record: &Record, has_passed: bool) -> Text {
    let failed = record.groups.iter().filter(|group| group.standing().is_failure()).count();
    let solver = record.origin.solver_with_settings();
    let files = counted(record.groups.len(), "group");
    let words = match (failed, record.origin.shard) {
        (0, None) if record.groups.iter().all(|group| group.threshold.0.is_infinite()) => {
            return plain(format!(
                "All answers are valid, with {solver}. There is no threshold, so only a comparison judges their scores."
            ));
        }
        (0, None) if !has_passed => {
            return plain(format!("The thresholds are met in all groups, with {solver}."));
        }
        (0, None) => format!("Passed: {} of {files}, with {solver}.", record.groups.len()),
        (0, Some(shard)) => format!(
            "Shard {} has no failure; `tourgate merge` gives the verdict.",
            shard.in_words()
        ),
        _ => format!("Failed: {failed} of {files}, with {solver}."),
    };
    Text::judged(words, failed == 0)
}
