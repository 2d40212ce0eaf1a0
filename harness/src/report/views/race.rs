use super::faults;
use crate::race::{Entry, Heat, Race};
use crate::report::document::{Block, Table, Text, optional, plain};

pub(crate) fn race(race: &Race) -> Vec<Block> {
    let titles = [
        "file",
        "solver",
        ">deviation",
        ">time",
        ">CPU",
        ">memory",
        ">length ×",
        ">time ×",
        ">memory ×",
        "Pareto front",
    ];
    let rows = race.heats().flat_map(|heat| heat.entries.iter().map(move |entry| row(heat, entry)));
    let outcomes = race
        .outcomes()
        .map(|(_, entry, outcome)| (format!("{} on {}", entry.solver, outcome.instance), outcome));
    let overall = if race.files.len() > 1 { " Overall, times are geometric means." } else { "" };
    let key = format!(
        "Ratios are to {}. Beaten means that another is as short, in that share of the time.{overall}",
        race.relative_to
    );
    vec![
        Block::Table(Table::new(&titles, rows)),
        Block::List(faults(outcomes)),
        Block::Sentence(plain(key)),
    ]
}

fn row(heat: &Heat, entry: &Entry) -> Vec<Text> {
    let front = match entry.beaten_by.as_ref().zip(entry.beaten_in) {
        Some((winner, share)) => plain(format!("beaten by {winner} in {share:.3}")),
        None => Text::judged(if entry.pareto { "on it" } else { "FAIL" }, entry.pareto),
    };
    vec![
        plain(&heat.name),
        plain(&entry.solver),
        optional(entry.deviation),
        plain(entry.seconds),
        plain(entry.cpu_seconds),
        plain(entry.peak_memory_bytes),
        optional(entry.length_ratio.map(|ratio| format!("{ratio:.5}"))),
        plain(format!("{:.2}", entry.time_ratio)),
        plain(format!("{:.2}", entry.memory_ratio)),
        front,
    ]
}
