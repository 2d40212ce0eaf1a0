//! The lines of a solver's standard error that say why it failed.

const LINES_SHOWN: usize = 3;
const CHARACTERS_PER_LINE: usize = 200;

/// Sums up standard error on one line. Python prints the exception last. Java, Node and Go print it
/// before a long stack, so it is looked for.
pub(super) fn summary(stderr: &str) -> Option<String> {
    let lines: Vec<_> = stderr.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let shown = |start: usize| {
        let lines = lines[start..].iter().take(LINES_SHOWN);
        lines
            .map(|line| line.chars().take(CHARACTERS_PER_LINE).collect::<String>())
            .collect::<Vec<_>>()
            .join(" / ")
    };
    let tail = lines.len().saturating_sub(LINES_SHOWN);
    match lines.iter().rposition(|line| names_an_exception(line)) {
        Some(exception) if exception < tail => Some(format!("stderr says: {}", shown(exception))),
        _ => (!lines.is_empty()).then(|| format!("stderr ends: {}", shown(tail))),
    }
}

fn names_an_exception(line: &str) -> bool {
    let openings =
        ["Exception in thread", "Caused by:", "panic:", "fatal error:", "Unhandled exception"];
    let first_word = line.split([' ', ':']).next().unwrap_or_default();
    openings.iter().any(|opening| line.starts_with(opening))
        || line.contains("' panicked at ")
        || first_word.ends_with("Error")
        || first_word.ends_with("Exception")
}

#[cfg(test)]
mod tests {
    use super::summary;

    #[test]
    fn an_exception_is_shown_even_before_a_long_stack() {
        let stack = "    at Module._load (node:internal/modules/cjs/loader:1104:12)\n".repeat(9);
        for exception in [
            "Exception in thread \"main\" java.lang.ArrayIndexOutOfBoundsException: Index 3",
            "TypeError: Cannot read properties of undefined (reading 'x')",
            "panic: runtime error: index out of range [3] with length 3",
        ] {
            let said = summary(&format!("working\n{exception}\n{stack}\nNode.js v20\n")).unwrap();
            assert!(said.starts_with(&format!("stderr says: {exception} / at Module")), "{said}");
        }
        assert_eq!(
            summary("a\nb\nc\nValueError: d\n").unwrap(),
            "stderr ends: b / c / ValueError: d"
        );
        assert_eq!(summary("\n"), None);
    }
}
