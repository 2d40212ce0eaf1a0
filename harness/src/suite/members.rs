//! From what a suite's file lists to the instances themselves.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::public_data::PublicData;
use super::{File, Suite, catalogue};
use crate::instance::{self, Problem, ReadOptions};
use crate::quantity::Percent;
use crate::score::LowerChoice;

const EXAMPLE: (&str, &str) = ("example.txt", include_str!("../../instances/example.txt"));

pub(crate) struct LoadedFile {
    pub(crate) name: String,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
    pub(crate) lower: Option<LowerChoice>,
    pub(crate) problems: Vec<Problem>,
    /// The problems that came from each source: one, or all sets of a judge-format file.
    pub(crate) sources: Vec<Range<usize>>,
}

impl LoadedFile {
    /// A file without a threshold, outside any suite.
    pub(crate) fn loose(name: String, sources: Vec<Vec<Problem>>) -> Self {
        let threshold = Percent(f64::INFINITY);
        let mut file = Self {
            name,
            threshold,
            tolerance: None,
            lower: None,
            problems: Vec::new(),
            sources: Vec::new(),
        };
        for problems in sources {
            file.sources.push(file.problems.len()..file.problems.len() + problems.len());
            file.problems.extend(problems);
        }
        file
    }
}

impl Suite {
    /// Loads everything before anything runs, so that a fault shows at once.
    pub(crate) fn load(&self, data: &PublicData) -> Result<Vec<LoadedFile>> {
        let load = |file: &File| {
            let sources = self.sources(file, data).with_context(|| format!("in {}", file.name))?;
            let File { threshold, tolerance, lower, .. } = *file;
            Ok(LoadedFile {
                threshold,
                tolerance,
                lower,
                ..LoadedFile::loose(file.name.clone(), sources)
            })
        };
        self.files.iter().map(|file| load(file.get_ref())).collect()
    }

    fn sources(&self, file: &File, data: &PublicData) -> Result<Vec<Vec<Problem>>> {
        let mut sources = Vec::new();
        for pattern in &file.instances {
            // The worked example travels with the program, so a copy of a built-in suite runs anywhere.
            if pattern == EXAMPLE.0
                && !self.folder.as_ref().is_some_and(|folder| folder.join(pattern).exists())
            {
                sources.push(instance::parse(EXAMPLE.1.to_owned(), "example", &file.read)?);
                continue;
            }
            for path in matching_paths(self.folder.as_deref().unwrap_or(Path::new("")), pattern)? {
                sources.push(instance::read(&path, &file.read)?);
            }
        }
        for entry in file.public.iter().filter_map(|name| catalogue::by_name(name)) {
            sources.push(vec![data.load(entry)?]);
        }
        for generated in &file.generated {
            for &seed in &generated.seeds {
                sources.push(vec![Problem::generated(generated.kind, generated.cities, seed)?]);
            }
        }
        Ok(sources)
    }
}

fn matching_paths(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let literal = folder.join(pattern);
    if literal.exists() {
        return Ok(vec![literal]);
    }
    let escaped = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let found = glob::glob(&escaped.to_string_lossy())
        .with_context(|| format!("{pattern:?} is no valid glob"))?;
    let mut paths = found.collect::<Result<Vec<PathBuf>, glob::GlobError>>()?;
    paths.retain(|path| !path.is_dir());
    ensure!(
        !paths.is_empty(),
        "no file matches {}; a suite's paths start at its own folder",
        literal.display()
    );
    Ok(paths)
}

/// A file, or failing that the catalogue's instance of this name.
pub(crate) fn load_target(
    target: &Path,
    options: &ReadOptions,
    data: &PublicData,
) -> Result<Vec<Problem>> {
    match target.to_str().and_then(catalogue::by_name).filter(|_| !target.exists()) {
        Some(entry) => {
            ensure!(
                options.metric.is_none(),
                "--metric needs a file, and {} is a name in the catalogue",
                entry.name
            );
            Ok(vec![data.load(entry)?])
        }
        None => instance::read(target, options),
    }
}
