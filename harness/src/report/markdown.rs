//! For a pull request or a job summary.

use super::document::{self, Block, Column, Table, Text, Tone, plain};

pub(crate) fn render(blocks: &[Block]) -> String {
    // An open verdict leaves the job green, so it must be the first thing that a reader sees.
    let is_open = |block: &Block| matches!(block, Block::Sentence(text) if text.tone == Tone::Open);
    let mut blocks = blocks.to_vec();
    blocks.sort_by_key(|block| !is_open(block));
    document::join(&blocks, |block| match block {
        Block::Sentence(sentence) => text(sentence),
        Block::Table(table) => render_table(table),
        Block::List(items) => {
            items.iter().map(|item| format!("- {}", text(item))).collect::<Vec<String>>().join("\n")
        }
    })
}

fn render_table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let title = |column: &Column| match &column.heading {
        Some(heading) => format!("{}<br>{}", text(&plain(heading)), column.title),
        None => column.title.clone(),
    };
    let titles = line(table.columns.iter().map(title).collect());
    let rule = line(
        table
            .columns
            .iter()
            .map(|column| if column.is_numeric { "--:" } else { ":--" }.to_owned())
            .collect(),
    );
    let rows = table.rows.iter().map(|row| line(row.iter().map(text).collect()));
    [titles, rule].into_iter().chain(rows).collect::<Vec<String>>().join("\n")
}

fn text(text: &Text) -> String {
    let mut escaped = String::new();
    for character in text.words.chars() {
        match character {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            // A backslash does not stop a mention; an invisible word joiner does.
            '@' => escaped += "@&#8288;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => {
                escaped.extend(['\\', character])
            }
            _ => escaped.push(character),
        }
    }
    if matches!(text.tone, Tone::Bad | Tone::Open | Tone::Best) {
        format!("**{escaped}**")
    } else {
        escaped
    }
}
