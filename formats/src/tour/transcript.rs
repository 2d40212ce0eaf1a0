//! What a solver has printed, without its log: lines of cities and lengths.

use super::claim::split_unit;
use crate::input::{numbered_lines, parse_number};

const TOUR_WORDS: &[&str] =
    &["tour", "route", "path", "order", "permutation", "solution", "cycle", "sequence", "cities"];
const LENGTH_WORDS: &[&str] = &["length", "len", "cost", "distance", "dist", "weight", "total"];
const OBJECTIVE_WORDS: &[&str] = &["objective", "obj"];
/// The words that may stand beside a claimed length. With any other word, such as "initial" or
/// "bound", a number is no claim about the answer.
#[rustfmt::skip]
const FILLERS: &[&str] = &[
    "the", "of", "is", "found", "best", "final", "optimal", "shortest", "minimum", "minimal", "min", "value", "tsp", "visiting",
];
/// What Python, NumPy and PyTorch print around numbers.
const WRAPPERS: &[&str] = &["array", "tensor", "np.int64", "np.int32", "np.float64", "np.float32"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Bare,
    Tour,
    Length,
    /// The value of an objective, which counts as a length if there is no other.
    Objective,
    /// Numbers after a label that says neither.
    Unknown,
}

#[derive(Clone)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) role: Role,
    /// Whether it has a label that says nothing of a tour, such as `Moves:`.
    pub(super) is_other: bool,
    pub(super) tokens: Vec<&'a str>,
}

#[derive(Default)]
pub(super) struct Transcript<'a> {
    pub(super) lines: Vec<Line<'a>>,
    /// The first line that is none of those, and its first word that is no number.
    pub(super) log: Option<(usize, &'a str)>,
    /// The last line that announces a tour and has none, such as `Route:`.
    pub(super) heading: Option<usize>,
}

pub(super) fn tokens(line: &str) -> impl Iterator<Item = &str> {
    let parts = line.split(|letter: char| {
        letter.is_whitespace()
            || matches!(
                letter,
                ',' | ';'
                    | '['
                    | ']'
                    | '('
                    | ')'
                    | '{'
                    | '}'
                    | '"'
                    | '\''
                    | '>'
                    | '→'
                    | '|'
                    | '*'
                    | '`'
            )
    });
    parts
        .flat_map(|part| {
            // `1-2-3` is a list, and `1e-3` and `-1` are numbers.
            let is_list = part.len() > 2
                && part.as_bytes()[1..].contains(&b'-')
                && parse_number(part).is_err();
            let part = part.trim_end_matches(['-', '=']);
            part.split(move |letter: char| is_list && letter == '-')
        })
        .filter(|token| !token.is_empty())
}

/// `inf` and `nan` are false claims, not log lines.
pub(super) fn is_numeric(token: &str) -> bool {
    token.bytes().all(|byte| byte.is_ascii_digit())
        || parse_number(token).is_ok()
        || token.parse::<f64>().is_ok()
}

/// What a program prints where a city is missing.
pub(super) fn is_hole(token: &str) -> bool {
    ["none", "null", "nan", "na", "nil", "undefined"]
        .iter()
        .any(|word| token.eq_ignore_ascii_case(word))
}

pub(super) fn role_of(label: &str) -> Role {
    let label = label.to_lowercase();
    let words: Vec<_> = label
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let has = |known: &[&str]| words.iter().any(|word| known.contains(word));
    let is_known = |word: &&str| {
        [TOUR_WORDS, LENGTH_WORDS, OBJECTIVE_WORDS, FILLERS]
            .iter()
            .any(|known| known.contains(word))
    };
    match words.iter().all(is_known) {
        true if has(&["total"]) && has(&["cities"]) => Role::Unknown,
        true if has(OBJECTIVE_WORDS) => Role::Objective,
        true if has(LENGTH_WORDS) => Role::Length,
        true if has(TOUR_WORDS) => Role::Tour,
        _ => Role::Unknown,
    }
}

/// A line's label, and what follows it.
fn split_label(line: &str) -> (&str, &str) {
    let end = line.find([':', '=']).map(|place| place + 1);
    let end = end.or(line.find(|letter: char| letter.is_ascii_digit() || letter == '['));
    line.split_at(end.unwrap_or(line.len()))
}

