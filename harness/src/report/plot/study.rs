//! A study's charts. An entrant has the same colour in all, by its place in the ranking.

use super::chart::{Chart, Line, Mark, Scale, Series};
use crate::compare::ranking::{Runs, Standings, curve};
use crate::quantity::{Percent, Seconds};
use crate::score::Score;

const TIME: (&str, Scale) = ("seconds", Scale::Logarithmic);
const DEVIATION: (&str, Scale) = ("deviation, %", Scale::Compressed);

/// The entrants' series, by rank. `draw` gets each entrant's index and name.
fn by_rank(race: &Standings, draw: impl Fn(usize, &str) -> Series) -> Vec<Series> {
    let named = |entrant: usize| {
        let name = &race.overall.entries[entrant].solver;
        Series { name: name.clone(), ..draw(entrant, name) }
    };
    race.overall.order().into_iter().map(named).collect()
}

/// The chart of deviation over time. `all` has each entrant's runs.
pub(crate) fn over_time(race: &Standings, title: &str, all: &[Runs<'_>]) -> Chart {
    let series = by_rank(race, |entrant, name| {
        let steps = curve::over_time(&all[entrant]);
        let mut marks: Vec<_> = steps
            .iter()
            .map(|step| Mark {
                x: step.time.0,
                y: step.mean,
                range: Some(step.spread),
                ..Mark::default()
            })
            .collect();
        if let Some(last) = marks.last_mut() {
            last.tip = format!("{name}: {} by {}", Percent(last.y), Seconds(last.x));
        }
        let is_dashed = all[entrant].scores().any(Score::has_unverified_trace);
        Series { marks, line: Line::Steps, is_dashed, ..Series::default() }
    });
    Chart { title: title.to_owned(), x: TIME, y: DEVIATION, series, limit: None }
}

pub(crate) fn profile(race: &Standings, all: &[Runs<'_>]) -> Chart {
    let excesses = curve::profile(all);
    let instances = all[0].0.len();
    let farthest = excesses.iter().flatten().copied().fold(0.01, f64::max);
    let series = by_rank(race, |entrant, name| {
        let own = &excesses[entrant];
        let mark = |x: f64| {
            let count = own.partition_point(|&excess| excess <= x);
            let tip = format!("{name}: {count} of {instances} within {}", Percent(x));
            Mark { x, y: 100.0 * count as f64 / instances as f64, tip, ..Mark::default() }
        };
        let marks = [0.0].iter().chain(own).chain([&farthest]).copied().map(mark).collect();
        Series { marks, line: Line::Steps, ..Series::default() }
    });
    Chart {
        title: "performance profile".to_owned(),
        x: ("length above the best entrant's, %", Scale::Compressed),
        y: ("instances within that, %", Scale::FromZero),
        series,
        limit: None,
    }
}

/// `link` gives the id of an instance's part of the page.
pub(crate) fn scaling(race: &Standings, all: &[Runs<'_>], link: impl Fn(usize) -> String) -> Chart {
    let series = by_rank(race, |entrant, name| {
        let mark = |(index, (_, runs)): (usize, &(f64, &[Score]))| {
            let time = Seconds(
                runs.iter().map(|score| score.seconds).sum::<Seconds>().0 / runs.len() as f64,
            );
            let tip = format!("{name} on {}: {time}", runs[0].instance);
            let mark = Mark {
                x: runs[0].cities as f64,
                y: time.0,
                tip,
                link: Some(format!("#{}", link(index))),
                ..Mark::default()
            };
            runs.iter()
                .all(|score| {
                    score.is_valid() && score.instances_in_process == 1 && score.cities > 0
                })
                .then_some(mark)
        };
        Series {
            marks: all[entrant].0.iter().enumerate().filter_map(mark).collect(),
            ..Series::default()
        }
    });
    Chart {
        title: "time against size".to_owned(),
        x: ("cities", Scale::Logarithmic),
        y: TIME,
        series,
        limit: None,
    }
}

pub(crate) fn front(race: &Standings) -> Chart {
    let series = by_rank(race, |entrant, name| {
        let entry = &race.overall.entries[entrant];
        let mark = |deviation: Percent| Mark {
            x: entry.seconds.0,
            y: deviation.0,
            range: entry.best.zip(entry.worst).map(|(best, worst)| [best.0, worst.0]),
            tip: format!("{name}: {deviation} in {}", entry.seconds),
            ..Mark::default()
        };
        Series { marks: entry.deviation.map(mark).into_iter().collect(), ..Series::default() }
    });
    Chart { title: "answers against time".to_owned(), x: TIME, y: DEVIATION, series, limit: None }
}
