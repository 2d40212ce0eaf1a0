use std::time::Duration;

use anyhow::Result;

use super::catalogue::{Collection, Entry};
use crate::quantity::Seconds;
use crate::{input, progress};

const TSPLIB_HOME: &str = "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp/{name}.tsp.gz";
const TSPLIB_MIRROR: &str =
    "https://raw.githubusercontent.com/mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e";
const ART_HOME: &str = "https://www.math.uwaterloo.ca/tsp/data/art";
const MONA_LISA_HOME: &str = "https://www.math.uwaterloo.ca/tsp/data/ml";
const ART_MIRROR: &str = "https://raw.githubusercontent.com/khoa-bot/ROARimplementation/57b5ef6f68af5abdabdb92f6cf56eb7055c3fb50/ROAR";

/// A server that drips its answer gets this many silences' worth of time in all.
const PATIENCE: u32 = 30;

/// Home, then mirror, unless there are `overrides`.
pub(super) fn addresses(entry: &Entry, overrides: &[String]) -> Vec<String> {
    let sources = match entry.collection {
        _ if !overrides.is_empty() => overrides.iter().map(String::as_str).collect(),
        Collection::Tsplib => vec![TSPLIB_HOME, TSPLIB_MIRROR],
        Collection::Tspart if entry.name.starts_with("mona-lisa") => {
            vec![MONA_LISA_HOME, ART_MIRROR]
        }
        Collection::Tspart => vec![ART_HOME, ART_MIRROR],
        Collection::National | Collection::Dimacs => vec![],
    };
    let address = |source: &str| match source.contains("{name}") {
        true => source.replace("{name}", &entry.name),
        false => format!("{}/{}.tsp", source.trim_end_matches('/'), entry.name),
    };
    sources.into_iter().map(address).collect()
}

/// The text at an address, unpacked.
pub(super) fn get(address: &str, entry: &Entry, silence: Seconds) -> Result<String> {
    let silence: Duration = silence.duration();
    let config = ureq::Agent::config_builder()
        .timeout_resolve(Some(silence))
        .timeout_connect(Some(silence))
        .timeout_recv_response(Some(silence))
        .timeout_per_read(Some(silence))
        .timeout_global(Some(silence * PATIENCE))
        .user_agent(concat!("tourgate/", env!("CARGO_PKG_VERSION")));
    let bar = progress::bar("fetching", 1).with_message(entry.name.clone());
    let body = config.build().new_agent().get(address).call()?.into_body();
    bar.set_length(body.content_length().unwrap_or(u64::MAX));
    Ok(input::decode(bar.wrap_read(body.into_reader()))?)
}
