//! What a solver has printed, as runs of numbers. Words, brackets, quotes and colons end a run.

use super::claim::split_unit;
use super::labels::{Label, Sureness};
use super::logs::without_prefix;
use crate::input::{numbered_lines, parse_number};

/// What Python, NumPy and PyTorch print around numbers.
const WRAPPERS: &[&str] = &["array", "tensor", "np.int64", "np.int32", "np.float64", "np.float32"];
const TIME_UNITS: &[&str] = &["s", "ms", "us", "µs", "ns", "sec", "secs", "second", "seconds", "%"];
/// A label is looked for in this many bytes before its run, so that a long line takes linear time.
const LABEL_BYTES: usize = 200;

/// A number, and its line.
pub(super) type Token<'a> = (usize, &'a str);

#[derive(Clone, Default)]
pub(super) struct Run<'a> {
    pub(super) line: usize,
    /// The text since the run before it on its line, or else the heading above it.
    label: &'a str,
    /// The text of its line before it, since the last long list there.
    context: &'a str,
    pub(super) numbers: Vec<&'a str>,
    /// The word right after it.
    suffix: &'a str,
    is_under_heading: bool,
    pub(super) is_bracketed: bool,
    pub(super) is_in_comment: bool,
    /// Whether it goes on from the run before it, with no words between them.
    pub(super) continues: bool,
}

impl<'a> Run<'a> {
    pub(super) fn label(&self) -> Label {
        Label::new(self.label)
    }

    /// All words that stand before it.
    pub(super) fn context(&self) -> Label {
        Label::new(self.context)
    }

    /// Whether words stand before it on its own line.
    pub(super) fn has_own_label(&self) -> bool {
        !self.label.is_empty() && !self.is_under_heading
    }

    pub(super) fn is_a_numbered_route(&self) -> bool {
        self.context.to_lowercase().contains("route #")
    }

    pub(super) fn is_bare(&self) -> bool {
        !self.is_in_comment && self.suffix.is_empty() && !self.context.contains(char::is_alphabetic)
    }

    pub(super) fn tokens(&self) -> impl Iterator<Item = Token<'a>> {
        self.numbers.iter().map(|&number| (self.line, number))
    }

    /// The length that it claims by its label, with any unit.
    pub(super) fn claim(&self) -> Option<(Sureness, Token<'a>)> {
        let [number] = self.numbers[..] else { return None };
        if self.label.is_empty()
            || TIME_UNITS.contains(&self.suffix)
            || !is_numeric(split_unit(number).0)
        {
            return None;
        }
        let own = self.label().claims()?;
        let of_context = self.context().claims().filter(|&sureness| sureness == Sureness::Doubtful);
        Some((of_context.unwrap_or(own), (self.line, number)))
    }
}

pub(super) fn flatten<'r, 'a: 'r>(runs: impl IntoIterator<Item = &'r Run<'a>>) -> Vec<Token<'a>> {
    runs.into_iter().flat_map(Run::tokens).collect()
}

/// The words and numbers of a line, without the marks that only separate them.
pub(super) fn tokens(line: &str) -> impl Iterator<Item = &str> {
    let parts = line.split(|letter: char| letter.is_whitespace() || ",;>→|*`".contains(letter));
    parts
        .flat_map(|part| {
            // `1-2-3` is a list, and `1e-3` and `-1` are numbers.
            let is_list = part.len() > 2
                && part.as_bytes()[1..].contains(&b'-')
                && part.starts_with(|first: char| first.is_ascii_digit())
                && parse_number(part).is_err();
            part.trim_end_matches(['-', '=']).split(move |letter: char| is_list && letter == '-')
        })
        .filter(|token| !token.is_empty())
}

/// `inf` and `nan` are false claims, not words.
pub(super) fn is_numeric(token: &str) -> bool {
    !token.is_empty()
        && (token.bytes().all(|byte| byte.is_ascii_digit())
            || parse_number(token).is_ok()
            || token.parse::<f64>().is_ok())
}

/// What a program prints where a city is missing.
pub(super) fn is_hole(token: &str) -> bool {
    ["none", "null", "nan", "na", "nil", "undefined"]
        .iter()
        .any(|word| token.eq_ignore_ascii_case(word))
}

/// The length that one line claims by a label.
pub(super) fn claim_in(line: &str) -> Option<&str> {
    let claims = Transcript::parse(line).runs.into_iter().filter_map(|run| run.claim());
    claims
        .filter(|(sureness, _)| *sureness < Sureness::Doubtful)
        .map(|(_, (_, number))| number)
        .next()
}

#[derive(Default)]
pub(super) struct Transcript<'a> {
    pub(super) runs: Vec<Run<'a>>,
    /// The first word that is no number.
    pub(super) first_word: Option<Token<'a>>,
    /// A line of words alone, which labels the next run if that has no label of its own.
    heading: Option<&'a str>,
    /// Whether a word has come since the last run.
    is_interrupted: bool,
    /// Whether the last run has opened a bracket that its line has not closed.
    is_open: bool,
}

/// The state of the scan within one line. Its places count bytes.
struct Cursor<'a> {
    number: usize,
    line: &'a str,
    is_comment: bool,
    /// Where the last run has ended, and where the last long one has.
    label_start: usize,
    context_start: usize,
    is_in_run: bool,
    /// Whether the last run is made of single cities, each in its own quotes or brackets.
    takes_singles: bool,
    depth: usize,
}

