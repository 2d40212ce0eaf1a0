//! Lower bounds on the length of every tour, in the instance's own rounded distances.

mod held_karp;
mod one_tree;
mod one_way;
mod quick;
mod spanning_tree;
#[cfg(test)]
mod tests;

pub use held_karp::{Certificate, CertificateError, held_karp};
pub(crate) use one_way::guiding_prices;
pub use quick::QuickBounds;
