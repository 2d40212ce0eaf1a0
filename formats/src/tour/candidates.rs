//! Every list in an answer that is a tour, or that is meant to be one.

use std::collections::HashSet;
use std::ops::Range;

use tourgate_solver::{Route, Tour};

use super::answers::parse_cities;
use super::form::Listing;
use super::labels::Label;
use super::order::{verify_listed, without_closing};
use super::runs::{Run, Token, flatten, is_hole};
use super::{Answer, Fault, FaultKind, edges};
use crate::data_set::DataSet;
use crate::ids::{Ids, parse_id};
use crate::input::InputError;

/// A few other numbers may stand before or after a tour in its run, as in a row of a table.
const MOST_NUMBERS_BESIDE: usize = 8;

pub(super) struct Candidate<'a> {
    /// The places of the runs that it is made of.
    pub(super) runs: Range<usize>,
    pub(super) line: usize,
    pub(super) label: Label,
    /// The tour as it is listed, or why the list is none.
    pub(super) tour: Answer,
    /// Whether it names each city once. It may still break the route's rules.
    pub(super) is_whole: bool,
    pub(super) listing: Listing,
    /// A number in its own run that is no city, and so may be its length.
    pub(super) beside: Option<Token<'a>>,
    pub(super) numbers: Vec<Token<'a>>,
}

