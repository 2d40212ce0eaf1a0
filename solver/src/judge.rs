//! The judge format: a count of data sets, each a count of cities and their coordinates.
//!
//! Any white space separates tokens. An answer is two lines: the cities in visiting order,
//! numbered from 0, and the tour's length.

use std::io::{self, BufRead, Write};

use crate::instance::{Instance, MAX_CITIES};
use crate::metric::Metric;
use crate::point::Point;
use crate::tour::Tour;

/// No number needs more bytes; the limit keeps a file without white space out of memory.
pub const MAX_TOKEN_BYTES: usize = 1024;

/// What is wrong with the input, and where.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct ReadError {
    /// Counted from 1.
    pub line: u64,
    /// The fault, in words.
    pub cause: String,
}

/// Yields the data sets one at a time, and ends after the first error.
/// Memory grows with what has been read, never with what was declared.
pub struct Reader<R> {
    input: R,
    token: Vec<u8>,
    /// The line of the last token, and the line ends passed since.
    line: u64,
    line_ends: u64,
    declared: Option<u64>,
    read: u64,
    finished: bool,
}

impl<R: BufRead> Reader<R> {
    /// Reads nothing yet.
    pub fn new(input: R) -> Self {
        Self {
            input,
            token: Vec::new(),
            line: 1,
            line_ends: 0,
            declared: None,
            read: 0,
            finished: false,
        }
    }

    fn error(&self, cause: String) -> ReadError {
        ReadError { line: self.line, cause }
    }

    fn shown_token(&self) -> String {
        format!("{:?}", String::from_utf8_lossy(&self.token).chars().take(40).collect::<String>())
    }

    /// Reads the next token; false at the end of the input.
    fn advance(&mut self) -> Result<bool, ReadError> {
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
        self.token.clear();
        loop {
            let buffer = match self.input.fill_buf() {
                Ok([]) => break,
                Ok(buffer) => buffer,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(self.error(error.to_string())),
            };
            let mut start = 0;
            while self.token.is_empty() && buffer.get(start).is_some_and(is_space) {
                self.line_ends += u64::from(buffer[start] == b'\n');
                start += 1;
            }
            let end = buffer[start..].iter().position(is_space).map(|length| start + length);
            let used = end.unwrap_or(buffer.len());
            self.token.extend_from_slice(&buffer[start..used]);
            self.input.consume(used);
            if end.is_some() || self.token.len() > MAX_TOKEN_BYTES {
                break;
            }
        }
        if !self.token.is_empty() {
            self.line += std::mem::take(&mut self.line_ends);
        }
        if self.token.len() > MAX_TOKEN_BYTES {
            return Err(
                self.error(format!("a token is longer than the limit of {MAX_TOKEN_BYTES} bytes"))
            );
        }
        Ok(!self.token.is_empty())
    }

    fn token_as_count(&self, what: &str, least: u64, most: u64) -> Result<u64, ReadError> {
        if matches!(self.token[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0x1F, 0x8B, ..]) {
            return Err(
                self.error("this is UTF-16 or gzip, and only plain text is read here".to_owned())
            );
        }
        let digits = self.token.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.token);
        let count = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
        count.filter(|count| (least..=most).contains(count)).ok_or_else(|| {
            let found = self.shown_token();
            self.error(format!(
                "expected the number of {what}, from {least} to {most}, and found {found}"
            ))
        })
    }

    fn coordinate(&mut self, city: usize, cities: usize) -> Result<f64, ReadError> {
        let set = self.read + 1;
        if !self.advance()? {
            return Err(self.error(format!(
                "set {set} declares {cities} cities, but the input ends after {city}"
            )));
        }
        fast_float2::parse(&self.token).map_err(|_| {
            self.error(format!(
                "expected a coordinate in set {set}, and found {}",
                self.shown_token()
            ))
        })
    }

    fn next_set(&mut self) -> Result<Option<Instance>, ReadError> {
        let known = self.declared;
        let declared = match known {
            Some(declared) => declared,
            None if self.advance()? => self.token_as_count("data sets", 1, 2_000_000_000)?,
            None => return Err(self.error("the input is empty".to_owned())),
        };
        self.declared = Some(declared);
        match (self.advance()?, self.read < declared) {
            (true, true) => {}
            (false, false) => return Ok(None),
            (true, false) => {
                let found = self.shown_token();
                return Err(self.error(format!(
                    "found {found} after the last of the {declared} declared sets"
                )));
            }
            (false, true) => {
                return Err(self.error(format!(
                    "{declared} sets are declared, but the input ends after {}",
                    self.read
                )));
            }
        }
        let cities = self.token_as_count("cities", 2, MAX_CITIES as u64)? as usize;
        let mut points = Vec::new();
        for city in 0..cities {
            let point = Point::new(self.coordinate(city, cities)?, self.coordinate(city, cities)?);
            point.check(Metric::Euc2d).map_err(|cause| self.error(cause))?;
            points.try_reserve(1).map_err(|_| {
                self.error(
                    "the set is too large for the memory that this process may use".to_owned(),
                )
            })?;
            points.push(point);
        }
        self.read += 1;
        Instance::from_points(points, Metric::Euc2d)
            .map(Some)
            .map_err(|error| self.error(error.to_string()))
    }
}

impl<R: BufRead> Iterator for Reader<R> {
    type Item = Result<Instance, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let set = if self.finished { None } else { self.next_set().transpose() };
        self.finished = !matches!(set, Some(Ok(_)));
        set
    }
}

/// Writes the two lines that answer one data set.
pub fn write_answer(output: &mut impl Write, instance: &Instance, tour: &Tour) -> io::Result<()> {
    let mut separator = "";
    for city in tour.order() {
        write!(output, "{separator}{city}")?;
        separator = " ";
    }
    writeln!(output, "\n{}", instance.in_user_units(instance.length(tour)))
}
