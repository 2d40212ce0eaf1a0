use crate::metric::Metric;

/// No edge exceeds six times this (Manhattan in space), so `MAX_CITIES` edges fit in an `i64`.
const MAX_ROUNDED_COORDINATE: f64 = 1e10;
/// The unrounded metric is scaled to the extent, which only has to stay finite.
const MAX_UNROUNDED_COORDINATE: f64 = 1e100;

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
            Metric::GreatCircle | Metric::Geom => {
                [("latitude", 90.0), ("longitude", 360.0), ("height", 0.0)]
            }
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
