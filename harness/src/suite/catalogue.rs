//! Published tour lengths, found by an instance's content.

use std::sync::LazyLock;

use serde::Deserialize;

use super::LowerKind;
use crate::instance::Fingerprint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Collection {
    Tsplib,
    Tspart,
    Atsp,
    National,
    Vlsi,
    Dimacs,
    /// A file of many instances, each with a reference tour.
    Learned,
}

#[derive(Debug, Deserialize)]
pub(crate) struct Entry {
    pub(crate) collection: Collection,
    pub(crate) name: String,
    pub(crate) cities: usize,
    pub(crate) fingerprint: Fingerprint,
    /// A file with reference tours of its own has none.
    pub(crate) best_tour: Option<i64>,
    pub(crate) best_kind: LowerKind,
}

impl Entry {
    pub(crate) fn file_name(&self) -> String {
        let ending = match self.collection {
            Collection::Atsp => ".atsp",
            Collection::Learned => "_test_concorde.txt",
            _ => ".tsp",
        };
        format!("{}{ending}", self.name)
    }
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let text = include_str!("../../instances/catalogue.csv");
    let entries =
        csv::Reader::from_reader(text.as_bytes()).into_deserialize().collect::<Result<_, _>>();
    entries.expect("the built-in catalogue is valid")
});

pub(crate) fn by_name(name: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.name == name)
}

pub(crate) fn by_fingerprint(fingerprint: &Fingerprint) -> Option<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.fingerprint == *fingerprint)
}
