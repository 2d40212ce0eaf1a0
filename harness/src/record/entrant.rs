//! One solver of a run, as the store knows it.

use std::path::PathBuf;
use std::sync::Arc;

use super::Conditions;

pub(crate) struct Entrant {
    /// The conditions for each group.
    pub(crate) conditions: Vec<Arc<Conditions>>,
    /// A path for each word of its command.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) has_run: bool,
}

impl Entrant {
    pub(crate) fn update(&mut self, change: impl Fn(&mut Conditions)) {
        for conditions in &mut self.conditions {
            change(Arc::make_mut(conditions));
        }
    }
}
