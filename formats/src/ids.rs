use std::collections::HashMap;

use tourgate_solver::InstanceError;

use crate::input::InputError;
use crate::words::shown;

/// The numbers that a file gives its cities.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ids {
    /// The ids count up from this one.
    From(i64),
    /// Each city has an id of its own.
    Listed(Vec<i64>),
}

impl Ids {
    /// The ids of the cities in turn.
    pub fn new(ids: Vec<i64>) -> Self {
        let counts_up = ids.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        match ids.first() {
            Some(&first) if counts_up => Self::From(first),
            _ => Self::Listed(ids),
        }
    }

    /// The id of a city, which is counted from 0.
    pub fn id(&self, city: u32) -> i64 {
        match self {
            Self::From(first) => first + i64::from(city),
            Self::Listed(ids) => ids[city as usize],
        }
    }

    /// The error's message, with a fixed edge called by its ids.
    pub(crate) fn describe(&self, error: &InstanceError) -> String {
        let InstanceError::BadFixedEdge { edge, cause } = error else { return error.to_string() };
        let [from, to] = edge.map(|city| self.id(city));
        format!("the fixed edge from city {from} to city {to} {cause}")
    }

    /// The city with each id, or the first id that is no city.
    pub fn cities(&self, ids: &[i64], count: usize) -> Result<Vec<u32>, i64> {
        let listed: HashMap<i64, u32> = match self {
            Self::From(_) => HashMap::new(),
            Self::Listed(all) => all.iter().copied().zip(0..).collect(),
        };
        let city = |id: i64| match self {
            Self::From(first) => {
                u32::try_from(id.checked_sub(*first)?).ok().filter(|&city| (city as usize) < count)
            }
            Self::Listed(_) => listed.get(&id).copied(),
        };
        ids.iter().map(|&id| city(id).ok_or(id)).collect()
    }
}

/// A city's id, which may be written as a whole float such as `7.0`.
pub(crate) fn parse_id(token: &str, line: usize) -> Result<i64, InputError> {
    let from_float = || {
        token
            .parse()
            .ok()
            .filter(|&value: &f64| value.fract() == 0.0 && value.abs() < 1e15)
            .map(|value| value as i64)
    };
    let id = token.parse().ok().or_else(from_float);
    id.ok_or_else(|| {
        InputError::at(line, format!("expected a city's number, and found {}", shown(token)))
    })
}
