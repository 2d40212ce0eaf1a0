//! What a solver has printed, without its log: lines of cities and lengths.

use serde_json::Value;

use crate::input::{numbered_lines, parse_number};

const TOUR_WORDS: &[&str] =
    &["tour", "route", "path", "order", "permutation", "solution", "cycle", "sequence", "cities"];
const LENGTH_WORDS: &[&str] =
    &["length", "len", "cost", "distance", "dist", "objective", "obj", "weight", "total"];
/// With any other word, such as "initial" or "bound", a number is no claim about the answer.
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
    /// Numbers after a label that says neither.
    Unknown,
}

#[derive(Clone)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) role: Role,
    pub(super) tokens: Vec<&'a str>,
}

#[derive(Default)]
pub(super) struct Transcript<'a> {
    pub(super) lines: Vec<Line<'a>>,
    /// The first line that is none of those, and its first word that is no number.
    pub(super) log: Option<(usize, &'a str)>,
}

pub(super) fn tokens(line: &str) -> impl Iterator<Item = &str> {
    let parts = line.split(|letter: char| {
        letter.is_whitespace()
            || matches!(
                letter,
                ',' | ';' | '[' | ']' | '(' | ')' | '{' | '}' | '"' | '\'' | '>' | '→' | '|'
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
fn is_numeric(token: &str) -> bool {
    token.bytes().all(|byte| byte.is_ascii_digit())
        || parse_number(token).is_ok()
        || token.parse::<f64>().is_ok()
}

fn role_of(label: &str) -> Role {
    let label = label.to_lowercase();
    let words = Vec::from_iter(
        label.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()),
    );
    let has = |known: &[&str]| words.iter().any(|word| known.contains(word));
    match words
        .iter()
        .all(|word| [TOUR_WORDS, LENGTH_WORDS, FILLERS].iter().any(|known| known.contains(word)))
    {
        true if has(LENGTH_WORDS) => Role::Length,
        true if has(TOUR_WORDS) => Role::Tour,
        _ => Role::Unknown,
    }
}

impl<'a> Transcript<'a> {
    pub(super) fn parse(text: &'a str) -> Self {
        let (mut transcript, mut announced, mut is_open) = (Self::default(), Role::Bare, false);
        for (number, line) in
            numbered_lines(text).filter(|(_, line)| !line.starts_with('#') && *line != "EOF")
        {
            // NumPy breaks a long array between its brackets.
            let continues = is_open && !line.contains('[');
            is_open = (continues || line.contains('[')) && !line.contains(']');
            let is_noise = |token: &&str| {
                WRAPPERS.contains(token)
                    || token.starts_with("dtype=")
                    || token.starts_with("device=")
            };
            let line = line.split_once(", device=").map_or(line, |parts| parts.0);
            let numbers = |part: &'a str| {
                Vec::from_iter(tokens(part).filter(|token| {
                    token.starts_with(|first: char| first.is_ascii_digit()) || !is_noise(token)
                }))
            };
            let (mut role, mut found) =
                (std::mem::replace(&mut announced, Role::Bare), numbers(line));
            if let Some(word) = found.iter().copied().find(|token| !is_numeric(token)) {
                let end = line
                    .find([':', '='])
                    .map(|place| place + 1)
                    .or(line.find(|letter: char| letter.is_ascii_digit() || letter == '['));
                let (label, rest) = line.split_at(end.unwrap_or(line.len()));
                (role, found) = (role_of(label), numbers(rest));
                if role == Role::Length
                    && found.len() == 2
                    && ["m", "units", "meters", "metres"].contains(&found[1])
                {
                    found.pop();
                }
                if found.is_empty()
                    || !found.iter().all(|token| is_numeric(token))
                    || (role == Role::Unknown && found.len() == 1)
                {
                    announced =
                        if found.is_empty() && role == Role::Length { role } else { Role::Bare };
                    transcript.log.get_or_insert((number, word));
                    continue;
                }
            }
            let role = match (role, found.len()) {
                (Role::Length, 2..) | (Role::Tour, 1) => Role::Unknown,
                _ => role,
            };
            match transcript.lines.last_mut() {
                Some(last) if continues && role == Role::Bare && last.tokens.len() > 1 => {
                    last.tokens.extend(found)
                }
                _ if found.is_empty() => {}
                _ => transcript.lines.push(Line { number, role, tokens: found }),
            }
        }
        transcript
    }
}

/// One line for each tour and one for each length in any JSON that `text` is, or has as lines.
pub(super) fn from_json(text: &str) -> Option<String> {
    fn describe(value: &Value, lines: &mut String) {
        let items = value.as_array().map_or(&[][..], Vec::as_slice);
        let word = |item: &Value| item.as_str().map_or_else(|| item.to_string(), str::to_owned);
        let member = |role: Role, fits: fn(&Value) -> bool| {
            value
                .as_object()?
                .iter()
                .find(|(key, member)| fits(member) && role_of(&split_camel_case(key)) == role)
                .map(|member| member.1)
        };
        if !items.is_empty() && items.iter().all(|item| item.is_number() || item.is_string()) {
            *lines += &format!("tour: {}\n", Vec::from_iter(items.iter().map(word)).join(" -> "));
        } else if let Some(tour) = member(Role::Tour, Value::is_array) {
            describe(tour, lines);
            member(Role::Length, Value::is_number)
                .into_iter()
                .for_each(|length| *lines += &format!("length: {length}\n"));
        } else {
            let lists =
                ["results", "tours", "routes", "solutions"].iter().filter_map(|key| value.get(key));
            items.iter().chain(lists).for_each(|item| describe(item, lines));
        }
    }
    let mut lines = String::new();
    match serde_json::from_str(text) {
        Ok(whole) => describe(&whole, &mut lines),
        Err(_) => text
            .lines()
            .filter(|line| line.starts_with('{'))
            .filter_map(|line| serde_json::from_str(line).ok())
            .for_each(|value| describe(&value, &mut lines)),
    }
    Some(lines).filter(|lines| !lines.is_empty())
}

fn split_camel_case(key: &str) -> String {
    let breaks = key
        .as_bytes()
        .windows(2)
        .position(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase());
    breaks.map_or_else(|| key.to_owned(), |end| format!("{} {}", &key[..=end], &key[end + 1..]))
}
