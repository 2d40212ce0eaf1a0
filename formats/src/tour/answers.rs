//! Several answers in a row, one for each data set. The judge format has two lines for each: the
//! cities from 0, and the length. The count of all numbers tells that from its variants.

use rayon::prelude::*;

use super::claim::{self, Seen};
use super::labels::Sureness;
use super::order::{verify_listed, verify_order, without_closing};
use super::runs::{Run, Token, Transcript, flatten, is_hole};
use super::{Answer, Fault, FaultKind, json, logs, tsplib};
use crate::data_set::DataSet;
use crate::ids::{Ids, parse_id};
use crate::input::InputError;

/// What stands around a tour's cities.
#[derive(Clone, Copy)]
struct Frame {
    /// A length, and perhaps a flag that says whether it is optimal.
    before: usize,
    /// The first city again.
    closing: usize,
    /// A length.
    after: usize,
}

impl Frame {
    /// The likelier first.
    fn all() -> impl Iterator<Item = Self> + Clone {
        let frames = [
            (0, 0, 0),
            (0, 1, 0),
            (0, 0, 1),
            (1, 0, 0),
            (0, 1, 1),
            (1, 1, 0),
            (2, 0, 0),
            (2, 1, 0),
        ];
        frames.into_iter().map(|(before, closing, after)| Self { before, closing, after })
    }

    fn extra(self) -> usize {
        self.before + self.closing + self.after
    }

    /// The cities and the claim, if `tokens` can have this frame.
    fn open<'t, 'a>(self, tokens: &'t [Token<'a>]) -> Option<(&'t [Token<'a>], Option<Token<'a>>)> {
        let order = tokens.get(self.before..tokens.len().checked_sub(self.after)?)?;
        let is_closed = order.len() > 2 && order[0].1 == order[order.len() - 1].1;
        let has_flag = self.before < 2
            || (["0", "1"].contains(&tokens[1].1)
                && tokens[0].0 == tokens[1].0
                && tokens.get(2)?.0 > tokens[1].0);
        let claim = if self.before > 0 {
            tokens.first()
        } else {
            if self.after > 0 { tokens.last() } else { None }
        };
        // Within a line of cities, a small whole number is a city too many, and no length.
        let is_apart = |claim: &Token<'_>| {
            order.iter().all(|token| token.0 != claim.0)
                || !claim.1.parse().is_ok_and(|number: usize| number <= order.len())
        };
        (has_flag && (self.closing == 0 || is_closed) && claim.is_none_or(is_apart))
            .then_some((order, claim.copied()))
    }
}

