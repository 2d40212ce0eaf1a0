//! Proofs and their checker. This is all of branch and cut that must be trusted.

pub(super) mod cut;
pub(super) mod domino_cut;
pub(super) mod graph;
pub(super) mod local_cut;
pub(super) mod node_set;
pub(super) mod pricing;
pub(super) mod proof;
