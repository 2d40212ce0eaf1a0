use std::io::{self, Read};
use std::time::Duration;

use super::catalogue::{Collection, Entry};
use crate::monitor::Monitor;

const TSPLIB_HOME: &str = "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp/{name}.tsp.gz";
const TSPLIB_MIRROR: &str =
    "https://raw.githubusercontent.com/mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e";
const ART_HOME: &str = "https://www.math.uwaterloo.ca/tsp/data/art";
const MONA_LISA_HOME: &str = "https://www.math.uwaterloo.ca/tsp/data/ml";
const ART_MIRROR: &str = "https://raw.githubusercontent.com/khoa-bot/ROARimplementation/57b5ef6f68af5abdabdb92f6cf56eb7055c3fb50/ROAR";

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
#[cfg(feature = "download")]
pub(super) fn get(
    address: &str,
    entry: &Entry,
    silence: Duration,
    monitor: &Monitor,
) -> Result<String, String> {
    /// A server that drips its answer gets this many silences' worth of time in all.
    const PATIENCE: u32 = 30;
    let config = ureq::Agent::config_builder()
        .timeout_resolve(Some(silence))
        .timeout_connect(Some(silence))
        .timeout_recv_response(Some(silence))
        .timeout_per_read(Some(silence))
        .timeout_global(Some(silence * PATIENCE))
        .user_agent(concat!("tourgate/", env!("CARGO_PKG_VERSION")));
    let task = monitor.task("fetching");
    task.advance(0.0, &entry.name);
    let answer =
        config.build().new_agent().get(address).call().map_err(|error| error.to_string())?;
    let (size, mut read) = (answer.body().content_length().unwrap_or(u64::MAX), 0);
    let watched = Watched(answer.into_body().into_reader(), |count| {
        read += count;
        task.advance(read as f64 / size as f64, &entry.name);
        monitor.check().map_err(io::Error::other)
    });
    crate::input::decode(watched).map_err(|error| error.to_string())
}

#[cfg(not(feature = "download"))]
pub(super) fn get(_: &str, _: &Entry, _: Duration, _: &Monitor) -> Result<String, String> {
    Err("tourgate was built without its `download` feature".to_owned())
}

/// Tells a function how many bytes each read gave.
struct Watched<R, F>(R, F);

impl<R: Read, F: FnMut(usize) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1(count).map(|()| count)
    }
}