/// The ids in a list. A hole among them makes it an invalid tour.
pub(super) fn parse_cities(list: &[Token<'_>]) -> Result<Vec<i64>, Fault> {
    if let Some(&(line, hole)) = list.iter().find(|token| is_hole(token.1)) {
        let error = InputError::at(line, format!("the tour holds {hole} where a city belongs"));
        return Err(Fault { kind: FaultKind::InvalidTour, error });
    }
    Ok(list.iter().map(|&(line, token)| parse_id(token, line)).collect::<Result<_, _>>()?)
}

/// Verifies a tour and the length that is stated with it. `ids` are the cities' numbers in the file
/// that the author read.
fn verify_stated(
    order: &[Token<'_>],
    claim: Option<Token<'_>>,
    data_set: &DataSet,
    ids: &Ids,
    seen: Seen,
) -> Answer {
    let listed = parse_cities(order)?;
    let listed = without_closing(&listed, &data_set.instance);
    let tour = match seen {
        Seen::Judge => verify_order(listed, &Ids::From(0), &data_set.instance),
        Seen::Anything => verify_listed(listed, ids, &data_set.instance, false),
    }?;
    claim.map_or(Ok(()), |claim| claim::check(claim, &tour, data_set, seen)).map(|()| tour)
}

/// One answer for each data set.
pub(crate) fn read_answers(text: &str, data_sets: &[&DataSet], seen: Seen) -> Vec<Answer> {
    let text = &*logs::without_colour(text);
    let converted = json::as_lines(text).or_else(|| tsplib::as_lines(text));
    let Transcript { runs: mut lines, first_word: log, .. } =
        Transcript::parse(converted.as_deref().unwrap_or(text));
    let is_part_of_an_answer = |run: &Run<'_>| {
        let first = data_sets[0].instance.cities();
        let is_a_list = !run.is_in_comment
            && run.numbers.len() > 1
            && ((first..=first + 1).contains(&run.numbers.len())
                || run.context().is_only_of_a_tour());
        let is_bare = run.is_bare()
            && !matches!(run.numbers[..], [only] if only.eq_ignore_ascii_case("none"));
        is_bare || is_a_list || run.claim().is_some_and(|claim| claim.0 < Sureness::Doubtful)
    };
    lines.retain(is_part_of_an_answer);
    let tokens = flatten(&lines);
    let cities = data_sets.iter().map(|data_set| data_set.instance.cities()).sum::<usize>();
    let verify = |data_set: &DataSet, order: &[Token<'_>], claim: Option<Token<'_>>| {
        verify_stated(order, claim, data_set, &data_set.ids, seen)
    };

    let framed = |frame: Frame| {
        let mut rest = &tokens[..];
        data_sets
            .iter()
            .map(|data_set| {
                frame.open(rest.split_off(..data_set.instance.cities() + frame.extra())?)
            })
            .collect::<Option<Vec<_>>>()
    };
    let fitting =
        Frame::all().filter(|frame| tokens.len() == cities + frame.extra() * data_sets.len());
    let has_tour = |sets: &Vec<(&[Token<'_>], _)>| verify(data_sets[0], sets[0].0, None).is_ok();
    // With a line too short and another too long, the count may fit by chance.
    let keeps_lines = |sets: &Vec<(&[Token<'_>], _)>| {
        lines.len() != 2 * data_sets.len()
            || data_sets.len() == 1
            || sets.windows(2).all(|pair| pair[0].0[pair[0].0.len() - 1].0 != pair[1].0[0].0)
    };
    if let Some(sets) = fitting.filter_map(framed).filter(has_tour).find(keeps_lines) {
        let verify_set = |index: usize| verify(data_sets[index], sets[index].0, sets[index].1);
        return (0..data_sets.len()).into_par_iter().map(verify_set).collect();
    }

    // The count is off, so the lines must show which set is at fault.
    let is_length = |line: &&Run<'_>| line.numbers.len() == 1;
    let is_length_first = lines.first().is_some_and(|line| is_length(&line));
    let has_lengths = lines.iter().any(|line| is_length(&line));
    let mut lines = lines.iter().peekable();
    let answer = |data_set: &DataSet| {
        let before = lines.next_if(|line| is_length_first && is_length(line));
        let Some(order) = lines.next() else {
            let log = if tokens.len() < 2 { log } else { None };
            return Err(match log {
                Some((line, word)) => {
                    parse_id(word, line).err().unwrap_or(InputError::at(line, "this is no tour"))
                }
                None => InputError::whole("the output ends before this set's tour"),
            }
            .into());
        };
        let after = lines.next_if(|line| !is_length_first && is_length(line));
        let tour = verify(data_set, &flatten([order]), flatten(before.or(after)).pop())?;
        if has_lengths && before.or(after).is_none() {
            Err(InputError::at(order.line, "this tour has no length, and others have").into())
        } else {
            Ok(tour)
        }
    };
    let mut answers: Vec<Answer> = data_sets.iter().copied().map(answer).collect();
    if let (Some(line), Some(last @ Ok(_))) = (lines.next(), answers.last_mut()) {
        *last = Err(InputError::at(line.line, "there is more output after the last answer").into());
    }
    answers
}

/// The contest's format and nothing else: for each set a line of cities, and a line with a whole length.
pub fn read_strictly(text: &str, data_sets: &[&DataSet]) -> Vec<Answer> {
    let mut lines = crate::input::numbered_lines(text);
    let answer = |data_set: &DataSet| {
        let mut next = |what: &str, count: usize| {
            let (number, line) =
                lines.next().ok_or(InputError::whole(format!("the output ends before {what}")))?;
            let tokens: Vec<_> =
                line.split_ascii_whitespace().map(|token| (number, token)).collect();
            let is_plain = |&(_, token): &Token<'_>| {
                token.parse().is_ok_and(|number: u64| number.to_string() == token)
            };
            let is_right = tokens.len() == count && tokens.iter().all(is_plain);
            is_right.then_some(tokens).ok_or(InputError::at(
                number,
                format!("expected {what}, as {}", crate::words::counted(count, "whole number")),
            ))
        };
        let order = next("this set's tour", data_set.instance.cities());
        let length = next("this tour's length", 1);
        verify_stated(&order?, length?.pop(), data_set, &data_set.ids, Seen::Judge)
    };
    let mut answers: Vec<Answer> = data_sets.iter().copied().map(answer).collect();
    if let (Some((line, _)), Some(last @ Ok(_))) = (lines.next(), answers.last_mut()) {
        *last = Err(InputError::at(line, "there is more output after the last answer").into());
    }
    answers
}
