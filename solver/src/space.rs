//! The one place where each distance is defined.
//!
//! Hot loops are generic over [`Space`]. The two common planar metrics share a type of their own,
//! so they pay nothing for the others.

use crate::matrix::Matrix;
use crate::metric::Metric;
use crate::point::Point;

/// The radius and the π of TSPLIB's GEO distance: its published lengths need these digits.
const GEO_RADIUS_KM: f64 = 6378.388;
#[allow(clippy::approx_constant)]
const GEO_PI: f64 = 3.141592;
/// The Earth's mean radius, (2a + b) / 3 on the WGS 84 ellipsoid.
const EARTH_RADIUS_MM: f64 = 6_371_008_800.0;

pub(crate) trait Space: Copy + Send + Sync {
    /// All that is needed of a city to measure from it.
    type Site: Copy + Send + Sync + PartialEq;

    /// Whether `position` says anything about distances.
    const HAS_POSITIONS: bool = true;

    /// Whether the search is given its edges with the likeliest first, and needs no ascent.
    const RANKS_ITS_EDGES: bool = false;

    /// Whether its cities are the entrances and exits of one-way stops.
    fn is_doubled(&self) -> bool {
        false
    }

    fn site(&self, city: usize) -> Self::Site;

    /// Symmetric, and never negative.
    fn distance(&self, a: &Self::Site, b: &Self::Site) -> i64;

    fn position(site: &Self::Site) -> [f64; 3];

    /// At most the distance of any two sites whose positions differ by `gap` or more on each
    /// axis. Every exact search rests on this. Where `distance` is itself computed from the
    /// gap it holds to the last bit, since each floating-point step is monotone.
    fn at_least(&self, gap: [f64; 3]) -> i64;

    fn cycle_length(&self, mut sites: impl Iterator<Item = Self::Site>) -> i64 {
        let Some(first) = sites.next() else { return 0 };
        let (last, path) = sites.fold((first, 0), |(previous, length), site| {
            (site, length + self.distance(&previous, &site))
        });
        path + self.distance(&last, &first)
    }
}

#[inline]
fn round(distance: f64) -> i64 {
    (distance + 0.5) as i64
}

/// `f64::ceil` is a library call on baseline x86-64.
#[inline]
fn round_up(distance: f64) -> i64 {
    let whole = distance as i64;
    whole + i64::from((whole as f64) < distance)
}

/// Fixed-point coordinates count from the first city, so that a far origin costs no digits.
fn fixed_point(points: &[Point], city: usize, scale: f64) -> [f64; 3] {
    let (point, origin) = (points[city].to_array(), points[0].to_array());
    if scale == 1.0 { point } else { [0, 1, 2].map(|axis| (point[axis] - origin[axis]) * scale) }
}

/// The Euclidean plane, rounded up or to the nearest unit.
#[derive(Clone, Copy)]
pub(crate) struct Plane<'a> {
    pub(crate) points: &'a [Point],
    pub(crate) scale: f64,
    pub(crate) rounds_up: bool,
}

impl<'a> Plane<'a> {
    /// Unscaled, and rounded to the nearest unit.
    pub(crate) fn new(points: &'a [Point]) -> Self {
        Self { points, scale: 1.0, rounds_up: false }
    }
}

impl Space for Plane<'_> {
    type Site = [f64; 2];

    fn site(&self, city: usize) -> [f64; 2] {
        let [x, y, _] = fixed_point(self.points, city, self.scale);
        [x, y]
    }

    #[inline]
    fn distance(&self, a: &[f64; 2], b: &[f64; 2]) -> i64 {
        self.at_least([a[0] - b[0], a[1] - b[1], 0.0])
    }

    #[inline]
    fn position(site: &[f64; 2]) -> [f64; 3] {
        [site[0], site[1], 0.0]
    }

    #[inline]
    fn at_least(&self, [x, y, _]: [f64; 3]) -> i64 {
        let distance = (x * x + y * y).sqrt();
        if self.rounds_up { round_up(distance) } else { round(distance) }
    }
}

/// Every other metric with coordinates. The globe is the unit sphere in space.
#[derive(Clone, Copy)]
pub(crate) struct General<'a> {
    pub(crate) points: &'a [Point],
    pub(crate) scale: f64,
    pub(crate) metric: Metric,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct GeneralSite {
    position: [f64; 3],
    /// Latitude and longitude, on the globe.
    radians: [f64; 2],
}

