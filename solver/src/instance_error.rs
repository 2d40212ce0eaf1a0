/// Why cities do not make an [`Instance`](crate::Instance).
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
    /// A point that fails [`Point::check`](crate::Point::check).
    #[error("city {city}: {cause}")]
    BadPoint {
        /// Its index, from 0.
        city: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// Points were given for [`Metric::Explicit`](crate::Metric::Explicit).
    #[error("EXPLICIT distances come from a matrix, not from points")]
    NeedsMatrix,
    /// A distance that is negative, too large, or no number.
    #[error(
        "the distance from city {from} to city {to} is {value}, and must be from 0 to 4294967294, or infinite"
    )]
    BadDistance {
        /// A city, from 0.
        from: usize,
        /// Another.
        to: usize,
        /// What was given.
        value: f64,
    },
    /// The distances would lose too many digits.
    #[error(
        "beside a distance of {longest}, the fractions of the short ones would be lost; if it stands for no road, write inf"
    )]
    TooManyDigits {
        /// The longest finite one.
        longest: f64,
    },
    /// A route's start or end is no city, or both are the same.
    #[error("an open route needs a start and an end that are two different cities")]
    BadEnds,
    /// No tour can have this fixed edge together with the others.
    #[error("the fixed edge from city {} to city {} {cause}", edge[0], edge[1])]
    BadFixedEdge {
        /// Its cities, from 0.
        edge: [u32; 2],
        /// What is wrong with it.
        cause: &'static str,
    },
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
