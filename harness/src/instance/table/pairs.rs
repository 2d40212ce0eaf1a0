//! A row for each pair of cities, with what it costs. A pair that is absent has no road.

use std::collections::{HashMap, HashSet};

use tourgate_solver::Instance;

use super::columns::{self, by_flag, listed};
use super::fields::{self, Delimiter, Reader, Row};
use super::matrix;
use super::numbers::{Numbers, is_number, no_road};
use super::vocabulary::{ID, PAIRS, matching};
use crate::input::{InputError, push};
use crate::instance::{InputFormat, ReadOptions, Reading};
use crate::words::shown;

/// A short list can name many cities, and each gets a whole row of the matrix.
const MAX_CITIES: usize = 5000;
const SAMPLE_ROWS: usize = 12;

pub(super) struct Pairs<'a> {
    text: &'a str,
    delimiter: Delimiter,
    header: Vec<String>,
    first: Row<'a>,
    ends: [usize; 2],
}

fn named_ends(names: &[&str]) -> Option<[usize; 2]> {
    PAIRS.iter().find_map(|words| {
        match words.map(|word| matching(names, &[word])).each_ref().map(Vec::as_slice) {
            [&[from], &[to]] if from != to => Some([from, to]),
            _ => None,
        }
    })
}

/// A data frame writes the id 1 as `1.0`.
fn label(field: &str) -> String {
    let id = field
        .parse::<f64>()
        .ok()
        .filter(|number| number.fract() == 0.0 && field.contains(['.', 'e', 'E']));
    id.map_or_else(|| field.to_owned(), |id| id.to_string())
}

