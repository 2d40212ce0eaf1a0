//! How strongly a table supports one way of reading it.

/// What speaks for a reading, from the weakest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// The columns are of the kinds that it needs.
    Columns,
    /// The rows have a pattern that another reading would leave to chance.
    Pattern,
    /// The header names its columns, or the pattern is too long for chance.
    Names,
    /// The rows have the same labels as the columns.
    Labels,
}
