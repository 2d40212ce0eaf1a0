//! The `tourgate` program and library, from outside.

mod bounds;
mod downloads;
mod gate;
mod instances;
mod misbehaving;
mod properties;
mod public_data;
mod records;
mod reports;
mod revisions;
mod solve;
mod solvers;
mod support;
mod tours;
