use crate::compare::ranking::{Confirmation, Entry, PairTest, Ranking, Standings, references};
use crate::quantity::Percent;
use crate::report::document::{Block, Table, Text, optional, plain};
use crate::score::Score;
use crate::suite::LowerKind;
use crate::words::counted;

/// Of more pairs than this, a table shows only neighbours in the ranking.
const MOST_PAIRS: usize = 15;
/// On fewer instances, no pair can differ at the 5% level.
const LEAST_TESTED: usize = 6;
/// CPU time is shown where it is this many times the wall time for some entrant.
const THREADED: f64 = 1.2;
/// The key to the column of the Pareto front.
const BEATEN: &str = " Beaten means that another is as short, in that share of the time.";

pub(crate) fn race(race: &Standings) -> Vec<Block> {
    let mut blocks = vec![Block::List(race.references.iter().map(plain).collect())];
    if race.lists_instances {
        blocks.extend(super::race_instances::tables(race).into_iter().map(Block::Table));
    } else if race.groups.len() > 1 {
        blocks.push(Block::Table(quality(race, &race.groups)));
    }
    blocks.extend([
        Block::Table(quality(race, std::slice::from_ref(&race.overall))),
        Block::List(confirmations(race)),
        Block::Table(at_times(race)),
        Block::Table(speed(race)),
        Block::Table(tests(race)),
        Block::List(failures(race)),
        Block::List(race.notes.iter().chain([&key(race)]).map(plain).collect()),
    ]);
    blocks
}

/// The same without the columns of words, which a paper has no use for.
pub(crate) fn for_a_paper(standings: &Standings) -> Vec<Block> {
    let without_words = |block| match block {
        Block::Table(table) => Block::Table(table.without(&["threshold", "Pareto front"])),
        Block::List(items) => {
            Block::List(items.iter().map(|item| plain(item.words.replace(BEATEN, ""))).collect())
        }
        sentence => sentence,
    };
    race(standings).into_iter().map(without_words).collect()
}

/// The field's table: for each of the `rankings`, the best entrant first.
pub(crate) fn quality(race: &Standings, rankings: &[Ranking]) -> Table {
    let mut parameters: Vec<&str> = Vec::new();
    for (name, _) in race.overall.entries.iter().flat_map(|entry| &entry.setting.parameters) {
        if !parameters.contains(&name.as_str()) {
            parameters.push(name);
        }
    }
    let figures = [
        ">best",
        ">mean",
        ">worst",
        ">sd",
        ">hits",
        ">failures",
        ">late",
        ">time",
        ">CPU",
        "threshold",
        "Pareto front",
    ];
    let titles = [&["group", "from", ">rank", "solver"], &parameters[..], &figures].concat();
    let is_threaded =
        race.overall.entries.iter().any(|entry| entry.cpu_seconds.0 > THREADED * entry.seconds.0);
    let kinds_differ = references::kinds(race.scores().map(|(_, _, score)| score)).len() > 1;
    let row = |ranking: &Ranking, entry: &Entry| {
        let over_seeds = |figure: Option<Percent>| optional(entry.standard_deviation.and(figure));
        let of_all_runs = |count: usize| match count {
            0 => plain("-"),
            _ => Text::judged(format!("{count}/{}", entry.runs), false),
        };
        let kinds = references::kinds(entry.results.iter());
        let kinds: Vec<_> = kinds.into_iter().map(LowerKind::in_words).collect();
        let solver = entry.setting.varied.as_ref().unwrap_or(&entry.solver);
        let names = [
            optional((rankings.len() > 1).then_some(&ranking.name)),
            optional((rankings.len() > 1 && kinds_differ).then(|| kinds.join(", "))),
            plain(entry.place.rank),
            if entry.failures == 0 { plain(solver) } else { Text::judged(solver, false) },
        ];
        let values = parameters.iter().map(|name| optional(entry.setting.value(name)));
        let figures = [
            over_seeds(entry.best),
            optional(entry.deviation),
            over_seeds(entry.worst),
            optional(entry.standard_deviation.map(|spread| format!("{:.3}", spread.0))),
            optional(entry.hits.map(|hits| format!("{hits}/{}", entry.possible_hits))),
            of_all_runs(entry.failures - entry.late),
            of_all_runs(entry.late),
            optional(entry.is_timed.then_some(entry.seconds)),
            optional((is_threaded && entry.is_timed).then_some(entry.cpu_seconds)),
            threshold(ranking, entry),
            pareto_front(entry),
        ];
        names.into_iter().chain(values).chain(figures).collect()
    };
    let rows = rankings.iter().flat_map(|ranking| {
        ranking.order().into_iter().map(move |entrant| row(ranking, &ranking.entries[entrant]))
    });
    Table::new(&titles, rows).without_blanks().with_lesser(&[
        "Pareto front",
        "rank",
        "sd",
        "CPU",
        "worst",
        "best",
    ])
}

