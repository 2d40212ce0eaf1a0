//! One tour, in any of the forms that programs write.

use std::collections::HashSet;

use tourgate_solver::Route;

use super::answers::{Frame, Token, flatten, verify_stated};
use super::claim::{self, Seen};
use super::edges::EdgeList;
use super::order::{parse_id, verify_listed, verify_order};
use super::transcript::{Line, Role, Transcript, is_hole};
use super::{Answer, Fault, FaultKind, json, own_terms, printed, tsplib};
use crate::data_set::DataSet;
use crate::ids::Ids;
use crate::input::InputError;
use crate::options::ReadOptions;

/// Reads the tour in a file's text. `ids` are the cities' numbers in the file that the tour's
/// author read. `options` say how to read the tour if it is the user's own rows.
pub(crate) fn read_tour(
    text: &str,
    data_set: &DataSet,
    ids: &Ids,
    options: &ReadOptions,
) -> Answer {
    if let Some(tours) = tsplib::tours(text) {
        // All must be valid, and the shortest counts.
        let tours =
            tours?.into_iter().map(|listed| verify_listed(&listed, ids, &data_set.instance, true));
        let shortest = tours
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .min_by_key(|tour| data_set.instance.length(tour));
        let tour = shortest.ok_or_else(no_tour)?;
        // Under another metric than the file's own, its author's length says nothing.
        let claim = if options.metric.is_none() { tsplib::claim(text) } else { None };
        return claim
            .map_or(Ok(()), |claim| claim::check(claim, &tour, data_set, Seen::Anything))
            .map(|()| tour);
    } else if let Some(answer) = own_terms::from_places(text, data_set, options) {
        return answer;
    }
    let text = printed::untagged(text);
    let text =
        &json::as_lines(&text).map_or_else(|| printed::as_plain_lists(&text, data_set), Into::into);
    match own_terms::with_ids_for_names(text, data_set) {
        Some(numbered) => from_transcript(Transcript::parse(&numbered?), data_set, &data_set.ids),
        None => from_transcript(Transcript::parse(text), data_set, ids),
    }
}

fn no_tour() -> InputError {
    InputError::whole("there is no tour in it")
}

fn from_transcript(
    Transcript { lines, log, heading }: Transcript<'_>,
    data_set: &DataSet,
    ids: &Ids,
) -> Answer {
    let cities = data_set.instance.cities();
    let with = |role: Role| lines.iter().filter(move |line| line.role == role);
    let labelled_claim = flatten(with(Role::Length).next_back()).pop();
    let verify = |order: &[Token<'_>], claim: Option<Token<'_>>| {
        verify_stated(order, claim.or(labelled_claim), data_set, ids, Seen::Anything)
    };
    // A bare number just after a tour's line is its length.
    let verify_line = |line: &Line<'_>| {
        let next =
            with(Role::Bare).find(|next| next.number == line.number + 1 && next.tokens.len() == 1);
        let claim = if labelled_claim.is_none() { flatten(next).pop() } else { None };
        verify(&flatten([line]), claim)
    };
    let bare: Vec<_> = with(Role::Bare).collect();
    // A tour that was printed earlier does not stand in for a final one that is broken.
    let verify_final = |line: &Line<'_>| match (broken_after(line, &lines, data_set), heading) {
        (Some(broken), _) => verify(&flatten([broken]), None),
        (None, Some(number))
            if lines.iter().all(|line| line.number < number || line.role == Role::Length) =>
        {
            Err(Fault {
                kind: FaultKind::InvalidTour,
                error: InputError::at(number, "no tour follows this"),
            })
        }
        _ => verify_line(line),
    };
    if let Some(line) = with(Role::Tour).next_back() {
        return verify_final(line);
    } else if let Some(listed) = follow_edges(&bare, cities) {
        return verify_order(&listed?, &Ids::From(0), &data_set.instance);
    }

    let mut all = flatten(bare.iter().copied());
    all.pop_if(|token| token.1 == "-1");
    // Concorde begins with the count. A list from 1 that starts at the last city has one number less.
    let is_closed = all.len() == cities + 1 && all[0].1 == all[cities].1;
    let has_count = bare.first().is_some_and(|line| line.tokens == [cities.to_string()])
        && !(is_closed && data_set.instance.route() == Route::Closed);
    let readings =
        [if has_count { all.get(1..) } else { None }, Some(&all[..])].into_iter().flatten();
    let framed = readings.flat_map(|tokens| {
        Frame::all()
            .filter(move |frame| tokens.len() == cities + frame.extra())
            .filter_map(|frame| frame.open(tokens))
    });
    let is_tour =
        |order: &[Token<'_>]| verify_stated(order, None, data_set, ids, Seen::Anything).is_ok();
    if let Some((order, claim)) = framed.clone().find(|reading| is_tour(reading.0)) {
        let tour = verify(order, claim)?;
        return match &bare[..] {
            [line, ..] if line.tokens.len() == order.len() => verify_final(line).map(|_| tour),
            _ => Ok(tour),
        };
    }
    let from_edges = EdgeList::find(&lines, &data_set.instance).map(|edges| {
        let tour =
            verify_listed(&edges.order(&data_set.instance)?, ids, &data_set.instance, false)?;
        Ok((tour, edges.claim.or(labelled_claim)))
    });
    if let Some(Ok((tour, claim))) = from_edges {
        let check = |claim| claim::check(claim, &tour, data_set, Seen::Anything);
        return claim.map_or(Ok(()), check).map(|()| tour);
    }
    // Of several tours, or a tour among other numbers, the last counts.
    let is_whole = |line: &&Line<'_>| {
        line.role != Role::Length && (cities..=cities + 1).contains(&line.tokens.len())
    };
    if let Some(line) = lines.iter().rfind(is_whole) {
        return verify_final(line);
    } else if let Some(Err(fault)) = from_edges {
        return Err(fault);
    }
    match (&bare[..], log) {
        (_, Some((line, word)))
            if all.len() < cities && bare.iter().all(|line| line.tokens.len() == 1) =>
        {
            Err(parse_id(word, line).err().unwrap_or_else(no_tour).into())
        }
        _ if all.is_empty() => Err(no_tour().into()),
        ([order, length] | [length, order], _)
            if length.tokens.len() == 1 && order.tokens.len() > 1 =>
        {
            verify(&flatten([*order]), None)
        }
        _ => verify(
            framed
                .map(|reading| reading.0)
                .next()
                .unwrap_or(&all[usize::from(has_count && all.len() > cities)..]),
            None,
        ),
    }
}

