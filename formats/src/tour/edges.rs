//! A tour that is given as its edges: `from to` or `from to distance`, in any order.

use std::collections::HashMap;

use tourgate_solver::{Instance, Route};

use super::answers::{Token, flatten};
use super::order::parse_id;
use super::transcript::{Line, Role};
use super::{Fault, FaultKind};

pub(super) struct EdgeList<'a> {
    edges: Vec<Edge>,
    /// A number on a line of its own, just before or after the edges.
    pub(super) claim: Option<Token<'a>>,
}

#[derive(Clone, Copy)]
struct Edge {
    from: i64,
    to: i64,
}

impl<'a> EdgeList<'a> {
    /// The last line that holds as many edges as a tour has, or else the last lines with one each.
    pub(super) fn find(lines: &[Line<'a>], instance: &Instance) -> Option<Self> {
        let count = instance.cities() - usize::from(instance.route() != Route::Closed);
        if count < 3 {
            return None;
        }
        let holds_all = |line: &Line<'_>| [2 * count, 3 * count].contains(&line.tokens.len());
        let holds_one = |line: &Line<'_>| matches!(line.tokens.len(), 2 | 3);
        let range = match lines.iter().rposition(holds_all) {
            Some(place) => place..place + 1,
            None => {
                let end = lines.iter().rposition(holds_one)? + 1;
                end.checked_sub(count)?..end
            }
        };
        let listed = &lines[range.clone()];
        if listed.iter().any(|line| line.tokens.len() != listed[0].tokens.len()) {
            return None;
        }
        let tokens = flatten(listed);
        let city = |(line, token): Token<'_>| parse_id(token, line).ok();
        let edge = |ends: &[Token<'_>]| Some(Edge { from: city(ends[0])?, to: city(ends[1])? });
        let edges = tokens.chunks(tokens.len() / count).map(edge).collect::<Option<_>>()?;
        let beside = [range.start.checked_sub(1), Some(range.end)].into_iter().flatten();
        let is_length = |line: &&Line<'_>| line.role == Role::Bare && line.tokens.len() == 1;
        // A list may begin with its count.
        let is_count = |line: &&Line<'_>| line.tokens[0].parse() == Ok(count);
        let lengths = beside.filter_map(|place| lines.get(place)).filter(is_length);
        Some(Self { edges, claim: flatten(lengths.filter(|line| !is_count(line))).pop() })
    }

    /// The cities in visiting order, in the solver's numbering. On a symmetric instance an edge may
    /// point either way.
    pub(super) fn order(&self, instance: &Instance) -> Result<Vec<i64>, Fault> {
        let mut leaving: HashMap<i64, Vec<i64>> = HashMap::new();
        let mut degrees: HashMap<i64, usize> = HashMap::new();
        for &Edge { from, to } in &self.edges {
            leaving.entry(from).or_default().insert(0, to);
            if instance.is_symmetric() {
                leaving.entry(to).or_default().push(from);
            }
            for city in [from, to] {
                *degrees.entry(city).or_default() += 1;
            }
        }
        let invalid = |cause: String| Err(Fault::new(FaultKind::InvalidTour, cause));
        let mut cities = self.edges.iter().flat_map(|edge| [edge.from, edge.to]);
        let is_closed = instance.route() == Route::Closed;
        let is_wrong = |city: &i64| degrees[city] > 2 || (is_closed && degrees[city] < 2);
        if let Some(city) = cities.find(is_wrong) {
            let edges = crate::words::counted(degrees[&city], "edge");
            return invalid(format!("city {city} has {edges}, and in a tour it has 2"));
        }
        let path_start = self.edges.iter().map(|edge| edge.from).find(|city| degrees[city] == 1);
        let mut order = vec![path_start.unwrap_or(self.edges[0].from)];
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
}
