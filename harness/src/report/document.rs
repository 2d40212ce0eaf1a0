//! Tables and sentences, before the terminal, Markdown or HTML gives them a look.

use crate::words::printable;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Good,
    /// A loss is neither shown nor ruled out.
    Open,
    Bad,
    /// The best figure of its row.
    Best,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub(crate) words: String,
    pub(crate) tone: Tone,
}

impl Text {
    pub(crate) fn toned(words: impl ToString, tone: Tone) -> Self {
        Self { words: printable(&words.to_string()), tone }
    }

    pub(crate) fn judged(words: impl ToString, is_good: bool) -> Self {
        Self::toned(words, if is_good { Tone::Good } else { Tone::Bad })
    }
}

impl Text {
    /// Its class in a page's style sheet.
    pub(crate) fn class(&self) -> &'static str {
        match self.tone {
            Tone::Plain => "",
            Tone::Good => "good",
            Tone::Open => "open",
            Tone::Bad => "bad",
            Tone::Best => "best",
        }
    }
}

pub(crate) fn plain(words: impl ToString) -> Text {
    Text::toned(words, Tone::Plain)
}

pub(crate) fn optional(words: Option<impl ToString>) -> Text {
    words.map_or_else(|| plain("-"), plain)
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) title: String,
    /// The title of several neighbouring columns, above their own.
    pub(crate) heading: Option<String>,
    pub(crate) is_numeric: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Vec<Text>>,
    /// The columns that a narrow terminal goes without, the least missed first.
    pub(crate) lesser: &'static [&'static str],
}

impl Table {
    /// A title that starts with `>` is aligned to the right.
    pub(crate) fn new(titles: &[&str], rows: impl Iterator<Item = Vec<Text>>) -> Self {
        let column = |title: &&str| Column {
            title: title.trim_start_matches('>').to_owned(),
            heading: None,
            is_numeric: title.starts_with('>'),
        };
        Self { columns: titles.iter().map(column).collect(), rows: rows.collect(), lesser: &[] }
    }

    /// The characters that a column takes, with the space after it.
    pub(crate) fn width(&self, column: usize) -> usize {
        let cells = self.rows.iter().map(|row| row[column].words.chars().count());
        cells.fold(self.columns[column].title.chars().count(), usize::max) + 1
    }

    /// The table without the columns that have no figure in any row.
    pub(crate) fn without_blanks(self) -> Self {
        let is_blank = |&column: &usize| self.rows.iter().all(|row| row[column].words == "-");
        let blank: Vec<_> = (0..self.columns.len()).filter(is_blank).collect();
        self.without_columns(&blank)
    }

    pub(crate) fn without(self, titles: &[&str]) -> Self {
        let is_named = |&column: &usize| titles.contains(&&*self.columns[column].title);
        let named: Vec<_> = (0..self.columns.len()).filter(is_named).collect();
        self.without_columns(&named)
    }

    fn without_columns(mut self, rising_places: &[usize]) -> Self {
        for &column in rising_places.iter().rev() {
            self.columns.remove(column);
            for row in &mut self.rows {
                row.remove(column);
            }
        }
        self
    }

    pub(crate) fn with_lesser(self, lesser: &'static [&'static str]) -> Self {
        Self { lesser, ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    Sentence(Text),
    Table(Table),
    List(Vec<Text>),
}

impl Block {
    fn is_empty(&self) -> bool {
        match self {
            Self::Sentence(_) => false,
            Self::Table(table) => table.rows.is_empty(),
            Self::List(items) => items.is_empty(),
        }
    }
}

/// The blocks that have content, with a blank line between them.
pub(crate) fn join(blocks: &[Block], render: impl Fn(&Block) -> String) -> String {
    blocks
        .iter()
        .filter(|block| !block.is_empty())
        .map(render)
        .collect::<Vec<String>>()
        .join("\n\n")
        + "\n"
}
