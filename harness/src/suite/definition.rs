//! A suite as its TOML file gives it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, de};
use toml::Spanned;
use tourgate_formats::internal::{ClaimForm, TourForm, number_or_text};

use super::{LowerChoice, catalogue};
use crate::input::{InputError, line_at};
use crate::instance::{Distribution, ReadOptions};
use crate::margins::{LOWEST_MIN_TRIALS, Margins};
use crate::quantity::{Better, Bytes, Percent, Seconds};
use crate::words::{printable, shown};

/// Whether a comparison passes if it neither shows a regression nor rules one out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Inconclusive {
    /// An inconclusive file is reported, and the gate passes.
    #[default]
    Pass,
    /// The gate fails.
    Fail,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Definition {
    pub(crate) name: String,
    /// The memory limit, in megabytes.
    pub(crate) memory_limit: Option<u32>,
    #[serde(deserialize_with = "checked_seconds")]
    pub(crate) timeout: Option<Seconds>,
    #[serde(deserialize_with = "checked_seconds")]
    pub(crate) time_limit: Option<Seconds>,
    #[serde(deserialize_with = "checked_seconds")]
    pub(crate) budget: Option<Seconds>,
    /// The fewest trials after which a group may pass.
    #[serde(deserialize_with = "checked_min_trials")]
    pub(crate) min_trials: Option<usize>,
    #[serde(deserialize_with = "checked_margin")]
    pub(super) time_margin: Option<Percent>,
    #[serde(deserialize_with = "checked_seconds")]
    pub(super) time_floor: Option<Seconds>,
    #[serde(deserialize_with = "checked_margin")]
    pub(super) memory_margin: Option<Percent>,
    /// The floor for memory, in megabytes.
    pub(super) memory_floor: Option<u32>,
    pub(super) trades: Trades,
    /// The one to gate unless another is named, as for `--solver`.
    pub(crate) solver: Option<String>,
    pub(crate) build: Option<String>,
    /// Paths that git does not track and that both sides of a comparison may use.
    pub(crate) shared: Vec<PathBuf>,
    pub(crate) inconclusive: Option<Inconclusive>,
    pub(crate) solvers: BTreeMap<String, Spanned<NamedSolver>>,
    pub(crate) stress: StressLimits,
    pub(crate) problem: Option<ProblemDefinition>,
    #[serde(rename = "group")]
    pub(super) groups: Vec<Spanned<GroupDefinition>>,
    /// The groups that are written `[[file]]`, until `parse` puts them with the others.
    pub(super) file: Vec<Spanned<GroupDefinition>>,
}

/// A problem of the user's own, in place of the travelling salesman's.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProblemDefinition {
    pub(crate) check: String,
    pub(crate) better: Better,
    /// A shell line that builds the checker and the generators.
    pub(crate) build: Option<String>,
}

/// Whether a change passes that is better, but over the suite's margin for time or memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Trades {
    Pass,
    #[default]
    Fail,
}

/// A solver of a suite. It has one of `command`, `function` and `solver`. Each key means what its
/// flag does.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NamedSolver {
    pub(crate) command: Option<String>,
    pub(crate) function: Option<String>,
    pub(crate) solver: Option<String>,
    pub(crate) answer: Option<String>,
    #[serde(default, deserialize_with = "parsed")]
    pub(crate) tour_form: Option<TourForm>,
    #[serde(default, deserialize_with = "parsed")]
    pub(crate) claim_form: Option<ClaimForm>,
    pub(crate) takes: Option<Form>,
}

/// The form in which a Python function takes its instance. Without a container, both are tried.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Form {
    Points,
    PointsList,
    PointsArray,
    Matrix,
    MatrixList,
    MatrixArray,
    /// A graph of NetworkX.
    Graph,
    Instance,
}

/// What `stress` may give the solver.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct StressLimits {
    pub(crate) min_cities: Option<usize>,
    pub(crate) max_cities: Option<usize>,
    pub(crate) min_coordinate: Option<f64>,
    pub(crate) max_coordinate: Option<f64>,
    pub(crate) whole_numbers: bool,
    pub(crate) distinct_points: bool,
}

fn checked_seconds<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Seconds>, D::Error> {
    Seconds::deserialize(input)?.checked().map(Some).map_err(de::Error::custom)
}

fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err = String>>(
    input: D,
) -> Result<Option<T>, D::Error> {
    String::deserialize(input)?.parse().map(Some).map_err(de::Error::custom)
}

