//! A study's charts. An entrant has the same colour in all of them, on the page and in a plot.

use super::chart::{COLORS, Chart, Line, Mark, Scale, Series};
use crate::compare::ranking::curve::{self, PowerLaw};
use crate::compare::ranking::{Runs, Standings};
use crate::quantity::{Percent, Seconds};
use crate::score::Score;

const TIME: (&str, Scale) = ("seconds", Scale::Logarithmic);
pub(super) const DEVIATION: (&str, Scale) = ("deviation, %", Scale::Compressed);

/// The entrants that share each colour, and its name. While there are colours enough, each entrant
/// has its own. Otherwise the settings of one program share one, and the best programs come first.
pub(super) fn by_color(race: &Standings) -> Vec<(&str, Vec<usize>)> {
    let entries = &race.overall.entries;
    if entries.len() <= COLORS.len() {
        return entries
            .iter()
            .enumerate()
            .map(|(index, entry)| (&*entry.solver, vec![index]))
            .collect();
    }
    let name = |entrants: Vec<usize>| {
        let first = &entries[entrants[0]];
        (if entrants.len() == 1 { &*first.solver } else { &*first.family }, entrants)
    };
    by_family(race).into_iter().map(name).collect()
}

/// The settings of each program in the order of entry, and the best program first.
pub(super) fn by_family(race: &Standings) -> Vec<Vec<usize>> {
    let entries = &race.overall.entries;
    let mut families: Vec<Vec<usize>> = Vec::new();
    for entrant in race.overall.order() {
        if !families.iter().any(|family| family.contains(&entrant)) {
            let is_kin = |&other: &usize| entries[other].family == entries[entrant].family;
            families.push((0..entries.len()).filter(is_kin).collect());
        }
    }
    families
}

pub(super) fn color_of(race: &Standings, entrant: usize) -> Option<usize> {
    by_color(race).iter().position(|(_, entrants)| entrants.contains(&entrant))
}

/// The entrants' series, by rank. `draw` gets each entrant's index and name.
pub(super) fn by_rank(race: &Standings, draw: impl Fn(usize, &str) -> Series) -> Vec<Series> {
    let colors = by_color(race);
    let named = |entrant: usize| {
        let color = colors.iter().position(|(_, entrants)| entrants.contains(&entrant));
        let name = color.map_or("", |color| colors[color].0).to_owned();
        Series { name, color, ..draw(entrant, &race.overall.entries[entrant].solver) }
    };
    race.overall.order().into_iter().map(named).collect()
}

fn logarithmic(label: &str) -> (String, Scale) {
    (label.to_owned(), Scale::Logarithmic)
}

/// The chart of deviation over time. `all` has each entrant's runs.
pub(crate) fn over_time(race: &Standings, title: &str, all: &[Runs<'_>]) -> Chart {
    let ends = all.iter().flat_map(Runs::scores).filter(|score| score.is_valid());
    let horizon = Seconds(ends.map(|score| score.seconds.0).fold(0.0, f64::max));
    let series = by_rank(race, |entrant, name| {
        let steps = curve::over_time(&all[entrant], horizon);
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
    Chart { title: title.to_owned(), x: logarithmic("seconds"), y: DEVIATION, series, limit: None }
}

#[cfg(feature = "cli")]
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
        x: ("length above the best entrant's, %".to_owned(), Scale::Compressed),
        y: ("instances within that, %", Scale::FromZero),
        series,
        limit: None,
    }
}

pub(crate) fn deviation_by_size(race: &Standings, all: &[Runs<'_>]) -> Chart {
    let series = by_rank(race, |entrant, name| {
        let mark = |(size, deviation): (usize, f64)| Mark {
            x: size as f64,
            y: deviation,
            tip: format!("{name} on {size} cities: {}", Percent(deviation)),
            ..Mark::default()
        };
        let means = curve::by_size(&all[entrant], |score| Some(score.deviation?.0));
        Series {
            marks: means.into_iter().map(mark).collect(),
            line: Line::Straight,
            ..Series::default()
        }
    });
    let title = "deviation against size".to_owned();
    Chart { title, x: logarithmic("cities"), y: DEVIATION, series, limit: None }
}

/// Each entrant's times, and the power of the size that fits them.
pub(crate) fn time_by_size(race: &Standings, all: &[Runs<'_>]) -> Chart {
    let times = |entrant: usize| curve::times_by_size(&all[entrant]);
    let mut series = by_rank(race, |entrant, name| {
        let mark = |(size, time): (usize, f64)| Mark {
            x: size as f64,
            y: time,
            tip: format!("{name} on {size} cities: {}", Seconds(time)),
            ..Mark::default()
        };
        Series { marks: times(entrant).into_iter().map(mark).collect(), ..Series::default() }
    });
    series.extend(by_rank(race, |entrant, _| {
        let fit = PowerLaw::of_times(&all[entrant]);
        let mark = |(size, _): (usize, f64)| {
            Some(Mark { x: size as f64, y: fit?.time_at(size).0, ..Mark::default() })
        };
        let marks = times(entrant).into_iter().filter_map(mark).collect();
        Series { marks, line: Line::Straight, hides_marks: true, ..Series::default() }
    }));
    let title = "time against size".to_owned();
    Chart { title, x: logarithmic("cities"), y: TIME, series, limit: None }
}

#[cfg(feature = "cli")]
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
        Series {
            marks: entry.deviation.filter(|_| entry.is_timed).map(mark).into_iter().collect(),
            ..Series::default()
        }
    });
    Chart {
        title: "answers against time".to_owned(),
        x: logarithmic("seconds"),
        y: DEVIATION,
        series,
        limit: None,
    }
}
