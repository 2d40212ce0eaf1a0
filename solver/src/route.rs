/// Whether a tour returns, and where it must begin and end. Cities are numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// It returns to its first city, whichever that is.
    #[default]
    Closed,
    /// It does not return.
    Open {
        /// Its first city, if that is not free.
        start: Option<u32>,
        /// Its last city, if that is not free.
        end: Option<u32>,
    },
}

impl Route {
    /// The start and the end, if it is open.
    pub(crate) fn ends(self) -> Option<[Option<u32>; 2]> {
        match self {
            Self::Closed => None,
            Self::Open { start, end } => Some([start, end]),
        }
    }
}

/// Why a [`Tour`](crate::Tour) cannot be driven. Cities are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RouteError {
    /// It does not begin at this city, as it must.
    #[error("it does not start at city {0}")]
    WrongStart(u32),
    /// It does not end at this city, as it must.
    #[error("it does not end at city {0}")]
    WrongEnd(u32),
    /// It goes from the one city to the other.
    #[error("there is no road from city {0} to city {1}")]
    NoRoad(u32, u32),
    /// It does not go from the one city to the other, as it must.
    #[error("it lacks the fixed edge from city {0} to city {1}")]
    LacksFixedEdge(u32, u32),
}
