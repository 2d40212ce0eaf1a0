//! Arrays as programs print them and source code holds them: in NumPy, Python, C, R, MATLAB and
//! well-known text. They become JSON values. Nothing is evaluated: an expression is refused.

use serde_json::{Map, Value};

use crate::input::{InputError, line_at, numbered_lines, parse_number};
use crate::words::shown;

const MAX_DEPTH: usize = 32;
/// Calls that only wrap their data.
#[rustfmt::skip]
const WRAPPERS: &[&str] = &[
    "array", "asarray", "tensor", "matrix", "list", "tuple", "c", "rbind", "cbind", "frame", "dataframe", "vec!",
    "float", "float32", "float64", "int", "int32", "int64", "multipoint", "linestring", "geometrycollection",
];
const NO_ROAD: &[&str] = &["none", "null", "nan", "na", "inf", "infinity", "int_max", "maxsize"];
/// Keyword arguments that change no value.
const IGNORED_KEYWORDS: &[&str] = &["dtype", "device", "requires_grad", "dimnames", "shape"];

fn is_preamble(line: &str) -> bool {
    ["#", "//", "%", "import ", "from ", "library(", "using "]
        .iter()
        .any(|start| line.starts_with(start))
}

fn is_name_part(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '.' | '!')
}

/// `np.array` is `array`.
fn last_name(path: &str) -> String {
    path.rsplit('.').next().unwrap_or(path).to_lowercase()
}

fn starts_with_wrapper(text: &str) -> bool {
    let (name, rest) = text.split_at(text.find(|letter| !is_name_part(letter)).unwrap_or(0));
    let is_known_text = name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_uppercase());
    WRAPPERS.contains(&last_name(name).as_str())
        && if is_known_text { rest.trim_start() } else { rest }.starts_with(['(', '['])
}

/// What stands before and after `=` or R's `<-`, if the line begins with a name.
fn split_assignment(line: &str) -> Option<(&str, &str)> {
    if !line.starts_with(char::is_alphabetic) {
        return None;
    }
    let end = line.find(['=', '(', '{', '-'])?;
    let (target, rest) =
        Some(line.split_at(end)).filter(|parts| !parts.0.replace("::", "").contains(':'))?;
    let value = if target.ends_with('<') {
        rest.strip_prefix(['=', '-'])?
    } else {
        rest.strip_prefix('=')?
    };
    Some((target, value.trim_start()))
}

/// Whether `text` is such an array, and no table with a bracketed title or a position on each line.
pub(super) fn opens(text: &str) -> bool {
    let mut lines =
        numbered_lines(text).map(|line| line.1).filter(|line| !is_preamble(line)).take(20);
    let Some(first) = lines.clone().next() else { return false };
    let is_array = |value: &str| {
        value.is_empty()
            || value.starts_with(['[', '(', '{'])
            || value.starts_with("new ")
            || starts_with_wrapper(value)
    };
    if split_assignment(first).is_some() {
        return lines.map_while(split_assignment).any(|(_, value)| is_array(value));
    }
    let mut marks = lines.clone().flat_map(str::chars).filter(|letter| !letter.is_whitespace());
    let several = || first.split([' ', ',', ';']).filter(|part| !part.is_empty()).nth(2).is_some();
    match (marks.next(), marks.next()) {
        (Some('[' | '(' | '{'), Some('[' | '(' | '{' | ']' | '}' | '"' | '\'')) => true,
        (Some('{'), Some('0'..='9' | '-')) => true,
        (Some('['), _)
            if first == "[" || first[1..].trim_start_matches(is_name_part).starts_with('(') =>
        {
            true
        }
        (Some('[' | '('), Some('0'..='9' | '-' | '.')) => several() && !first.contains(",] "),
        _ => starts_with_wrapper(first) || lines.all(|line| split_edge(line).is_some()),
    }
}

/// Splits an edge as NetworkX writes it: `0 1 {'weight': 12}`.
fn split_edge(line: &str) -> Option<[&str; 2]> {
    if !line.ends_with('}') {
        return None;
    }
    let (ends, _) = line.split_once('{')?;
    let ends: Vec<_> = ends.split([' ', '\t', ',']).filter(|end| !end.is_empty()).take(3).collect();
    ends.try_into().ok().filter(|ends: &[&str; 2]| !ends.concat().contains(['[', '(', '=', ':']))
}

