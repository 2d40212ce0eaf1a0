//! To `\input` into a paper. It needs no package.

use super::document::{self, Block, Table, Text, Tone};

/// A `tabular` cannot break across pages or lines.
const ROWS_A_PAGE: usize = 45;
const CHARACTERS_A_LINE: usize = 84;

pub(crate) fn render(blocks: &[Block]) -> String {
    document::join(blocks, |block| match block {
        Block::Sentence(sentence) => text(sentence),
        Block::Table(table) => render_table(table),
        Block::List(items) => {
            // Names of entrants can be too long for justified lines.
            let lines = items.iter().map(text).collect::<Vec<_>>().join("\n\n");
            format!("\\begin{{flushleft}}\n{lines}\n\\end{{flushleft}}")
        }
    })
}

/// Goes without its lesser columns until it fits.
fn render_table(table: &Table) -> String {
    let width = |&column: &usize| table.width(column);
    let mut shown: Vec<_> = (0..table.columns.len()).collect();
    for lesser in table.lesser {
        if shown.iter().map(width).sum::<usize>() > CHARACTERS_A_LINE {
            shown.retain(|&column| table.columns[column].title != *lesser);
        }
    }
    let line = |cell: &dyn Fn(usize) -> String| {
        shown.iter().map(|&column| cell(column)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    let alignment: String = shown
        .iter()
        .map(|&column| if table.columns[column].is_numeric { 'r' } else { 'l' })
        .collect();
    let titles = headings(table, &shown) + &line(&|column| escape(&table.columns[column].title));
    let page = |rows: &[Vec<Text>]| {
        let rows: String = rows.iter().map(|row| line(&|column| text(&row[column]))).collect();
        format!(
            "\\begin{{center}}\\scriptsize\\setlength{{\\tabcolsep}}{{3pt}}\n\\begin{{tabular}}{{{alignment}}}\n\\hline\n{titles}\\hline\n{rows}\\hline\n\\end{{tabular}}\n\\end{{center}}"
        )
    };
    table.rows.chunks(ROWS_A_PAGE).map(page).collect::<Vec<_>>().join("\n")
}

/// The row above the titles, if there is one.
fn headings(table: &Table, shown: &[usize]) -> String {
    let headings: Vec<_> = shown.iter().map(|&column| &table.columns[column].heading).collect();
    if headings.iter().all(|heading| heading.is_none()) {
        return String::new();
    }
    let cell = |same: &[&Option<String>]| {
        // An entrant's parameters stand below its name, a line for each.
        let name = same[0].as_deref().unwrap_or("");
        let words = match name.strip_suffix(']') {
            Some(parts) => {
                let lines: Vec<_> = parts.split(['[', ',']).map(escape).collect();
                format!(r"\shortstack{{\strut {}}}", lines.join(r"\\ "))
            }
            None => escape(name),
        };
        format!("\\multicolumn{{{}}}{{c}}{{{words}}}", same.len())
    };
    headings.chunk_by(|a, b| a == b).map(cell).collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

fn text(text: &Text) -> String {
    let escaped = escape(&text.words);
    match text.tone {
        Tone::Best => format!("\\textbf{{{escaped}}}"),
        Tone::Bad => format!("\\emph{{{escaped}}}"),
        Tone::Plain | Tone::Good | Tone::Open => escaped,
    }
}

fn escape(words: &str) -> String {
    let mut escaped = String::new();
    for character in words.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '<' | '>' | '|' => escaped.extend(['$', character, '$']),
            // After a row's end, these would be read as its options.
            '[' | '*' => escaped.extend(['{', character, '}']),
            '-' if escaped.ends_with('-') => escaped += "{}-",
            '\\' => escaped += "\\textbackslash{}",
            '~' | '^' => escaped.extend(['\\', character, '{', '}']),
            '×' => escaped += "$\\times$",
            _ => escaped.push(character),
        }
    }
    escaped
}
