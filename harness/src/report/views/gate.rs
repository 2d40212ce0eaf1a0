use super::{changes, faults};
use crate::output::counted;
use crate::record::Run;
use crate::report::Findings;
use crate::report::document::{Block, Table, Text, optional, plain};
use crate::score::{FileResult, Outcome, Standing, peak_memory};

pub(crate) fn findings(findings: &Findings<'_>) -> Vec<Block> {
    let Findings { run, against, .. } = *findings;
    let mut blocks = Vec::from_iter(findings.lists_instances.then(|| Block::Table(instances(run))));
    if findings.judges_thresholds {
        let failures = run.files.iter().flat_map(failures).collect();
        blocks.extend([
            Block::Table(thresholds(run)),
            Block::List(failures),
            Block::Sentence(summary(run)),
        ]);
    }
    blocks.extend(
        against.into_iter().flat_map(|(base, comparison)| changes::view(base, run, comparison)),
    );
    blocks
}

pub(crate) fn thresholds(run: &Run) -> Table {
    let row = |file: &FileResult| {
        let result = match file.standing() {
            Standing::Partial => plain("partial"),
            standing => Text::judged(
                if standing.is_failure() { "FAIL" } else { "pass" },
                !standing.is_failure(),
            ),
        };
        vec![
            plain(&file.name),
            plain(file.instances()),
            plain(file.lower_kinds()),
            optional(file.deviation()),
            plain(format!("{}%", file.threshold.0)),
            optional(
                file.deviation().map(|deviation| format!("{:+.3}", file.threshold.0 - deviation.0)),
            ),
            plain(file.seconds()),
            plain(peak_memory(&file.results)),
            result,
        ]
    };
    let titles = [
        "file",
        ">instances",
        "lower",
        ">deviation",
        ">threshold",
        ">margin",
        ">time",
        ">memory",
        "result",
    ];
    Table::new(&titles, run.files.iter().map(row))
}

pub(crate) fn instances(run: &Run) -> Table {
    let row = |file: &FileResult, outcome: &Outcome| {
        vec![
            plain(&file.name),
            plain(&outcome.instance),
            plain(outcome.cities),
            plain(&outcome.metric),
            optional(outcome.seed),
            optional(outcome.length),
            plain(outcome.lower),
            plain(outcome.lower_kind),
            optional(outcome.deviation),
            plain(outcome.seconds),
            optional(outcome.peak_memory_bytes),
            Text::judged(outcome.verdict, outcome.is_valid()),
        ]
    };
    let titles = [
        "file",
        "instance",
        ">cities",
        "metric",
        ">seed",
        ">length",
        ">lower",
        "kind",
        ">deviation",
        ">time",
        ">memory",
        "verdict",
    ];
    Table::new(
        &titles,
        run.files
            .iter()
            .flat_map(|file| file.results.iter().map(move |outcome| row(file, outcome))),
    )
}

/// Why a file fails; nothing if it does not.
pub(crate) fn failures(file: &FileResult) -> Vec<Text> {
    let whose = |outcome: &Outcome| match outcome.seed.filter(|_| file.expected > file.instances())
    {
        Some(seed) => format!("{}: {}, seed {seed}", file.name, outcome.instance),
        None => format!("{}: {}", file.name, outcome.instance),
    };
    match (file.standing(), file.deviation()) {
        (Standing::OverThreshold, Some(deviation)) => {
            vec![plain(format!(
                "{}: the mean deviation of {deviation} is over the threshold of {}%",
                file.name, file.threshold.0
            ))]
        }
        _ => faults(file.results.iter().map(|outcome| (whose(outcome), outcome))),
    }
}

fn summary(run: &Run) -> Text {
    let failed = run.files.iter().filter(|file| file.standing().is_failure()).count();
    let (solver, files) = (run.origin.solver_with_settings(), counted(run.files.len(), "file"));
    let words = match (failed, run.origin.shard.as_str()) {
        (0, "") => format!("Passed: {} of {files}, with {solver}.", run.files.len()),
        (0, shard) => format!("Shard {shard} has no failure; `tourgate merge` gives the verdict."),
        _ => format!("Failed: {failed} of {files}, with {solver}."),
    };
    Text::judged(words, failed == 0)
}
