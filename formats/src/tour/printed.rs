//! Tours as tables, numbered lists, R's vectors and a language model's tags. Each is rewritten in
//! place as a plain list, so that the last tour of an output stays the last.

use std::borrow::Cow;

use crate::data_set::DataSet;
use crate::instance::table::split_line;

const ORDER_COLUMNS: &[&str] = &[
    "order",
    "seq",
    "sequence",
    "position",
    "pos",
    "step",
    "rank",
    "visit",
    "visit_order",
    "path_seq",
    "stop_sequence",
];
/// The likelier first.
const CITY_COLUMNS: &[&str] = &[
    "city",
    "node",
    "city_id",
    "cityid",
    "node_id",
    "vertex",
    "location_index",
    "id",
    "name",
    "location",
    "stop",
    "tour",
    "route",
    "path",
];
/// Their last value is the length, if the table returns to its first city.
const TOTAL_COLUMNS: &[&str] = &["agg_cost", "cumulative", "cumulative_distance", "cum_dist"];

pub(super) fn is_order_column(name: &str) -> bool {
    ORDER_COLUMNS.contains(&name.to_lowercase().as_str())
}

pub(super) fn city_columns() -> impl Iterator<Item = &'static str> {
    CITY_COLUMNS.iter().copied()
}

/// What a model gave as its answer: not its thoughts, and with labels for its other tags.
pub(super) fn untagged(text: &str) -> Cow<'_, str> {
    let text = text.rsplit_once("</think>").map_or(text, |parts| parts.1);
    if !text.contains("</") {
        return text
            .rsplit_once("\\boxed{")
            .and_then(|parts| parts.1.split_once('}'))
            .map_or(text, |parts| parts.0)
            .into();
    }
    let mut plain = String::new();
    for (index, part) in text.split('<').enumerate() {
        let is_name = |name: &str| {
            name.len() > 1
                && name.bytes().all(|byte| byte.is_ascii_alphabetic() || b"/_".contains(&byte))
        };
        match part.split_once('>').filter(|tag| index > 0 && is_name(tag.0)) {
            Some((name, _)) if name.starts_with('/') && name.to_lowercase().contains("answer") => {}
            Some((name, content)) if name.to_lowercase().contains("answer") => {
                plain = content.to_owned()
            }
            Some((name, content)) if name.starts_with('/') => plain.extend(["\n", content]),
            Some((name, content)) => plain.extend(["\n", name, ": ", content]),
            None => plain.extend([if index > 0 { "<" } else { "" }, part]),
        }
    }
    plain.into()
}

/// Lines keep their numbers.
pub(super) fn as_plain_lists<'a>(text: &'a str, data_set: &DataSet) -> Cow<'a, str> {
    // Most outputs are numbers alone.
    if !text.bytes().any(|byte| byte.is_ascii_alphabetic() || b"[.):,".contains(&byte)) {
        return text.into();
    }
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let mut plain = String::new();
    let mut rest = &lines[..];
    while let Some(first) = rest.first() {
        let found = saved_column(rest)
            .or_else(|| long_edges(rest, data_set))
            .or_else(|| table(rest, data_set))
            .or_else(|| r_vector(rest))
            .or_else(|| numbered(rest, data_set));
        let (taken, list) =
            found.map_or((1, Cow::from(*first)), |(taken, list)| (taken, list.into()));
        plain += &list;
        plain += &"\n".repeat(taken.saturating_sub(list.matches('\n').count()));
        rest = &rest[taken..];
    }
    plain.into()
}

/// How many lines a list took, and the same on one line.
type Rewritten = Option<(usize, String)>;

/// `[1] 1 3 2`, and then `[4] 6 4 5`: each line begins with the place of its first number.
fn r_vector(lines: &[&str]) -> Rewritten {
    let mut values = Vec::new();
    let continues = |line: &&&str| {
        let rest = line.strip_prefix(&format!("[{}] ", values.len() + 1));
        rest.map(|rest| values.extend(rest.split_whitespace().map(str::to_owned))).is_some()
    };
    let taken = lines[0].starts_with("[1] ").then(|| lines.iter().take_while(continues).count())?;
    Some((taken, values.join(" ")))
}