fn threshold(ranking: &Ranking, entry: &Entry) -> Text {
    let Some(passed) = entry.passed else { return plain("-") };
    let threshold = ranking.threshold.map_or(String::new(), |percent| format!(" {}%", percent.0));
    Text::judged(format!("{}{threshold}", if passed { "meets" } else { "misses" }), passed)
}

fn pareto_front(entry: &Entry) -> Text {
    let place = &entry.place;
    match place.beaten_by.as_ref().zip(place.beaten_in) {
        Some((winner, share)) if share < 1.0 => {
            plain(format!("beaten by {winner} in {share:.3} of the time"))
        }
        Some((winner, _)) => plain(format!("beaten by {winner}")),
        None if place.pareto => Text::judged("on it", true),
        None if entry.failures > entry.late => Text::judged("FAIL", false),
        None => plain("-"),
    }
}

/// What is known of the best setting of each solver that has several.
pub(crate) fn confirmations(race: &Standings) -> Vec<Text> {
    let sentence = |settings: &Vec<usize>| {
        let winner = &race.overall.entries[settings[0]].solver;
        let best = format!("{winner} is the best of {} settings", settings.len());
        let Some(found) = race.confirmations.iter().find(|found| found.winner == *winner) else {
            return plain(format!(
                "{best}, which may be luck. Only a whole race tries it on fresh trials."
            ));
        };
        let Confirmation { against, trials, failures, lead, interval, is_confirmed, .. } = found;
        let lead = match lead.zip(*interval) {
            Some((lead, [low, high])) => format!("is {lead} (95% interval: {low} to {high})"),
            None => "cannot be measured".to_owned(),
        };
        let failures = match failures {
            [0, 0] => String::new(),
            [own, other] => format!("; it had no result in {own}, and the other in {other}"),
        };
        let verdict =
            if *is_confirmed { "and that is confirmed" } else { "but that is not confirmed" };
        plain(format!(
            "{best}, {verdict}. On {trials} fresh trials, its lead over {against} {lead}{failures}."
        ))
    };
    race.varied().iter().map(sentence).collect()
}

fn at_times(race: &Standings) -> Table {
    let times: Vec<_> = race.at.iter().map(|at| format!(">at {} s", at.seconds.0)).collect();
    let titles: Vec<_> = ["solver"].into_iter().chain(times.iter().map(String::as_str)).collect();
    let row = |entrant: usize| {
        let deviations = race.at.iter().map(|at| optional(at.deviations[entrant]));
        [plain(&race.overall.entries[entrant].solver)].into_iter().chain(deviations).collect()
    };
    Table::new(&titles, race.overall.order().into_iter().filter(|_| !times.is_empty()).map(row))
}

pub(crate) fn speed(race: &Standings) -> Table {
    let titles = [
        "solver",
        ">start-up",
        ">to target",
        ">reached",
        ">integral",
        ">exponent",
        ">memory",
        ">length ×",
        ">time ×",
        ">memory ×",
    ];
    let mut entries = race.overall.entries.iter();
    let is_base_timed = entries.any(|entry| entry.solver == race.relative_to && entry.is_timed);
    let row = |entry: &Entry| {
        let has_ratio = entry.deviation.is_some() && entry.is_timed && is_base_timed;
        vec![
            plain(&entry.solver),
            optional(entry.startup_seconds),
            optional(entry.seconds_to_target),
            optional((entry.reached > 0).then(|| format!("{}/{}", entry.reached, entry.runs))),
            optional(entry.primal_integral.map(|integral| format!("{:.3}", integral.0))),
            optional(entry.time_exponent.map(|exponent| format!("{exponent:.2}"))),
            optional(entry.peak_memory_bytes),
            optional(entry.place.length_ratio.map(|ratio| format!("{ratio:.5}"))),
            optional(has_ratio.then(|| format!("{:.2}", entry.place.time_ratio))),
            optional(entry.place.memory_ratio.map(|ratio| format!("{ratio:.2}"))),
        ]
    };
    let rows = race.overall.order().into_iter().map(|entrant| row(&race.overall.entries[entrant]));
    Table::new(&titles, rows).without_blanks().with_lesser(&["memory ×", "length ×", "reached"])
}

