//! Tours in JSON, and in the dictionaries that Python prints.

use serde_json::Value;

use super::labels::{Label, Sureness};
use super::printed::{city_columns, is_order_column};
use crate::instance::literal;

/// The text with a line for each tour and each length in place of any JSON that it is, or has as lines.
pub(super) fn as_lines(text: &str) -> Option<String> {
    let parse = |text: &str| {
        let is_dictionary = text.trim_start().starts_with("{'");
        serde_json::from_str(text)
            .ok()
            .or_else(|| is_dictionary.then(|| literal::parse(text).ok())?)
    };
    let mut lines = String::new();
    match parse(text) {
        Some(whole) => describe(&whole, "tour", &mut lines),
        None if text.lines().any(|line| line.starts_with('{')) => {
            for line in text.lines() {
                let before = lines.len();
                if let Some(value) = line.starts_with('{').then(|| parse(line)).flatten() {
                    describe(&value, "tour", &mut lines);
                }
                if lines.len() == before {
                    lines.extend([line, "\n"]);
                }
            }
        }
        None => {}
    }
    Some(lines).filter(|lines| !lines.is_empty())
}

fn word(item: &Value) -> String {
    item.as_str().map_or_else(|| item.to_string(), str::to_owned)
}

/// `label` is the key that the value stands under.
fn describe(value: &Value, label: &str, lines: &mut String) {
    let items = value.as_array().map_or(&[][..], Vec::as_slice);
    let members = || value.as_object().into_iter().flatten();
    let is_a_tour = |(key, member): &(&String, &Value)| {
        let is_a_list = member.is_array()
            || member.is_null()
            || member.as_str().is_some_and(|list| list.contains([',', '>', ' ', '-']));
        is_a_list
            && (["steps", "stops", "visits"].contains(&key.as_str())
                || Label::new(key).is_only_of_a_tour())
    };
    if let Some(cities) = cities_of(items).filter(|cities| !cities.is_empty()) {
        *lines += &format!("{label}: {}\n", cities.join(" -> "));
    } else if members().any(|member| is_a_tour(&member)) {
        for (key, tour) in members().filter(is_a_tour) {
            let label = if Label::new(key).is_only_of_a_tour() { key } else { "tour" };
            match tour {
                Value::Array(items) if !items.is_empty() => describe(tour, label, lines),
                other => *lines += &format!("{label}: {}\n", word(other)),
            }
        }
        let is_number = |member: &Value| {
            member.is_number()
                || member
                    .as_str()
                    .is_some_and(|text| text.starts_with(|first: char| first.is_ascii_digit()))
        };
        let lengths = members().filter(|(_, member)| is_number(member));
        let lengths =
            lengths.filter_map(|(key, length)| Some((Label::new(key).claims()?, key, length)));
        if let Some((_, key, length)) =
            lengths.filter(|claim| claim.0 < Sureness::Doubtful).min_by_key(|claim| claim.0)
        {
            *lines += &format!("{key}: {}\n", word(length));
        }
    } else {
        let lists =
            ["results", "tours", "routes", "solutions"].iter().filter_map(|key| value.get(key));
        for item in items.iter().chain(lists) {
            describe(item, label, lines);
        }
    }
}

/// The items themselves, or the city of each if they are steps.
fn cities_of(items: &[Value]) -> Option<Vec<String>> {
    let is_plain = |item: &Value| item.is_number() || item.is_string();
    if items.iter().all(|item| is_plain(item) || item.is_null()) {
        return Some(items.iter().map(word).collect());
    }
    let holds_a_list = |item: &Value| {
        item.as_object().is_some_and(|step| {
            step.iter().any(|(key, value)| value.is_array() && Label::new(key).is_only_of_a_tour())
        })
    };
    if items.iter().any(holds_a_list) {
        return None;
    }
    let key = city_columns()
        .chain(["index"])
        .find(|key| items.iter().all(|step| is_plain(&step[key])))?;
    let order = items[0].as_object()?.keys().find(|key| is_order_column(key));
    let mut steps: Vec<_> = items.iter().collect();
    steps.sort_by_key(|step| order.and_then(|order| step[order].as_i64()));
    Some(steps.into_iter().map(|step| word(&step[key])).collect())
}