/// The last list after a `whole` tour, if it is a tour gone wrong: empty, with a hole, or made of
/// cities but too few or too many. A few small numbers may be anything, unless they start as it does.
fn broken_after<'l, 'a>(
    whole: &Line<'a>,
    lines: &'l [Line<'a>],
    data_set: &DataSet,
) -> Option<&'l Line<'a>> {
    let cities = data_set.instance.cities();
    let is_city = |token: &&str| {
        token.parse().is_ok_and(|id: i64| {
            (-1..=cities as i64).contains(&id) || data_set.ids.cities(&[id], cities).is_ok()
        })
    };
    let is_a_list = |line: &&Line<'_>| {
        let count = line.tokens.len();
        let is_long = count > 2 && 2 * count >= cities;
        let starts_alike = count > 1
            && line.tokens.first() == whole.tokens.first()
            && line.tokens[0] != line.tokens[1];
        line.tokens.iter().all(|token| is_city(token) || is_hole(token))
            && line.role != Role::Length
            && !line.is_other
            && (count == 0 || is_long || starts_alike)
    };
    let last = lines.iter().filter(|line| line.number > whole.number).rfind(is_a_list)?;
    let distinct = last.tokens.iter().collect::<HashSet<_>>().len();
    let is_whole = distinct == cities && last.tokens.len() <= cities + 1;
    (!is_whole || last.tokens.iter().any(|token| is_hole(token))).then_some(last)
}

/// Reads a tour in linkern's form: `n n`, and then each edge with its length.
fn follow_edges(lines: &[&Line<'_>], cities: usize) -> Option<Result<Vec<i64>, Fault>> {
    let (head, edges) = lines.split_first()?;
    let has_head = matches!(head.tokens[..], [count, again] if count == again);
    if !has_head
        || edges.len() < 2.min(cities)
        || !edges.iter().all(|edge| matches!(edge.tokens.len(), 2 | 3))
    {
        return None;
    }
    let start = |(edge, next): (&&Line<'_>, &&Line<'_>)| {
        let end = edge.tokens[1];
        let start = next.tokens[0];
        let cause = format!("this edge ends at city {end}, and the next starts at city {start}");
        if end == start {
            Ok(parse_id(edge.tokens[0], edge.number)?)
        } else {
            Err(Fault { kind: FaultKind::InvalidTour, error: InputError::at(edge.number, cause) })
        }
    };
    Some(edges.iter().zip(edges.iter().cycle().skip(1)).map(start).collect())
}
