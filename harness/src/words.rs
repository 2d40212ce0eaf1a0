//! Users' names and counts, as parts of messages and paths.

pub(crate) use tourgate_formats::internal::{counted, printable, shown, some_of};

/// A user's name for something, as one harmless part of a path.
pub(crate) fn file_name(name: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "-_.".contains(character);
    let plain = name.trim_start_matches('.').replace(|character: char| !is_plain(character), "_");
    if plain.is_empty() { "_".to_owned() } else { plain.chars().take(50).collect() }
}

/// A flag and its value, as a shell takes them. A value that looks like a flag is joined by `=`.
pub(crate) fn flag_with_value(name: &str, value: &str) -> String {
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    format!("--{name}{joint}{}", shell_words::quote(value))
}
