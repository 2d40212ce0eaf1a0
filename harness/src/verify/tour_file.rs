//! One tour, in any of the forms that programs write.

use std::collections::HashMap;

use tourgate_solver::Point;

use super::{Answer, Claim, Fault, Verdict, parse_id, read_answers, verify_order};
use crate::input::{InputError, numbered_lines, parse_number};
use crate::instance::tsplib::split_keyword;
use crate::instance::{Ids, Problem, ReadOptions, points};

/// A line's number, and the ids on it.
type Line = (usize, Vec<i64>);

/// `ids` are the cities' numbers in the file that the tour's author read.
/// `options` say how to read the tour if it is the user's own rows.
pub(crate) fn read_tour(text: &str, problem: &Problem, ids: &Ids, options: &ReadOptions) -> Answer {
    let cities = problem.instance.cities();
    let is_section = |(_, line): &(usize, &str)| {
        line.starts_with(['T', 't']) && split_keyword(line).0 == "TOUR_SECTION"
    };
    if let Some((start, _)) = numbered_lines(text).find(is_section) {
        return verify_listed(&tsplib_tour(text, start)?, ids, cities, true);
    } else if let Some(answer) = from_rows(text, problem, options) {
        return answer;
    }
    let lines = match numeric_lines(text) {
        Err(_) if is_judge_answer(text) => Vec::new(),
        lines => lines?,
    };
    let listed: Vec<i64> = lines.iter().flat_map(|line| &line.1).copied().collect();
    let count = cities as i64;
    match &lines[..] {
        [(_, head), edges @ ..] if is_edge_list(head, edges) => {
            verify_order(&follow_edges(edges)?, &Ids::From(0), cities)
        }
        // Concorde's count. A list from 1 that starts at the last city has one number less.
        [(_, head), ..]
            if head[..] == [count] && (listed.len() > cities || listed.contains(&0)) =>
        {
            let closed_from_one = listed.len() == cities + 1 && listed[cities] == count;
            verify_listed(
                without_closing(&listed[usize::from(!closed_from_one)..], cities),
                ids,
                cities,
                false,
            )
        }
        _ => match verify_listed(without_closing(&listed, cities), ids, cities, false) {
            Ok(tour) if listed.len() == cities || !is_judge_answer(text) => Ok(tour),
            _ if is_judge_answer(text) => {
                read_answers(text, std::slice::from_ref(problem), Claim::JudgeOrOwn).remove(0)
            }
            answer => answer,
        },
    }
}

fn tokens(line: &str) -> impl Iterator<Item = &str> {
    line.split(|character: char| character.is_ascii_whitespace() || ",;[]()\"".contains(character))
        .filter(|token| !token.is_empty())
}

fn tsplib_tour(text: &str, start: usize) -> Result<Vec<i64>, InputError> {
    let mut listed = Vec::new();
    let mut has_ended = false;
    for (number, line) in numbered_lines(text).skip_while(|&(number, _)| number < start) {
        let line = if number == start { split_keyword(line).1 } else { line };
        for token in tokens(line) {
            match token {
                _ if token.eq_ignore_ascii_case("EOF") => return Ok(listed),
                "-1" => has_ended = true,
                _ if has_ended => {
                    return Err(InputError::at(
                        number,
                        "there is more after the tour's closing -1; a file holds one tour",
                    ));
                }
                _ => listed.push(parse_id(token, number)?),
            }
        }
    }
    Ok(listed)
}

/// The lines of ids, without a header, comments and a closing `-1`.
fn numeric_lines(text: &str) -> Result<Vec<Line>, InputError> {
    let mut lines = numbered_lines(text)
        .filter(|(_, line)| !line.starts_with('#') && *line != "EOF")
        .peekable();
    lines.next_if(|(_, line)| {
        tokens(line)
            .next()
            .is_none_or(|token| !token.starts_with(|first: char| first.is_ascii_digit()))
    });
    let parse = |(number, line): (usize, &str)| {
        Ok((number, tokens(line).map(|token| parse_id(token, number)).collect::<Result<_, _>>()?))
    };
    let mut lines: Vec<Line> = lines.map(parse).collect::<Result<_, InputError>>()?;
    lines.last_mut().and_then(|line| line.1.pop_if(|id| *id == -1));
    lines.retain(|line| !line.1.is_empty());
    if lines.is_empty() { Err(InputError::whole("there is no tour in it")) } else { Ok(lines) }
}

