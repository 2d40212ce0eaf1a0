//! Whether a length that a solver claims is true.

use tourgate_solver::{Instance, Length, Metric, Point, Route, Tour};

use super::{Fault, FaultKind};
use crate::data_set::DataSet;
use crate::distance::Distance;
use crate::input::{InputError, parse_number};
use crate::portable;

/// The relative error of single precision, in which learned solvers add.
const SINGLE_PRECISION: f64 = 1e-6;

/// The ellipsoid and the sphere differ by up to this share of a distance.
const EARTH_MODELS: f64 = 0.006;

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
    data_set: &DataSet,
    seen: Seen,
) -> Result<(), Fault> {
    let (token, metres) = split_unit(token);
    let claimed = parse_number(token).map_err(|cause| InputError::at(line, cause))?;
    let instance = &data_set.instance;
    if metres.is_some_and(|metres| is_true_in_unit(token, claimed, metres, tour, instance)) {
        return Ok(());
    }
    let is_near = |measured: &Instance| {
        let length = measured.in_user_units(measured.length(tour));
        claimed.is_finite()
            && (claimed - length).abs()
                <= if measured.is_rounded() { 0.0 } else { leeway(token, claimed, measured) }
    };
    let is_near_unrounded = |rounded: &Instance| {
        let points = if token.contains('.') && rounded.metric() == Metric::Euc2d {
            rounded.plane()
        } else {
            None
        };
        let unrounded = points
            .and_then(|points| Instance::from_points(points.to_vec(), Metric::Euclidean).ok());
        unrounded
            .and_then(|exact| exact.with_route(rounded.route()).ok())
            .is_some_and(|exact| is_near(&exact))
    };
    if (seen == Seen::Anything || !instance.is_rounded()) && is_near(instance) {
        return Ok(());
    }
    // TSPLIB and LKH leave the fixed edges out of a length.
    let lacks_fixed_edges = |measured: &Instance| {
        let fixed =
            measured.fixed_edges().iter().map(|&[a, b]| measured.distance(a as usize, b as usize));
        claimed == measured.in_user_units(measured.length(tour) - fixed.sum())
    };
    if !instance.fixed_edges().is_empty() && lacks_fixed_edges(&portable::for_tsplib(instance)) {
        return Ok(());
    }
    let handed = portable::for_judge(instance).unwrap_or_else(|| portable::for_tsplib(instance));
    // The contest asks for rounded edges. No other task says so to the solver.
    let may_be_unrounded =
        !instance.is_rounded() || (seen == Seen::Anything && !data_set.is_judge_set);
    let is_conventional = |measured: &Instance| {
        whole_lengths(tour, measured).is_some_and(|lengths| lengths.contains(&claimed))
    };
    let is_unrounded =
        || is_near_unrounded(&handed) || is_conventional(instance) || is_conventional(&handed);
    let is_single = |measured: &Instance| {
        is_true_in_single_precision(token, claimed, tour, measured, may_be_unrounded)
    };
    if is_near(&handed)
        || (may_be_unrounded && is_unrounded())
        || is_single(instance)
        || is_single(&handed)
    {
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
    let hint = closing_edge_hint(token, claimed, tour, instance).unwrap_or_default();
    // A function's claim has no line.
    let place = if line == 0 { String::new() } else { format!("; the claim is on line {line}") };
    let cause =
        format!("the claimed length is {claimed}, and the tour measures {measured}{hint}{place}");
    Err(Fault::new(FaultKind::WrongLength, cause))
}

/// Whether summing the edges in `f32` could give the claim: as this order does, or within the spread of
/// other orders.
fn is_true_in_single_precision(
    token: &str,
    claimed: f64,
    tour: &Tour,
    instance: &Instance,
    may_be_unrounded: bool,
) -> bool {
    let order = tour.order();
    let count = order.len() - usize::from(instance.route() != Route::Closed);
    let ends =
        (0..count).map(|place| [place, (place + 1) % order.len()].map(|end| order[end] as usize));
    let fits = |edges: Vec<f64>| {
        let exact: f64 = edges.iter().sum();
        let single = f64::from(edges.iter().map(|&edge| edge as f32).sum::<f32>());
        // Whole numbers add exactly up to 2²⁴.
        let is_exact = exact <= f64::from(1 << 24) && edges.iter().all(|edge| edge.fract() == 0.0);
        let spread = ((count as f64).sqrt() - 2.5).max(0.0) * f64::from(f32::EPSILON) * exact;
        let room = spread + if token.contains('.') { half_last_digit(token, claimed) } else { 0.0 };
        !is_exact && (exact.min(single) - room..=exact.max(single) + room).contains(&claimed)
    };
    let plane = instance.plane().filter(|_| may_be_unrounded && instance.metric() == Metric::Euc2d);
    let straight = |points: &[Point]| {
        ends.clone()
            .map(|[a, b]| (points[a].x - points[b].x).hypot(points[a].y - points[b].y))
            .collect()
    };
    fits(ends.clone().map(|[a, b]| instance.in_user_units(instance.distance(a, b))).collect())
        || plane.map(straight).is_some_and(fits)
}

/// Checks that one of the numbers that a function has returned beside its tour is the length.
pub fn check_any_claim(claims: &[String], tour: &Tour, data_set: &DataSet) -> Result<(), Fault> {
    let checked = claims.iter().map(|claim| check((0, claim), tour, data_set, Seen::Anything));
    checked.reduce(Result::or).unwrap_or(Ok(()))
}

/// `76 km` as `76` and the metres in a kilometre. A word such as "units" is only dropped.
pub(super) fn split_unit(claim: &str) -> (&str, Option<f64>) {
    let number = claim.trim_end_matches(char::is_alphabetic);
    let metres = match claim[number.len()..].to_lowercase().as_str() {
        "m" | "meters" | "metres" => Some(1.0),
        "km" | "kms" | "kilometers" | "kilometres" => Some(1000.0),
        "mi" | "miles" => Some(1609.344),
        "units" | "unit" | "px" | "pixels" | "mm" | "cm" => None,
        _ => return (claim, None),
    };
    (number.trim_end(), metres)
}

/// A matrix or a plane does not say its unit, and may be in metres. On the globe, programs differ
/// in their model of the earth.
fn is_true_in_unit(
    token: &str,
    claimed: f64,
    metres: f64,
    tour: &Tour,
    instance: &Instance,
) -> bool {
    let length = instance.in_user_units(instance.length(tour));
    let (length, share) = match instance.metric() {
        Metric::GreatCircle | Metric::Geom => (length / metres, EARTH_MODELS),
        Metric::Geo => (1000.0 * length / metres, EARTH_MODELS),
        _ if metres > 1.0 => (length / metres, 0.0),
        _ => return false,
    };
    (claimed - length).abs() <= half_last_digit(token, claimed) + share * length
}

fn closing_edge_hint(
    token: &str,
    claimed: f64,
    tour: &Tour,
    instance: &Instance,
) -> Option<&'static str> {
    let [last, first] = [tour.order().last()?, tour.order().first()?].map(|&city| city as usize);
    let [length, closing] = [instance.length(tour), instance.distance(last, first)]
        .map(|length| instance.in_user_units(length));
    let (other, hint) = match instance.route() {
        Route::Closed => (length - closing, "; the claim leaves out the edge back to the start"),
        _ => (
            length + closing,
            "; the claim counts an edge back to the start, and this route is open",
        ),
    };
    ((claimed - other).abs() <= leeway(token, claimed, instance)).then_some(hint)
}

