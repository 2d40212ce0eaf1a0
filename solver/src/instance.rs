use crate::geometry::Bounds;
use crate::space::{Space, with_space};
use crate::{Length, Matrix, Metric, Tour};

/// The most cities that an instance may have.
pub const MAX_CITIES: usize = 50_000_000;

/// No edge exceeds six times this (Manhattan in space), so [`MAX_CITIES`] edges fit in an `i64`.
const MAX_ROUNDED_COORDINATE: f64 = 1e10;
/// The unrounded metric is scaled to the extent, which only has to stay finite.
const MAX_UNROUNDED_COORDINATE: f64 = 1e100;
/// The unrounded metric measures the longest side of the bounding box in 10⁹ to 10¹⁰ units.
const SIDE_DIGITS: i32 = 9;

/// Where a city is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The first coordinate; on the globe, the latitude.
    pub x: f64,
    /// The second coordinate; on the globe, the longitude.
    pub y: f64,
    /// The third coordinate, 0 in the plane.
    pub z: f64,
}

impl Point {
    /// A point in the plane or on the globe.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y, z: 0.0 }
    }

    /// Checks that `metric` can measure from here; the error is the cause, in words.
    pub fn check(self, metric: Metric) -> Result<(), String> {
        let limits = match metric {
            Metric::GreatCircle => [("latitude", 90.0), ("longitude", 360.0), ("height", 0.0)],
            Metric::Euclidean => [("coordinate", MAX_UNROUNDED_COORDINATE); 3],
            _ => [("coordinate", MAX_ROUNDED_COORDINATE); 3],
        };
        if self.z != 0.0 && !metric.uses_z() {
            return Err(format!("a third coordinate has no meaning in {metric}"));
        }
        for (value, (what, limit)) in self.to_array().into_iter().zip(limits) {
            if !value.is_finite() {
                return Err(format!("{what} {value} is not a finite number"));
            } else if value.abs() > limit {
                return Err(format!(
                    "{what} {value:?} is beyond ±{limit:?}, the limit of {metric}"
                ));
            }
        }
        Ok(())
    }

    pub(crate) fn to_array(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }
}

/// Why cities do not make an [`Instance`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// Fewer than two cities.
    #[error("a tour needs at least 2 cities, and this has {0}")]
    TooFewCities(usize),
    /// More cities than the limit.
    #[error("{cities} cities are more than the limit of {limit}")]
    TooManyCities {
        /// How many there are.
        cities: usize,
        /// How many there may be.
        limit: usize,
    },
    /// A point that fails [`Point::check`].
    #[error("city {city}: {cause}")]
    BadPoint {
        /// Its index, from 0.
        city: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// Points were given for [`Metric::Explicit`].
    #[error("EXPLICIT distances come from a matrix, not from points")]
    NeedsMatrix,
}

impl InstanceError {
    pub(crate) fn check_count(cities: usize, limit: usize) -> Result<(), Self> {
        match cities {
            0 | 1 => Err(Self::TooFewCities(cities)),
            _ if cities > limit => Err(Self::TooManyCities { cities, limit }),
            _ => Ok(()),
        }
    }
}

/// Cities, numbered from 0, and the distances between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) metric: Metric,
    /// Empty exactly when there is a matrix.
    pub(crate) points: Vec<Point>,
    pub(crate) matrix: Option<Matrix>,
    /// Integer units in one of the user's: a power of ten.
    pub(crate) scale: f64,
    flat: bool,
}

impl Instance {
    /// Cities at these points.
    pub fn from_points(points: Vec<Point>, metric: Metric) -> Result<Self, InstanceError> {
        if metric == Metric::Explicit {
            return Err(InstanceError::NeedsMatrix);
        }
        InstanceError::check_count(points.len(), MAX_CITIES)?;
        for (city, point) in points.iter().enumerate() {
            point.check(metric).map_err(|cause| InstanceError::BadPoint { city, cause })?;
        }
        let scale = match metric {
            Metric::Euclidean => fixed_point_scale(&points),
            Metric::GreatCircle => 1000.0,
            _ => 1.0,
        };
        let flat = match metric {
            Metric::Euc2d | Metric::Ceil2d | Metric::Att | Metric::Man2d | Metric::Max2d => true,
            Metric::Euclidean => points.iter().all(|point| point.z == 0.0),
            _ => false,
        };
        Ok(Self { metric, points, matrix: None, scale, flat })
    }

    /// Cities with these distances.
    pub fn from_matrix(matrix: Matrix) -> Self {
        let (metric, matrix) = (Metric::Explicit, Some(matrix));
        Self { metric, points: Vec::new(), matrix, scale: 1.0, flat: false }
    }

    /// The number of cities: at least 2.
    pub fn cities(&self) -> usize {
        self.matrix.as_ref().map_or(self.points.len(), Matrix::cities)
    }

    /// How distances are defined.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// The cities' points, unless the distances come from a matrix.
    pub fn points(&self) -> Option<&[Point]> {
        self.matrix.is_none().then_some(&self.points)
    }

    /// The cities' points, if they lie in a plane.
    pub fn plane(&self) -> Option<&[Point]> {
        self.flat.then_some(&self.points)
    }

    /// The distance between two different cities.
    ///
    /// # Panics
    /// If one is not a city of this instance.
    pub fn distance(&self, a: usize, b: usize) -> Length {
        with_space!(self, |space| Length::new(space.distance(&space.site(a), &space.site(b))))
    }

    /// The length of a closed tour.
    ///
    /// # Panics
    /// If the tour is for another number of cities.
    pub fn length(&self, tour: &Tour) -> Length {
        assert_eq!(tour.order().len(), self.cities(), "the tour is for another instance");
        with_space!(self, |space| {
            let sites = tour.order().iter().map(|&city| space.site(city as usize));
            Length::new(space.cycle_length(sites))
        })
    }

    /// A length in the units of the coordinates; metres for [`Metric::GreatCircle`].
    pub fn in_user_units(&self, length: Length) -> f64 {
        length.units() as f64 / self.scale
    }
}

fn fixed_point_scale(points: &[Point]) -> f64 {
    let bounds = Bounds::around(points.iter().map(|point| point.to_array()));
    let side = bounds.side(bounds.axes_by_width()[0]);
    // Decimal text is exact where `log10` and `powi` may differ between platforms.
    let exponent = format!("{side:e}").split_once('e').and_then(|(_, digits)| digits.parse().ok());
    let decimals = (SIDE_DIGITS - exponent.unwrap_or(0)).min(200);
    format!("1e{decimals}").parse().expect("a power of ten is a number")
}
