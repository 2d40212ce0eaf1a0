//! The families of generated instances, which `generate`, trials and `stress` all draw from.
//!
//! A name such as `board-500-1` must give the same instance on every system and in every release.
//! A test holds each family to its fingerprint.

mod published;
mod roads;
mod stream;
mod structured;

use rand_mt::Mt;
use serde::{Deserialize, Serialize};
use tourgate_solver::{Instance, InstanceError, MAX_CITIES, Metric};

use crate::error::{Result, ensure, error};
use published::unit_square;
use stream::Subtractive;

const SIDE: f64 = 1e6;

/// The families that `mixed` takes in turn, by its seed.
pub(crate) const MIXED: [Distribution; 8] = [
    Distribution::Board,
    Distribution::Uniform,
    Distribution::Clustered,
    Distribution::Lattice,
    Distribution::Implosion,
    Distribution::Explosion,
    Distribution::Rotation,
    Distribution::Tnm,
];

/// A family of generated instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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
    /// The cities lie in dense rows and small grids with empty space between, as the holes of a
    /// circuit board do.
    Board,
    /// The cities take most points of a square grid, so that distances tie everywhere.
    Lattice,
    /// The cities are spread evenly, and then driven out of a disc.
    Explosion,
    /// The cities are spread evenly, and then those in a disc are drawn to its centre.
    Implosion,
    /// The cities are spread evenly, and then some are turned and shifted together.
    Rotation,
    /// The cities lie on the edges of a flat tetrahedron, as by Hougardy and Zhong. The seed only
    /// shuffles them.
    Tnm,
    /// A matrix of the shortest ways through a town with one-way streets.
    Roads,
    /// Each seed in turn gives a board, uniform, clustered, lattice, implosion, explosion, rotation
    /// or tnm instance.
    Mixed,
}

impl Distribution {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Clustered => "clustered",
            Self::UnitSquare => "unit-square",
            Self::SmallSquare => "small-square",
            Self::Board => "board",
            Self::Lattice => "lattice",
            Self::Explosion => "explosion",
            Self::Implosion => "implosion",
            Self::Rotation => "rotation",
            Self::Tnm => "tnm",
            Self::Roads => "roads",
            Self::Mixed => "mixed",
        }
    }

    /// The family of the instance with this seed. Only for `mixed` is that another.
    pub(crate) fn family(self, seed: u32) -> Self {
        match self {
            Self::Mixed => MIXED[seed.wrapping_sub(1) as usize % MIXED.len()],
            family => family,
        }
    }

    /// The challenge's name, where it has one.
    pub(super) fn instance_name(self, cities: usize, seed: u32) -> String {
        let is_of_challenge =
            [1000, 10_000, 31_623, 100_000, 316_228].contains(&cities) && cities == seed as usize;
        match self.family(seed) {
            Self::Uniform if is_of_challenge => format!("E{}k.0", cities / 1000),
            Self::Clustered if is_of_challenge => format!("C{}k.0", cities / 1000),
            family => format!("{}-{cities}-{seed}", family.name()),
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
    let stream = &mut Subtractive::new(seed);
    let points = match distribution {
        Distribution::Mixed => return generate(distribution.family(seed), cities, seed),
        Distribution::UnitSquare => return unit_square(cities, &mut Mt::new(seed)),
        _ if cities < 2 => published::uniform(cities, stream),
        Distribution::Roads => return roads::roads(cities, stream),
        Distribution::Uniform => published::uniform(cities, stream),
        Distribution::SmallSquare => published::small_square(cities, stream)?,
        Distribution::Clustered => published::clustered(cities, stream),
        Distribution::Board => structured::board(cities, stream),
        Distribution::Lattice => structured::lattice(cities, stream),
        Distribution::Explosion => structured::explosion(cities, stream),
        Distribution::Implosion => structured::implosion(cities, stream),
        Distribution::Rotation => structured::rotation(cities, stream),
        Distribution::Tnm => structured::tnm(cities, stream),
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
