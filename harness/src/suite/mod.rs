//! Suites: named files of instances, each with its threshold.

pub(crate) mod catalogue;
mod download;
mod members;
pub(crate) mod public_data;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use toml::Spanned;

use crate::input::{self, InputError, line_at, printable};
use crate::instance::{Distribution, ReadOptions};
use crate::quantity::{Percent, Seconds};
use crate::score::LowerChoice;
pub(crate) use members::{LoadedFile, load_target};

const BUILT_IN: [(&str, &str); 2] = [
    ("builtin", include_str!("../../instances/builtin.toml")),
    ("dec", include_str!("../../instances/dec.toml")),
];

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Suite {
    #[serde(default)]
    pub(crate) name: String,
    /// In megabytes.
    pub(crate) memory_limit: Option<u32>,
    timeout: Option<Spanned<Seconds>>,
    #[serde(default)]
    pub(crate) solvers: BTreeMap<String, NamedSolver>,
    #[serde(default, rename = "file")]
    files: Vec<Spanned<File>>,
    /// Where its paths start; `None` for a built-in suite.
    #[serde(skip)]
    pub(crate) folder: Option<PathBuf>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NamedSolver {
    /// As for `--command`.
    Command(String),
    /// As for `--solver`.
    Solver(String),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    threshold: Percent,
    tolerance: Option<Percent>,
    lower: Option<LowerChoice>,
    /// Paths and globs.
    #[serde(default)]
    instances: Vec<String>,
    /// Names in the catalogue.
    #[serde(default)]
    public: Vec<String>,
    #[serde(default)]
    generated: Vec<Generated>,
    #[serde(default)]
    read: ReadOptions,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Generated {
    kind: Distribution,
    cities: usize,
    seeds: Vec<u32>,
}

impl Suite {
    pub(crate) fn is_built_in(name: &Path) -> bool {
        BUILT_IN.iter().any(|(known, _)| name == Path::new(known))
    }

    /// A built-in suite by its name, or a TOML file, with `only` these files if any are named.
    pub(crate) fn open(source: &Path, only: &[String]) -> Result<Self> {
        let built_in = BUILT_IN.iter().find(|(name, _)| source == Path::new(name));
        let text = match built_in {
            Some((_, text)) => (*text).to_owned(),
            None if source.exists() || input::is_stdin(source) => input::read_text(source)?,
            None => bail!(
                "there is no suite {}: name builtin, dec, or the path of a TOML file",
                source.display()
            ),
        };
        let mut suite = Self::parse(&text).map_err(|error| error.in_file(source))?;
        if built_in.is_none() {
            suite.folder = Some(source.parent().map_or_else(PathBuf::new, Path::to_owned));
        }
        if suite.name.is_empty() {
            suite.name = source.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        suite.name = printable(&suite.name);
        let names: Vec<&str> =
            suite.files.iter().map(|file| file.get_ref().name.as_str()).collect();
        check_only(only, &names)?;
        suite.files.retain(|file| only.is_empty() || only.contains(&file.get_ref().name));
        Ok(suite)
    }

    fn parse(text: &str) -> Result<Self, InputError> {
        let suite: Self = toml::from_str(text).map_err(|error| InputError {
            line: error.span().map(|span| line_at(text, span.start)),
            cause: format!("not a valid suite: {}", error.message()),
        })?;
        if suite.files.is_empty() {
            return Err(InputError::whole(
                "the suite is empty; add a [[file]] with a name, a threshold and instances",
            ));
        }
        if let Some(timeout) = &suite.timeout {
            timeout
                .get_ref()
                .checked()
                .map_err(|cause| InputError::at(line_at(text, timeout.span().start), cause))?;
        }
        let mut names = BTreeSet::new();
        for file in &suite.files {
            let is_new = names.insert(&file.get_ref().name);
            let checked = if is_new {
                file.get_ref().check()
            } else {
                Err("has the name of an earlier one".to_owned())
            };
            let name = input::shown(&file.get_ref().name);
            checked.map_err(|cause| {
                InputError::at(line_at(text, file.span().start), format!("the file {name} {cause}"))
            })?;
        }
        Ok(suite)
    }

    pub(crate) fn timeout(&self) -> Option<Seconds> {
        self.timeout.as_ref().map(|timeout| *timeout.get_ref())
    }

    /// The catalogue entries that its files name.
    pub(crate) fn public_entries(&self) -> Vec<&'static catalogue::Entry> {
        self.files
            .iter()
            .flat_map(|file| &file.get_ref().public)
            .filter_map(|name| catalogue::by_name(name))
            .collect()
    }
}

impl File {
    fn check(&self) -> Result<(), String> {
        let fault = if self.name.trim().is_empty() || printable(&self.name) != self.name {
            "needs a name of printable characters"
        } else if !self.threshold.0.is_finite() {
            "needs a finite threshold"
        } else if self
            .tolerance
            .is_some_and(|tolerance| !(0.0..f64::INFINITY).contains(&tolerance.0))
        {
            "needs a finite tolerance from 0 up"
        } else if self.generated.iter().any(|generated| generated.seeds.is_empty()) {
            "generates from no seeds; give at least one"
        } else if self.instances.is_empty() && self.public.is_empty() && self.generated.is_empty() {
            "has no instances; give it `instances`, `public` or `generated`"
        } else if let Some(name) =
            self.public.iter().find(|name| catalogue::by_name(name).is_none())
        {
            return Err(format!(
                "names {}, which is not in the catalogue; list a path under `instances`",
                input::shown(name)
            ));
        } else {
            return Ok(());
        };
        Err(fault.to_owned())
    }
}

/// A filter that matches nothing must not make a gate pass.
pub(crate) fn check_only(only: &[String], names: &[&str]) -> Result<()> {
    for name in only {
        ensure!(
            names.contains(&name.as_str()),
            "--only {name} matches no file; the files are {}",
            names.join(", ")
        );
    }
    Ok(())
}