/// One column as pandas' `to_csv` and R's `write.csv` save it: after an index that has no name.
fn saved_column(lines: &[&str]) -> Rewritten {
    fn cells(line: &str) -> Option<[&str; 2]> {
        let (index, value) =
            line.split_once([',', ';']).filter(|(_, value)| !value.contains([',', ';']))?;
        Some([index, value].map(|cell| cell.trim_matches('"')))
    }
    cells(lines[0]).filter(|[index, name]| index.is_empty() && !name.is_empty())?;
    let first = cells(lines.get(1)?)?[0].parse().ok().filter(|&first: &usize| first < 2)?;
    let rows = (first..)
        .zip(&lines[1..])
        .map_while(|(place, line)| cells(line).filter(|[index, _]| index.parse() == Ok(place)));
    let values: Vec<_> =
        rows.map(|[_, value]| if value.is_empty() { "None" } else { value }).collect();
    Some((1 + values.len(), format!("tour: {}", values.join(" -> "))))
}

/// A table with two rows for each edge, which a column calls `from` and `to`.
fn long_edges(lines: &[&str], data_set: &DataSet) -> Rewritten {
    let delimiter = ['|', '\t', ',']
        .into_iter()
        .find(|&mark| lines[0].contains(mark))
        .filter(|_| lines[0].contains("from"))?;
    let count = 2 * data_set.instance.cities();
    let side = split_line(lines[0], delimiter).iter().position(|cell| cell == "from")?;
    let rows = lines
        .iter()
        .take(count)
        .map(|line| split_line(line, delimiter))
        .zip(["from", "to"].into_iter().cycle());
    let rows: Vec<_> =
        rows.map_while(|(row, end)| (*row.get(side)? == end).then_some(row)).collect();
    let ends_in = |column: usize| {
        let edge = |[from, to]: &[Vec<_>; 2]| {
            let [from, to]: [&str; 2] =
                [from.get(column).map(AsRef::as_ref)?, to.get(column).map(AsRef::as_ref)?];
            (from != to && is_city(from, data_set) && is_city(to, data_set))
                .then(|| format!("({from}, {to})"))
        };
        rows.as_chunks().0.iter().map(edge).collect::<Option<Vec<_>>>()
    };
    let edges = (0..rows[0].len()).find_map(ends_in).unwrap_or_default();
    Some((rows.len(), format!("edges: {}", edges.join(" ")))).filter(|_| rows.len() > 2)
}

fn is_city(word: &str, data_set: &DataSet) -> bool {
    let cities = data_set.instance.cities();
    match word.parse::<i64>() {
        Ok(id) => (0..=cities as i64).contains(&id) || data_set.ids.cities(&[id], cities).is_ok(),
        Err(_) => data_set.city_names.iter().any(|name| name == word),
    }
}

/// `1. Aston`, `Stop 1: 4`, or the index and the values of a pandas series.
fn numbered(lines: &[&str], data_set: &DataSet) -> Rewritten {
    fn marked(line: &str) -> Option<(usize, &str)> {
        let line = ["Stop ", "Step ", "stop ", "step "]
            .iter()
            .find_map(|word| line.strip_prefix(word))
            .unwrap_or(line);
        let (number, rest) = line.split_at(line.find(|letter: char| !letter.is_ascii_digit())?);
        let item = rest.strip_prefix(['.', ')', ':'])?.strip_prefix(' ')?;
        Some((number.parse().ok()?, item.trim().trim_matches('*')))
    }
    fn indexed(line: &str) -> Option<(usize, &str)> {
        let (number, item) = line.split_once("  ")?;
        Some((number.parse().ok()?, item.trim()))
    }
    let run = |split: fn(&str) -> Option<(usize, &str)>| {
        let first =
            split(lines[0]).filter(|&(number, item)| number < 2 && is_city(item, data_set))?.0;
        let items = (first..)
            .zip(lines)
            .map_while(|(place, line)| split(line).filter(|item| item.0 == place));
        Some(items.map(|item| item.1).collect::<Vec<_>>())
    };
    let is_series =
        |items: &Vec<&str>| lines.get(items.len()).is_some_and(|line| line.contains("dtype:"));
    let items = run(marked).or_else(|| run(indexed).filter(is_series))?;
    (2 * items.len() > data_set.instance.cities()).then(|| (items.len(), items.join(" -> ")))
}

