use std::collections::BTreeMap;

use serde::Serialize;
use tourgate_solver::Tour;

use super::{explanation, faults, means, remarked};
use crate::explain::Explanation;
use crate::instance::Problem;
use crate::lower::{Lower, LowerFinder};
use crate::quantity::{Distance, Percent};
use crate::report::document::{Block, Table, Text, optional, plain};
use crate::score::{Score, deviation_of_means, mean_deviation};
use crate::suite::LowerKind;

/// Of more data sets than this, a table shows only the first few.
const MOST_ROWS: usize = 30;
const FIRST_FEW: usize = 5;

/// The results of `solve` and `check`, one of each for each problem.
pub(crate) struct Tours<'a> {
    pub(crate) problems: &'a [Problem],
    pub(crate) scores: Vec<Score>,
    pub(crate) tours: Vec<Option<Tour>>,
    /// The threshold for the mean deviation.
    pub(crate) threshold: Option<Percent>,
    /// A closer bound for the words on a single tour, whose `lower` is loose.
    pub(crate) closer: Option<Lower>,
    /// The explanation of each valid tour, by its index, if those were asked for.
    pub(crate) explanations: BTreeMap<usize, Explanation>,
}

#[derive(Serialize)]
struct Json<'a> {
    results: Vec<WithTour<'a>>,
    passed: bool,
    deviation: Option<Percent>,
    deviation_of_means: Option<Percent>,
}

#[derive(Serialize)]
struct WithTour<'a> {
    #[serde(flatten)]
    score: &'a Score,
    unit: Option<&'static str>,
    tour: Option<Vec<i64>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    names: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<serde_json::Value>,
}

impl Tours<'_> {
    pub(crate) fn look_closer(&mut self, finder: &LowerFinder<'_>) {
        if let ([problem], [score], [Some(tour)]) =
            (self.problems, &self.scores[..], &self.tours[..])
            && score.lower_kind.is_loose()
        {
            let is_closer = |found: &Lower| {
                Distance::new(found.length, &problem.instance).value() > score.lower.value()
            };
            self.closer = finder.cheap(problem, tour).filter(is_closer);
        }
    }

    pub(crate) fn passed(&self) -> bool {
        self.scores.iter().all(Score::is_valid) && self.over_threshold().is_none()
    }

    /// Why valid answers fail.
    pub(crate) fn over_threshold(&self) -> Option<String> {
        if !self.scores.iter().all(Score::is_valid) {
            return None;
        }
        let threshold = self.threshold?;
        match mean_deviation(&self.scores) {
            Some(mean) if mean <= threshold => None,
            Some(mean) => Some(format!(
                "the mean deviation of {mean} is over the threshold of {}%",
                threshold.0
            )),
            None => Some("there is no deviation to hold against the threshold".to_owned()),
        }
    }

    pub(crate) fn to_json(&self) -> impl Serialize {
        let results = self.problems.iter().zip(&self.scores).zip(&self.tours).enumerate().map(
            |(index, ((problem, score), tour))| {
                let cities = || tour.iter().flat_map(Tour::order);
                WithTour {
                    score,
                    explanation: self
                        .explanations
                        .get(&index)
                        .map(|found| explanation::to_json(found, problem)),
                    unit: problem.unit(),
                    tour: tour
                        .is_some()
                        .then(|| cities().map(|&city| problem.ids.id(city)).collect()),
                    names: cities()
                        .filter_map(|&city| Some(&**problem.city_names.get(city as usize)?))
                        .collect(),
                }
            },
        );
        let deviation = mean_deviation(&self.scores);
        let deviation_of_means = deviation_of_means(&self.scores);
        Json { results: results.collect(), passed: self.passed(), deviation, deviation_of_means }
    }

    pub(crate) fn view(&self) -> Vec<Block> {
        let scores = &self.scores[..];
        let mut notes = faults(scores.iter().map(|score| (score.instance.clone(), score)));
        notes.extend(remarked(scores.iter().map(|score| (score.instance.clone(), score))));
        let shown = if scores.len() > MOST_ROWS { FIRST_FEW } else { scores.len() };
        let rest = (shown < scores.len()).then(|| {
            format!("and {} more data sets; --format csv lists all", scores.len() - shown)
        });
        let summary = match scores {
            [_] if self.problems[0].collapses() => None,
            [score] => {
                let closer = self.closer.map(|found| {
                    (Distance::new(found.length, &self.problems[0].instance), found.kind)
                });
                let (lower, kind) = closer.unwrap_or((score.lower, score.lower_kind));
                score
                    .length
                    .and_then(|length| Percent::deviation(length, lower))
                    .map(|deviation| meaning(deviation, kind))
            }
            _ => means(scores).map(|means| format!("Over {} data sets, {means}.", scores.len())),
        };
        notes.extend(summary.map(plain));
        for (&index, found) in self.explanations.range(..shown) {
            let problem = &self.problems[index];
            let closer = self.closer.map(|found| Distance::new(found.length, &problem.instance));
            let lines = explanation::lines(found, problem, closer.unwrap_or(scores[index].lower));
            let whose =
                if scores.len() > 1 { format!("{}: ", problem.name) } else { String::new() };
            notes.extend(lines.iter().map(|line| plain(format!("{whose}{line}"))));
        }
        notes.extend(
            self.over_threshold().map(|words| Text::judged(format!("Failed: {words}."), false)),
        );
        vec![
            Block::Table(table(&scores[..shown])),
            Block::List(rest.map(plain).into_iter().chain(notes).collect()),
        ]
    }
}

fn table(scores: &[Score]) -> Table {
    let row = |score: &Score| {
        vec![
            plain(&score.instance),
            plain(score.cities),
            plain(&score.metric),
            optional(score.length),
            plain(score.lower),
            plain(score.lower_kind),
            optional(score.deviation),
            plain(score.seconds),
            Text::judged(score.verdict, score.is_valid()),
        ]
    };
    let titles = [
        "instance",
        ">cities",
        "metric",
        ">length",
        ">lower",
        "kind",
        ">deviation",
        ">time",
        "verdict",
    ];
    Table::new(&titles, scores.iter().map(row)).with_lesser(&["metric", "kind", "time", "cities"])
}

fn meaning(Percent(deviation): Percent, kind: LowerKind) -> String {
    // Rounded up, so that the sentence stays true.
    let at_most =
        format!("The tour is at most {:.2}% above the optimum", (deviation * 100.0).ceil() / 100.0);
    match kind {
        LowerKind::BestKnown => format!("The tour is {deviation:+.3}% from the best one known."),
        LowerKind::Estimated | LowerKind::BestOfRun => {
            format!("The tour is {deviation:+.3}% from an estimate.")
        }
        LowerKind::Given => format!("The tour is {deviation:+.3}% from the length that you gave."),
        _ if deviation == 0.0 => "The tour is optimal.".to_owned(),
        LowerKind::Optimum => format!("The tour is {deviation:.3}% above the optimum."),
        LowerKind::HeldKarp | LowerKind::BranchAndCut => format!("{at_most}."),
        LowerKind::NearestNeighbor | LowerKind::Geometric => {
            format!("{at_most}. This bound is loose; --lower held-karp proves a close one.")
        }
    }
}