impl<'a> Transcript<'a> {
    pub(super) fn parse(text: &'a str) -> Self {
        let mut transcript = Self::default();
        for (number, line) in numbered_lines(text).filter(|(_, line)| *line != "EOF") {
            if line.bytes().all(|byte| byte.is_ascii_digit() || byte == b' ') && !transcript.is_open
            {
                // Most lines are numbers alone.
                let run = Run {
                    line: number,
                    numbers: line.split_ascii_whitespace().collect(),
                    ..Run::default()
                };
                transcript.push(run);
            } else {
                transcript.scan(number, without_prefix(line));
            }
        }
        transcript
    }

    fn push(&mut self, mut run: Run<'a>) {
        let has_label = run.label.contains(char::is_alphabetic);
        run.continues = !self.is_interrupted || (has_label && run.label().names_one_city());
        if let Some(heading) = self.heading.take().filter(|_| !has_label && !run.is_in_comment) {
            self.runs.pop_if(|empty| empty.numbers.is_empty() && !empty.is_bracketed);
            [run.label, run.context] = [heading; 2];
            run.is_under_heading = true;
        } else if !has_label {
            run.label = "";
        }
        self.is_interrupted = false;
        self.runs.push(run);
    }

    fn scan(&mut self, number: usize, line: &'a str) {
        let comment = line.strip_prefix('#').or(line.strip_prefix("//"));
        let line = comment.unwrap_or(line);
        let line = [", dtype=", ", device="]
            .iter()
            .fold(line, |line, tail| line.split_once(tail).map_or(line, |parts| parts.0));
        // NumPy breaks a long array between its brackets.
        let is_in_run = self.is_open
            && line.starts_with(|first: char| first.is_ascii_digit() || first == ']')
            && !line.contains('[');
        let mut cursor = Cursor {
            number,
            line,
            is_comment: comment.is_some(),
            label_start: 0,
            context_start: 0,
            is_in_run,
            takes_singles: false,
            depth: usize::from(is_in_run),
        };
        let runs_before = self.runs.len();
        for piece in line.split_inclusive(['[', ']', '(', ')', '{', '}', '"', '\'', ':', '=', '\r'])
        {
            let mark = piece.chars().next_back().filter(|mark| "[](){}\"':=\r".contains(*mark));
            let content = &piece[..piece.len() - mark.map_or(0, char::len_utf8)];
            let mut words = tokens(content).peekable();
            while let Some(token) = words.next() {
                let next = words.peek().copied().unwrap_or_default();
                if is_numeric(split_unit(token.trim_end_matches('.')).0) || is_hole(token) {
                    self.add_number(&mut cursor, token, next);
                } else if !WRAPPERS.contains(&token) && token.contains(char::is_alphanumeric) {
                    self.first_word.get_or_insert((number, token));
                    self.is_interrupted = true;
                    cursor.is_in_run = false;
                }
            }
            let end = offset(line, piece) + piece.len();
            match mark {
                Some('[') if line[end..].trim_start().starts_with(']') => {
                    self.begin_run(&mut cursor, end, true)
                }
                Some('[') => cursor.depth += 1,
                Some(']') => cursor.depth = cursor.depth.saturating_sub(1),
                Some(':' | '=') => cursor.takes_singles = false,
                _ => {}
            }
            cursor.is_in_run &= mark.is_none();
        }
        self.is_open = cursor.is_in_run && cursor.depth > 0;
        if self.runs.len() == runs_before && !is_in_run && !cursor.is_comment {
            self.note_heading(number, line);
        }
    }

    fn note_heading(&mut self, number: usize, line: &'a str) {
        let label = Label::new(&line[..line.floor_char_boundary(LABEL_BYTES)]);
        let has_colon = line.trim_end_matches(['*', ' ']).ends_with([':', '=']);
        if has_colon && label.names_a_tour() {
            // If no list follows, the tour is empty.
            self.runs.push(Run { line: number, label: line, context: line, ..Run::default() });
        }
        if !label.is_empty() {
            self.heading = (has_colon || label.claims() == Some(Sureness::Sure)).then_some(line);
        }
    }

    fn begin_run(&mut self, cursor: &mut Cursor<'a>, start: usize, is_bracketed: bool) {
        let line = cursor.line;
        let before = |from: usize| {
            &line[line.ceil_char_boundary(from.max(start.saturating_sub(LABEL_BYTES)))..start]
        };
        let (label, context) = (before(cursor.label_start), before(cursor.context_start));
        self.push(Run {
            line: cursor.number,
            label,
            context,
            is_bracketed,
            is_in_comment: cursor.is_comment,
            ..Run::default()
        });
        cursor.label_start = start;
    }

    fn add_number(&mut self, cursor: &mut Cursor<'a>, token: &'a str, next: &'a str) {
        let line = cursor.line;
        let start = offset(line, token);
        let is_single = !is_numeric(next) && token.bytes().all(|byte| byte.is_ascii_digit());
        let joins = || {
            !self.is_interrupted || Label::new(&line[cursor.label_start..start]).names_one_city()
        };
        if !(cursor.is_in_run || (cursor.takes_singles && is_single && joins())) {
            self.begin_run(cursor, start, cursor.depth > 0);
            cursor.takes_singles = is_single;
        }
        self.is_interrupted = false;
        cursor.is_in_run = true;
        let Some(run) = self.runs.last_mut() else { return };
        let has_unit = next.chars().all(char::is_alphabetic)
            && !next.is_empty()
            && split_unit(next).0.is_empty();
        let end = if has_unit { offset(line, next) + next.len() } else { start + token.len() };
        run.numbers.push(line[start..end].trim_end_matches('.'));
        run.suffix = if has_unit || is_numeric(next) || is_hole(next) { "" } else { next };
        cursor.label_start = end;
        if run.numbers.len() > 2 {
            cursor.context_start = end;
        }
    }
}

/// The place in a `line` at which a `part` of it begins.
fn offset(line: &str, part: &str) -> usize {
    part.as_ptr().addr() - line.as_ptr().addr()
}
