//! How instances are read, and where public ones come from.

use std::path::PathBuf;

use super::declaration::{Arity, Declaration, Options, under};
use crate::instance::ReadOptions;
use crate::quantity::Seconds;
use crate::suite::{Only, PublicData};

impl Options for ReadOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        let mut all = under(
            "Reading instances",
            [
                Declaration::choice(
                    "input-format",
                    "FORMAT",
                    "[default: by content]",
                    |options: &mut Self, value| options.input_format = Some(value),
                ),
                Declaration::value(
                    "metric",
                    "METRIC",
                    "Measure in this metric: euclidean, great-circle, or a TSPLIB name such as EUC_2D",
                    |options: &mut Self, value| options.metric = Some(value),
                ),
                Declaration::value(
                    "x",
                    "COLUMN",
                    "The x column of a point file, by name or by number from 1",
                    |options: &mut Self, value| options.x = Some(value),
                ),
                Declaration::value("y", "COLUMN", "The y column", |options: &mut Self, value| {
                    options.y = Some(value)
                }),
                Declaration::value("z", "COLUMN", "The z column", |options: &mut Self, value| {
                    options.z = Some(value)
                }),
                Declaration::value(
                    "lat",
                    "COLUMN",
                    "The latitude column, in degrees",
                    |options: &mut Self, value| options.lat = Some(value),
                ),
                Declaration::value(
                    "lon",
                    "COLUMN",
                    "The longitude column, in degrees",
                    |options: &mut Self, value| options.lon = Some(value),
                ),
                Declaration::value(
                    "cost",
                    "COLUMN",
                    "The column with the cost, in a list of pairs",
                    |options: &mut Self, value| options.cost = Some(value),
                ),
                Declaration::value(
                    "part",
                    "NAME",
                    "The sheet, array or JSON key to read, if there are several",
                    |options: &mut Self, value| options.part = Some(value),
                ),
                Declaration::value(
                    "skip",
                    "LINES",
                    "Ignore this many lines at the top of a table",
                    |options: &mut Self, value| options.skip = Some(value),
                ),
                Declaration::choice(
                    "decimal",
                    "MARK",
                    "The decimal mark; the other mark may group thousands [default: by content]",
                    |options: &mut Self, value| options.decimal = Some(value),
                ),
                Declaration::choice(
                    "hash",
                    "MEANING",
                    "What a line that starts with # is [default: a comment, unless it looks like a row]",
                    |options: &mut Self, value| options.hash = Some(value),
                ),
                Declaration::value(
                    "no-road",
                    "DISTANCE",
                    "The distance that stands for no road, such as 0",
                    |options: &mut Self, value| options.no_road = Some(value),
                ),
                Declaration::value(
                    "optima",
                    "LENGTH|PATH",
                    "Measure against your own optima: a number, or a file of lengths or reference tours",
                    |options: &mut Self, value| options.optima = Some(value),
                ),
            ],
        );
        all.extend(under(
            "Route",
            [
                Declaration::switch("open", "The route does not return", |options: &mut Self| {
                    options.open = true
                }),
                Declaration::value(
                    "start",
                    "ID",
                    "Begin at this city, by its id or name",
                    |options: &mut Self, value| options.start = Some(value),
                ),
                Declaration::value(
                    "end",
                    "ID",
                    "End at this city; it implies --open",
                    |options: &mut Self, value| options.end = Some(value),
                ),
            ],
        ));
        all
    }
}

impl Options for Only {
    fn declarations() -> Vec<Declaration<Self>> {
        vec![Declaration::value("only", "GROUP", "Take only this group of the suite, or the instance that a report names; may be repeated", |options: &mut Self, value| options.0.push(value)).with_arity(Arity::List).not_repeated(),
]
    }
}

/// What the caller says of public instances. The environment says the rest.
#[derive(Default)]
pub(crate) struct DataOptions {
    data: Option<PathBuf>,
    cache: Option<PathBuf>,
    offline: bool,
    sources: Vec<String>,
    download_timeout: Option<Seconds>,
}

impl DataOptions {
    pub(crate) fn public_data(&self) -> PublicData {
        let default = PublicData::default();
        PublicData {
            data: self.data.clone().or(default.data),
            cache: self.cache.clone().or(default.cache),
            offline: self.offline || default.offline,
            sources: if self.sources.is_empty() { default.sources } else { self.sources.clone() },
            download_timeout: self
                .download_timeout
                .map_or(default.download_timeout, Seconds::duration),
            ..default
        }
    }
}

impl Options for DataOptions {
    fn declarations() -> Vec<Declaration<Self>> {
        under("Public instances", [
Declaration::path("data", "DIR", "Look for public instances in this folder and its subfolders first [env: TOURGATE_DATA]", |options: &mut Self, value| options.data = Some(value)),
Declaration::path("cache", "DIR", "Keep downloads and Held–Karp bounds here [default: tourgate in the user's cache folder] [env: TOURGATE_CACHE]", |options: &mut Self, value| options.cache = Some(value)),
Declaration::switch("offline", "Download nothing [env: TOURGATE_OFFLINE]", |options: &mut Self| options.offline = true),
Declaration::value("source", "URL", "Download from these addresses alone, in turn: a folder's URL, or one with {name} in it [env: TOURGATE_SOURCES]", |options: &mut Self, value| options.sources.push(value)).with_arity(Arity::List)
// An address may hold a password, and a report may be published.
.not_repeated(),
Declaration::value("download-timeout", "SECONDS", "Give up on an address that is silent for this long [default: 20]", |options: &mut Self, value| options.download_timeout = Some(value)),
])
    }
}
