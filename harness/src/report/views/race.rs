use crate::compare::ranking::{Entry, PairTest, Ranking, Standings};
use crate::quantity::Percent;
#[cfg(feature = "cli")]
use crate::quantity::Seconds;
use crate::report::document::{Block, Table, Text, optional, plain};
use crate::score::Score;
use crate::words::counted;

/// Of more pairs than this, a table shows only neighbours in the ranking.
const MOST_PAIRS: usize = 15;
/// On fewer instances, no pair can differ at the 5% level.
const LEAST_TESTED: usize = 6;
/// CPU time is shown where it is this many times the wall time for some entrant.
const THREADED: f64 = 1.2;

pub(crate) fn race(race: &Standings) -> Vec<Block> {
    let has_groups = race.groups.len() > 1;
    let mut blocks: Vec<_> =
        has_groups.then(|| Block::Table(quality(race, &race.groups))).into_iter().collect();
    blocks.extend([
        Block::Table(quality(race, std::slice::from_ref(&race.overall))),
        Block::Table(speed(race)),
        Block::Table(tests(race)),
        Block::List(failures(race)),
        Block::List(race.notes.iter().chain([&key(race)]).map(plain).collect()),
    ]);
    blocks
}

/// The field's table: for each of the `rankings`, the best entrant first.
pub(crate) fn quality(race: &Standings, rankings: &[Ranking]) -> Table {
    let titles = [
        "file",
        ">rank",
        "solver",
        ">best",
        ">mean",
        ">worst",
        ">sd",
        ">hits",
        ">failures",
        ">time",
        ">CPU",
        "threshold",
        "Pareto front",
    ];
    let is_threaded =
        race.overall.entries.iter().any(|entry| entry.cpu_seconds.0 > THREADED * entry.seconds.0);
    let row = |ranking: &Ranking, entry: &Entry| {
        let place = &entry.place;
        let is_sound = entry.failures == 0;
        let over_seeds = |figure: Option<Percent>| optional(entry.standard_deviation.and(figure));
        let threshold =
            ranking.threshold.map_or(String::new(), |percent| format!(" {}%", percent.0));
        let verdict = |passed| {
            Text::judged(format!("{}{threshold}", if passed { "meets" } else { "misses" }), passed)
        };
        vec![
            optional((rankings.len() > 1).then_some(&ranking.name)),
            plain(place.rank),
            if is_sound { plain(&entry.solver) } else { Text::judged(&entry.solver, false) },
            over_seeds(entry.best),
            optional(entry.deviation),
            over_seeds(entry.worst),
            optional(entry.standard_deviation.map(|spread| format!("{:.3}", spread.0))),
            optional(entry.hits.map(|hits| format!("{hits}/{}", entry.runs))),
            if is_sound {
                plain("-")
            } else {
                Text::judged(format!("{}/{}", entry.failures, entry.runs), false)
            },
            plain(entry.seconds),
            optional(is_threaded.then_some(entry.cpu_seconds)),
            entry.passed.map_or_else(|| plain("-"), verdict),
            match place.beaten_by.as_ref().zip(place.beaten_in) {
                Some((winner, share)) if share < 1.0 => {
                    plain(format!("beaten by {winner} in {share:.3}"))
                }
                Some((winner, _)) => plain(format!("beaten by {winner}")),
                None => Text::judged(if place.pareto { "on it" } else { "FAIL" }, place.pareto),
            },
        ]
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

pub(crate) fn speed(race: &Standings) -> Table {
    let titles = [
        "solver",
        ">start-up",
        ">to target",
        ">reached",
        ">integral",
        ">memory",
        ">length ×",
        ">time ×",
        ">memory ×",
    ];
    let row = |entry: &Entry| {
        let if_sound = |words: String| optional(entry.deviation.and(Some(words)));

        vec![
            plain(&entry.solver),
            optional(entry.startup_seconds),
            optional(entry.seconds_to_target),
            optional((entry.reached > 0).then(|| format!("{}/{}", entry.reached, entry.runs))),
            optional(entry.primal_integral.map(|integral| format!("{:.3}", integral.0))),
            optional(entry.peak_memory_bytes),
            optional(entry.place.length_ratio.map(|ratio| format!("{ratio:.5}"))),
            if_sound(format!("{:.2}", entry.place.time_ratio)),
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
        if race.groups.len() > 1 { " Over all files, times are geometric means." } else { "" };
    format!(
        "A lead within the noise is a tie. Beaten means that another is as short, in that share of the time. The target is {}%. Ratios are to {}.{overall}",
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
            plain(Seconds(
                runs.iter().map(|score| score.seconds).sum::<Seconds>().0 / runs.len() as f64,
            )),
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
