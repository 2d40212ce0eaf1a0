//! The results of a run, and how they are kept: in a journal while it lasts, and then as a
//! gate's record or a race's study.

mod baseline;
pub(crate) mod csv;
mod empty_if_none;
mod entrant;
pub(crate) mod folder;
mod growth;
#[cfg(feature = "cli")]
mod join;
mod journal;
#[cfg(feature = "cli")]
mod merge;
mod origin;
mod outcome;
mod program;
mod record_format;
mod results;
mod resume;
mod store;
mod study_format;
mod table_format;
mod view;

pub(crate) use baseline::{Criteria, Selection};
pub(crate) use entrant::Entrant;
pub(crate) use growth::Growth;
#[cfg(feature = "cli")]
pub(crate) use merge::merge;
pub(crate) use origin::Origin;
pub use outcome::Outcome;
pub(crate) use outcome::{GroupOutcome, RecordedOutcomes};
pub(crate) use program::{CodeState, ProgramFiles};
pub(crate) use record_format::is_record;
pub(crate) use results::{Against, Conditions, Findings, Heading, Results, Row, RunKind, Trial};
pub(crate) use store::{Store, Wanted};
pub(crate) use study_format::is_study;
pub(crate) use view::Record;
