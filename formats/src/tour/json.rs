//! Tours in JSON, and in the dictionaries that Python prints.

use serde_json::Value;

use super::printed::{city_columns, is_order_column};
use super::transcript::{Role, role_of};
use crate::instance::literal;

/// One line for each tour and one for each length in any JSON that `text` is, or has as lines.
pub(super) fn as_lines(text: &str) -> Option<String> {
    let parse = |text: &str| {
        let is_dictionary = text.trim_start().starts_with("{'");
        serde_json::from_str(text)
            .ok()
            .or_else(|| is_dictionary.then(|| literal::parse(text).ok())?)
    };
    let mut lines = String::new();
    match parse(text) {
        Some(whole) => describe(&whole, &mut lines),
        None => (text.lines().filter(|line| line.starts_with('{')))
            .filter_map(parse)
            .for_each(|value| describe(&value, &mut lines)),
    }
    Some(lines).filter(|lines| !lines.is_empty())
}

fn word(item: &Value) -> String {
    item.as_str().map_or_else(|| item.to_string(), str::to_owned)
}

fn describe(value: &Value, lines: &mut String) {
    let items = value.as_array().map_or(&[][..], Vec::as_slice);
    let member = |role: Role, fits: fn(&Value) -> bool| {
        let is_it = |(key, member): &(&String, &Value)| {
            let is_list_of_stops =
                role == Role::Tour && ["steps", "stops", "visits"].contains(&key.as_str());
            fits(member) && (is_list_of_stops || role_of(&split_camel_case(key)) == role)
        };
        value.as_object()?.iter().find(is_it).map(|member| member.1)
    };
    let is_list = |member: &Value| {
        member.is_array() || member.as_str().is_some_and(|list| list.contains([',', '>', ' ', '-']))
    };
    let is_number = |member: &Value| {
        member.is_number()
            || member
                .as_str()
                .is_some_and(|text| text.starts_with(|first: char| first.is_ascii_digit()))
    };
    if let Some(cities) = cities_of(items).filter(|cities| !cities.is_empty()) {
        *lines += &format!("tour: {}\n", cities.join(" -> "));
    } else if let Some(tour) = member(Role::Tour, is_list).or(member(Role::Tour, Value::is_null)) {
        match tour {
            Value::Array(items) if !items.is_empty() => describe(tour, lines),
            other => *lines += &format!("tour: {}\n", word(other)),
        }
        let length = member(Role::Length, is_number).or(member(Role::Objective, is_number));
        lines.extend(length.map(|length| format!("length: {}\n", word(length))));
    } else {
        let lists =
            ["results", "tours", "routes", "solutions"].iter().filter_map(|key| value.get(key));
        for item in items.iter().chain(lists) {
            describe(item, lines);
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
            step.iter().any(|(key, value)| value.is_array() && role_of(key) == Role::Tour)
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

fn split_camel_case(key: &str) -> String {
    let breaks = key
        .as_bytes()
        .windows(2)
        .position(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase());
    breaks.map_or_else(|| key.to_owned(), |end| format!("{} {}", &key[..=end], &key[end + 1..]))
}
