use tourgate_solver::{MAX_CITIES, MAX_MATRIX_CITIES, Metric};

use crate::input::InputError;
use crate::words::shown;

/// The comment that marks an open route. TSPLIB has no word for it, and a comment troubles no other
/// reader. The start and the end follow, each counted from 1, or 0 if it is free.
pub(super) const OPEN_ROUTE: &str = "OPEN_ROUTE";

/// The words in the name of a section that make a file another problem, whatever its TYPE says.
#[rustfmt::skip]
const CONSTRAINT_WORDS: &[&str] = &[
    "EDGE", "SET", "TIME", "PICKUP", "PRECEDENCE", "LIMIT", "SCORE", "PRIZE", "PROFIT", "ITEMS", "REQUIRED", "BACKHAUL", "COORD",
];

/// A value, and the line that it stood on.
pub(super) type Located<T> = Option<(usize, T)>;

#[derive(Default)]
pub(super) struct Header<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) dimension: Located<usize>,
    pub(super) weight_format: Located<String>,
    weight_type: Located<String>,
    has_type: bool,
    /// What follows [`OPEN_ROUTE`] in a comment.
    pub(super) ends: Located<&'a str>,
}

/// A line's keyword in capitals, and its value. The colon is optional.
pub(crate) fn split_keyword(line: &str) -> (String, &str) {
    let end = line
        .find(|character: char| !character.is_alphanumeric() && character != '_')
        .unwrap_or(line.len());
    let value = line[end..].trim_start();
    (line[..end].to_ascii_uppercase(), value.strip_prefix([':', '=']).unwrap_or(value).trim())
}

/// Whether only a TSPLIB file has such a line.
pub(crate) fn is_telltale(line: &str) -> bool {
    let (keyword, value) = split_keyword(line);
    match keyword.as_str() {
        "NODE_COORD_SECTION" | "EDGE_WEIGHT_SECTION" | "TOUR_SECTION" | "EDGE_WEIGHT_TYPE" => true,
        "DIMENSION" => value.parse::<u128>().is_ok(),
        "TYPE" => matches!(value.to_ascii_uppercase().as_str(), "TSP" | "ATSP" | "TOUR"),
        _ => false,
    }
}

impl<'a> Header<'a> {
    pub(super) fn set(
        &mut self,
        keyword: &str,
        value: &'a str,
        line: usize,
    ) -> Result<(), InputError> {
        let word = split_keyword(value).0;
        match keyword {
            "NAME" => self.name = Some(value),
            "COMMENT" if let Some(ends) = value.strip_prefix(OPEN_ROUTE) => {
                self.ends = Some((line, ends))
            }
            "TYPE" => {
                check_type(&word).map_err(|cause| InputError::at(line, cause))?;
                self.has_type = true;
            }
            "DIMENSION" => set_once(&mut self.dimension, dimension(value, line)?, keyword, line)?,
            "EDGE_WEIGHT_TYPE" => set_once(&mut self.weight_type, word, keyword, line)?,
            "EDGE_WEIGHT_FORMAT" => set_once(&mut self.weight_format, word, keyword, line)?,
            "CAPACITY" => {
                return Err(InputError::at(
                    line,
                    "CAPACITY marks a vehicle-routing file; only TSP and ATSP are supported",
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// Checks that the number of cities is within the limit for a matrix.
    pub(super) fn check_size(&self) -> Result<(), InputError> {
        match self.dimension {
            Some((line, cities)) if cities > MAX_MATRIX_CITIES => Err(InputError::at(
                line,
                format!("DIMENSION is {cities}, and the limit for a matrix is {MAX_MATRIX_CITIES}"),
            )),
            _ => Ok(()),
        }
    }

    /// A file that calls itself a TSP may have sections of its own, which give a doubt.
    pub(super) fn check_section(
        &self,
        keyword: &str,
        line: usize,
    ) -> Result<Option<InputError>, InputError> {
        let is_a_constraint = CONSTRAINT_WORDS.iter().any(|word| keyword.contains(word));
        let cause = match keyword {
            "NODE_COORD_SECTION"
            | "EDGE_WEIGHT_SECTION"
            | "FIXED_EDGES_SECTION"
            | "DISPLAY_DATA_SECTION"
            | "TOUR_SECTION" => return Ok(None),
            "DEMAND_SECTION" | "DEPOT_SECTION" => {
                format!("{keyword} marks a vehicle-routing file; only TSP and ATSP are supported")
            }
            _ if self.has_type && !is_a_constraint => {
                return Ok(Some(InputError::at(
                    line,
                    format!("{} is no part of a TSP, and is skipped", shown(keyword)),
                )));
            }
            _ => format!("{} is not supported; only plain TSP and ATSP are", shown(keyword)),
        };
        Err(InputError::at(line, cause))
    }

    pub(super) fn metric(&self) -> Result<Metric, InputError> {
        let Some((line, name)) = &self.weight_type else {
            return Err(InputError::whole(
                "there is no EDGE_WEIGHT_TYPE; add one, or name the metric with --metric",
            ));
        };
        name.parse().map_err(|_| {
            InputError::at(*line, format!("EDGE_WEIGHT_TYPE {} is not supported; --metric measures its coordinates in another", shown(name)))
        })
    }
}

fn check_type(name: &str) -> Result<(), String> {
    let what =
        match name {
            "TSP" | "STSP" | "ATSP" => return Ok(()),
            "TOUR" => return Err(
                "TYPE TOUR is a tour, not an instance; `tourgate check` takes the instance first"
                    .to_owned(),
            ),

            _ if name.contains("VRP") => "a vehicle-routing problem",
            _ => "another problem",
        };
    Err(format!("TYPE {} is {what}; only TSP and ATSP are supported", shown(name)))
}

fn dimension(value: &str, line: usize) -> Result<usize, InputError> {
    match value.split_ascii_whitespace().next().unwrap_or("").parse() {
        Ok(cities) if cities <= MAX_CITIES => Ok(cities),
        _ => Err(InputError::at(
            line,
            format!(
                "DIMENSION must be a number of cities up to {MAX_CITIES}, and is {}",
                shown(value)
            ),
        )),
    }
}

fn set_once<T: PartialEq>(
    slot: &mut Located<T>,
    value: T,
    keyword: &str,
    line: usize,
) -> Result<(), InputError> {
    match slot {
        Some((first, earlier)) if *earlier != value => {
            Err(InputError::at(line, format!("{keyword} disagrees with line {first}")))
        }
        _ => {
            *slot = Some((line, value));
            Ok(())
        }
    }
}
