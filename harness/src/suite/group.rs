//! From what a suite lists to the instances themselves.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{GroupDefinition, LowerChoice, Only, PublicData, Suite, catalogue};
use crate::error::{Result, ensure, error};
use crate::instance::{
    self, Distribution, Fingerprint, Problem, ReadOptions, Reader, split_neighbor_name,
};
use crate::monitor::Monitor;
use crate::quantity::{Percent, Seconds};

const EXAMPLE: (&str, &str) = ("example.txt", include_str!("../../instances/example.txt"));

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) name: String,
    /// The name of the solver that it is for, in a suite that has several.
    pub(crate) solver: Option<String>,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
    pub(crate) time_limit: Option<Seconds>,
    pub(crate) lower: Option<LowerChoice>,
    /// Whether trials draw new instances. The default is that only generated ones do.
    pub(crate) fresh: Option<bool>,
    pub(crate) problems: Vec<Problem>,
    /// The problems that came from each source: one, or all sets of a judge-format file.
    pub(crate) sources: Vec<Range<usize>>,
    /// The files that it was read from.
    pub(crate) paths: Vec<PathBuf>,
    /// The user's own, as given. They are read once tours can be verified.
    pub(crate) optima: Option<String>,
}

impl Group {
    pub(crate) fn new(name: String, threshold: Percent, sources: Vec<Vec<Problem>>) -> Self {
        let mut problems = Vec::new();
        let mut ranges = Vec::new();
        for source in sources {
            ranges.push(problems.len()..problems.len() + source.len());
            problems.extend(source);
        }
        Self {
            name,
            solver: None,
            threshold,
            tolerance: None,
            time_limit: None,
            lower: None,
            fresh: None,
            problems,
            sources: ranges,
            paths: Vec::new(),
            optima: None,
        }
    }

    /// Whether a trial gets a fresh instance in place of this one.
    pub(crate) fn draws_for(&self, problem: &Problem) -> bool {
        self.fresh.unwrap_or(problem.distribution.is_some())
    }

    pub(crate) fn fingerprints(&self) -> impl Iterator<Item = &Fingerprint> {
        self.problems.iter().map(Problem::fingerprint)
    }
}

impl Suite {
    /// Loads everything before anything runs, so that a fault shows at once.
    pub(crate) fn load(
        &self,
        only: &Only,
        data: &PublicData,
        monitor: &Monitor,
    ) -> Result<Vec<Group>> {
        self.require_tours()?;
        let names = self.group_names();
        let mut singles = Vec::new();
        for name in only.0.iter().filter(|name| !names.contains(&name.as_str())) {
            match self.load_instance(name, data, monitor) {
                Some(group) => singles.push(group?),
                None => Only(vec![name.clone()]).check(&names)?,
            }
        }
        ensure!(!names.is_empty(), Usage, "the suite is empty; add a [[group]] of instances");
        let mut seen = HashSet::new();
        for name in names {
            ensure!(seen.insert(name), Usage, "the suite has {name} twice");
        }
        let load = |definition: &GroupDefinition| {
            let mut group = self.load_local(definition, monitor, |entry| {
                let (problems, location) = data.obtain(entry, monitor)?;
                Ok(Some((problems, location.into())))
            });
            group = group.map_err(|error| error.after(format_args!("in {}", definition.name)));
            monitor.check().and(group)
        };
        let defined = self.definition.groups().filter(|group| only.has(&group.name)).map(load);
        let given = self.given.iter().filter(|group| only.has(&group.name)).map(|group| {
            ensure!(!group.problems.is_empty(), Usage, "{} has no instances", group.name);
            Ok(group.clone())
        });
        defined.chain(given).chain(singles.into_iter().map(Ok)).collect()
    }

    /// A group of one instance, with the settings of the group that it belongs to. `name` is that
    /// of one of the suite's instances, or of a fresh draw like one.
    pub(crate) fn load_instance(
        &self,
        name: &str,
        data: &PublicData,
        monitor: &Monitor,
    ) -> Option<Result<Group>> {
        self.require_tours().ok()?;
        let neighbor = split_neighbor_name(name);
        let generated = Distribution::parse_instance_name(name);
        let own_name = neighbor.map_or(name, |(original, _)| original);
        let find = |group: &Group| {
            let mut problems = group.problems.iter();
            if let Some(own) = problems.clone().find(|problem| problem.name == own_name) {
                return Some(Ok(
                    neighbor.map_or_else(|| own.clone(), |(_, seed)| own.neighbor(seed))
                ));
            }
            let (distribution, cities, seed) = generated?;
            let is_like = |problem: &&Problem| {
                problem.distribution.is_some_and(|own| own.family(seed) == distribution)
                    && problem.instance.cities() == cities
            };
            Some(problems.find(is_like)?.draw_like(seed))
        };
        // Only a public instance of this name is worth a download.
        let obtain = |entry: &catalogue::Entry| {
            let found = (own_name.split('#').next() == Some(&entry.name))
                .then(|| data.obtain(entry, monitor))
                .transpose()?;
            Ok(found.map(|(problems, location)| (problems, location.into())))
        };
        let defined = self.definition.groups();
        let defined = defined.map(|group| self.load_local(group, &Monitor::default(), obtain));
        defined.chain(self.given.iter().cloned().map(Ok)).find_map(|group| {
            let group = group.ok()?;
            Some(find(&group)?.map(|problem| {
                let Group { problems, sources, .. } =
                    Group::new(String::new(), group.threshold, vec![vec![problem]]);
                Group { name: name.to_owned(), problems, sources, optima: None, ..group }
            }))
        })
    }

