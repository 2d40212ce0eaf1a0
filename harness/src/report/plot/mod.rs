//! Pictures.

mod axis;
pub(crate) mod chart;
pub(crate) mod difference;
mod picture;
pub(crate) mod race;
pub(crate) mod study;
pub(crate) mod tour;
