//! Whether a length that a solver claims is true.

use tourgate_solver::{Instance, Length, Metric, Route, Tour};

use super::{Fault, Verdict};
use crate::input::{InputError, parse_number};
use crate::instance::{Problem, portable};
use crate::quantity::Distance;

/// Learned solvers add in single precision.
const SINGLE_PRECISION: f64 = 1e-6;

/// What the author of an answer has seen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Seen {
    /// The judge format, with its numbers from 0 and its rounding.
    Judge,
    /// Any form of the instance.
    Anything,
}

/// A claim may be in the instance's own units, to the digits that it prints, or in those of the
/// file that a solver is handed.
pub(super) fn check(
    (line, token): (usize, &str),
    tour: &Tour,
    problem: &Problem,
    seen: Seen,
) -> Result<(), Fault> {
    let claimed = parse_number(token).map_err(|cause| InputError::at(line, cause))?;
    let instance = &problem.instance;
    let is_near = |measured: &Instance| {
        let length = measured.in_user_units(measured.length(tour));
        claimed.is_finite()
            && (claimed - length).abs()
                <= if measured.is_rounded() { 0.0 } else { leeway(token, claimed, measured) }
    };
    let is_near_unrounded = |rounded: &Instance| {
        let points =
            rounded.plane().filter(|_| token.contains('.') && rounded.metric() == Metric::Euc2d);
        let unrounded = points
            .and_then(|points| Instance::from_points(points.to_vec(), Metric::Euclidean).ok());
        unrounded
            .and_then(|exact| exact.with_route(rounded.route()).ok())
            .is_some_and(|exact| is_near(&exact))
    };
    if (seen == Seen::Anything || !instance.is_rounded()) && is_near(instance) {
        return Ok(());
    }
    let handed = portable::for_judge(instance).unwrap_or_else(|| portable::for_tsplib(instance));
    // The contest asks for rounded edges. No other task says so to the solver.
    let may_be_unrounded =
        !instance.is_rounded() || (seen == Seen::Anything && !problem.is_judge_set);
    let is_conventional = |measured: &Instance| {
        whole_lengths(tour, measured).is_some_and(|lengths| lengths.contains(&claimed))
    };
    let is_unrounded =
        || is_near_unrounded(&handed) || is_conventional(instance) || is_conventional(&handed);
    if is_near(&handed) || (may_be_unrounded && is_unrounded()) {
        return Ok(());
    }
    let [own, handed] =
        [instance, &handed].map(|measured| Distance::new(measured.length(tour), measured));
    let measured = match (own == handed, instance.is_rounded()) {
        (true, _) => own.to_string(),
        (false, true) => {
            format!("{handed} in the judge's rounding ({own} in {})", instance.metric())
        }
        (false, false) => format!("{own} ({handed} in the scaled file that a solver is handed)"),
    };
    Err(Fault::new(
        Verdict::WrongLength,
        format!("the claimed length is {claimed}, and the tour measures {measured}"),
    ))
}

/// The whole numbers that solvers give as a length in the plane, beside the sum of rounded edges:
/// the sum of exact edges, rounded or truncated, and the sum of truncated edges.
fn whole_lengths(tour: &Tour, instance: &Instance) -> Option<[f64; 3]> {
    let is_euclidean = matches!(instance.metric(), Metric::Euc2d | Metric::Euclidean);
    let points = instance.plane().filter(|_| is_euclidean)?;
    let order = tour.order();
    let edges = order.len() - usize::from(instance.route() != Route::Closed);
    let lengths = (0..edges).map(|place| {
        let [from, to] = [place, (place + 1) % order.len()].map(|end| points[order[end] as usize]);
        (from.x - to.x).hypot(from.y - to.y)
    });
    let exact: f64 = lengths.clone().sum();
    // Where edges are shorter than 1, a whole number says too little.
    (exact >= edges as f64).then(|| [exact.round(), exact.floor(), lengths.map(f64::floor).sum()])
}

/// Half of the last digit, and what our own fixed point or the solver's floats can lose.
fn leeway(token: &str, claimed: f64, instance: &Instance) -> f64 {
    let (mantissa, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |parts| parts.1.len() as i32);
    let last_digit = 10_f64.powi(exponent.parse().unwrap_or(0_i32).saturating_sub(decimals));
    let is_inside = |value: f64| (0.0..=1.0).contains(&value);
    let is_single = (decimals > 4 && f64::from(claimed as f32) == claimed)
        || instance.points().is_some_and(|points| {
            points.iter().all(|point| is_inside(point.x) && is_inside(point.y))
        });
    let rounding = instance.in_user_units(Length::new(instance.cities() as i64)) / 2.0;
    // A matrix's decimals are exact, unless there are too many to keep.
    let rounding =
        if instance.points().is_some() { rounding } else { rounding.min(1e-7 * claimed.abs()) };
    // A claim of 0, or with a single digit before a large exponent, says too little.
    (last_digit / 2.0).min(0.1 * claimed.abs())
        + rounding
        + claimed.abs() * if is_single { SINGLE_PRECISION } else { 1e-12 }
}
