//! The work of the commands that run no suite. Each is one call, and returns what to print.

pub(crate) mod bound;
pub(crate) mod check;
pub(crate) mod checker;
pub(crate) mod files;
pub(crate) mod history;
pub(crate) mod init;
pub(crate) mod solve;
mod source;
pub(crate) mod thresholds;
mod tour_form;

pub(crate) use source::{Plot, Source};