/// Parses a printed value. Several values make an array, and assignments an object.
pub(crate) fn parse(text: &str) -> Result<Value, InputError> {
    let mut parser = Parser { text, rest: text };
    parser.statements().map_err(|cause| InputError::at(line_at(text, parser.offset()), cause))
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

/// What stands between two brackets.
#[derive(Default)]
struct Items {
    values: Vec<Value>,
    /// The mark before each value: a comma, a semicolon, a line break or a space.
    marks: Vec<char>,
    /// The entries of a dictionary, or a call's keyword arguments.
    entries: Vec<(Value, Value)>,
}

impl<'a> Parser<'a> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, is_part: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self
            .rest
            .split_at(self.rest.find(|letter| !is_part(letter)).unwrap_or(self.rest.len()));
        taken
    }

    /// Passes white space and comments, and says whether a line ended in them.
    fn skip_space(&mut self) -> bool {
        let mut has_break = self.take(char::is_whitespace).contains('\n');
        loop {
            if self.eat("/*") {
                self.rest = self.rest.split_once("*/").map_or("", |parts| parts.1);
            } else if self.eat("#") || self.eat("//") || self.eat("%") {
                self.take(|letter| letter != '\n');
            } else {
                return has_break;
            }
            has_break |= self.take(char::is_whitespace).contains('\n');
        }
    }

    fn unexpected(&self, wanted: &str) -> String {
        match self.rest.split_whitespace().next() {
            Some(word) if word.starts_with("...") => "this array was printed with \"...\" for most of its numbers; save it whole, as with numpy.savetxt".to_owned(),
            Some(word) => format!("expected {wanted}, and found {}", shown(word)),
            None => format!("expected {wanted}, and the text ends; is it cut off?"),
        }
    }

    fn statements(&mut self) -> Result<Value, String> {
        let mut values = Vec::new();
        let mut named = Map::new();
        let mut line_end = 0;
        self.skip_space();
        while !self.rest.is_empty() {
            // Only the start of a line is looked at, so that a long line is not read over and over.
            let is_new_line = self.offset() >= line_end;
            let line = if is_new_line {
                self.rest.lines().next().unwrap_or_default().trim_end()
            } else {
                ""
            };
            line_end = line_end.max(self.offset() + line.len());
            if is_preamble(line) {
                self.rest = &self.rest[line.len()..];
            } else if let Some((target, value)) = split_assignment(line) {
                self.rest = &self.rest[line.len() - value.len()..];
                self.skip_space();
                let names = target.split(|letter| !is_name_part(letter));
                let mut names = names.filter(|name| name.starts_with(char::is_lowercase));
                let name = names.next_back().unwrap_or(target.trim_end_matches([' ', '<']));
                if named.insert(name.to_owned(), self.value(0)?).is_some() {
                    return Err(format!("{} is set twice", shown(name)));
                }
            } else if let Some([from, to]) = split_edge(line) {
                self.take(|letter| letter != '{');
                values.push(Value::from(vec![from.into(), to.into(), self.value(0)?]));
            } else {
                values.push(self.value(0)?);
            }
            self.take(|letter| matches!(letter, ',' | ';' | ' '));
            self.skip_space();
        }
        match (values.len(), named.len()) {
            (0, _) => Ok(Value::Object(named)),
            (1, 0) => Ok(values.remove(0)),
            (_, 0) => Ok(Value::Array(values)),
            _ => Err("this holds code beside its arrays; keep only the data".to_owned()),
        }
    }

    fn value(&mut self, depth: usize) -> Result<Value, String> {
        if self.eat("new ") {
            // Java's `new int[][] {…}` has a type where `new City(…)` has a constructor.
            let has_type = self.rest.trim_start_matches(is_name_part).starts_with('[');
            self.take(|letter| has_type && letter != '{');
        }
        match self.rest.chars().next() {
            Some('[' | '(' | '{') => self.items(depth)?.into_value(depth),
            Some(quote @ ('"' | '\'')) => self.string(quote),
            Some(first) if first.is_alphabetic() => self.name_or_call(depth),
            _ => self.number(),
        }
    }

    fn number(&mut self) -> Result<Value, String> {
        let before = self.rest;
        let token = self.take(|letter| letter.is_ascii_alphanumeric() || "+-.−".contains(letter));
        let Ok(number) =
            parse_number(token).or(parse_number(token.trim_end_matches(['f', 'L', 'l', 'u', 'd'])))
        else {
            self.rest = before;
            return Err(self.unexpected("a number or a bracket"));
        };
        let is_whole = number.fract() == 0.0 && number.abs() < 1e15;
        Ok(if is_whole { (number as i64).into() } else { number.into() })
    }

    fn string(&mut self, quote: char) -> Result<Value, String> {
        let mut is_escaped = false;
        let closes = |letter: char| {
            let is_end = letter == quote && !is_escaped;
            is_escaped = letter == '\\' && !is_escaped;
            is_end
        };
        let end = self.rest[1..].find(closes).ok_or("a quote is never closed")? + 2;
        let quoted;
        (quoted, self.rest) = self.rest.split_at(end);
        Ok(serde_json::from_str(quoted)
            .unwrap_or_else(|_| quoted[1..end - 1].replace("\\'", "'").into()))
    }

    fn name_or_call(&mut self, depth: usize) -> Result<Value, String> {
        let before = self.rest;
        let path = self.take(is_name_part);
        let name = last_name(path);
        let is_wrapper = WRAPPERS.contains(&name.as_str());
        // A capital marks a constructor, such as `City(3, 4)` or `POINT (3 4)`.
        let is_constructor =
            path.starts_with(char::is_uppercase) && self.rest.trim_start().starts_with('(');
        if NO_ROAD.contains(&name.as_str()) {
            return Ok(Value::Null);
        } else if let Ok(truth) =
            name.parse::<bool>().or(if path == "T" { Ok(true) } else { Err(()) })
        {
            return Ok(truth.into());
        } else if !(is_constructor
            || (is_wrapper && self.rest.trim_start().starts_with(['(', '['])))
        {
            self.rest = before;
            return Err(self.unexpected("numbers, and no code to run"));
        }
        self.skip_space();
        let is_macro = self.rest.starts_with('[');
        let mut items = self.items(depth)?;
        match (name.as_str(), &items.values[..]) {
            ("matrix", [Value::Array(flat), ..]) if !flat.iter().any(Value::is_array) => {
                items.into_r_matrix()
            }
            ("cbind", _) if items.entries.is_empty() => transposed(&items.values),
            ("rbind", _) if items.values.is_empty() => {
                Ok(items.entries.into_iter().map(|row| row.1).collect())
            }
            (_, [Value::String(word)]) if NO_ROAD.contains(&word.to_lowercase().as_str()) => {
                Ok(Value::Null)
            }
            (_, [_]) if is_wrapper && !is_macro && items.entries.is_empty() => {
                Ok(items.values.remove(0))
            }
            _ => items.into_value(depth + 1),
        }
    }

    /// Reads the items from an opening bracket to its closing one.
    fn items(&mut self, depth: usize) -> Result<Items, String> {
        if depth >= MAX_DEPTH {
            return Err(format!("brackets are nested deeper than the limit of {MAX_DEPTH}"));
        }
        let closing = if self.eat("[") {
            "]"
        } else if self.eat("{") {
            "}"
        } else {
            self.eat("(");
            ")"
        };
        let mut items = Items::default();
        loop {
            let mut mark = if self.skip_space() { '\n' } else { ' ' };
            for (separator, text) in [(',', ","), (';', ";")] {
                if !(items.values.is_empty() && items.entries.is_empty()) && self.eat(text) {
                    mark = separator;
                    self.skip_space();
                }
            }
            if self.eat(closing) {
                return Ok(items);
            }
            let after_name = self.rest.trim_start_matches(is_name_part).trim_start_matches(' ');
            let key = if self.rest.starts_with(char::is_alphabetic)
                && after_name.starts_with(['=', ':'])
            {
                self.take(is_name_part).into()
            } else {
                self.value(depth + 1)?
            };
            self.take(|letter| letter == ' ');
            if !(self.eat(":") || self.eat("=")) {
                items.marks.push(mark);
                items.values.push(key);
                continue;
            }
            self.skip_space();
            if !key.as_str().is_some_and(|key| closing == ")" && IGNORED_KEYWORDS.contains(&key)) {
                items.entries.push((key, self.value(depth + 1)?));
            } else if self.rest.starts_with(['(', '\'', '"']) || starts_with_wrapper(self.rest) {
                self.value(depth + 1)?;
            } else {
                self.take(is_name_part);
            }
        }
    }
}

