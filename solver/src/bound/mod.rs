//! Lower bounds on the length of every tour, in the instance's own rounded distances.

mod guide;
mod held_karp;
mod one_tree;
mod one_way;
mod quick;
mod spanning_tree;
#[cfg(test)]
mod tests;

pub(crate) use guide::Guide;
pub use held_karp::{Certificate, CertificateError, held_karp};
pub(crate) use one_way::best_ways_at;
pub use quick::QuickBounds;
