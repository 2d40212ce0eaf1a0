//! A row for each pair of cities, with what it costs. A pair that is absent has no road.

use std::collections::HashMap;

use tourgate_solver::Instance;

use super::columns::{self, by_flag, counts_rows, listed};
use super::evidence::Evidence;
use super::fields::{Delimiter, Reader, Row};
use super::numbers::{Numbers, is_number, no_road, without_unit};
use super::refusal::{Refusal, matrix_error};
use super::sample::Sample;
use super::vocabulary::{ID, matching, named_ends};
use super::{layout, matrix};
use crate::input::{InputError, push};
use crate::instance::reading::Reading;
use crate::options::ReadOptions;
use crate::words::{counted, shown};

/// A short list can name many cities, and each gets a whole row of the matrix.
pub(crate) const MAX_CITIES: usize = 5000;
/// The columns in which the two cities may stand if no header says: after a row's number, or each
/// before its address.
const USUAL_ENDS: [[usize; 2]; 4] = [[0, 1], [1, 2], [0, 2], [1, 3]];

pub(super) struct Pairs {
    delimiter: Delimiter,
    header: Vec<String>,
    first_line: usize,
    width: usize,
    ends: [usize; 2],
    /// The columns that hold a cost in most rows.
    numeric: Vec<usize>,
    /// The line above that counts the cities and the pairs, and those counts.
    declared: Option<(usize, [usize; 2])>,
}

/// A data frame writes the id 1 as `1.0`.
fn label(field: &str) -> String {
    let id = field.parse::<f64>().ok();
    let id = id.filter(|number| number.fract() == 0.0 && field.contains(['.', '+']));
    id.map_or_else(|| field.to_owned(), |id| id.to_string())
}

fn is_cost(field: &str) -> bool {
    is_number(without_unit(field).0)
}

impl Pairs {
    /// Recognises a table with a row for each pair of cities. If a flag has chosen pairs, they need
    /// no evidence.
    pub(super) fn detect(
        text: &str,
        sample: &Sample<'_>,
        is_chosen: bool,
        options: &ReadOptions,
    ) -> Option<(Evidence, Self)> {
        let rows = sample.data();
        let is_pair = |row: &&Row<'_>| {
            row.fields
                .iter()
                .skip(2)
                .any(|field| is_cost(field) || field.eq_ignore_ascii_case("inf"))
        };
        let is_named = |row: &&Row<'_>| !is_pair(row) && named_ends(&columns::names(row)).is_some();
        let first_pair = rows.iter().position(is_pair);
        let named = rows[..first_pair.unwrap_or(rows.len())].iter().rposition(is_named);
        let mut start = named.map(|header| header + 1).or(first_pair)?;
        // pandas numbers the columns that have no names.
        let numbered = rows.get(start)?.fields.iter().skip_while(|field| field.is_empty());
        let is_numbered = (0..).zip(numbered).all(|(index, field)| field.parse() == Ok(index));
        start += usize::from(
            is_numbered && rows.get(start + 1)?.fields.iter().any(|field| !is_cost(field)),
        );

