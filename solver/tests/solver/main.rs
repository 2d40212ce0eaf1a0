//! The library and `courier`, from outside. A test belongs here unless it needs a private item:
//! unit tests compile all that they call a second time.

mod bounds;
mod courier;
mod degenerate;
mod fixed_edges;
mod proofs;
mod routes;
mod shapes;
#[path = "../../src/test_support.rs"]
mod test_support;
mod tuned;

use tourgate_solver::{Effort, Instance, Matrix, Metric, Options, Point, Route, Tour};

fn with_effort(multiple: f64) -> Options<'static> {
    let mut options = Options::default();
    options.effort = Effort::new(multiple);
    options
}

/// For a second run, with another seed.
fn improving(initial: &Tour, effort: f64) -> Options<'_> {
    let mut options = with_effort(effort);
    (options.initial, options.seed) = (Some(initial), 2);
    options
}
