//! Instances as the harness holds them: read by `tourgate-formats`, generated, or drawn anew.

mod fingerprint;
mod generate;
mod neighbor;
mod problem;
mod reader;

pub(crate) use fingerprint::Fingerprint;
#[cfg(feature = "cli")]
pub(crate) use generate::MIXED;
pub use generate::{Distribution, generate};
pub(crate) use neighbor::split_neighbor_name;
pub(crate) use problem::{Problem, data_sets, instances};
#[cfg(feature = "cli")]
pub(crate) use reader::check_columns;
pub(crate) use reader::{Reader, read_error, read_text};
pub(crate) use tourgate_formats::internal::portable;
pub(crate) use tourgate_formats::{Ids, ReadOptions};
