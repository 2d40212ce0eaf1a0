//! Answers in the judge format: for each set, the cities from 0, and then the length.

use tourgate_solver::{Instance, Tour};

use super::{Answer, Fault, Verdict, parse_id, verify_order};
use crate::input::{InputError, numbered_lines, parse_number};
use crate::instance::{Ids, Problem, portable};
use crate::quantity::Distance;

/// What a claimed length is compared with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    /// A program that was sent the judge format knows only the judge's rounding.
    Judge,
    /// Where it is unknown what the program was sent, the instance's own metric will do too.
    JudgeOrOwn,
}

type Token<'a> = (usize, &'a str);

/// One answer for each problem.
pub(crate) fn read_answers(text: &str, problems: &[Problem], claim: Claim) -> Vec<Answer> {
    let mut tokens = numbered_lines(text)
        .flat_map(|(number, line)| line.split_ascii_whitespace().map(move |token| (number, token)))
        .peekable();
    // With the right number of tokens, any white space may separate them. Otherwise the lines
    // show which set is at fault.
    let expected: usize = problems.iter().map(|problem| problem.instance.cities() + 1).sum();
    let by_count =
        tokens.clone().count() == expected && numbered_lines(text).count() != 2 * problems.len();
    let mut take = |count: usize| -> Vec<Token<'_>> {
        let line = tokens.peek().map(|token| token.0);
        let limit = if by_count { count } else { 2 * count + 1 };
        let taken: Vec<Token<'_>> =
            std::iter::from_fn(|| tokens.next_if(|token| by_count || Some(token.0) == line))
                .take(limit)
                .collect();
        while !by_count && tokens.next_if(|token| Some(token.0) == line).is_some() {}
        taken
    };
    let answer = |problem: &Problem| {
        let (order, length) = (take(problem.instance.cities()), take(1));
        verify_answer(&order, &length, &problem.instance, claim)
    };
    let mut answers: Vec<Answer> = problems.iter().map(answer).collect();
    if let (Some((line, _)), Some(last @ Ok(_))) = (tokens.next(), answers.last_mut()) {
        *last = Err(InputError::at(line, "there is more output after the last answer").into());
    }
    answers
}

fn verify_answer(
    order: &[Token<'_>],
    length: &[Token<'_>],
    instance: &Instance,
    claim: Claim,
) -> Answer {
    let listed: Vec<i64> =
        order.iter().map(|&(line, token)| parse_id(token, line)).collect::<Result<_, _>>()?;
    let &(line, token) = match (order, length) {
        (_, [length]) => length,
        ([], _) => return Err(InputError::whole("the output ends before this set's tour").into()),
        (_, []) => {
            return Err(InputError::whole("the output ends before this tour's length").into());
        }
        (_, [(line, _), ..]) => {
            return Err(
                InputError::at(*line, "expected the tour's length alone on this line").into()
            );
        }
    };
    let claimed = parse_number(token).map_err(|cause| InputError::at(line, cause))?;
    let tour = verify_order(&listed, &Ids::From(0), instance.cities())?;
    check_claim(claimed, &tour, instance, claim).map(|()| tour)
}

fn check_claim(claimed: f64, tour: &Tour, instance: &Instance, claim: Claim) -> Result<(), Fault> {
    let measure = |instance: &Instance| Distance::of(instance.length(tour), instance);
    let own = measure(instance);
    if claim == Claim::JudgeOrOwn && claimed == own.value() {
        return Ok(());
    }
    let judged = portable::for_judge(instance).map(|view| measure(&view));
    let measured = match judged {
        Some(judged) if claimed == judged.value() => return Ok(()),
        Some(judged) if judged != own => {
            format!("{judged} in the judge's rounding ({own} in {})", instance.metric())
        }
        _ => own.to_string(),
    };
    Err(Fault::new(
        Verdict::WrongLength,
        format!("the claimed length is {claimed}, and the tour measures {measured}"),
    ))
}
