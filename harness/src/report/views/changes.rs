use crate::compare::{Comparison, FileChange, Mover, Test};
use crate::output::counted;
use crate::record::{Origin, Run};
use crate::report::document::{Block, Table, Text, optional, plain};

const MOVERS_SHOWN: usize = 8;

pub(super) fn view(base: &Origin, new: &Run, comparison: &Comparison) -> Vec<Block> {
    let titles =
        ["file", ">paired", ">change", ">95% interval", ">tolerance", ">time", ">memory", "result"];
    let reasons = comparison.files.iter().flat_map(|file| {
        file.regressions.iter().map(|reason| plain(format!("{}: {reason}", file.name)))
    });
    let mut notes: Vec<Text> = reasons.collect();
    let has_moved =
        comparison.files.iter().any(|file| !file.regressions.is_empty() && !file.movers.is_empty());
    if has_moved && new.files.iter().all(|file| file.seeds().len() == 1) {
        notes.push(plain("With one seed every change counts as real. For a random solver, record with --seeds 10."));
    }
    let regressed = comparison.files.iter().filter(|file| !file.regressions.is_empty()).count();
    let span = format!("from {} to {}", base.label(), new.origin.label());
    let verdict = match regressed {
        0 => format!("No regression {span}."),
        _ => format!("Regression in {} {span}.", counted(regressed, "file")),
    };
    vec![
        Block::Table(Table::new(&titles, comparison.files.iter().map(row))),
        Block::Table(movers(comparison)),
        Block::List(notes),
        Block::Sentence(Text::judged(verdict, regressed == 0)),
    ]
}

fn row(file: &FileChange) -> Vec<Text> {
    let result = match file.measured {
        _ if !file.regressions.is_empty() => Text::judged("REGRESSED", false),
        None => plain("new"),
        Some(_) if file.has_improved() => Text::judged("improved", true),
        Some(_) => Text::judged("ok", true),
    };
    let interval = file.measured.map(|measured| match (measured.test, measured.interval) {
        (Test::Exact, _) => "exact".to_owned(),
        (_, [low, high]) => format!("{:+.3} to {:+.3}", low.0, high.0),
    });
    vec![
        plain(&file.name),
        plain(file.paired),
        optional(file.measured.map(|measured| format!("{:+.3}", measured.change.0))),
        optional(interval),
        optional(file.measured.map(|_| file.tolerance.0)),
        optional(
            file.measured
                .map(|measured| format!("{} → {}", measured.base_seconds, measured.new_seconds)),
        ),
        optional(file.measured.map(|measured| {
            format!("{} → {}", measured.base_peak_memory_bytes, measured.new_peak_memory_bytes)
        })),
        result,
    ]
}

fn movers(comparison: &Comparison) -> Table {
    let mut movers: Vec<(&str, &Mover)> = comparison
        .files
        .iter()
        .flat_map(|file| file.movers.iter().map(|mover| (file.name.as_str(), mover)))
        .collect();
    movers.sort_by(|a, b| b.1.change.0.abs().total_cmp(&a.1.change.0.abs()));
    let length = |value: f64| {
        plain(if value.fract() == 0.0 || value >= 1e4 {
            format!("{value:.0}")
        } else {
            format!("{value:.4}")
        })
    };
    let row = |(file, mover): (&str, &Mover)| {
        vec![
            plain(&mover.instance),
            plain(file),
            length(mover.base_length),
            length(mover.new_length),
            plain(format!("{:+.3}", mover.change.0)),
        ]
    };
    Table::new(
        &["moved most", "file", ">length before", ">length now", ">change"],
        movers.into_iter().take(MOVERS_SHOWN).map(row),
    )
}
