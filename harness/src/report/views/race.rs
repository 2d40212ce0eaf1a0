use super::{faults, remarked};
use crate::compare::ranking::{Entry, Race, Ranking};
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
    let rows = race
        .rankings()
        .flat_map(|ranking| ranking.entries.iter().map(move |entry| row(ranking, entry)));
    let scores = || {
        race.scores()
            .map(|(_, entry, score)| (format!("{} on {}", entry.solver, score.instance), score))
    };
    let overall = if race.groups.len() > 1 { " Overall, times are geometric means." } else { "" };
    let key = format!(
        "Ratios are to {}. Beaten means that another is as short, in that share of the time.{overall}",
        race.relative_to
    );
    vec![
        Block::Table(Table::new(&titles, rows).with_lesser(&[
            "memory ×",
            "CPU",
            "length ×",
            "time ×",
            "memory",
        ])),
        Block::List([faults(scores()), remarked(scores())].concat()),
        Block::Sentence(plain(key)),
    ]
}

fn row(ranking: &Ranking, entry: &Entry) -> Vec<Text> {
    let front = match entry.beaten_by.as_ref().zip(entry.beaten_in) {
        Some((winner, share)) => plain(format!("beaten by {winner} in {share:.3}")),
        None => Text::judged(if entry.pareto { "on it" } else { "FAIL" }, entry.pareto),
    };
    vec![
        plain(&ranking.name),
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