impl Space for General<'_> {
    type Site = GeneralSite;

    fn site(&self, city: usize) -> GeneralSite {
        let Point { x, y, .. } = self.points[city];
        let radians = match self.metric {
            Metric::Geo => [x, y].map(|value| {
                GEO_PI * (value.trunc() + 5.0 * (value - value.trunc()) / 3.0) / 180.0
            }),
            Metric::GreatCircle | Metric::Geom => [x, y].map(f64::to_radians),
            _ => {
                let position = fixed_point(self.points, city, self.scale);
                return GeneralSite { position, radians: [0.0; 2] };
            }
        };
        let [(sin_lat, cos_lat), (sin_lon, cos_lon)] = radians.map(f64::sin_cos);
        GeneralSite { position: [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat], radians }
    }

    fn distance(&self, a: &GeneralSite, b: &GeneralSite) -> i64 {
        let gap = [0, 1, 2].map(|axis| (a.position[axis] - b.position[axis]).abs());
        match self.metric {
            Metric::Geo => geo_distance(gap, a.radians, b.radians),
            Metric::Geom => {
                (1000.0 * GEO_RADIUS_KM * exact_angle(gap, a.position, b.position) + 1.0) as i64
            }
            Metric::GreatCircle => round(EARTH_RADIUS_MM * central_angle(gap)),
            _ => self.at_least(gap),
        }
    }

    fn position(site: &GeneralSite) -> [f64; 3] {
        site.position
    }

    fn at_least(&self, gap @ [x, y, z]: [f64; 3]) -> i64 {
        match self.metric {
            Metric::Att => round_up(((x * x + y * y) / 10.0).sqrt()),
            Metric::Man2d | Metric::Man3d => round(x + y + z),
            Metric::Max2d | Metric::Max3d => round(x.max(y).max(z)),
            Metric::Geo => {
                ((GEO_RADIUS_KM * central_angle(gap) - GEO_NOISE_KM).max(0.0) + 1.0) as i64
            }
            Metric::Geom => {
                (1000.0 * (GEO_RADIUS_KM * central_angle(gap) - GEO_NOISE_KM).max(0.0) + 1.0) as i64
            }
            // `asin` is not promised to be monotone, only to be right to a few last bits.
            Metric::GreatCircle => round(EARTH_RADIUS_MM * central_angle(gap) * (1.0 - 1e-14)),
            _ => round((x * x + y * y + z * z).sqrt()),
        }
    }
}

/// How far TSPLIB's formula can stray from the chord's angle: near 0 and π, `acos` turns
/// an error of 10⁻¹⁵ into 0.3 m.
const GEO_NOISE_KM: f64 = 0.002;

fn central_angle([x, y, z]: [f64; 3]) -> f64 {
    2.0 * ((x * x + y * y + z * z).sqrt() / 2.0).min(1.0).asin()
}

/// Unlike [`central_angle`], it loses no digits between opposite points.
fn exact_angle(gap: [f64; 3], a: [f64; 3], b: [f64; 3]) -> f64 {
    let norm = |[x, y, z]: [f64; 3]| (x * x + y * y + z * z).sqrt();
    2.0 * norm(gap).atan2(norm([0, 1, 2].map(|axis| a[axis] + b[axis])))
}

fn geo_distance(gap: [f64; 3], a: [f64; 2], b: [f64; 2]) -> i64 {
    // The chord is cheaper, and decides unless the distance is next to a whole number.
    let estimate = GEO_RADIUS_KM * central_angle(gap) + 1.0;
    let (low, high) = ((estimate - GEO_NOISE_KM) as i64, (estimate + GEO_NOISE_KM) as i64);
    if low == high {
        return low;
    }
    let (q1, q2, q3) = ((a[1] - b[1]).cos(), (a[0] - b[0]).cos(), (a[0] + b[0]).cos());
    let cosine = 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3);
    // Within the noise, `at_least` stays true even for angles of many turns.
    ((GEO_RADIUS_KM * cosine.clamp(-1.0, 1.0).acos() + 1.0) as i64).clamp(low, high)
}

/// With no positions to prune by, a search visits all cities: linear in the matrix's size.
impl Space for &Matrix {
    type Site = u32;

    const HAS_POSITIONS: bool = false;

    fn site(&self, city: usize) -> u32 {
        city as u32
    }

    #[inline]
    fn distance(&self, a: &u32, b: &u32) -> i64 {
        let (a, b) = (*a as usize, *b as usize);
        if self.is_one_way() { self.get(a, b).min(self.get(b, a)) } else { self.get(a, b) }
    }

    fn position(site: &u32) -> [f64; 3] {
        [f64::from(*site), 0.0, 0.0]
    }

    fn at_least(&self, _: [f64; 3]) -> i64 {
        0
    }
}