impl Items {
    fn into_value(self, depth: usize) -> Result<Value, String> {
        let Self { values, marks, entries } = self;
        if entries.is_empty() {
            // MATLAB ends a row with a semicolon or a line break, and well-known text with a comma.
            let has = |mark: char| marks.iter().skip(1).any(|&other| other == mark);
            let row_end = [(';', true), (',', has(' ')), ('\n', depth == 0 && !has(','))];
            let row_end = row_end.into_iter().find(|&(mark, may_be)| may_be && has(mark));
            if values.iter().any(|value| value.is_array() || value.is_object()) {
                return Ok(Value::Array(values));
            }
            let Some((row_end, _)) = row_end else {
                return Ok(Value::Array(values));
            };
            let marked: Vec<_> = marks.into_iter().zip(values).collect();
            let rows = marked.chunk_by(|_, next| next.0 != row_end);
            return Ok(rows
                .map(|row| row.iter().map(|cell| cell.1.clone()).collect::<Value>())
                .collect());
        } else if !values.is_empty() {
            return Err("this mixes named and unnamed values".to_owned());
        }
        // `{(from, to): cost}` is a list of pairs.
        if entries.iter().all(|(key, _)| key.as_array().is_some_and(|ends| ends.len() == 2)) {
            let pair = |(ends, cost): (Value, Value)| serde_json::json!({ "from": ends[0], "to": ends[1], "cost": cost });
            return Ok(entries.into_iter().map(pair).collect());
        }
        let name = |key: Value| key.as_str().map_or_else(|| key.to_string(), str::to_owned);
        Ok(entries.into_iter().map(|(key, value)| (name(key), value)).collect())
    }

