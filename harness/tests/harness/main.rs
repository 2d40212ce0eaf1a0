//! The `tourgate` program and library, from outside.

mod against;
mod answers;
mod baselines;
mod bounds;
mod downloads;
mod formats;
mod gate;
mod instances;
mod layers;
mod library;
mod misbehaving;
mod nothing_lost;
mod properties;
mod public_data;
mod records;
mod released;
mod reports;
mod revisions;
mod routes;
mod solve;
mod solvers;
mod studies;
mod support;
mod tours;
mod traces;
mod verdicts;
