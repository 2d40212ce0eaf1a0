use crate::geometry::Bounds;
use crate::instance_error::InstanceError;
use crate::length::Length;
use crate::matrix::Matrix;
use crate::metric::Metric;
use crate::point::Point;
use crate::space::Space;
use crate::tour::Tour;

/// The most cities that an instance may have.
pub const MAX_CITIES: usize = 50_000_000;

/// The unrounded metric measures the longest side of the bounding box in 10⁹ to 10¹⁰ units.
const SIDE_DIGITS: i32 = 9;

/// Evaluates `$body` with `$space` bound to the [`Space`] of an instance.
macro_rules! with_space {
    ($instance:expr, |$space:ident| $body:expr) => {{
        use $crate::space::{General, Plane};
        let instance: &$crate::instance::Instance = $instance;
        let (points, scale, metric) = (&instance.points[..], instance.scale, instance.metric);
        match (metric, &instance.matrix) {
            (_, Some($space)) => $body,
            ($crate::metric::Metric::Euc2d | $crate::metric::Metric::Euclidean, _)
                if instance.plane().is_some() =>
            {
                let $space = Plane::<false> { points, scale };
                $body
            }
            ($crate::metric::Metric::Ceil2d, _) => {
                let $space = Plane::<true> { points, scale };
                $body
            }
            _ => {
                let $space = General { points, scale, metric };
                $body
            }
        }
    }};
}
pub(crate) use with_space;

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
