//! An input that `stress` tries, and the features that may make it hard.

use std::collections::{BTreeSet, HashSet};

use serde::Serialize;
use tourgate_solver::{Instance, Metric, Point};

use crate::instance::{Ids, Problem};
use crate::suite::StressLimits;

/// Ordinary numbers lie below this.
pub(super) const ORDINARY: f64 = 1000.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Input {
    Points(Vec<[f64; 2]>),
    /// A symmetric matrix with whole distances.
    Matrix(Vec<Vec<f64>>),
}

/// Why an input is likely to break a solver. Of several that it has, the first is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Cause {
    FewCities,
    NumberOfCities,
    Negative,
    Fractional,
    Large,
    RepeatedPoint,
    ZeroDistance,
    Line,
    BrokenTriangle,
    SharedCoordinate,
    Ties,
    Unknown,
}

impl Cause {
    /// The wider cause that this one is a case of, or else itself.
    pub(super) fn root(self) -> Self {
        if self == Self::RepeatedPoint { Self::ZeroDistance } else { self }
    }

    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::FewCities => "very few cities",
            Self::NumberOfCities => "this number of cities",
            Self::Negative => "a negative coordinate",
            Self::Fractional => "a fractional coordinate",
            Self::Large => "large numbers",
            Self::RepeatedPoint => "two cities at one point",
            Self::ZeroDistance => "a distance of zero",
            Self::Line => "all cities on one line",
            Self::BrokenTriangle => "a detour that is shorter than the direct road",
            Self::SharedCoordinate => "two cities with the same x or y",
            Self::Ties => "equal distances",
            Self::Unknown => "nothing special about the input",
        }
    }
}

impl Input {
    pub(super) fn cities(&self) -> usize {
        match self {
            Self::Points(points) => points.len(),
            Self::Matrix(rows) => rows.len(),
        }
    }

    pub(super) fn is_matrix(&self) -> bool {
        matches!(self, Self::Matrix(_))
    }

    /// The input's coordinates, or its distances below the diagonal.
    pub(super) fn numbers(&self) -> Vec<f64> {
        match self {
            Self::Points(points) => points.as_flattened().to_vec(),
            Self::Matrix(rows) => {
                rows.iter().enumerate().flat_map(|(row, values)| &values[..row]).copied().collect()
            }
        }
    }

    /// The same size, with other [`numbers`](Self::numbers).
    pub(super) fn with_numbers(&self, numbers: impl IntoIterator<Item = f64>) -> Self {
        let numbers: Vec<_> = numbers.into_iter().collect();
        match self {
            Self::Points(_) => Self::Points(numbers.as_chunks().0.to_vec()),
            Self::Matrix(rows) => {
                Self::matrix(rows.len(), |row, column| numbers[row * (row - 1) / 2 + column])
            }
        }
    }

    /// Asks `distance(row, column)` once for every pair with `column < row`.
    pub(super) fn matrix(cities: usize, mut distance: impl FnMut(usize, usize) -> f64) -> Self {
        let below: Vec<_> = (0..cities)
            .map(|row| (0..row).map(|column| distance(row, column)).collect::<Vec<_>>())
            .collect();
        let entry = |row: usize, column: usize| {
            below[row.max(column)].get(row.min(column)).copied().unwrap_or(0.0)
        };
        Self::Matrix(
            (0..cities).map(|row| (0..cities).map(|column| entry(row, column)).collect()).collect(),
        )
    }

    pub(super) fn keeping(&self, cities: &[usize]) -> Self {
        match self {
            Self::Points(points) => Self::Points(cities.iter().map(|&city| points[city]).collect()),
            Self::Matrix(rows) => {
                Self::matrix(cities.len(), |row, column| rows[cities[row]][cities[column]])
            }
        }
    }

    pub(super) fn instance(&self, metric: Metric) -> Option<Instance> {
        match self {
            Self::Points(points) => Instance::from_points(
                points.iter().map(|&[x, y]| Point::new(x, y)).collect(),
                metric,
            )
            .ok(),
            Self::Matrix(rows) => {
                Instance::from_distances(rows.len(), |from, to| rows[from][to]).ok()
            }
        }
    }

    pub(super) fn problem(&self) -> Option<Problem> {
        Some(Problem::new("stress", self.instance(Metric::Euc2d)?, Ids::From(1)))
    }

