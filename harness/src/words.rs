//! Users' names and counts, as parts of messages and paths.

/// A user's token, quoted and short enough for a message.
pub(crate) fn shown(token: &str) -> String {
    let start: String = token.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < token.len() { "…" } else { "" })
}

/// Text that is safe on one line of a terminal and legal in XML.
pub(crate) fn printable(text: &str) -> String {
    let is_unsafe =
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.replace(is_unsafe, " ")
}

/// A user's name for something, as one harmless part of a path.
pub(crate) fn file_name(name: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "-_.".contains(character);
    let plain = name.trim_start_matches('.').replace(|character: char| !is_plain(character), "_");
    if plain.is_empty() { "_".to_owned() } else { plain.chars().take(50).collect() }
}

/// "1 file", "2 files".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a, b, c and 4 more".
pub(crate) fn some_of(names: &[impl AsRef<str>]) -> String {
    let first: Vec<&str> = names.iter().take(3).map(AsRef::as_ref).collect();
    match names.len() - first.len() {
        0 => first.join(", "),
        rest => format!("{} and {rest} more", first.join(", ")),
    }
}