    /// The matrix that these arguments make in R, which fills it by columns unless it is told
    /// otherwise.
    fn into_r_matrix(self) -> Result<Value, String> {
        let argument = |name: &str, place: usize| {
            self.entries
                .iter()
                .find(|entry| entry.0 == name)
                .map(|entry| &entry.1)
                .or(self.values.get(place))
        };
        let flat = self.values[0].as_array().map_or(&[][..], Vec::as_slice);
        let side = |name: &str, place: usize| Some(argument(name, place)?.as_u64()? as usize);
        let rows =
            side("nrow", 1).or(side("ncol", 2).and_then(|columns| flat.len().checked_div(columns)));
        let rows =
            rows.filter(|&rows| rows > 0 && !flat.is_empty() && flat.len().is_multiple_of(rows));
        let columns = rows
            .map(|rows| flat.len() / rows)
            .filter(|&columns| side("ncol", 2).is_none_or(|given| given == columns));
        let (rows, columns) = rows.zip(columns).ok_or(format!(
            "{} numbers do not fill the rows and columns of this matrix",
            flat.len()
        ))?;
        if argument("byrow", 3) == Some(&Value::Bool(true)) {
            Ok(flat.chunks(columns).map(Value::from).collect())
        } else {
            transposed(&flat.chunks(rows).map(Value::from).collect::<Vec<_>>())
        }
    }
}

fn transposed(columns: &[Value]) -> Result<Value, String> {
    let length = |column: &Value| column.as_array().map(Vec::len);
    let rows = columns
        .first()
        .and_then(length)
        .filter(|&rows| columns.iter().all(|column| length(column) == Some(rows)));
    let row = |row: usize| columns.iter().map(|column| column[row].clone()).collect::<Value>();
    Ok((0..rows.ok_or("these columns differ in length")?).map(row).collect())
}