impl<'a> Pairs<'a> {
    pub(super) fn detect(text: &'a str, options: &ReadOptions) -> Option<Self> {
        let (delimiter, sample) = fields::most_numeric(text, options, SAMPLE_ROWS);
        let is_pair = |row: &Row<'_>| {
            row.fields.len() > 2
                && row.fields[2..]
                    .iter()
                    .any(|field| is_number(field) || field.eq_ignore_ascii_case("inf"))
        };
        let below_header = sample.iter().position(|row| named_ends(&columns::names(row)).is_some());
        let below_header = below_header.map(|header| header + 1).filter(|&row| row < sample.len());
        let start = sample.iter().position(is_pair).or(below_header)?;
        let above =
            sample[..start].last().filter(|row| row.fields.len() >= sample[start].fields.len());
        let names = above.map(columns::names).unwrap_or_default();
        let named = named_ends(&names);
        let header = names.iter().map(|&name| name.to_owned()).collect();
        let pairs = Self {
            text,
            delimiter,
            header,
            first: sample[start].clone(),
            ends: named.unwrap_or([0, 1]),
        };
        let is_forced = options.input_format == Some(InputFormat::Pairs) || options.cost.is_some();
        let has_points = sample[..start].iter().any(|row| columns::are_named_in(row, options));
        (is_forced
            || (!has_points
                && (named.is_some() || pairs.look_like_pairs(&sample[start..], options))))
        .then_some(pairs)
    }

    fn each_row(
        &self,
        options: &ReadOptions,
        mut take: impl FnMut(&Row<'a>) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let (mut reader, mut row) =
            (Reader::new(self.text, self.delimiter, self.first.line, options.hash), Row::default());
        while reader.read(&mut row)? {
            if !row.is_comment {
                take(&row)?;
            }
        }
        Ok(())
    }

    /// Both columns repeat the same names. Numbers might be places on a grid, so all pairs of them must be there.
    fn look_like_pairs(&self, sample: &[Row<'_>], options: &ReadOptions) -> bool {
        let all =
            |test: fn(&str) -> bool| sample.iter().all(|row| test(row.get(0)) && test(row.get(1)));
        let are_ids = all(|field| field.parse::<u32>().is_ok());
        let counts_rows =
            HashSet::<&str>::from_iter(sample.iter().map(|row| row.get(0))).len() == sample.len();
        if (are_ids && counts_rows && sample.len() < SAMPLE_ROWS)
            || (!are_ids && !all(|field| !is_number(field)))
        {
            return false;
        }
        let (mut seen, mut rows, mut is_loop_free) = ([HashSet::new(), HashSet::new()], 0, true);
        let read = self.each_row(options, |row| {
            (0..2).for_each(|side| _ = seen[side].insert(row.get(side).to_owned()));
            rows += usize::from(row.get(0) != row.get(1));
            is_loop_free &=
                row.get(0) != row.get(1) || no_road(row.get(2)) || row.get(2).parse() == Ok(0.0);
            if seen[0].len().max(seen[1].len()) > MAX_CITIES {
                Err(InputError::whole(""))
            } else {
                Ok(())
            }
        });
        let (cities, shared) =
            (seen[0].union(&seen[1]).count(), seen[0].intersection(&seen[1]).count());
        let is_complete = [rows, 2 * rows].contains(&(cities * cities.saturating_sub(1)));
        read.is_ok()
            && is_loop_free
            && cities > 2
            && (is_complete || (!are_ids && 2 * shared >= cities))
    }

    fn cost_column(&self, options: &ReadOptions) -> Result<usize, String> {
        let names = Vec::from_iter(self.header.iter().map(String::as_str));
        if let Some(flag) = &options.cost {
            let is_end = |column: &usize| self.ends.contains(column);
            return by_flag(&names, flag).and_then(|found| {
                if is_end(&found) { Err(format!("--cost {flag} holds cities")) } else { Ok(found) }
            });
        }
        let is_cost = |column: &usize| {
            let field = self.first.get(*column);
            !self.ends.contains(column) && (is_number(field) || no_road(field))
        };
        // Before the cities there may stand a row's number, so that counts only for want of another.
        let (before, after): (Vec<usize>, Vec<usize>) = (0..self.first.fields.len())
            .filter(is_cost)
            .partition(|&column| column < self.ends[0].min(self.ends[1]));
        let may_be_cost = |&column: &usize| {
            names
                .get(column)
                .is_some_and(|name| !name.is_empty() && matching(&[name], ID).is_empty())
        };
        let before = Vec::from_iter(before.into_iter().filter(may_be_cost));
        match if after.is_empty() { before } else { after }[..] {
            [column] => Ok(column),
            [] => {
                Err("this is a list of pairs with no cost; name its column with --cost".to_owned())
            }
            ref several if names.is_empty() => Err(format!(
                "this is a list of pairs with {} costs; choose with --cost and a column's number, from 1",
                several.len()
            )),
            ref several => Err(format!(
                "this is a list of pairs, and the cost may be any of {}; choose with --cost",
                listed(&names, several.iter().copied())
            )),
        }
    }

    pub(super) fn parse(&self, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
        let column =
            self.cost_column(options).map_err(|cause| InputError::at(self.first.line, cause))?;
        let (mut numbers, mut city_of, mut ways) =
            (Numbers::new(options.decimal, self.delimiter), HashMap::new(), Vec::new());
        self.each_row(options, |row| {
            let fault = |cause: String| InputError::at(row.line, cause);
            if self.ends.iter().any(|&end| row.get(end).is_empty()) || row.fields.len() > self.header.len().max(self.first.width) || row.width <= column {
                return Err(fault("expected two cities and their cost; a field that holds the separator needs quotes".to_owned()));
            }
            let [from, to] = self.ends.map(|end| {
                let count = city_of.len();
                *city_of.entry(label(row.get(end))).or_insert(count)
            });
            let field = row.get(column);
            let cost = if no_road(field) { f64::INFINITY } else { numbers.parse(field, row.line).map_err(fault)? };
            match city_of.len() {
                0..=MAX_CITIES => push(&mut ways, (from, to, cost, row.line)),
                _ => Err(fault(format!("the limit for a list of pairs is {MAX_CITIES} cities"))),
            }
        })?;
        numbers.finish()?;

        // Ids are put in their own order, and names stay in the file's.
        let mut labels = Vec::from_iter(city_of);
        let are_ids = labels.iter().all(|label| label.0.parse::<u32>().is_ok());
        labels
            .sort_by_key(|(label, first)| (label.parse::<u32>().ok().filter(|_| are_ids), *first));
        let (cities, mut place) = (labels.len(), vec![0; labels.len()]);
        labels.iter().enumerate().for_each(|(city, label)| place[label.1] = city);
        let mut costs = vec![f64::NAN; cities * cities];
        for &(from, to, cost, line) in ways.iter().filter(|way| way.0 != way.1) {
            let known = std::mem::replace(&mut costs[place[from] * cities + place[to]], cost);
            if !known.is_nan() && known != cost {
                let [from, to] = [from, to].map(|end| shown(&labels[place[end]].0));
                return Err(InputError::at(
                    line,
                    format!("from {from} to {to} is {cost} here, and {known} above"),
                ));
            }
        }
        let cost =
            |from: usize, to: usize| Some(costs[from * cities + to]).filter(|cost| !cost.is_nan());
        let is_directed = ways.iter().any(|way| cost(place[way.1], place[way.0]).is_some());
        let distance = |from: usize, to: usize| {
            cost(from, to).or(cost(to, from).filter(|_| !is_directed)).unwrap_or(f64::INFINITY)
        };
        let line = |a: usize, b: usize| {
            ways.iter()
                .find(|way| [(a, b), (b, a)].contains(&(place[way.0], place[way.1])))
                .map(|way| way.3)
        };
        let instance = Instance::from_distances(cities, distance)
            .map_err(|error| super::matrix_error(&error, line))?;
        let source =
            self.header.get(column).map_or(format!("column {}", column + 1), |name| shown(name));
        let mut reading = matrix::reading(
            name,
            instance,
            labels.into_iter().map(|label| label.0).collect(),
            "pairs",
        );
        reading.trace = reading.trace.map(|trace| format!("{trace}: the cost from {source}"));
        Ok(reading)
    }
}
