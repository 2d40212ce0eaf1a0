use crate::compare::{Comparison, Figure, GroupChange, Mover, Speed, Test, TimeRatio};
use crate::quantity::Pair;
use crate::record::Outcome;
use crate::report::Report;
use crate::report::document::{Block, Table, Text, Tone, optional, plain};
use crate::suite::Inconclusive;
use crate::words::{counted, flag_with_value};

const MOVERS_SHOWN: usize = 8;

pub(super) fn view(report: &Report, comparison: &Comparison) -> Vec<Block> {
    let with_trials = has_trials(comparison);
    let count = if with_trials { ">trials" } else { ">paired" };
    let mut titles = vec!["group", count, ">change", ">95% interval", ">tolerance", ">time"];
    titles.extend(with_trials.then_some(">ratio"));
    titles.extend([">memory", "result"]);
    let table = Table::new(&titles, comparison.groups.iter().map(|group| row(group, with_trials)));
    vec![
        Block::Table(table.with_lesser(&[
            "paired",
            "memory",
            "time",
            "tolerance",
            "trials",
            "ratio",
        ])),
        Block::Table(movers(comparison, report.record.has_tours())),
        Block::List(notes(report, comparison)),
        Block::Sentence(headline(report, comparison)),
    ]
}

fn has_trials(comparison: &Comparison) -> bool {
    comparison.groups.iter().any(|group| group.trials.is_some())
}

fn notes(report: &Report, comparison: &Comparison) -> Vec<Text> {
    let mut notes = Vec::new();
    for group in &comparison.groups {
        let lines = reasons(group).into_iter().chain(details(report, group));
        notes.extend(lines.map(|line| plain(format!("{}: {line}", group.name))));
    }
    let moved_on_one_seed = |group: &GroupChange| {
        let is_single =
            group.measured.is_some_and(|measured| measured.base_seeds.max(measured.new_seeds) == 1);
        is_single
            && group.trials.is_none()
            && group.outcome == Outcome::Regressed
            && !group.movers.is_empty()
    };
    if comparison.groups.iter().any(moved_on_one_seed) {
        notes.push(plain(
            "With one seed every change counts as real, luck on these instances too. For a random solver, record with --seeds 10; --against tries fresh instances.",
        ));
    }
    notes.extend(comparison.notes.iter().map(plain));
    notes
}

/// The lines on a group's worst instance and how to repeat that, on what was left out, and its
/// remarks.
pub(crate) fn details(report: &Report, group: &GroupChange) -> Vec<String> {
    let with_seed = |seed: Option<u64>, words: &str| {
        seed.map_or(String::new(), |seed| format!("{words}{seed}"))
    };
    let worst = if group.failure.is_none() { group.worst.as_ref() } else { None };
    let mut lines: Vec<_> = worst
        .map(|Mover { instance, seed, base_length, new_length, change }| {
            let seed = with_seed(*seed, ", seed ");
            let from = length(*base_length);
            let to = length(*new_length);
            let rose = if report.record.has_tours() { "length rose" } else { "score went" };
            format!(
                "the worst is {instance}{seed}: the {rose} from {from} to {to}, by {:.3} points",
                change.0
            )
        })
        .into_iter()
        .collect();
    lines.extend(worst.and(group.explanation.clone()));
    let failed = group.failure.as_ref().map(|failure| (&failure.instance, failure.seed));
    if let Some((instance, seed)) = failed.or(worst.map(|worst| (&worst.instance, worst.seed))) {
        let only = flag_with_value("only", instance);
        let seed = with_seed(seed, " --seed ");
        let repeat = |command| format!("repeat it with: {command} {only}{seed} --instances");
        lines.extend(report.commands.get(&group.name).map(repeat));
    }
    lines.extend(families(group));
    lines.extend(group.left_out.iter().map(|what| format!("left out: {what}")));
    lines.into_iter().chain(group.remarks.iter().cloned()).collect()
}

/// The change in each family, unless none has changed, and a line on each that stands out.
fn families(group: &GroupChange) -> Vec<String> {
    if group.families.iter().all(|family| family.change.0 == 0.0) {
        return Vec::new();
    }
    let each: Vec<_> = group
        .families
        .iter()
        .map(|family| format!("{} {:+.2}", family.name, family.change.0))
        .collect();
    let mut lines = vec![format!("by family: {}", each.join(", "))];
    for family in group.families.iter().filter(|family| family.stands_out) {
        let [low, high] = family.interval.unwrap_or_default().map(|end| end.0);
        lines.push(format!(
            "{} stands out: it lost {:.2} points in {}, with an interval of {low:+.2} to {high:+.2}",
            family.name,
            family.change.0,
            counted(family.trials, "trial")
        ));
    }
    lines
}