pub(super) struct Finder<'a> {
    data_set: &'a DataSet,
    /// The cities' numbers in the file that the author read.
    ids: &'a Ids,
    listed_ids: HashSet<i64>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(data_set: &'a DataSet, ids: &'a Ids) -> Self {
        let listed_ids =
            if let Ids::Listed(all) = ids { all.iter().copied().collect() } else { HashSet::new() };
        Self { data_set, ids, listed_ids }
    }

    fn cities(&self) -> usize {
        self.data_set.instance.cities()
    }

    pub(super) fn may_be_a_city(&self, token: &str) -> bool {
        let is_own = |id: i64| match self.ids {
            Ids::From(first) => {
                id.checked_sub(*first).is_some_and(|city| (0..self.cities() as i64).contains(&city))
            }
            Ids::Listed(_) => self.listed_ids.contains(&id),
        };
        is_hole(token)
            || parse_id(token, 0)
                .is_ok_and(|id| (-1..=self.cities() as i64).contains(&id) || is_own(id))
    }

    /// The candidates in the order of the text. Runs with no words between them make a block, which may
    /// hold a tour in each run, one tour over all its runs, or edges.
    pub(super) fn all(&self, runs: &[Run<'a>]) -> Vec<Candidate<'a>> {
        let mut found = Vec::new();
        let mut start = 0;
        for block in runs.chunk_by(|a, b| b.continues && a.is_in_comment == b.is_in_comment) {
            let places = start..start + block.len();
            start = places.end;
            if block[0].is_in_comment {
                continue;
            }
            let is_a_list = |run: &Run<'_>| {
                run.numbers.len() != 1 || run.is_bracketed || is_hole(run.numbers[0])
            };
            let lists = places.clone().filter(|&place| is_a_list(&runs[place]));
            // The lists between two tours may make one together.
            let mut between = Vec::new();
            let mut from = places.start;
            for list in lists.map(|place| self.of_list(runs, place..place + 1)) {
                if list.is_whole {
                    found.extend(self.of_block(runs, from..list.runs.start).unwrap_or(between));
                    (between, from) = (Vec::new(), list.runs.end);
                    found.push(list);
                } else {
                    between.push(list);
                }
            }
            found.extend(self.of_block(runs, from..places.end).unwrap_or(between));
        }
        found
    }

    /// Whether a list has nearly all cities, and is no table in which a column counts the rows.
    pub(super) fn is_nearly_whole(&self, list: &Candidate<'_>) -> bool {
        let named: Vec<_> = list
            .numbers
            .iter()
            .map(|token| token.1)
            .filter(|number| self.may_be_a_city(number))
            .collect();
        let distinct = named.iter().collect::<HashSet<_>>().len();
        distinct > 3
            && 5 * distinct >= 4 * self.cities()
            && 5 * named.len() >= 3 * list.numbers.len()
    }

    /// The lists that several runs make together, if any of those is meant as a tour.
    fn of_block(&self, runs: &[Run<'a>], mut places: Range<usize>) -> Option<Vec<Candidate<'a>>> {
        let is_a_length = |run: &Run<'_>| match run.numbers[..] {
            [only] => !self.may_be_a_city(only) || run.claim().is_some(),
            // One contest's answers begin with the length and a flag.
            [length, "0" | "1"] => !self.may_be_a_city(length),
            _ => false,
        };
        let mut found = Vec::new();
        while let Some(start) = places.clone().find(|&place| !is_a_length(&runs[place])) {
            let end =
                (start..places.end).find(|&place| is_a_length(&runs[place])).unwrap_or(places.end);
            places.start = end;
            let together = self.of_runs(runs, start..end);
            // The numbers that end a line of the log may be no part of the list below it.
            let last_labelled = runs[start..end]
                .iter()
                .rfind(|run| run.has_own_label() && !run.label().names_one_city());
            let below = last_labelled
                .and_then(|last| (start..end).find(|&place| runs[place].line > last.line));
            // Nor may the number in a label such as `Route 2:`.
            let is_numbered =
                runs[start].has_own_label() && runs[start].numbers.len() == 1 && end > start + 1;
            let below = if is_numbered
                && runs[start + 1].line == runs[start].line
                && !runs[start + 1].has_own_label()
            {
                Some(start + 1)
            } else {
                below
            };
            let alone =
                below.filter(|_| !together.is_whole).map(|below| self.of_runs(runs, below..end));
            let is_better =
                |alone: &Candidate<'_>| alone.is_whole || !together.label.names_a_tour();
            found.push(alone.filter(is_better).unwrap_or(together));
            found.pop_if(|list| list.numbers.len() == 1);
        }
        // Lists that are no tour together are each judged alone, unless there is a city on each line.
        let is_a_column =
            |candidate: &Candidate<'_>| candidate.numbers.len() == candidate.runs.len();
        let is_meant = |candidate: &Candidate<'_>| {
            candidate.is_whole || candidate.listing == Listing::Edges || is_a_column(candidate)
        };
        found
            .iter()
            .any(|list| is_meant(list) || (list.runs.len() > 1 && self.is_nearly_whole(list)))
            .then_some(found)
    }

    fn of_runs(&self, runs: &[Run<'a>], places: Range<usize>) -> Candidate<'a> {
        let as_list = self.of_list(runs, places.clone());
        if as_list.is_whole {
            return as_list;
        }
        match self.of_edges(runs, places.clone()) {
            Some(edges) if edges.is_whole => edges,
            edges => self.of_rows(runs, places).or(edges).unwrap_or(as_list),
        }
    }

    /// The tour in the first column of a table with a row for each city, such as `id x y`.
    fn of_rows(&self, runs: &[Run<'a>], places: Range<usize>) -> Option<Candidate<'a>> {
        let rows = &runs[places.clone()];
        let width = rows[0].numbers.len();
        if width < 2 || rows.iter().any(|row| row.numbers.len() != width) {
            return None;
        }
        let column = |index: usize| {
            let numbers: Vec<_> = rows.iter().map(|row| (row.line, row.numbers[index])).collect();
            self.of_numbers(runs, places.clone(), &numbers)
        };
        let first = column(0);
        // With most cities in the second column too, these are edges that make no tour.
        if !self.is_nearly_whole(&first) || self.is_nearly_whole(&column(1)) {
            return None;
        }
        // A column that only counts is the input again, or a log.
        let listed = parse_cities(&first.numbers).ok()?;
        let counts = listed.is_sorted()
            || listed.iter().rev().is_sorted()
            || (listed.len() == self.cities()
                && first.tour.as_ref().is_ok_and(|tour| tour.order().is_sorted()));
        (!counts).then_some(first)
    }

    fn of_numbers(
        &self,
        runs: &[Run<'a>],
        places: Range<usize>,
        numbers: &[Token<'a>],
    ) -> Candidate<'a> {
        let listed = parse_cities(numbers)
            .map(|listed| without_closing(&listed, &self.data_set.instance).to_vec());
        self.candidate(runs, places, numbers.to_vec(), listed)
    }

    fn candidate(
        &self,
        runs: &[Run<'a>],
        places: Range<usize>,
        numbers: Vec<Token<'a>>,
        listed: Result<Vec<i64>, Fault>,
    ) -> Candidate<'a> {
        let instance = &self.data_set.instance;
        let is_whole = listed
            .as_ref()
            .is_ok_and(|listed| listed.len() == self.cities() && self.is_a_permutation(listed));
        // The numbers of a run that goes on from a labelled one, such as a count, have that label.
        let first = &runs[places.start];
        Candidate {
            line: first.line,
            label: first.context(),
            runs: places,
            tour: match listed {
                // Wording the fault of each short list in a long log would take quadratic time.
                Ok(listed) if 2 * listed.len() < self.cities() => {
                    Err(too_short(&listed, self.cities()))
                }
                listed => {
                    listed.and_then(|listed| verify_listed(&listed, self.ids, instance, false))
                }
            },
            is_whole,
            listing: Listing::Order,
            beside: None,
            numbers,
        }
    }

    fn is_a_permutation(&self, listed: &[i64]) -> bool {
        let fits = |ids: &Ids| {
            ids.cities(listed, self.cities())
                .is_ok_and(|order| Tour::new(order, self.cities()).is_ok())
        };
        [self.ids, &Ids::From(1), &Ids::From(0)].into_iter().any(fits)
    }

    fn of_list(&self, runs: &[Run<'a>], places: Range<usize>) -> Candidate<'a> {
        let cities = self.cities();
        let mut all = flatten(&runs[places.clone()]);
        all.pop_if(|token| token.1 == "-1");
        let with = |numbers: &[Token<'a>]| self.of_numbers(runs, places.clone(), numbers);
        let whole = with(&all);
        if whole.is_whole || all.len() + 1 < cities || all.len() > cities + 2 * MOST_NUMBERS_BESIDE
        {
            return whole;
        } else if all.len() + 1 == cities {
            return self.with_depot(runs, whole);
        }
        // A number that may be a city is a city too many, unless other numbers or its line set it apart.
        let is_apart = |outer: usize, inner: usize| {
            !self.may_be_a_city(all[outer].1) || (all[outer].0 != all[inner].0 && places.len() > 1)
        };
        let is_a_count = |start: usize| start == 1 && all[0].1 == cities.to_string();
        for (start, count) in
            (0..=all.len() - cities).flat_map(|start| [(start, cities + 1), (start, cities)])
        {
            let end = start + count;
            let fits = end <= all.len()
                && (start == 0 || !self.may_be_a_city(all[start - 1].1) || is_a_count(start))
                && (end == all.len()
                    || (is_apart(end, end - 1)
                        && (places.len() < cities || !self.may_be_a_city(all[end].1))));
            if let Some(inner) = fits.then(|| with(&all[start..end])).filter(|inner| inner.is_whole)
            {
                let beside = match (start, all.len() - end) {
                    (0 | 1, 1) => all.last(),
                    (1, 0) if !is_a_count(start) => all.first(),
                    _ => None,
                };
                return Candidate { beside: beside.copied(), ..inner };
            }
        }
        whole
    }

    /// The list after the first city, if it is a route of a VRPLIB solution, which leaves out the depot.
    fn with_depot(&self, runs: &[Run<'a>], short: Candidate<'a>) -> Candidate<'a> {
        let is_a_route = runs[short.runs.start].is_a_numbered_route()
            && self.data_set.instance.route() == Route::Closed;
        let (true, Ok(listed)) = (is_a_route, parse_cities(&short.numbers)) else { return short };
        let depot = i64::from(!listed.contains(&1));
        let completed = self.candidate(
            runs,
            short.runs.clone(),
            short.numbers.clone(),
            Ok([&[depot], &listed[..]].concat()),
        );
        if completed.is_whole { completed } else { short }
    }

    fn of_edges(&self, runs: &[Run<'a>], places: Range<usize>) -> Option<Candidate<'a>> {
        let instance = &self.data_set.instance;
        let numbers = edges::ends(&runs[places.clone()], instance)?;
        let order = edges::order(&parse_cities(&numbers).ok()?, instance);
        let is_chained = runs[places.start].numbers.len() == 2 && places.len() > self.cities();
        let order = order
            .map_err(|fault| edges::first_break(&numbers).filter(|_| is_chained).unwrap_or(fault));
        Some(Candidate { listing: Listing::Edges, ..self.candidate(runs, places, numbers, order) })
    }

    /// The tour in which each city is followed by its entry in a list, if that is one round trip.
    pub(super) fn as_successors(&self, candidate: &Candidate<'_>) -> Answer {
        let instance = &self.data_set.instance;
        let broken = |cause: &str| Fault {
            kind: FaultKind::InvalidTour,
            error: InputError::at(candidate.line, cause),
        };
        let next = candidate.tour.as_ref().map_err(Clone::clone)?.order();
        if candidate.listing != Listing::Order
            || candidate.numbers.len() != next.len()
            || instance.route() != Route::Closed
        {
            return Err(broken("this is no successor for each city of a round trip"));
        }
        let order = std::iter::successors(Some(0), |&city| {
            Some(next[city as usize]).filter(|&city| city != 0)
        });
        let order: Vec<i64> = order.map(i64::from).collect();
        if order.len() < next.len() {
            return Err(broken(&format!(
                "the successors return to the first city after {} of {} cities",
                order.len(),
                next.len()
            )));
        }
        verify_listed(&order, &Ids::From(0), instance, true)
    }
}

fn too_short(listed: &[i64], cities: usize) -> Fault {
    let noun = if listed.len() == 1 { "city" } else { "cities" };
    Fault::new(
        FaultKind::InvalidTour,
        format!("the tour lists {} {noun}, and the instance has {cities}", listed.len()),
    )
}
