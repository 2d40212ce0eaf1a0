//! Where public instances are published, and getting one from there.

#[cfg(feature = "download")]
mod client;
#[cfg(feature = "download")]
mod forward_proxy;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::catalogue::{Collection, Entry};
#[cfg(feature = "download")]
pub(super) use client::get;

const HEIDELBERG: &str = "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95";
const WATERLOO: &str = "https://www.math.uwaterloo.ca/tsp";
const LEARNED: &str =
    "Spider-scnu/TSP/729c52e92693f077ad9761aa3803327758c7d435/MCTS/tsp-200-500-1000";
const MIRRORS: &str = "https://raw.githubusercontent.com";

/// The hosts that did not answer, and how. None is waited for twice.
pub(crate) type DeadHosts = Arc<Mutex<HashMap<String, String>>>;

/// The addresses of an instance: its home and then its mirror, unless there are `overrides`.
pub(super) fn addresses(entry: &Entry, overrides: &[String]) -> Vec<String> {
    let file = entry.file_name();
    let (home, mirror) = match entry.collection {
        _ if !overrides.is_empty() => {
            let address = |source: &String| {
                if source.contains("{name}") {
                    source.replace("{name}", &entry.name)
                } else {
                    format!("{}/{file}", source.trim_end_matches('/'))
                }
            };
            return overrides.iter().map(address).collect();
        }
        Collection::Tsplib => (
            format!("{HEIDELBERG}/tsp/{file}.gz"),
            "mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e",
        ),
        Collection::Atsp => (
            format!("{HEIDELBERG}/atsp/{file}.gz"),
            "pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/atsp",
        ),
        Collection::Tspart => (
            format!(
                "{WATERLOO}/data/{}/{file}",
                if file.starts_with("mona-lisa") { "ml" } else { "art" }
            ),
            "khoa-bot/ROARimplementation/57b5ef6f68af5abdabdb92f6cf56eb7055c3fb50/ROAR",
        ),
        Collection::National => (
            format!("{WATERLOO}/world/{file}"),
            "arubiales/scikit-route/83262d9d41ff700c911927f5bb6c93feb0c595e4/skroute/datasets/_data/_latitude_longitude",
        ),
        Collection::Vlsi => (
            format!("{WATERLOO}/vlsi/{file}"),
            "mythezone/PtrNetEA/2d9a82a3d8aaf518ca4253ba2646820de5cb4b44/Benchmark/TSP/vlsi",
        ),
        Collection::Learned => return vec![format!("{MIRRORS}/{LEARNED}/{file}")],
        Collection::Dimacs => return Vec::new(),
    };
    vec![home, format!("{MIRRORS}/{mirror}/{file}")]
}

#[cfg(not(feature = "download"))]
pub(super) fn get(
    _: &str,
    _: &Entry,
    _: std::time::Duration,
    _: &DeadHosts,
    _: &crate::monitor::Monitor,
) -> Result<String, String> {
    Err("tourgate was built without its `download` feature".to_owned())
}
