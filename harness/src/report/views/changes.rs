use crate::compare::{Comparison, GroupChange, Mover, Test};
use crate::record::Outcome;
use crate::report::Report;
use crate::report::document::{Block, Table, Text, Tone, optional, plain};
use crate::suite::Inconclusive;
use crate::words::counted;

const MOVERS_SHOWN: usize = 8;

pub(super) fn view(report: &Report, comparison: &Comparison) -> Vec<Block> {
    let titles =
        ["file", ">paired", ">change", ">95% interval", ">tolerance", ">time", ">memory", "result"];
    let table = Table::new(&titles, comparison.groups.iter().map(row));
    vec![
        Block::Table(table.with_lesser(&["paired", "memory", "tolerance", "time"])),
        Block::Table(movers(comparison)),
        Block::List(notes(comparison)),
        Block::Sentence(headline(report, comparison)),
    ]
}

fn notes(comparison: &Comparison) -> Vec<Text> {
    let mut notes = Vec::new();
    for group in &comparison.groups {
        let left_out = group.left_out.iter().map(|what| format!("left out: {what}"));
        let lines = reasons(group).into_iter().chain(left_out);
        notes.extend(lines.map(|line| plain(format!("{}: {line}", group.name))));
    }
    let moved_on_one_seed = |group: &GroupChange| {
        let is_single = group.measured.is_some_and(|it| it.base_seeds.max(it.new_seeds) == 1);
        is_single && group.outcome == Outcome::Regressed && !group.movers.is_empty()
    };
    if comparison.groups.iter().any(moved_on_one_seed) {
        notes.push(plain("With one seed every change counts as real. For a random solver, record with --seeds 10."));
    }
    notes.extend(comparison.notes.iter().map(plain));
    notes
}

/// Why it regressed or is open, and what would settle it.
pub(crate) fn reasons(group: &GroupChange) -> Vec<String> {
    let mut reasons = group.reasons().to_vec();
    if let (Some(last), Some(seeds)) = (reasons.last_mut(), group.seeds_needed) {
        *last += &format!("; about {seeds} seeds would settle it");
    }
    reasons
}

/// The verdict in one sentence.
pub(crate) fn headline(report: &Report, comparison: &Comparison) -> Text {
    let with = |outcome: Outcome| comparison.groups.iter().filter(move |it| it.outcome == outcome);
    let [regressed, open] = [Outcome::Regressed, Outcome::Inconclusive].map(|it| with(it).count());
    let span = format!("from {} to {}", comparison.base.label(), report.run.origin.label());
    let seeds = with(Outcome::Inconclusive).filter_map(|group| group.seeds_needed).max();
    let seeds = seeds.map(|seeds| format!(" About {seeds} seeds on each side would settle it."));
    let seeds = seeds.unwrap_or_default();
    let [regressed_files, open_files] = [regressed, open].map(|count| counted(count, "file"));
    match (regressed, open) {
        (0, 0) => Text::judged(format!("No regression {span}."), true),
        (0, _) => {
            let fails = report.inconclusive == Inconclusive::Fail;
            let consequence = if fails { ", which fails the gate" } else { "" };
            let words = format!(
                "The comparison {span} is inconclusive in {open_files}{consequence}.{seeds}"
            );
            Text::toned(words, Tone::Open)
        }
        (_, 0) => Text::judged(format!("Regression in {regressed_files} {span}."), false),
        _ => Text::judged(
            format!("Regression in {regressed_files} {span}. It is inconclusive in {open} more."),
            false,
        ),
    }
}

pub(crate) fn outcome(outcome: Outcome) -> Text {
    match outcome {
        Outcome::Improved => Text::judged("improved", true),
        Outcome::Ok => Text::judged("ok", true),
        Outcome::Inconclusive => Text::toned("inconclusive", Tone::Open),
        Outcome::Regressed => Text::judged("REGRESSED", false),
    }
}

fn row(group: &GroupChange) -> Vec<Text> {
    let measured = group.measured;
    let interval = measured.and_then(|measured| match (measured.test, measured.interval?) {
        (Test::Exact, _) => Some("exact".to_owned()),
        (_, [low, high]) => Some(format!("{:+.3} to {:+.3}", low.0, high.0)),
    });
    vec![
        plain(&group.name),
        plain(group.paired),
        optional(measured.map(|measured| format!("{:+.3}", measured.change.0))),
        optional(interval),
        optional(measured.map(|_| group.tolerance.0)),
        optional(
            measured.and_then(|it| it.costs.seconds()).map(|(old, new)| format!("{old} → {new}")),
        ),
        optional(
            measured.and_then(|it| it.costs.memory()).map(|(old, new)| format!("{old} → {new}")),
        ),
        outcome(group.outcome),
    ]
}

fn movers(comparison: &Comparison) -> Table {
    let mut movers: Vec<(&str, &Mover)> = comparison
        .groups
        .iter()
        .flat_map(|group| group.movers.iter().map(|mover| (group.name.as_str(), mover)))
        .collect();
    movers.sort_by(|a, b| b.1.change.0.abs().total_cmp(&a.1.change.0.abs()));
    let length = |value: f64| {
        plain(if value.fract() == 0.0 || value >= 1e4 {
            format!("{value:.0}")
        } else {
            format!("{value:.4}")
        })
    };
    let row = |(group, mover): (&str, &Mover)| {
        vec![
            plain(&mover.instance),
            plain(group),
            length(mover.base_length),
            length(mover.new_length),
            plain(format!("{:+.3}", mover.change.0)),
        ]
    };
    Table::new(
        &["moved most", "file", ">length before", ">length now", ">change"],
        movers.into_iter().take(MOVERS_SHOWN).map(row),
    )
    .with_lesser(&["file", "length before", "length now"])
}
