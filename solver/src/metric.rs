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

impl Metric {
    const ALL: [Self; 13] = [
        Self::Euc2d,
        Self::Ceil2d,
        Self::Att,
        Self::Man2d,
        Self::Max2d,
        Self::Euc3d,
        Self::Man3d,
        Self::Max3d,
        Self::Geo,
        Self::Explicit,
        Self::Euclidean,
        Self::GreatCircle,
        Self::Geom,
    ];

    /// The name, as TSPLIB spells it where it has one.
    pub fn name(self) -> &'static str {
        match self {
            Self::Euc2d => "EUC_2D",
            Self::Ceil2d => "CEIL_2D",
            Self::Att => "ATT",
            Self::Man2d => "MAN_2D",
            Self::Max2d => "MAX_2D",
            Self::Euc3d => "EUC_3D",
            Self::Man3d => "MAN_3D",
            Self::Max3d => "MAX_3D",
            Self::Geo => "GEO",
            Self::Explicit => "EXPLICIT",
            Self::Euclidean => "EUCLIDEAN",
            Self::GreatCircle => "GREAT_CIRCLE",
            Self::Geom => "GEOM",
        }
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
        Self::ALL.into_iter().find(|metric| metric.name() == name).ok_or_else(|| {
            let known = Self::ALL.map(Self::name).join(", ");
            format!("unknown metric {text:?}; the known ones are {known}")
        })
    }
}