    /// The names and contents of each group's instances, found with no download.
    pub(crate) fn contents(
        &self,
        definition: &GroupDefinition,
    ) -> Result<Vec<(String, Fingerprint)>> {
        if self.definition.problem.is_some() {
            return self.contents_of_own_problem(definition);
        }
        let local = self.load_local(definition, &Monitor::default(), |_| Ok(None))?;
        let local = local
            .problems
            .iter()
            .map(|problem| (problem.name.clone(), problem.fingerprint().clone()));
        let public = definition
            .public_entries()
            .map(|entry| (entry.name.clone(), entry.fingerprint.clone()));
        Ok(local.chain(public).collect())
    }

    /// The instances in the groups that `only` leaves out, as far as they can be read.
    pub(crate) fn left_out_by(&self, only: &Only) -> HashSet<Fingerprint> {
        let defined = self.definition.groups().filter(|group| !only.has(&group.name));
        let defined = defined.flat_map(|group| self.contents(group).unwrap_or_default());
        let given = self.given.iter().filter(|group| !only.has(&group.name));
        defined.map(|named| named.1).chain(given.flat_map(Group::fingerprints).cloned()).collect()
    }

    /// The instance files of all its groups, whether they are run or not.
    pub(crate) fn instance_paths(&self) -> Vec<PathBuf> {
        let patterns = self.definition.groups().flat_map(|group| &group.instances);
        let listed = patterns.flat_map(|pattern| self.matching(pattern).unwrap_or_default());
        let read = self.given.iter().flat_map(|group| group.paths.clone());
        listed.chain(read).collect()
    }

    /// How a group is read, with the caller's choices before its own.
    pub(crate) fn read_options(&self, definition: &GroupDefinition) -> ReadOptions {
        let mut own = definition.read_options();
        if let Some((folder, path)) =
            self.folder().zip(own.optima.as_mut().filter(|optima| optima.parse::<f64>().is_err()))
        {
            *path = folder.join(&*path).display().to_string();
        }
        self.read.or(&own)
    }

    fn load_local(
        &self,
        definition: &GroupDefinition,
        monitor: &Monitor,
        obtain: impl Fn(&catalogue::Entry) -> Result<Option<(Vec<Problem>, PathBuf)>>,
    ) -> Result<Group> {
        let GroupDefinition { name, tolerance, lower, .. } = definition;
        let read = &self.read_options(definition);
        // A group's own metric is for its files.
        let mut of_others = read.clone();
        of_others.metric = self.read.metric;
        of_others.no_road = None;
        let adapt = |problem: Problem| problem.adapted(&of_others);
        let mut reader = Reader::new(read, monitor);
        let mut sources = Vec::new();
        let mut paths = Vec::new();
        for pattern in &definition.instances {
            // The worked example travels with the program, so a copy of a built-in suite runs anywhere.
            let is_own = self.path.is_some() && self.matching(pattern).is_ok();
            if pattern == EXAMPLE.0 && !is_own {
                let example = tourgate_formats::read(EXAMPLE.1.as_bytes(), "example", read)
                    .map_err(|error| instance::read_error(error, Path::new(EXAMPLE.0)))?;
                sources.push(example.data_sets.into_iter().map(Problem::from).collect());
                continue;
            }
            for path in self.matching(pattern)? {
                sources.push(reader.read(&path)?);
            }
        }
        for entry in definition.public_entries() {
            if let Some((problems, path)) = obtain(entry)? {
                sources.push(problems.into_iter().map(adapt).collect::<Result<_>>()?);
                paths.push(path);
            }
        }
        for generated in &definition.generated {
            let Some((kind, cities)) = generated.family() else { continue };
            for &seed in &generated.seeds {
                let sets = Problem::generated(kind, cities, seed, generated.sets.unwrap_or(1))?;
                sources.push(sets.into_iter().map(adapt).collect::<Result<_>>()?);
            }
        }
        let group = Group::new(name.clone(), definition.threshold(), sources);
        let lower = if self.read.optima.is_none() { *lower } else { None };
        ensure!(
            read.optima.is_none() || lower.unwrap_or_default() == LowerChoice::Published,
            Input,
            "give `optima` or `lower`, not both"
        );
        let tolerance = *tolerance;
        let fresh = definition.fresh;
        let solver = self
            .definition
            .has_several_solvers()
            .then(|| self.definition.solver_of(definition).to_owned());
        Ok(Group {
            solver,
            tolerance,
            time_limit: definition.time_limit,
            lower,
            fresh,
            paths,
            optima: read.optima.clone(),
            ..group
        })
    }

    pub(crate) fn matching(&self, pattern: &str) -> Result<Vec<PathBuf>> {
        let folder = self.folder().unwrap_or(Path::new(""));
        let literal = folder.join(pattern);
        if literal.exists() {
            return Ok(vec![literal]);
        }
        let escaped = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
        let found = glob::glob(&escaped.to_string_lossy())
            .map_err(|cause| error!(Input, "{pattern:?} is no valid glob: {cause}"))?;
        let mut paths = found
            .map(|path| path.map_err(|cause| error!(Input, "{cause}")))
            .collect::<Result<Vec<PathBuf>>>()?;
        paths.retain(|path| !path.is_dir());
        ensure!(
            !paths.is_empty(),
            Input,
            "no file matches {}; a suite's paths start at its own folder",
            literal.display()
        );
        Ok(paths)
    }
}
