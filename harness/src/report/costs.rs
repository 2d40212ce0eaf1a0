use serde::Serialize;

use crate::compare::{Figure, GroupChange};
use crate::quantity::{Bytes, Seconds};

/// Both sides' time and memory, under the keys that JSON and CSV have for them.
#[derive(Serialize)]
pub(super) struct Costs {
    pub(super) base_seconds: Option<Seconds>,
    pub(super) new_seconds: Option<Seconds>,
    pub(super) base_peak_memory_bytes: Option<Bytes>,
    pub(super) new_peak_memory_bytes: Option<Bytes>,
}

impl Costs {
    pub(super) fn of(group: &GroupChange) -> Self {
        let time = group.levels.get(&Figure::Time).map(|levels| levels.map(Seconds));
        let memory =
            group.levels.get(&Figure::Memory).map(|levels| levels.map(|bytes| Bytes(bytes as u64)));
        Self {
            base_seconds: time.map(|time| time.base),
            new_seconds: time.map(|time| time.change),
            base_peak_memory_bytes: memory.map(|memory| memory.base),
            new_peak_memory_bytes: memory.map(|memory| memory.change),
        }
    }
}