fn checked_margin<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Percent>, D::Error> {
    let margin = Percent::margin(f64::deserialize(input)?);
    margin.map(Some).ok_or_else(|| de::Error::custom("expected a percentage from 0 up"))
}

fn checked_min_trials<'de, D: Deserializer<'de>>(input: D) -> Result<Option<usize>, D::Error> {
    match usize::deserialize(input)? {
        ..LOWEST_MIN_TRIALS => {
            Err(de::Error::custom(format!("min_trials must be at least {LOWEST_MIN_TRIALS}")))
        }
        count => Ok(Some(count)),
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GroupDefinition {
    pub(crate) name: String,
    /// The solver that a gate runs on this group, if that is not the suite's own.
    pub(crate) solver: Option<String>,
    pub(crate) threshold: Option<Spanned<Percent>>,
    pub(crate) tolerance: Option<Percent>,
    /// The time limit on this group, in place of the suite's.
    #[serde(default, deserialize_with = "checked_seconds")]
    pub(crate) time_limit: Option<Seconds>,
    /// The standard deviation of the solver's deviation on one instance, as `init` measured it.
    pub(crate) noise: Option<Percent>,
    /// Whether trials draw new instances. The default is that only generated ones do.
    pub(crate) fresh: Option<bool>,
    pub(crate) lower: Option<LowerChoice>,
    /// Paths and globs.
    #[serde(default)]
    pub(crate) instances: Vec<String>,
    /// Names in the catalogue.
    #[serde(default)]
    pub(super) public: Vec<String>,
    #[serde(default)]
    pub(crate) generated: Vec<Generated>,
    #[serde(default)]
    read: ReadOptions,
    #[serde(default)]
    open: bool,
    #[serde(default, deserialize_with = "number_or_text")]
    start: Option<String>,
    #[serde(default, deserialize_with = "number_or_text")]
    end: Option<String>,
    #[serde(default, deserialize_with = "number_or_text")]
    optima: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Generated {
    pub(super) kind: Option<Distribution>,
    pub(super) cities: Option<usize>,
    /// The generator of a problem of the user's own.
    pub(crate) command: Option<String>,
    pub(crate) seeds: Vec<u32>,
    /// How many instances are generated from each seed.
    pub(super) sets: Option<usize>,
}

impl Definition {
    pub(super) fn parse(text: &str, default_name: &str) -> Result<Self, InputError> {
        let mut suite: Self = toml::from_str(text).map_err(|error| {
            let cause = format!("not a valid suite: {}", error.message());
            match error.span() {
                Some(span) => InputError::at(line_at(text, span.start), cause),
                None => InputError::whole(cause),
            }
        })?;
        suite.name = printable(if suite.name.is_empty() { default_name } else { &suite.name });
        suite.groups.append(&mut suite.file);
        suite.groups.sort_by_key(|group| group.span().start);
        // `stress` needs only a solver.
        if suite.groups.is_empty() && suite.solver.is_none() {
            return Err(InputError::whole(
                "the suite is empty; add a [[group]] with a name, a threshold and instances",
            ));
        }
        for (name, solver) in &suite.solvers {
            let NamedSolver {
                command,
                function,
                solver: named,
                answer,
                tour_form,
                claim_form,
                takes,
            } = solver.get_ref();
            let cause = match [command, function, named].into_iter().flatten().count() {
                1 if takes.is_some() && function.is_none() => {
                    "has `takes`, which is only for a `function`"
                }
                1 if command.is_none() && (tour_form.is_some() || claim_form.is_some()) => {
                    "has a form of answer, which is only for a `command`"
                }
                1 if answer.is_none() || command.is_some() => continue,
                1 => "has an `answer`, which is only for a `command`",
                _ => "needs one of `command`, `function` and `solver`",
            };
            let line = line_at(text, solver.span().start);
            return Err(InputError::at(line, format!("the solver {} {cause}", shown(name))));
        }
        let mut names = BTreeSet::new();
        for group in &suite.groups {
            let name = &group.get_ref().name;
            let checked = match &group.get_ref().solver {
                _ if !names.insert(name) => Err("has the name of an earlier one".to_owned()),
                Some(solver) if !suite.solvers.contains_key(solver) => Err(format!(
                    "is for the solver {}, which is not among the [solvers]",
                    shown(solver)
                )),
                _ => group.get_ref().check(suite.problem.is_some()),
            };
            checked.map_err(|cause| {
                let line = line_at(text, group.span().start);
                InputError::at(line, format!("the group {} {cause}", shown(name)))
            })?;
        }
        Ok(suite)
    }

    pub(crate) fn margins(&self) -> Margins {
        Margins {
            time_margin: self.time_margin,
            time_floor: self.time_floor,
            memory_margin: self.memory_margin,
            memory_floor: self.memory_floor.map(Bytes::megabytes),
            min_trials: self.min_trials,
            trades_pass: self.trades == Trades::Pass,
            ..Margins::default()
        }
    }

    /// The name of the solver that a group is for.
    pub(crate) fn solver_of<'a>(&'a self, group: &'a GroupDefinition) -> &'a str {
        group.solver.as_deref().or(self.solver.as_deref()).unwrap_or("tuned")
    }

    pub(crate) fn has_several_solvers(&self) -> bool {
        self.groups().any(|group| group.solver.is_some())
    }

    /// Puts the groups of this solver first, so that an instance's name is looked up in those.
    pub(crate) fn prefer_groups_of(&mut self, solver: &str) {
        self.groups.sort_by_key(|group| group.get_ref().solver.as_deref() != Some(solver));
    }

    /// The solvers' names, in the order of the file.
    pub(crate) fn solver_names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.solvers.keys().map(String::as_str).collect();
        names.sort_by_key(|&name| self.solvers[name].span().start);
        names
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = &GroupDefinition> {
        self.groups.iter().map(Spanned::get_ref)
    }
}

impl Generated {
    pub(super) fn family(&self) -> Option<(Distribution, usize)> {
        self.kind.zip(self.cities)
    }
}

impl GroupDefinition {
    /// The threshold, which is infinite if there is none.
    pub(crate) fn threshold(&self) -> Percent {
        self.threshold.as_ref().map_or(Percent(f64::INFINITY), |threshold| *threshold.get_ref())
    }

    fn suits_own_problem(&self) -> bool {
        let mut read = self.read_options();
        read.optima = None;
        let has_only_a_command = |generated: &Generated| {
            matches!(
                generated,
                Generated { kind: None, cities: None, sets: None, command: Some(_), .. }
            )
        };
        read == ReadOptions::default()
            && self.public.is_empty()
            && self.lower.is_none()
            && self.generated.iter().all(has_only_a_command)
    }

    /// The group's `read` table, with the keys that may also stand beside that.
    pub(crate) fn read_options(&self) -> ReadOptions {
        let mut beside = ReadOptions::default();
        beside.open = self.open;
        beside.start = self.start.clone();
        beside.end = self.end.clone();
        beside.optima = self.optima.clone();
        beside.or(&self.read)
    }

    pub(crate) fn public_entries(&self) -> impl Iterator<Item = &'static catalogue::Entry> {
        self.public.iter().filter_map(|name| catalogue::by_name(name))
    }

    fn check(&self, has_own_problem: bool) -> Result<(), String> {
        let fault = if self.name.trim().is_empty() || printable(&self.name) != self.name {
            "needs a name of printable characters"
        } else if self.threshold.is_some() && !self.threshold().0.is_finite() {
            "needs a finite threshold"
        } else if self.tolerance.is_some_and(|points| Percent::margin(points.0).is_none()) {
            "needs a finite tolerance from 0 up"
        } else if self.noise.is_some_and(|points| Percent::margin(points.0).is_none()) {
            "needs a finite noise from 0 up"
        } else if self.generated.iter().any(|generated| generated.seeds.is_empty()) {
            "generates from no seeds; give at least one"
        } else if self.instances.is_empty() && self.public.is_empty() && self.generated.is_empty() {
            "has no instances; give it `instances`, `public` or `generated`"
        } else if has_own_problem && !self.suits_own_problem() {
            "has keys for tours; with a [problem], it takes `instances`, `optima`, and `generated` with a `command`"
        } else if !has_own_problem
            && !self
                .generated
                .iter()
                .all(|generated| generated.family().is_some() && generated.command.is_none())
        {
            "needs a `kind` and `cities` to generate; a `command` is for a suite with a [problem]"
        } else if let Some(name) =
            self.public.iter().find(|name| catalogue::by_name(name).is_none())
        {
            return Err(format!(
                "names {}, which is not in the catalogue; list a path under `instances`",
                shown(name)
            ));
        } else {
            return Ok(());
        };
        Err(fault.to_owned())
    }
}
