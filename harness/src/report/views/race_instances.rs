//! The table of a paper: a row for each instance, and each entrant's mean length, gap and time.

use crate::compare::ranking::{Runs, Standings, references};
use crate::quantity::{Distance, Percent, Seconds, mean};
use crate::report::document::{Table, Text, Tone, optional, plain};
use crate::score::{Score, mean_deviation};

/// Entrants that do not fit across a page of this many characters go on in another table.
const CHARACTERS_ACROSS: usize = 84;
const MOST_ENTRANTS_ACROSS: usize = 4;

pub(super) fn tables(race: &Standings) -> Vec<Table> {
    let all = race.runs();
    let order = race.overall.order();
    let in_parts = |across: usize| -> Vec<_> {
        order.chunks(across).map(|entrants| table(race, &all, entrants)).collect()
    };
    let fits = |table: &Table| {
        (0..table.columns.len()).map(|column| table.width(column)).sum::<usize>()
            <= CHARACTERS_ACROSS
    };
    let mut layouts = (2..=MOST_ENTRANTS_ACROSS).rev().map(in_parts);
    layouts.find(|tables| tables.iter().all(fits)).unwrap_or_else(|| in_parts(1))
}

fn table(race: &Standings, all: &[Runs<'_>], entrants: &[usize]) -> Table {
    let instances = || all[0].0.iter().map(|(_, runs)| &runs[0]);
    let kinds = references::kinds(instances());
    let reference = if let [kind] = kinds[..] { kind.in_words() } else { "reference" };
    let reference = format!(">{reference}");
    let mut titles = vec!["instance", ">cities", &reference, "kind"];
    let names = titles.len();
    let are_tours = instances().all(|score| score.direction().is_none());
    let figures = [if are_tours { ">length" } else { ">score" }, ">gap, %", ">time, s"];
    titles.extend(entrants.iter().flat_map(|_| figures));

    let row = |(index, first): (usize, &Score)| {
        let gaps = all.iter().filter_map(|runs| mean_deviation(runs.0[index].1));
        let least = gaps.map(|gap| gap.0).reduce(f64::min).map(Percent);
        let names = [
            plain(&first.instance),
            optional((first.cities > 0).then_some(first.cities)),
            plain(first.lower),
            optional((kinds.len() > 1).then(|| first.lower_kind.in_words())),
        ];
        let cells = entrants.iter().flat_map(|&entrant| cells(all[entrant].0[index].1, least));
        names.into_iter().chain(cells).collect()
    };
    let mut table = Table::new(&titles, instances().enumerate().map(row));
    for (columns, &entrant) in table.columns[names..].chunks_mut(figures.len()).zip(entrants) {
        for column in columns {
            column.heading = Some(race.overall.entries[entrant].solver.clone());
        }
    }
    table.without_blanks()
}

/// One entrant's figures on one instance, where the `least` gap is the best entrant's.
fn cells(runs: &[Score], least: Option<Percent>) -> [Text; 3] {
    let time = optional(mean_time(runs).map(|time| format!("{:.3}", time.0)));
    if let Some(failed) = runs.iter().find(|score| !score.is_valid()) {
        let count = runs.iter().filter(|score| !score.is_valid()).count();
        let share =
            if count < runs.len() { format!(" {count}/{}", runs.len()) } else { String::new() };
        return [plain("-"), Text::judged(format!("{}{share}", failed.verdict), false), time];
    }
    let gap = mean_deviation(runs);
    let tone = if gap.is_some() && gap == least { Tone::Best } else { Tone::Plain };
    let gap = gap.map_or_else(|| plain("-"), |gap| Text::toned(format!("{:.3}", gap.0), tone));
    [Text::toned(mean_length(runs), tone), gap, time]
}

fn mean_length(runs: &[Score]) -> String {
    let lengths: Vec<_> = runs.iter().filter_map(|score| score.length).collect();
    let mean = mean(&lengths.iter().map(|length| length.value()).collect::<Vec<_>>());
    match lengths[..] {
        [only] => only.to_string(),
        [Distance::Whole(_), ..] => format!("{mean:.1}"),
        _ => format!("{mean:.4}"),
    }
}

pub(super) fn mean_time(runs: &[Score]) -> Option<Seconds> {
    let times: Vec<_> = runs.iter().map(|score| score.seconds.0).collect();
    runs.iter().all(Score::is_timed).then(|| Seconds(mean(&times)))
}
