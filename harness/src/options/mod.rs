//! Every option, declared once: its name, its help, and the field that it sets.
//!
//! The command line makes a flag of each declaration, and Python a keyword. Neither has a rule of
//! its own: what goes with what is checked where the options are used.

mod conclusion;
mod declaration;
mod reading;
mod runs;
mod solver;
mod values;

pub(crate) use declaration::{Arity, Declaration, Options};
pub(crate) use reading::DataOptions;
pub(crate) use values::{Named, ValueName};