/// The length that a line claims, with any unit, and how sure its label is.
pub(super) fn claim_in(line: &str) -> Option<(Role, &str)> {
    let (label, rest) = split_label(line);
    let role =
        Some(role_of(label)).filter(|role| matches!(role, Role::Length | Role::Objective))?;
    // A remark may follow, as in `76 (optimal)`.
    let rest = rest
        .split_once(" (")
        .filter(|parts| !parts.0.trim().is_empty())
        .map_or(rest, |parts| parts.0);
    let claim =
        rest.trim_matches([' ', '\t', '*', '`', '"', '\'']).trim_end_matches(['.', ',', ';']);
    let found = match numbers(rest).collect::<Vec<_>>()[..] {
        [_, ..] if is_numeric(split_unit(claim).0) => claim,
        [only] if is_numeric(only) => only,
        _ => return None,
    };
    Some((role, found))
}

/// The tokens, without what Python, NumPy and PyTorch print around numbers.
fn numbers(part: &str) -> impl Iterator<Item = &str> {
    let is_noise = |token: &str| {
        WRAPPERS.contains(&token) || token.starts_with("dtype=") || token.starts_with("device=")
    };
    tokens(part).filter(move |token| {
        token.starts_with(|first: char| first.is_ascii_digit()) || !is_noise(token)
    })
}

impl<'a> Transcript<'a> {
    pub(super) fn parse(text: &'a str) -> Self {
        let mut transcript = Self::default();
        let mut announced = Role::Bare;
        let mut is_open = false;
        for (number, line) in numbered_lines(text).filter(|(_, line)| *line != "EOF") {
            let comment = line.strip_prefix('#').or(line.strip_prefix("//"));
            let line = line.split_once(", device=").map_or(line, |parts| parts.0);
            // NumPy breaks a long array between its brackets.
            let continues = is_open && !line.contains('[');
            is_open = comment.is_none() && (continues || line.contains('[')) && !line.contains(']');
            let mut role = std::mem::replace(&mut announced, Role::Bare);
            let mut found: Vec<_> = numbers(line).collect();
            let mut is_other = false;
            // In a comment, a bare total may be of anything.
            let is_a_count = comment.is_some_and(|text| {
                split_label(text).0.trim_matches([' ', ':', '=']).eq_ignore_ascii_case("total")
            });
            let is_listed = |token: &&str| is_numeric(token) || is_hole(token);
            let word = found.iter().copied().find(|token| !is_listed(token));
            if word.is_some()
                && !is_a_count
                && let Some((role, claim)) = claim_in(comment.unwrap_or(line))
            {
                transcript.lines.push(Line { number, role, is_other: true, tokens: vec![claim] });
                continue;
            } else if comment.is_some() {
                continue;
            } else if let Some(word) = word {
                let (label, rest) = split_label(line);
                role = role_of(label);
                found = numbers(rest).collect();
                let lowercase = label.to_lowercase();
                is_other = !TOUR_WORDS.iter().any(|word| lowercase.contains(word));
                // That may as well be the input, printed again.
                if lowercase.trim_end_matches([':', '=', ' ']) == "cities" {
                    role = Role::Unknown;
                    is_other = true;
                }
                let is_list = (rest.contains('[') && (!found.is_empty() || rest.contains(']')))
                    || found.len() > 1
                    || (role == Role::Tour && found.iter().any(|token| is_hole(token)));
                if !is_list
                    || !found.iter().all(is_listed)
                    || (role != Role::Tour && found.is_empty())
                {
                    announced =
                        if found.is_empty() && matches!(role, Role::Length | Role::Objective) {
                            role
                        } else {
                            Role::Bare
                        };
                    transcript.log.get_or_insert((number, word));
                    // A list may follow on the next lines. If none does, the tour is empty.
                    let is_heading =
                        role == Role::Tour && found.is_empty() && label.ends_with([':', '=']);
                    transcript.heading = is_heading.then_some(number).or(transcript.heading);
                    continue;
                }
            } else if found.len() == 1
                && is_hole(found[0])
                && !is_numeric(found[0])
                && !line.contains('[')
            {
                // Python prints that for a function that has printed its tour itself.
                transcript.log.get_or_insert((number, found[0]));
                continue;
            }
            let role = if matches!(role, Role::Length | Role::Objective) && found.len() != 1 {
                Role::Unknown
            } else {
                role
            };
            match transcript.lines.last_mut() {
                Some(last) if continues && role == Role::Bare && last.tokens.len() > 1 => {
                    last.tokens.extend(found)
                }
                _ if found.is_empty() && !line.contains("[]") => {}
                _ => transcript.lines.push(Line { number, role, is_other, tokens: found }),
            }
        }
        // Beside a length, an objective may hold penalties too.
        if transcript.lines.iter().any(|line| line.role == Role::Length) {
            transcript.lines.retain(|line| line.role != Role::Objective);
        }
        let objectives = transcript.lines.iter_mut().filter(|line| line.role == Role::Objective);
        for line in objectives {
            line.role = Role::Length;
        }
        transcript
    }
}