/// The whole numbers that solvers give as a length in the plane: the sum of exact edges, and the
/// edges of a sum, each rounded or truncated.
fn whole_lengths(tour: &Tour, instance: &Instance) -> Option<[f64; 4]> {
    let is_euclidean = matches!(instance.metric(), Metric::Euc2d | Metric::Euclidean);
    if !is_euclidean {
        return None;
    }
    let points = instance.plane()?;
    let order = tour.order();
    let edges = order.len() - usize::from(instance.route() != Route::Closed);
    let lengths = (0..edges).map(|place| {
        let [from, to] = [place, (place + 1) % order.len()].map(|end| points[order[end] as usize]);
        (from.x - to.x).hypot(from.y - to.y)
    });
    let exact: f64 = lengths.clone().sum();
    // Where edges are shorter than 1, a whole number says too little.
    let [rounded, truncated] =
        [f64::round, f64::floor].map(|whole| lengths.clone().map(whole).sum());
    (exact >= edges as f64).then(|| [exact.round(), exact.floor(), rounded, truncated])
}

fn decimals(token: &str) -> i32 {
    let mantissa = token.split(['e', 'E']).next().unwrap_or(token);
    mantissa.split_once('.').map_or(0, |parts| parts.1.len() as i32)
}

fn half_last_digit(token: &str, claimed: f64) -> f64 {
    let exponent =
        token.split_once(['e', 'E']).and_then(|parts| parts.1.parse().ok()).unwrap_or(0_i32);
    // A claim of 0, or with a single digit before a large exponent, says too little.
    (10_f64.powi(exponent.saturating_sub(decimals(token))) / 2.0).min(0.1 * claimed.abs())
}

/// How far a claim may be off: half of its last digit, and what our own fixed point or the solver's
/// floats can lose.
fn leeway(token: &str, claimed: f64, instance: &Instance) -> f64 {
    let is_inside = |value: f64| (0.0..=1.0).contains(&value);
    let is_single = (decimals(token) > 4 && f64::from(claimed as f32) == claimed)
        || instance.points().is_some_and(|points| {
            points.iter().all(|point| is_inside(point.x) && is_inside(point.y))
        });
    let rounding = instance.in_user_units(Length::new(instance.cities() as i64)) / 2.0;
    // A matrix's decimals are exact, unless there are too many to keep.
    let rounding =
        if instance.points().is_some() { rounding } else { rounding.min(1e-7 * claimed.abs()) };
    half_last_digit(token, claimed)
        + rounding
        + claimed.abs() * if is_single { SINGLE_PRECISION } else { 1e-12 }
}
