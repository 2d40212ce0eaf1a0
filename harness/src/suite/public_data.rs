//! Where public instances come from: `--data`, else the cache, else a download.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::catalogue::{Collection, Entry};
use super::download;
use crate::input::{self, InputError};
use crate::instance::{self, Distribution, Problem, ReadOptions};
use crate::output::{self, warn};
use crate::quantity::Seconds;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Public instances")]
pub(crate) struct PublicData {
    /// Look for public instances in this folder and its subfolders first
    #[arg(long, env = "TOURGATE_DATA", value_name = "DIR")]
    data: Option<PathBuf>,
    /// Keep downloads and Held–Karp bounds here [default: tourgate in the user's cache folder]
    #[arg(long, env = "TOURGATE_CACHE", value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Download nothing
    #[arg(long, env = "TOURGATE_OFFLINE", value_parser = clap::builder::FalseyValueParser::new())]
    offline: bool,
    /// Download from these addresses alone, in turn: a folder's URL, or one with {name} in it
    #[arg(long = "source", env = "TOURGATE_SOURCES", value_name = "URL", value_delimiter = ',')]
    sources: Vec<String>,
    /// Give up on an address that is silent for so long
    #[arg(long, default_value = "20", value_name = "SECONDS")]
    download_timeout: Seconds,
}

impl PublicData {
    pub(crate) fn cache_folder(&self) -> Option<PathBuf> {
        self.cache.clone().or_else(|| Some(dirs::cache_dir()?.join("tourgate")))
    }

    pub(crate) fn load(&self, entry: &Entry) -> Result<Problem> {
        Ok(self.obtain(entry)?.0)
    }

    /// The instance, and where it was found, in words.
    pub(crate) fn obtain(&self, entry: &Entry) -> Result<(Problem, String)> {
        let name = &entry.name;
        if entry.collection == Collection::Dimacs {
            let distribution =
                if name.starts_with('E') { Distribution::Uniform } else { Distribution::Clustered };
            return Ok((
                Problem::generated(distribution, entry.cities, entry.cities as u32)?,
                "generated".to_owned(),
            ));
        }
        if let Some(found) = self.in_data(entry)? {
            return Ok(found);
        }
        let cached =
            self.cache_folder().map(|folder| folder.join("instances").join(format!("{name}.tsp")));
        if let Some(path) = cached.as_ref().filter(|path| path.exists()) {
            match read_checked(path, entry) {
                Ok(problem) => return Ok((problem, path.display().to_string())),
                Err(error) => warn(format!("ignoring a damaged file in the cache: {error}")),
            }
        }
        let addresses = download::addresses(entry, &self.sources);
        ensure!(
            !addresses.is_empty(),
            "{name} is missing and has no download address; pass --data with a folder that holds {name}.tsp"
        );
        ensure!(
            !self.offline,
            "{name} is missing, and --offline forbids a download; run `tourgate fetch` online, or pass --data with a folder that holds {name}.tsp"
        );
        let path = cached.context("there is no cache folder to download to; pass --cache")?;
        let mut failures = Vec::new();
        for address in addresses {
            match self.download(&address, entry) {
                Ok((problem, text)) => {
                    output::replace(&path, |file| file.write_all(text.as_bytes()))?;
                    return Ok((
                        problem,
                        format!("{} (downloaded from {address})", path.display()),
                    ));
                }
                Err(error) => failures.push(format!("{address}: {error:#}")),
            }
        }
        bail!(
            "cannot download {name} ({}); pass --data with a folder that holds {name}.tsp, or --source",
            failures.join("; ")
        )
    }

    fn in_data(&self, entry: &Entry) -> Result<Option<(Problem, String)>> {
        let Some(folder) = &self.data else { return Ok(None) };
        ensure!(folder.is_dir(), "--data {} is not a folder", folder.display());
        let names = ["tsp", "tsp.gz"].map(|extension| format!("{}.{extension}", entry.name));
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
                Ok(problem) => return Ok(Some((problem, file.path().display().to_string()))),
                Err(error) => failure = Some(error),
            }
        }
        failure.map_or(Ok(None), Err)
    }

    fn download(&self, address: &str, entry: &Entry) -> Result<(Problem, String)> {
        let text = download::get(address, entry, self.download_timeout)?;
        Ok((parse_checked(text.clone(), entry)?, text))
    }
}

fn read_checked(path: &Path, entry: &Entry) -> Result<Problem> {
    input::load(path)
        .and_then(|text| parse_checked(text, entry))
        .map_err(|error| error.in_file(path))
}

fn parse_checked(text: String, entry: &Entry) -> Result<Problem, InputError> {
    let found = instance::parse(text, &entry.name, &ReadOptions::default())?
        .pop()
        .filter(|problem| *problem.fingerprint() == entry.fingerprint);
    let mut problem = found.ok_or_else(|| {
        InputError::whole(format!("its content is not that of the published {}", entry.name))
    })?;
    problem.name.clone_from(&entry.name);
    Ok(problem)
}
