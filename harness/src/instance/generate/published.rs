//! The generators of the 8th DIMACS Implementation Challenge (Johnson and McGeoch), draw for draw,
//! and NumPy's, so that published tour lengths apply.

use rand_mt::Mt;
use tourgate_solver::{Instance, InstanceError, Metric, Point};

use super::SIDE;
use super::stream::{MODULUS, Subtractive};

const CITIES_PER_CLUSTER: usize = 100;

pub(super) fn uniform(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let mut coordinate = || (stream.draw() / 1000) as f64;
    (0..cities).map(|_| Point::new(coordinate(), coordinate())).collect()
}

pub(super) fn unit_square(cities: usize, twister: &mut Mt) -> Result<Instance, InstanceError> {
    // NumPy makes its 53 bits from the top 27 and 26 of two draws.
    let mut draw = || {
        let [high, low] = [5, 6].map(|dropped| u64::from(twister.next_u32() >> dropped));
        (high << 26 | low) as f64 / (1_u64 << 53) as f64
    };
    Instance::from_points(
        (0..cities).map(|_| Point::new(draw(), draw())).collect(),
        Metric::Euclidean,
    )
}

pub(super) fn small_square(
    cities: usize,
    stream: &mut Subtractive,
) -> Result<Vec<Point>, InstanceError> {
    const SIDE: i64 = 1000;
    // With more, most draws would hit a city that is there already.
    const LIMIT: usize = 500_000;
    if cities > LIMIT {
        return Err(InstanceError::TooManyCities { cities, limit: LIMIT });
    }
    let mut taken = std::collections::HashSet::new();
    let draws = std::iter::repeat_with(|| [(); 2].map(|()| stream.draw() / (MODULUS / SIDE)));
    let distinct = draws.filter(|&place| taken.insert(place)).take(cities);
    Ok(distinct.map(|[x, y]| Point::new(x as f64, y as f64)).collect())
}

pub(super) fn clustered(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let count = (cities / CITIES_PER_CLUSTER).max(1);
    let centers: Vec<[f64; 2]> =
        (0..count).map(|_| [(); 2].map(|()| (stream.unit() * SIDE).floor())).collect();
    let spread = 1.0 / (cities as f64).sqrt();
    let city = |_| {
        let [x, y] = centers[(stream.unit() * count as f64) as usize];
        let [dx, dy] = stream.normal_pair().map(|offset| (offset * spread * SIDE).trunc());
        Point::new(x + dx, y + dy)
    };
    (0..cities).map(city).collect()
}