/// A header with a column of cities, and perhaps one that says when each is visited.
fn table(lines: &[&str], data_set: &DataSet) -> Rewritten {
    let title = lines[0].to_lowercase();
    if title.len() > 300
        || title.contains([':', '='])
        || !CITY_COLUMNS.iter().any(|name| title.contains(name))
    {
        return None;
    }
    let delimiter =
        ['\t', ';', '|', ','].into_iter().find(|&mark| title.contains(mark)).unwrap_or(' ');
    let names = split_line(&title, delimiter);
    let is_rule = |line: &&&str| line.contains("--") && !line.contains(char::is_alphanumeric);
    let top = 1 + lines[1..].iter().take(2).take_while(is_rule).count();
    let width = split_line(lines.get(top)?, delimiter).len();
    // pandas and R print an index that has no name.
    let index_columns = width.checked_sub(names.len()).filter(|&extra| extra < 2 && width > 1)?;
    let column = |word: &str| Some(index_columns + names.iter().position(|name| name == word)?);
    let first = split_line(lines[top], delimiter);
    let cities = city_columns().filter_map(column).filter(|&city| is_city(&first[city], data_set));
    let cities: Vec<_> = cities.collect();
    // A line of data is no header. Taking each for one would take quadratic time.
    if cities.is_empty() || names.iter().any(|name| name.parse::<f64>().is_ok()) {
        return None;
    }
    let rows = lines[top..].iter().map(|line| split_line(line, delimiter));
    let mut rows: Vec<_> = rows.take_while(|row| row.len() == width).collect();
    let order = ORDER_COLUMNS.iter().find_map(|word| column(word));
    let counts_rows = |column: usize| {
        (0..2).any(|first| {
            (first..).zip(&rows).all(|(place, row): (usize, _)| row[column].parse() == Ok(place))
        })
    };
    // A column that only counts the rows is an index, if another can be the cities.

    let city = *cities
        .iter()
        .find(|&&city| order.is_some() || !counts_rows(city))
        .or(if order.is_some() || index_columns == 1 { cities.first() } else { None })?;
    if 2 * rows.len() <= data_set.instance.cities() {
        return None;
    }
    let taken = top + rows.len();
    if let Some(order) = order {
        let places: Vec<i64> =
            rows.iter().map(|row| row[order].parse().ok()).collect::<Option<_>>()?;
        let mut placed: Vec<_> = places.into_iter().zip(rows).collect();
        placed.sort_by_key(|row| row.0);
        if let Some(tie) = placed.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Some((taken, format!("tour: {} None {}", tie[0].1[city], tie[1].1[city])));
        }
        rows = placed.into_iter().map(|row| row.1).collect();
    }
    let list = rows.iter().map(|row| &*row[city]).collect::<Vec<_>>().join(" -> ");
    let first = &rows[0];
    let last = &rows[rows.len() - 1];
    let total = if first[city] == last[city] {
        TOTAL_COLUMNS.iter().find_map(|word| column(word))
    } else {
        None
    };
    Some((
        taken,
        format!(
            "tour: {list}{}",
            total.map_or(String::new(), |total| format!("\nlength: {}", last[total]))
        ),
    ))
}