/// Two lines: cities, and one number.
fn is_judge_answer(text: &str) -> bool {
    let lines: Vec<&str> = numbered_lines(text).map(|(_, line)| line).take(3).collect();
    matches!(lines[..], [order, length] if order.contains([' ', '\t']) && parse_number(length).is_ok())
}

/// linkern's form: `n n`, and then each edge with its length.
fn is_edge_list(head: &[i64], edges: &[Line]) -> bool {
    matches!(head, [cities, count] if cities == count)
        && edges.len() > 1
        && edges.iter().all(|edge| matches!(edge.1.len(), 2 | 3))
}

fn follow_edges(edges: &[Line]) -> Result<Vec<i64>, Fault> {
    for ((line, edge), (_, next)) in edges.iter().zip(edges.iter().cycle().skip(1)) {
        if edge[1] != next[0] {
            let cause = format!(
                "this edge ends at city {}, and the next starts at city {}",
                edge[1], next[0]
            );
            return Err(Fault {
                verdict: Verdict::InvalidTour,
                error: InputError::at(*line, cause),
            });
        }
    }
    Ok(edges.iter().map(|edge| edge.1[0]).collect())
}

fn without_closing(listed: &[i64], cities: usize) -> &[i64] {
    if listed.len() > cities && listed.first() == listed.last() {
        &listed[..listed.len() - 1]
    } else {
        listed
    }
}

/// Ids are the instance's own, or places from 0 or from 1. A valid tour fits one set of ids
/// only; the faults of an invalid one are worded in the numbering that fits it best.
fn verify_listed(listed: &[i64], own: &Ids, cities: usize, prefers_own: bool) -> Answer {
    let from_zero_or_one = [Ids::From(1), Ids::From(0)];
    let numberings = || std::iter::once(own).chain(&from_zero_or_one);
    let mut answers: Vec<Answer> = Vec::new();
    for ids in numberings() {
        answers.push(Err(match verify_order(listed, ids, cities) {
            Ok(tour) => return Ok(tour),
            Err(fault) => fault,
        }));
    }
    let fitting = numberings().position(|ids| ids.cities(listed, cities).is_ok());
    let guess = if !prefers_own && listed.contains(&0) { 2 } else { 0 };
    answers.swap_remove(fitting.unwrap_or(guess))
}

/// The user's own rows in another order, as `solve --tour route.csv` writes them.
fn from_rows(text: &str, problem: &Problem, options: &ReadOptions) -> Option<Answer> {
    let (own, rows) = problem.instance.points().zip(problem.rows.as_ref())?;
    // Under the instance's own header it is surely rows, and their fault is the one to tell.
    let refuse = |error: InputError| rows.share_header_with(text).then(|| Err(error.into()));
    let route =
        match points::parse(text.to_owned(), "", &ReadOptions { skip: None, ..options.clone() }) {
            Ok(route) => route,
            Err(error) => return refuse(error),
        };
    let key = |point: &Point| [point.x, point.y, point.z].map(|value| (value + 0.0).to_bits());
    let mut cities_at: HashMap<[u64; 3], Vec<u32>> = HashMap::new();
    for (city, point) in own.iter().enumerate().rev() {
        cities_at.entry(key(point)).or_default().push(city as u32);
    }
    // The last city at a point stays, so that one row too many shows as a repeat.
    let mut listed = Vec::new();
    for point in route.instance.points()? {
        let Some(cities) = cities_at.get_mut(&key(point)) else {
            let cause = format!("the instance has no city at {}, {}", point.x, point.y);
            return rows
                .share_header_with(text)
                .then(|| Err(Fault::new(Verdict::InvalidTour, cause)));
        };
        listed.push(problem.ids.of(if cities.len() > 1 { cities.pop()? } else { cities[0] }));
    }
    Some(verify_order(without_closing(&listed, own.len()), &problem.ids, own.len()))
}