/// Why it regressed or is open, and what would settle it.
pub(crate) fn reasons(group: &GroupChange) -> Vec<String> {
    let mut reasons = group.reasons().to_vec();
    if let (Some(last), Some(needed)) = (reasons.last_mut(), still_needed(group)) {
        let unit = if group.trials.is_some() { "trials" } else { "seeds" };
        *last += &format!("; about {needed} {unit} would settle it");
    }
    reasons
}

/// How many more trials a group needs if it has those, and otherwise how many seeds.
fn still_needed(group: &GroupChange) -> Option<usize> {
    let rounds = group.measured?.new_seeds;
    Some(group.seeds_needed? * group.trials.map_or(1, |trials| (trials / rounds).max(1)))
}

fn length(value: f64) -> String {
    format!("{value:.*}", if value.fract() == 0.0 || value.abs() >= 1e4 { 0 } else { 4 })
}

/// The verdict in one sentence.
pub(crate) fn headline(report: &Report, comparison: &Comparison) -> Text {
    let with =
        |outcome: Outcome| comparison.groups.iter().filter(move |group| group.outcome == outcome);
    let [regressed, open] =
        [Outcome::Regressed, Outcome::Inconclusive].map(|outcome| with(outcome).count());
    let sides = Pair { base: &comparison.base, change: &report.record.origin };
    // Two solvers of one checkout differ only in their names.
    let are_solvers = has_trials(comparison)
        && sides.base.label() == sides.change.label()
        && !sides.base.solver.starts_with(&format!("{} at ", sides.change.solver));
    let names =
        sides.map(|origin| if are_solvers { origin.solver.clone() } else { origin.label() });
    let span = format!("from {} to {}", names.base, names.change);
    let seeds = with(Outcome::Inconclusive).filter_map(|group| group.seeds_needed).max();
    let seeds = match seeds {
        Some(seeds) if !has_trials(comparison) => {
            format!(" About {seeds} seeds on each side would settle it.")
        }
        _ => String::new(),
    };
    let [regressed_files, open_files] = [regressed, open].map(|count| counted(count, "group"));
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

/// Only times that were taken in turns are worth a ratio.
fn row(group: &GroupChange, with_ratio: bool) -> Vec<Text> {
    let measured = group.measured;
    let interval = measured.and_then(|measured| match (measured.test, measured.interval?) {
        // Equal trials do not show that all others would be.
        (Test::Exact, _) if group.trials.is_some() => Some("all equal".to_owned()),
        (Test::Exact, _) => Some("exact".to_owned()),
        (_, [low, high]) => Some(format!("{:+.3} to {:+.3}", low.0, high.0)),
    });
    let ratio = |TimeRatio { ratio, interval }| match interval {
        Some([low, high]) => format!("{ratio:.2} ({low:.2} to {high:.2})"),
        None => format!("{ratio:.2}"),
    };
    let mut result = outcome(group.outcome);
    result.words += match group.speed {
        Some(Speed::Faster) => ", faster",
        Some(Speed::Slower) => ", slower",
        None => "",
    };
    let mut cells = vec![
        plain(&group.name),
        plain(group.trials.unwrap_or(group.paired)),
        optional(measured.map(|measured| format!("{:+.3}", measured.change.0))),
        optional(interval),
        optional(measured.map(|_| group.tolerance.0)),
        levels(group, Figure::Time),
    ];
    cells.extend(with_ratio.then(|| optional(group.time_ratio.map(ratio))));
    cells.extend([levels(group, Figure::Memory), result]);
    cells
}

fn levels(group: &GroupChange, figure: Figure) -> Text {
    let shown = group.levels.get(&figure).map(|levels| levels.map(|level| figure.show(level)));
    optional(shown.map(|Pair { base, change }| format!("{base} → {change}")))
}

/// The table of the instances that moved most. Beside fresh trials it is left empty, since how the
/// suite's own instances moved is only luck.
fn movers(comparison: &Comparison, are_tours: bool) -> Table {
    let mut movers: Vec<(&str, &Mover)> = comparison
        .groups
        .iter()
        .filter(|group| !group.fresh)
        .flat_map(|group| group.movers.iter().map(|mover| (group.name.as_str(), mover)))
        .collect();
    movers.sort_by(|a, b| b.1.change.0.abs().total_cmp(&a.1.change.0.abs()));
    let row = |(group, mover): (&str, &Mover)| {
        vec![
            plain(&mover.instance),
            plain(group),
            plain(length(mover.base_length)),
            plain(length(mover.new_length)),
            plain(format!("{:+.3}", mover.change.0)),
        ]
    };
    let [before, now] =
        if are_tours { [">length before", ">length now"] } else { [">score before", ">score now"] };
    Table::new(
        &["moved most", "group", before, now, ">change"],
        movers.into_iter().take(MOVERS_SHOWN).map(row),
    )
    .with_lesser(&["group", "length before", "length now"])
}
