//! What a user names in place of a suite: files, public instances, and the instances of a report.

use std::path::{Path, PathBuf};

use super::{Group, PublicData, Suite, catalogue};
use crate::error::{Result, ensure};
use crate::instance::{Problem, ReadOptions, Reader, check_columns, split_neighbor_name};
use crate::monitor::Monitor;
use crate::quantity::Percent;
use crate::words::printable;

/// What a gate runs unless it is told otherwise, if there is such a file.
pub(crate) const LOCAL: &str = "tourgate.toml";

/// A file, or failing that the instance of this name: a public one, a generated one, one of the
/// local suite, or a neighbour of any of them.
pub(crate) fn load_target(
    target: &Path,
    options: &ReadOptions,
    data: &PublicData,
    monitor: &Monitor,
) -> Result<Vec<Problem>> {
    check_columns(options)?;
    let is_name = !target.exists() && !crate::input::is_stdin(target);
    let name = match target.to_str() {
        Some(name) if is_name => name,
        _ => return Reader::new(options, monitor).read(target),
    };
    let in_local_suite = || {
        let suite = Suite { read: options.clone(), ..Suite::open(LOCAL).ok()? };
        suite.load_instance(name, data, monitor).map(|group| Ok(group?.problems))
    };
    if let Some(entry) = catalogue::by_name(name) {
        data.obtain(entry, monitor)?.0.into_iter().map(|problem| problem.adapted(options)).collect()
    } else if let Some(problems) = in_local_suite() {
        problems
    } else if let Some(problem) = Problem::generated_by_name(name) {
        Ok(vec![problem?.adapted(options)?])
    } else if let Some((original, seed)) = split_neighbor_name(name) {
        let originals = load_target(original.as_ref(), options, data, monitor)?;
        Ok(originals.iter().map(|original| original.neighbor(seed)).collect())
    } else {
        Reader::new(options, monitor).read(target)
    }
}

impl Suite {
    /// One group, without a threshold.
    #[cfg(feature = "embed")]
    pub(crate) fn of_problems(problems: &[Problem]) -> Self {
        let sources = problems.iter().map(|problem| vec![problem.clone()]).collect();
        let group = Group::new(Self::OF_INSTANCES.to_owned(), Percent(f64::INFINITY), sources);
        Self::new(Self::OF_INSTANCES).with_group(group)
    }

    /// One suite, or else a group without a threshold for each file or public name.
    pub(crate) fn of_targets(
        targets: &[PathBuf],
        read: &ReadOptions,
        data: &PublicData,
        monitor: &Monitor,
    ) -> Result<Self> {
        if let Some(suite) = targets.iter().find(|target| Self::is_suite(target)) {
            ensure!(targets.len() == 1, Usage, "name one suite, or instances, but not both");
            return Self::open(suite)?.read_with(read);
        }
        let mut suite = Self::new(Self::OF_INSTANCES);
        for target in targets {
            let problems = load_target(target, read, data, monitor)?;
            let is_free = |name: &String| suite.given.iter().all(|group| group.name != *name);
            let name = match &problems[..] {
                [problem] if is_free(&problem.name) => problem.name.clone(),
                _ => printable(&target.to_string_lossy()),
            };
            let group = Group::new(name, Percent(f64::INFINITY), vec![problems]);
            suite.given.push(Group {
                paths: vec![target.clone()],
                optima: read.optima.clone(),
                ..group
            });
        }
        Ok(suite)
    }

    /// Makes a suite as [`Self::of_targets`] does, but without a threshold for instances, any one
    /// file is a suite.
    pub(crate) fn to_gate(
        targets: &[PathBuf],
        has_threshold: bool,
        read: &ReadOptions,
        data: &PublicData,
        monitor: &Monitor,
    ) -> Result<Self> {
        let of = |targets: &[PathBuf]| Self::of_targets(targets, read, data, monitor);
        match targets {
            [] => of(&[if Path::new(LOCAL).exists() { LOCAL } else { "builtin" }.into()]),
            [target] if !has_threshold && !Self::is_suite(target) => match Self::open(target) {
                Ok(suite) => suite.read_with(read),
                Err(error) => of(targets).map_err(|_| error),
            },
            _ => of(targets),
        }
    }

    fn read_with(self, read: &ReadOptions) -> Result<Self> {
        check_columns(read)?;
        Ok(Self { read: read.clone(), ..self })
    }

    /// The suite that is named, or else the local one, or else an empty one.
    pub(crate) fn to_stress(named: Option<&Path>) -> Result<Self> {
        match named {
            Some(path) => Self::open(path),
            None if Path::new(LOCAL).exists() => Self::open(LOCAL),
            None => Ok(Self::default()),
        }
    }

    fn is_suite(target: &Path) -> bool {
        Self::built_in(target).is_some()
            || target.extension().is_some_and(|extension| extension == "toml")
    }
}
