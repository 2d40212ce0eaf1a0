//! Pictures.

mod axis;
pub(crate) mod chart;
pub(crate) mod difference;
#[cfg(feature = "cli")]
mod marks;
pub(crate) mod parameters;
mod picture;
mod png;
pub(crate) mod race;
pub(crate) mod study;
#[cfg(feature = "cli")]
pub(crate) mod tour;