        let above = rows[..start].last();
        let data = &rows[start..];
        let names = above.map(|row| columns::names_above(row, data)).unwrap_or_default();
        let names =
            if named.is_some() || names.len() >= data[0].fields.len() { names } else { Vec::new() };
        let width = data.iter().map(|row| row.width).take(if names.is_empty() { 1 } else { 0 });
        let width = width.fold(names.len(), usize::max);
        let is_numeric = |&column: &usize| {
            let fields = data.iter().map(|row| row.get(column));
            fields.clone().any(is_cost)
                && 2 * fields.filter(|field| is_cost(field) || no_road(field)).count() > data.len()
        };
        let counts = |row: &&Row<'_>| match &row.fields[..] {
            [cities, pairs] => Some((row.line, [cities.parse().ok()?, pairs.parse().ok()?])),
            _ => None,
        };
        let mut pairs = Self {
            delimiter: sample.delimiter,
            header: names.iter().map(|&name| name.to_owned()).collect(),
            first_line: data[0].line,
            width,
            ends: named_ends(&names).unwrap_or(USUAL_ENDS[0]),
            numeric: (0..width).filter(is_numeric).collect(),
            declared: above.and_then(counts),
        };
        let has_points = rows[..start].iter().any(|row| layout::is_header(row, options));
        if has_points && !is_chosen {
            return None;
        } else if named.is_some() {
            return Some((Evidence::Names, pairs));
        }
        let supported =
            USUAL_ENDS.into_iter().filter(|ends| ends[1] + 1 < width).filter_map(|ends| {
                Some((pairs.evidence(text, ends, counts_rows(data), options)?, ends))
            });
        let best = supported.rev().max_by_key(|&(evidence, _)| evidence);
        let (evidence, ends) = best.or(is_chosen.then_some((Evidence::Columns, pairs.ends)))?;
        pairs.ends = ends;
        Some((evidence, pairs))
    }

    /// Calls `take` for each row, until it fails.
    fn each_row<E: From<InputError>>(
        &self,
        text: &str,
        options: &ReadOptions,
        mut take: impl FnMut(&Row<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut reader = Reader::new(text, self.delimiter, self.first_line, options.hash);
        let mut row = Row::default();
        while reader.read(&mut row)? {
            // A row of units may have a dash for each column.
            if !row.is_comment && row.fields.iter().any(|field| field != "-") {
                take(&row)?;
            }
        }
        Ok(())
    }

    /// What speaks for these two columns as a pair's cities: they repeat the same names. Numbers
    /// might be places on a grid, so all their pairs must be there, or at least a graph with a tour.
    fn evidence(
        &self,
        text: &str,
        ends: [usize; 2],
        first_counts_rows: bool,
        options: &ReadOptions,
    ) -> Option<Evidence> {
        let mut degrees = HashMap::<String, [usize; 2]>::new();
        let mut pairs = 0;
        let scan = self.each_row(text, options, |row| {
            let [from, to] = ends.map(|end| label(row.get(end)));
            let is_free = |field: &str| no_road(field) || field.parse() == Ok(0.0);
            let is_fraction =
                |name: &str| is_number(name) && name.parse::<u64>().is_err() && !name.contains(',');
            let is_loop = from == to;
            if (is_loop
                && !self
                    .numeric
                    .iter()
                    .any(|&cost| cost > ends[1] && is_free(without_unit(row.get(cost)).0)))
                || is_fraction(&from)
                || is_fraction(&to)
                || degrees.len() > MAX_CITIES
            {
                return Err(None);
            }
            if !is_loop {
                for (side, name) in [from, to].into_iter().enumerate() {
                    degrees.entry(name).or_default()[side] += 1;
                }
            }
            pairs += usize::from(!is_loop);
            Ok(())
        });
        // A damaged row is left for the reading to name.
        if scan == Err(None::<InputError>) || degrees.len() < 3 {
            return None;
        }
        let cities = degrees.len();
        let is_complete = [1, 2]
            .into_iter()
            .any(|ways| degrees.values().all(|[from, to]| from + to == ways * (cities - 1)));
        let ids: Option<Vec<usize>> = degrees.keys().map(|name| name.parse().ok()).collect();
        let Some(ids) = ids else {
            let on_both_sides = degrees.values().filter(|[from, to]| *from > 0 && *to > 0).count();
            return (is_complete || 2 * on_both_sides >= cities).then_some(Evidence::Pattern);
        };
        let is_dense = ids.iter().all(|&id| id <= cities);
        let may_have_tour = degrees.values().all(|[from, to]| from + to >= 2);
        let is_counted =
            self.declared.is_some_and(|(_, counts)| counts[0] == cities || counts[1] == pairs);
        match (ends == USUAL_ENDS[0] && is_dense, is_complete) {
            (true, _) if is_counted => Some(Evidence::Pattern),
            (_, true) if pairs == 3 => Some(Evidence::Columns),
            (_, true) if !first_counts_rows || ends[0] > 0 => Some(Evidence::Pattern),
            (true, _) if may_have_tour => Some(Evidence::Columns),
            _ => None,
        }
    }

    fn cost_column(&self, options: &ReadOptions) -> Result<usize, String> {
        let names: Vec<_> = self.header.iter().map(String::as_str).collect();
        if let Some(flag) = &options.cost {
            let column = by_flag(&names, flag)?;
            return if self.ends.contains(&column) {
                Err(format!("--cost {flag} holds cities"))
            } else {
                Ok(column)
            };
        }
        // Before the cities there may stand a row's number, so that counts only for want of another.
        let (before, after): (Vec<usize>, Vec<usize>) = (self.numeric.iter())
            .filter(|column| !self.ends.contains(column))
            .partition(|&&column| column < self.ends[0].min(self.ends[1]));
        let may_be_cost = |&column: &usize| {
            names
                .get(column)
                .is_some_and(|name| !name.is_empty() && matching(&[name], ID).is_empty())
        };
        let before: Vec<_> = before.into_iter().filter(may_be_cost).collect();
        match if after.is_empty() { before } else { after }[..] {
            [column] => Ok(column),
            [] => {
                Err("this is a list of pairs with no cost: no other column holds numbers"
                    .to_owned())
            }
            ref several => {
                let numbers: Vec<_> =
                    several.iter().map(|column| format!("column {}", column + 1)).collect();
                let costs = if names.is_empty() {
                    numbers.join(", ")
                } else {
                    listed(&names, several.iter().copied())
                };
                Err(format!(
                    "this is a list of pairs, and the cost may be any of {costs}; choose with --cost"
                ))
            }
        }
    }

    /// The cities' labels, and the ways between them.
    fn read_ways(
        &self,
        text: &str,
        column: usize,
        options: &ReadOptions,
    ) -> Result<(Vec<String>, Vec<Way>), InputError> {
        let mut numbers = Numbers::new(options.decimal, self.delimiter);
        let mut city_of = HashMap::new();
        let mut ways = Vec::new();
        let mut first_unit = None;
        self.each_row(text, options, |row| {
            let fault = |cause: String| InputError::at(row.line, cause);
            let is_short = row.width <= column
                || (self.delimiter == ' ' && row.fields.len() < self.header.len());
            if row.fields.len() > self.width || is_short {
                return Err(fault(row.misfit(self.width)));
            } else if let Some(end) = self.ends.iter().find(|&&end| row.get(end).is_empty()) {
                return Err(fault(format!("column {} should name a city, and is empty", end + 1)));
            }
            let [from, to] = self.ends.map(|end| {
                let count = city_of.len();
                *city_of.entry(label(row.get(end))).or_insert(count)
            });
            let (number, unit) = without_unit(row.get(column));
            let cost = if no_road(number) {
                f64::INFINITY
            } else {
                numbers.parse(number, row.line).map_err(fault)?
            };
            if cost.is_normal() && *first_unit.get_or_insert_with(|| unit.to_owned()) != unit {
                return Err(fault(format!(
                    "{} is in another unit than the costs above",
                    shown(row.get(column))
                )));
            }
            match city_of.len() {
                0..=MAX_CITIES => push(&mut ways, Way { from, to, cost, line: row.line }),
                _ => Err(fault(format!("the limit for a list of pairs is {MAX_CITIES} cities"))),
            }
        })?;
        numbers.finish()?;

        // Ids are put in their own order, and names stay in the file's.
        let mut labels: Vec<_> = city_of.into_iter().collect();
        let are_ids = labels.iter().all(|label| label.0.parse::<u32>().is_ok());
        labels.sort_by_key(|(label, first)| {
            (if are_ids { label.parse::<u32>().ok() } else { None }, *first)
        });
        let mut place = vec![0; labels.len()];
        for (city, label) in labels.iter().enumerate() {
            place[label.1] = city;
        }
        for way in &mut ways {
            way.from = place[way.from];
            way.to = place[way.to];
        }
        Ok((labels.into_iter().map(|label| label.0).collect(), ways))
    }

    pub(super) fn parse(
        &self,
        text: &str,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Reading, Refusal> {
        let column =
            self.cost_column(options).map_err(|cause| InputError::at(self.first_line, cause))?;
        let (labels, mut ways) = self.read_ways(text, column, options)?;
        let cities = labels.len();
        let rows = ways.len();
        if let Some((line, counts)) = self.declared.filter(|declared| declared.1 != [cities, rows])
        {
            let cause = format!(
                "this declares {} cities and {} pairs, but {cities} and {rows} follow",
                counts[0], counts[1]
            );
            return Err(Refusal::unless_it_is("no count", InputError::at(line, cause)));
        }
        ways.retain(|way| way.from != way.to);
        let mut costs = vec![f64::NAN; cities * cities];
        for &Way { from, to, cost, line } in &ways {
            let known = std::mem::replace(&mut costs[from * cities + to], cost);
            if !known.is_nan() && known != cost {
                let [from, to] = [from, to].map(|end| shown(&labels[end]));
                return Err(InputError::at(
                    line,
                    format!("from {from} to {to} is {cost} here, and {known} above"),
                )
                .into());
            }
        }
        let cost =
            |from: usize, to: usize| Some(costs[from * cities + to]).filter(|cost| !cost.is_nan());
        let is_directed = ways.iter().any(|way| cost(way.to, way.from).is_some());
        let distance = |from: usize, to: usize| {
            let way_back = if is_directed { None } else { cost(to, from) };
            cost(from, to).or(way_back).unwrap_or(f64::INFINITY)
        };
        let line = |a: usize, b: usize| {
            ways.iter()
                .find(|way| [(a, b), (b, a)].contains(&(way.from, way.to)))
                .map(|way| way.line)
        };
        let instance = Instance::from_distances(cities, distance)
            .map_err(|error| matrix_error(&error, line))?;
        let source =
            self.header.get(column).map_or(format!("column {}", column + 1), |name| shown(name));
        let form = format!("{} with the cost in {source}", counted(ways.len(), "pair"));
        let roads = |city: usize| {
            (0..cities).filter(|&other| cost(city, other).or(cost(other, city)).is_some()).count()
        };
        let lonely = (0..cities).find(|&city| cities > 3 && roads(city) < 2).map(|city| {
            InputError::whole(format!(
                "{} is paired with only one city; is it mistyped?",
                shown(&labels[city])
            ))
        });
        let mut reading = matrix::reading(name, instance, labels, &form);
        reading.doubts.extend(lonely);
        Ok(reading)
    }
}

struct Way {
    from: usize,
    to: usize,
    cost: f64,
    line: usize,
}
