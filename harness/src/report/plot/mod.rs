//! Pictures.

mod axis;
pub(crate) mod chart;
pub(crate) mod difference;
#[cfg(feature = "cli")]
mod marks;
mod picture;
pub(crate) mod race;
#[cfg(feature = "cli")]
pub(crate) mod study;
#[cfg(feature = "cli")]
pub(crate) mod tour;
