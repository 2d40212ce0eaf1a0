//! The generators of the 8th DIMACS Implementation Challenge (Johnson and McGeoch), draw for draw,
//! and NumPy's, so that published tour lengths apply.

use rand_mt::Mt;
use serde::{Deserialize, Serialize};
use tourgate_solver::{Instance, InstanceError, MAX_CITIES, Metric, Point};

use crate::error::{Result, ensure, error};

const SIDE: f64 = 1e6;
const MODULUS: i64 = 1_000_000_000;
const CITIES_PER_CLUSTER: usize = 100;

/// How generated cities lie in their square.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distribution {
    /// The cities are spread evenly.
    Uniform,
    /// The cities lie in normal clusters of about a hundred.
    Clustered,
    /// The cities are spread evenly in the unit square, unrounded: NumPy's `seed(s)` and then
    /// `uniform(size=(n, 2))`.
    UnitSquare,
    /// The cities are spread evenly, at different whole coordinates below 1,000, for solvers that
    /// overflow on larger ones.
    SmallSquare,
}

impl Distribution {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Clustered => "clustered",
            Self::UnitSquare => "unit-square",
            Self::SmallSquare => "small-square",
        }
    }

    /// The challenge's name, where it has one.
    pub(super) fn instance_name(self, cities: usize, seed: u32) -> String {
        let is_of_challenge =
            [1000, 10_000, 31_623, 100_000, 316_228].contains(&cities) && cities == seed as usize;
        match self {
            Self::Uniform if is_of_challenge => format!("E{}k.0", cities / 1000),
            Self::Clustered if is_of_challenge => format!("C{}k.0", cities / 1000),
            _ => format!("{}-{cities}-{seed}", self.name()),
        }
    }

    /// The distribution, the number of cities and the seed in a name such as `uniform-500-1`.
    pub(crate) fn parse_instance_name(name: &str) -> Option<(Self, usize, u32)> {
        let mut parts = name.rsplitn(3, '-');
        let seed = parts.next()?.parse().ok()?;
        let cities = parts.next()?.parse().ok()?;
        let distribution = serde_json::from_value(parts.next()?.into()).ok()?;
        Some((distribution, cities, seed))
    }
}

/// A random instance. With as many cities as the seed says, it is the DIMACS challenge's `.0` one.
///
/// ```
/// let e1k = tourgate::generate(tourgate::Distribution::Uniform, 1000, 1000)?;
/// assert_eq!(e1k.points().unwrap()[0], tourgate::Point::new(140_237.0, 801_141.0));
/// # Ok::<(), tourgate::solver::InstanceError>(())
/// ```
pub fn generate(
    distribution: Distribution,
    cities: usize,
    seed: u32,
) -> Result<Instance, InstanceError> {
    if cities > MAX_CITIES {
        return Err(InstanceError::TooManyCities { cities, limit: MAX_CITIES });
    }
    let mut stream = Subtractive::new(seed);
    let points = match distribution {
        Distribution::Uniform => {
            let mut coordinate = || (stream.draw() / 1000) as f64;
            (0..cities).map(|_| Point::new(coordinate(), coordinate())).collect()
        }
        Distribution::SmallSquare => small_square(cities, &mut stream)?,
        Distribution::Clustered => clustered(cities, &mut stream),
        Distribution::UnitSquare => return unit_square(cities, &mut Mt::new(seed)),
    };
    Instance::from_points(points, Metric::Euc2d)
}

/// Generates instances. Several come from one stream, as the test sets of learned solvers do.
pub(super) fn sets(
    distribution: Distribution,
    cities: usize,
    seed: u32,
    count: usize,
) -> Result<Vec<Instance>> {
    ensure!(
        count == 1 || distribution == Distribution::UnitSquare,
        Usage,
        "only unit-square has several sets; give the others several seeds"
    );
    ensure!(
        count == 1 || (1..=MAX_CITIES).contains(&count.saturating_mul(cities)),
        Usage,
        "the sets must have 1 to {MAX_CITIES} cities in all"
    );
    let mut twister = Mt::new(seed);
    let set = |_| {
        if count == 1 {
            generate(distribution, cities, seed)
        } else {
            unit_square(cities, &mut twister)
        }
    };
    (0..count).map(set).collect::<Result<_, _>>().map_err(|cause| error!(Usage, "{cause}"))
}

fn unit_square(cities: usize, twister: &mut Mt) -> Result<Instance, InstanceError> {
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

fn small_square(cities: usize, stream: &mut Subtractive) -> Result<Vec<Point>, InstanceError> {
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

fn clustered(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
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

/// Knuth's subtractive generator.
struct Subtractive {
    table: [i64; 55],
    cursors: [usize; 2],
}

impl Subtractive {
    fn new(seed: u32) -> Self {
        let mut table = [0; 55];
        let mut current = i64::from(seed) % MODULUS;
        let mut next = 1;
        for index in 0..55 {
            table[21 * index % 55] = current;
            (current, next) = (next, (current - next).rem_euclid(MODULUS));
        }
        let mut stream = Self { table, cursors: [0, 24] };
        for _ in 0..165 {
            stream.draw();
        }
        stream
    }

    fn draw(&mut self) -> i64 {
        self.cursors = self.cursors.map(|cursor| (cursor + 54) % 55);
        let [a, b] = self.cursors;
        self.table[a] = (self.table[a] - self.table[b]).rem_euclid(MODULUS);
        self.table[a]
    }

    fn unit(&mut self) -> f64 {
        self.draw() as f64 / MODULUS as f64
    }

    /// Draws two normal numbers, by Marsaglia's polar method.
    fn normal_pair(&mut self) -> [f64; 2] {
        loop {
            let [u, v] = [(); 2].map(|()| 2.0 * self.draw() as f64 / MODULUS as f64 - 1.0);
            let square = u * u + v * v;
            if square < 1.0 && square > 0.0 {
                let factor = (-2.0 * square.ln() / square).sqrt();
                return [v * factor, u * factor];
            }
        }
    }
}
