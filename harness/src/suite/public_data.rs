//! Where public instances come from: `--data`, else the cache, else a download.

use std::env;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::catalogue::{Collection, Entry};
use super::download;
use crate::error::{Result, bail, ensure, error};
use crate::input::{self, InFile, InputError};
use crate::instance::{self, Distribution, Fingerprint, Problem};
use crate::monitor::Monitor;
use crate::output;

/// The places in which public instances are looked for. The default obeys the variables named here.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PublicData {
    /// A folder to search first, with its subfolders: `TOURGATE_DATA`.
    pub data: Option<PathBuf>,
    /// The folder for downloads and bounds: `TOURGATE_CACHE`, or else `tourgate` in the user's
    /// cache folder.
    pub cache: Option<PathBuf>,
    /// Download nothing: `TOURGATE_OFFLINE`.
    pub offline: bool,
    /// Download from these addresses alone: `TOURGATE_SOURCES`, with commas between them.
    pub sources: Vec<String>,
    /// Give up on an address that is silent for this long.
    pub download_timeout: Duration,
    pub(crate) dead_hosts: download::DeadHosts,
}

impl Default for PublicData {
    fn default() -> Self {
        let path =
            |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let text = |name: &str| env::var(name).unwrap_or_default();
        let denials = ["", "0", "n", "no", "f", "false", "off"];
        Self {
            data: path("TOURGATE_DATA"),
            cache: path("TOURGATE_CACHE"),
            offline: !denials.contains(&text("TOURGATE_OFFLINE").to_lowercase().as_str()),
            sources: text("TOURGATE_SOURCES").split_terminator(',').map(str::to_owned).collect(),
            download_timeout: Duration::from_secs(20),
            dead_hosts: Default::default(),
        }
    }
}

impl PublicData {
    pub(crate) fn cache_folder(&self) -> Option<PathBuf> {
        self.cache.clone().or_else(|| Some(dirs::cache_dir()?.join("tourgate")))
    }

    /// The instances of an entry, and where they were found, in words.
    pub(crate) fn obtain(
        &self,
        entry: &Entry,
        monitor: &Monitor,
    ) -> Result<(Vec<Problem>, String)> {
        let name = &entry.name;
        let file = entry.file_name();
        if entry.collection == Collection::Dimacs {
            let distribution =
                if name.starts_with('E') { Distribution::Uniform } else { Distribution::Clustered };
            let mut problem =
                Problem::generated(distribution, entry.cities, entry.cities as u32, 1)?.remove(0);
            // It stands for itself, as any public instance does, and not for its kind.
            problem.distribution = None;
            return Ok((vec![problem], "generated".to_owned()));
        }
        if let Some(found) = self.in_data(entry)? {
            return Ok(found);
        }
        let cached = self.cache_folder().map(|folder| folder.join("instances").join(&file));
        if let Some(path) = cached.as_ref().filter(|path| path.exists()) {
            match read_checked(path, entry) {
                Ok(problems) => return Ok((problems, path.display().to_string())),
                Err(error) => {
                    monitor.warn(format!("ignoring a damaged file in the cache: {error}"))
                }
            }
        }
        let addresses = download::addresses(entry, &self.sources);
        ensure!(
            !self.offline,
            Unavailable,
            "{name} is missing, and --offline forbids a download; run `tourgate fetch` online, or pass --data with a folder that holds {file}"
        );
        let path = cached
            .ok_or(error!(Unavailable, "there is no cache folder to download to; pass --cache"))?;
        let mut failures = Vec::new();
        for address in addresses {
            let text =
                download::get(&address, entry, self.download_timeout, &self.dead_hosts, monitor);
            monitor.check()?;
            let checked =
                |text: String| parse_checked(text.clone(), entry).map(|problems| (problems, text));
            match text.and_then(|text| checked(text).map_err(|error| error.to_string())) {
                Ok((problems, text)) => {
                    output::replace_text(&path, &text)?;
                    return Ok((
                        problems,
                        format!("{} (downloaded from {address})", path.display()),
                    ));
                }
                Err(error) => failures.push(format!("{address}: {error}")),
            }
        }
        bail!(
            Unavailable,
            "cannot download {name} ({}); pass --data with a folder that holds {file}, or --source",
            failures.join("; ")
        )
    }

    fn in_data(&self, entry: &Entry) -> Result<Option<(Vec<Problem>, String)>> {
        let Some(folder) = &self.data else { return Ok(None) };
        ensure!(folder.is_dir(), Usage, "--data {} is not a folder", folder.display());
        let names = ["", ".gz"].map(|packing| entry.file_name() + packing);
        let files = walkdir::WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .flatten();
        let mut failure = None;
        for file in files
            .filter(|file| names.iter().any(|name| file.file_name().eq_ignore_ascii_case(name)))
        {
            match read_checked(file.path(), entry) {
                Ok(problems) => return Ok(Some((problems, file.path().display().to_string()))),
                Err(error) => failure = Some(error),
            }
        }
        failure.map_or(Ok(None), Err)
    }
}

fn read_checked(path: &Path, entry: &Entry) -> Result<Vec<Problem>> {
    input::load(path)
        .and_then(|text| parse_checked(text, entry))
        .map_err(|error| error.in_file(path))
}

fn parse_checked(text: String, entry: &Entry) -> Result<Vec<Problem>, InputError> {
    let problems = instance::read_text(text, &entry.name)?;
    let (content, problems) = match <[Problem; 1]>::try_from(problems) {
        Ok([only]) => (only.fingerprint().clone(), vec![only.called(&entry.name)]),
        Err(problems) => {
            let line = |problem: &Problem| {
                format!(
                    "{} {}\n",
                    problem.fingerprint(),
                    problem.given.map_or(0, |length| length.units())
                )
            };
            (Fingerprint::of_text(&problems.iter().map(line).collect::<String>()), problems)
        }
    };
    let cause = format!("its content is not that of the published {}", entry.name);
    if content == entry.fingerprint { Ok(problems) } else { Err(InputError::whole(cause)) }
}
