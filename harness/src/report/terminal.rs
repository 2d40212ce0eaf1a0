use comfy_table::{Cell, CellAlignment, Color, presets};

use super::document::{self, Block, Table, Text, Tone};

pub(crate) fn render(blocks: &[Block], colored: bool) -> String {
    document::join(blocks, |block| match block {
        Block::Sentence(text) => text.words.clone(),
        Block::Table(table) => render_table(table, colored),
        Block::List(items) => {
            items.iter().map(|item| item.words.as_str()).collect::<Vec<&str>>().join("\n")
        }
    })
}

fn render_table(table: &Table, colored: bool) -> String {
    let cell = |text: &Text| match text.tone {
        Tone::Plain => Cell::new(&text.words),
        Tone::Good => Cell::new(&text.words).fg(Color::Green),
        Tone::Bad => Cell::new(&text.words).fg(Color::Red),
    };
    let mut printer = comfy_table::Table::new();
    printer.load_style(presets::NOTHING).force_no_tty();
    if colored {
        printer.enforce_styling();
    }
    printer.set_header(table.columns.iter().map(|column| column.title));
    printer.add_rows(table.rows.iter().map(|row| row.iter().map(cell)));
    for (printed, column) in printer.column_iter_mut().zip(&table.columns) {
        printed.set_padding((0, 2));
        printed.set_cell_alignment(if column.is_numeric {
            CellAlignment::Right
        } else {
            CellAlignment::Left
        });
    }
    printer.trim_fmt()
}
