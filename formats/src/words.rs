//! Users' names and counts, as parts of messages.

/// A user's token, quoted and short enough for a message.
pub fn shown(token: &str) -> String {
    let start: String = token.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < token.len() { "…" } else { "" })
}

/// Text that is safe on one line of a terminal and legal in XML.
pub fn printable(text: &str) -> String {
    let is_unsafe =
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.replace(is_unsafe, " ")
}

/// A count with its noun, such as "1 file" or "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few names, such as "a, b, c and 4 more".
pub fn some_of(names: &[impl AsRef<str>]) -> String {
    let first: Vec<&str> = names.iter().take(3).map(AsRef::as_ref).collect();
    match names.len() - first.len() {
        0 => first.join(", "),
        rest => format!("{} and {rest} more", first.join(", ")),
    }
}

/// Whether a spreadsheet would run a cell with this text.
pub fn is_formula(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !text.parse().is_ok_and(f64::is_finite)
}
