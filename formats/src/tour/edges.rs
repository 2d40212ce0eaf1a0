//! A tour that is given as its edges: `from to` or `from to distance`, in any order.

use std::collections::HashMap;

use tourgate_solver::{Instance, Route};

use super::runs::{Run, Token, flatten};
use super::{Fault, FaultKind};
use crate::input::InputError;

#[derive(Clone, Copy)]
struct Edge {
    from: i64,
    to: i64,
}

/// The two ends of each edge, if these runs are as many edges as a tour has. They may begin with
/// their count, or with linkern's `cities edges`.
pub(super) fn ends<'a>(runs: &[Run<'a>], instance: &Instance) -> Option<Vec<Token<'a>>> {
    let count = instance.cities() - usize::from(instance.route() != Route::Closed);
    let is_a_head = |run: &Run<'_>| {
        run.numbers.len() <= 2 && run.numbers.iter().all(|number| number.parse() == Ok(count))
    };
    let is_headed = runs.len() == count + 1 && is_a_head(&runs[0]);
    let runs = &runs[usize::from(is_headed)..];
    let numbers = flatten(runs);
    let width = numbers.len() / count;
    // A dictionary is broken at its colons, and so has one run more.
    let has_rows = runs.len() == 1
        || runs.iter().all(|run| run.numbers.len() == width)
        || runs[0].line == runs[runs.len() - 1].line;
    let is_a_list = (count >= 3 || is_headed)
        && numbers.len() == width * count
        && (2..=3).contains(&width)
        && has_rows;
    is_a_list.then(|| numbers.chunks(width).flat_map(|edge| [edge[0], edge[1]]).collect())
}

/// The place at which edges that should follow one another, as linkern's do, first do not.
pub(super) fn first_break(ends: &[Token<'_>]) -> Option<Fault> {
    let &[(line, end), (_, start)] =
        ends[1..].as_chunks().0.iter().find(|[end, start]| end.1 != start.1)?;
    let cause = format!("this edge ends at city {end}, and the next starts at city {start}");
    Some(Fault { kind: FaultKind::InvalidTour, error: InputError::at(line, cause) })
}

/// The cities in visiting order, in the solver's numbering. On a symmetric instance an edge may
/// point either way.
pub(super) fn order(ends: &[i64], instance: &Instance) -> Result<Vec<i64>, Fault> {
    let edges: Vec<_> = ends.as_chunks().0.iter().map(|&[from, to]| Edge { from, to }).collect();
    let mut leaving: HashMap<i64, Vec<i64>> = HashMap::new();
    let mut degrees: HashMap<i64, usize> = HashMap::new();
    for &Edge { from, to } in &edges {
        leaving.entry(from).or_default().insert(0, to);
        if instance.is_symmetric() {
            leaving.entry(to).or_default().push(from);
        }
        for city in [from, to] {
            *degrees.entry(city).or_default() += 1;
        }
    }
    let invalid = |cause: String| Err(Fault::new(FaultKind::InvalidTour, cause));
    let mut cities = edges.iter().flat_map(|edge| [edge.from, edge.to]);
    let is_closed = instance.route() == Route::Closed;
    let is_wrong = |city: &i64| degrees[city] > 2 || (is_closed && degrees[city] < 2);
    if let Some(city) = cities.find(is_wrong) {
        let count = crate::words::counted(degrees[&city], "edge");
        return invalid(format!("city {city} has {count}, and in a tour it has 2"));
    }
    let path_start = edges.iter().map(|edge| edge.from).find(|city| degrees[city] == 1);
    let mut order = vec![path_start.unwrap_or(edges[0].from)];
    while let Some(onward) = leaving.remove(&order[order.len() - 1]) {
        let is_new = |city: &i64| leaving.contains_key(city) || degrees[city] == 1;
        let next = onward.into_iter().find(|city| is_new(city) && *city != order[0]);
        order.extend(next);
    }
    if order.len() == instance.cities() {
        Ok(order)
    } else {
        invalid(format!(
            "the edges are no single tour: those from city {} reach {} of {} cities",
            order[0],
            order.len(),
            instance.cities()
        ))
    }
}
