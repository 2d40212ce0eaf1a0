use std::fmt;
use std::str::FromStr;

/// How the distance between two cities is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// Euclidean in the plane, rounded to the nearest integer: the judge's distance.
    Euc2d,
    /// Euclidean in the plane, rounded up.
    Ceil2d,
    /// TSPLIB's pseudo-Euclidean distance.
    Att,
    /// Manhattan in the plane, rounded.
    Man2d,
    /// The larger coordinate difference in the plane, rounded.
    Max2d,
    /// Euclidean in space, rounded.
    Euc3d,
    /// Manhattan in space, rounded.
    Man3d,
    /// The largest coordinate difference in space, rounded.
    Max3d,
    /// TSPLIB's kilometres on the globe: `x` is the latitude and `y` the longitude, as `DDD.MM`.
    Geo,
    /// Given by a [`Matrix`](crate::Matrix).
    Explicit,
    /// Euclidean and unrounded, in the plane or in space: ten digits of the instance's extent.
    Euclidean,
    /// Metres on the globe, to the millimetre: `x` is the latitude and `y` the longitude, in degrees.
    GreatCircle,
    /// Concorde's whole metres on the globe, for latitude and longitude in degrees.
    Geom,
}

const NAMES: [(Metric, &str); 13] = [
    (Metric::Euc2d, "EUC_2D"),
    (Metric::Ceil2d, "CEIL_2D"),
    (Metric::Att, "ATT"),
    (Metric::Man2d, "MAN_2D"),
    (Metric::Max2d, "MAX_2D"),
    (Metric::Euc3d, "EUC_3D"),
    (Metric::Man3d, "MAN_3D"),
    (Metric::Max3d, "MAX_3D"),
    (Metric::Geo, "GEO"),
    (Metric::Explicit, "EXPLICIT"),
    (Metric::Euclidean, "EUCLIDEAN"),
    (Metric::GreatCircle, "GREAT_CIRCLE"),
    (Metric::Geom, "GEOM"),
];

impl Metric {
    /// The name, as TSPLIB spells it where it has one.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// Whether distances are whole numbers in the user's units.
    pub fn is_rounded(self) -> bool {
        !matches!(self, Self::Euclidean | Self::GreatCircle)
    }

    /// Whether a point's `z` counts.
    pub fn uses_z(self) -> bool {
        matches!(self, Self::Euc3d | Self::Man3d | Self::Max3d | Self::Euclidean)
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Metric {
    type Err = String;

    /// Reads a name in any letter case, with `-` or `_`.
    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.to_ascii_uppercase().replace('-', "_");
        let found = NAMES.iter().find(|(_, known)| *known == name);
        found.map(|&(metric, _)| metric).ok_or_else(|| {
            let known = NAMES.map(|(_, name)| name).join(", ");
            format!("unknown metric {text:?}; the known ones are {known}")
        })
    }
}