    /// This input, moved and scaled into the limits. Returns `None` if it cannot be.
    pub(super) fn fitted_to(self, limits: &StressLimits) -> Option<Self> {
        if self.is_within(limits) {
            return Some(self);
        }
        let numbers = self.numbers();
        let low = numbers.iter().copied().fold(f64::MAX, f64::min);
        let high = numbers.iter().copied().fold(f64::MIN, f64::max);
        let least = limits
            .min_coordinate
            .unwrap_or(limits.max_coordinate.map_or(low, |most| low.min(most - 1.0).min(0.0)));
        let room = limits.max_coordinate.map_or(f64::INFINITY, |most| most - least);
        let are_whole = limits.whole_numbers
            || self.is_matrix()
            || (room >= 100.0 && numbers.iter().all(|number| number.fract() == 0.0));
        let fitted =
            numbers.iter().map(|number| least + (number - low) * (room / (high - low)).min(1.0));
        let fitted =
            self.with_numbers(fitted.map(|number| if are_whole { number.round() } else { number }));
        fitted.is_within(limits).then_some(fitted)
    }

    /// Whether the suite says that its solver must handle it.
    pub(super) fn is_within(&self, limits: &StressLimits) -> bool {
        let cities = limits.min_cities.unwrap_or(2)..=limits.max_cities.unwrap_or(usize::MAX);
        let range =
            limits.min_coordinate.unwrap_or(f64::MIN)..=limits.max_coordinate.unwrap_or(f64::MAX);
        let fits = |number: &f64| match self {
            Self::Points(_) => {
                range.contains(number) && (!limits.whole_numbers || number.fract() == 0.0)
            }
            Self::Matrix(_) => *number <= range.end().abs(),
        };
        let is_repeated = || {
            self.features()
                .iter()
                .any(|cause| matches!(cause, Cause::RepeatedPoint | Cause::ZeroDistance))
        };
        cities.contains(&self.cities())
            && self.numbers().iter().all(fits)
            && !(limits.distinct_points && is_repeated())
    }

    /// What sets it apart from an ordinary input, beyond its size.
    pub(super) fn features(&self) -> BTreeSet<Cause> {
        let numbers = self.numbers();
        let mut found = vec![
            (Cause::Negative, numbers.iter().any(|&number| number < 0.0)),
            (Cause::Fractional, numbers.iter().any(|number| number.fract() != 0.0)),
            (Cause::Large, numbers.iter().any(|number| number.abs() > ORDINARY)),
        ];
        let cities = 0..self.cities();
        let pairs = || cities.clone().flat_map(|a| (0..a).map(move |b| (a, b)));
        let Some(instance) = self.instance(Metric::Euc2d) else { return BTreeSet::new() };
        let distance = |a: usize, b: usize| instance.distance(a, b).units();
        let has_tie = |city: usize| {
            has_repeat(
                cities.clone().filter(|&other| other != city).map(|other| distance(city, other)),
            )
        };
        found.push((Cause::Ties, cities.clone().any(has_tie)));
        match self {
            Self::Points(points) => {
                let bits = |value: f64| (value + 0.0).to_bits();
                let [x0, y0] = points[0];
                let other = points.iter().find(|point| **point != points[0]);
                let is_on_line = |[x1, y1]: [f64; 2]| {
                    points.iter().all(|[x, y]| (x1 - x0) * (y - y0) == (y1 - y0) * (x - x0))
                };
                found.extend([
                    (Cause::RepeatedPoint, has_repeat(points.iter().map(|point| point.map(bits)))),
                    (Cause::ZeroDistance, pairs().any(|(a, b)| distance(a, b) == 0)),
                    (Cause::Line, points.len() > 2 && other.is_none_or(|&other| is_on_line(other))),
                    (
                        Cause::SharedCoordinate,
                        (0..2).any(|axis| has_repeat(points.iter().map(|point| bits(point[axis])))),
                    ),
                ]);
            }
            Self::Matrix(rows) => found.extend([
                (Cause::ZeroDistance, numbers.contains(&0.0)),
                (
                    Cause::BrokenTriangle,
                    pairs().any(|(a, b)| {
                        cities.clone().any(|via| rows[a][via] + rows[via][b] < rows[a][b])
                    }),
                ),
            ]),
        }
        found.into_iter().filter_map(|(cause, is_present)| is_present.then_some(cause)).collect()
    }
}

fn has_repeat<T: Eq + std::hash::Hash>(mut values: impl Iterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    values.any(|value| !seen.insert(value))
}
