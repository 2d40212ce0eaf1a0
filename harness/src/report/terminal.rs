use comfy_table::{Cell, CellAlignment, ContentArrangement, presets};

use super::document::{self, Block, Column, Table, Text};

/// The default is for a file or a pipe.
#[derive(Clone, Copy, Default)]
pub(crate) struct Screen {
    pub(crate) is_colored: bool,
    pub(crate) columns: Option<u16>,
}

pub(crate) fn render(blocks: &[Block], screen: Screen) -> String {
    let line =
        |text: &Text| screen.columns.map_or(text.words.clone(), |width| wrap(&text.words, width));
    document::join(blocks, |block| match block {
        Block::Sentence(text) => line(text),
        Block::Table(table) => fit(table, screen),
        Block::List(items) => items.iter().map(line).collect::<Vec<String>>().join("\n"),
    })
}

/// Wraps a text between words, and with the further lines indented.
fn wrap(text: &str, columns: u16) -> String {
    let mut wrapped = String::new();
    let mut used = 0;
    for word in text.split(' ') {
        let width = word.chars().count();
        let (gap, before) = match used {
            0 => ("", 0),
            _ if used + 1 + width > columns.into() => ("\n  ", 2),
            _ => (" ", used + 1),
        };
        wrapped.extend([gap, word]);
        used = before + width;
    }
    wrapped
}

/// Goes without its lesser columns until it fits, and only then breaks cells.
fn fit(table: &Table, screen: Screen) -> String {
    let Some(columns) = screen.columns else { return layout(table, &[], screen).trim_fmt() };
    let fits = |dropped: &usize| {
        let widths = layout(table, &table.lesser[..*dropped], screen).column_max_content_widths();
        widths.iter().map(|&width| usize::from(width) + 2).sum::<usize>()
            <= usize::from(columns) + 2
    };
    let dropped = (0..=table.lesser.len()).find(fits);
    let mut printer = layout(table, &table.lesser[..dropped.unwrap_or(table.lesser.len())], screen);
    if dropped.is_none() {
        printer.set_content_arrangement(ContentArrangement::Dynamic).set_width(columns);
    }
    printer.trim_fmt()
}

fn layout(table: &Table, without: &[&str], screen: Screen) -> comfy_table::Table {
    let shown: Vec<usize> = (0..table.columns.len())
        .filter(|&column| !without.contains(&&*table.columns[column].title))
        .collect();
    let mut printer = comfy_table::Table::new();
    printer.load_style(presets::NOTHING);
    let has_headings = table.columns.iter().any(|column| column.heading.is_some());
    let title = |&index: &usize| {
        let Column { title, heading, .. } = &table.columns[index];
        let is_first = index == 0 || table.columns[index - 1].heading != *heading;
        let heading = heading.as_deref().filter(|_| is_first).unwrap_or("");
        if has_headings { format!("{heading}\n{title}") } else { title.clone() }
    };
    printer.set_header(shown.iter().map(title));
    let cells =
        |row: &Vec<Text>| shown.iter().map(|&column| cell(&row[column])).collect::<Vec<_>>();
    printer.add_rows(table.rows.iter().map(cells));
    for (printed, &column) in printer.column_iter_mut().zip(&shown) {
        let is_numeric = table.columns[column].is_numeric;
        printed.set_padding((0, 2));
        printed.set_cell_alignment(if is_numeric {
            CellAlignment::Right
        } else {
            CellAlignment::Left
        });
    }
    #[cfg(feature = "cli")]
    printer.force_no_tty();
    if screen.is_colored {
        #[cfg(feature = "cli")]
        printer.enforce_styling();
    }
    printer
}

#[cfg(feature = "cli")]
fn cell(text: &Text) -> Cell {
    use comfy_table::{Attribute, Color};
    use document::Tone;
    match text.tone {
        Tone::Plain => Cell::new(&text.words),
        Tone::Good => Cell::new(&text.words).fg(Color::Green),
        Tone::Open => Cell::new(&text.words).fg(Color::Yellow),
        Tone::Bad => Cell::new(&text.words).fg(Color::Red),
        Tone::Best => Cell::new(&text.words).add_attribute(Attribute::Bold),
    }
}

#[cfg(not(feature = "cli"))]
fn cell(text: &Text) -> Cell {
    Cell::new(&text.words)
}