pub(crate) fn tests(race: &Standings) -> Table {
    let titles = ["solver", "against", ">wins", ">ties", ">losses", ">p", ">p, Holm", "ahead"];
    let chance = |p: f64| plain(if p < 1e-4 { format!("{p:.1e}") } else { format!("{p:.4}") });
    let row = |test: &PairTest| {
        let counts = [test.wins, test.ties, test.losses].map(plain);
        let verdict = [
            chance(test.p_value),
            chance(test.holm_p_value),
            plain(test.winner.as_deref().unwrap_or("tie")),
        ];
        [plain(&test.solver), plain(&test.against)]
            .into_iter()
            .chain(counts)
            .chain(verdict)
            .collect()
    };
    let is_shown = |test: &&PairTest| {
        test.wins + test.ties + test.losses >= LEAST_TESTED
            && (test.are_neighbors || race.tests.len() <= MOST_PAIRS)
    };
    Table::new(&titles, race.tests.iter().filter(is_shown).map(row)).with_lesser(&["p", "ties"])
}

/// Each entrant's first failure, and then each one's first remark.
pub(crate) fn failures(race: &Standings) -> Vec<Text> {
    let first = |entrant: usize, is_it: fn(&Score) -> bool| {
        let mut scores = race
            .groups
            .iter()
            .flat_map(|group| &group.entries[entrant].results)
            .filter(|score| is_it(score));
        let score = scores.next()?;
        let more = scores.count();
        let verdict =
            if score.has_remark() { String::new() } else { format!("{}: ", score.verdict) };
        let more =
            if more > 0 { format!("; and {}", counted(more, "more run")) } else { String::new() };
        let solver = &race.overall.entries[entrant].solver;
        Some(plain(format!("{solver} on {}: {verdict}{}{more}", score.instance, score.message)))
    };
    let kinds: [fn(&Score) -> bool; 2] = [|score| score.deviation.is_none(), Score::has_remark];
    let entrants = 0..race.overall.entries.len();
    kinds
        .into_iter()
        .flat_map(|kind| entrants.clone().filter_map(move |entrant| first(entrant, kind)))
        .collect()
}

pub(crate) fn key(race: &Standings) -> String {
    let overall =
        if race.groups.len() > 1 { " Over all groups, times are geometric means." } else { "" };
    let has_exponent = race.overall.entries.iter().any(|entry| entry.time_exponent.is_some());
    let exponent =
        if has_exponent { " Time grows as the number of cities to the exponent." } else { "" };
    format!(
        "A lead within the noise is a tie.{BEATEN} The target is {}%. Ratios are to {}.{overall}{exponent}",
        race.target.0, race.relative_to
    )
}

/// All entrants' runs on one instance, the best first.
#[cfg(feature = "cli")]
pub(crate) fn instance(race: &Standings, runs: &[&[Score]]) -> Table {
    let row = |(entry, runs): (&Entry, &&[Score])| {
        let deviations: Option<Vec<f64>> =
            runs.iter().map(|score| Some(score.deviation?.0)).collect();
        let figure =
            |of: fn(&[f64]) -> Option<f64>| deviations.as_deref().and_then(of).map(Percent);
        let better = runs[0].direction().unwrap_or_default();
        let shortest = runs
            .iter()
            .filter_map(|score| score.length)
            .min_by(|a, b| better.cost(a.value()).total_cmp(&better.cost(b.value())));
        let mean = figure(|values| Some(crate::quantity::mean(values)));
        let failed = runs.iter().find(|score| !score.is_valid());
        let cells = vec![
            if failed.is_none() {
                plain(&entry.solver)
            } else {
                Text::judged(&entry.solver, false)
            },
            optional(shortest),
            optional(figure(|values| values.iter().copied().reduce(f64::min))),
            failed.map_or_else(|| optional(mean), |score| Text::judged(score.verdict, false)),
            optional(figure(|values| values.iter().copied().reduce(f64::max))),
            optional(super::race_instances::mean_time(runs)),
        ];
        (mean.map_or(f64::INFINITY, |percent| percent.0), cells)
    };
    let mut rows: Vec<_> = race.overall.entries.iter().zip(runs).map(row).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let titles = [
        "solver",
        if runs[0][0].direction().is_some() { ">best score" } else { ">shortest" },
        ">best",
        ">mean",
        ">worst",
        ">time",
    ];
    Table::new(&titles, rows.into_iter().map(|row| row.1)).without_blanks()
}
