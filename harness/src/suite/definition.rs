//! A suite as its TOML file gives it.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use toml::Spanned;

use super::{LowerChoice, catalogue};
use crate::input::{InputError, line_at};
use crate::instance::{Distribution, ReadOptions, number_or_text};
use crate::quantity::{Percent, Seconds};
use crate::words::{printable, shown};

/// What becomes of a comparison that neither shows a regression nor rules one out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Inconclusive {
    /// It is reported, and the gate passes.
    #[default]
    Pass,
    /// The gate fails.
    Fail,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Definition {
    #[serde(default)]
    pub(crate) name: String,
    /// In megabytes.
    pub(crate) memory_limit: Option<u32>,
    pub(super) timeout: Option<Spanned<Seconds>>,
    /// The one to gate unless another is named, as for `--solver`.
    pub(crate) solver: Option<String>,
    pub(crate) build: Option<String>,
    pub(crate) inconclusive: Option<Inconclusive>,
    #[serde(default)]
    pub(crate) solvers: BTreeMap<String, NamedSolver>,
    #[serde(default, rename = "file")]
    pub(super) groups: Vec<Spanned<GroupDefinition>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NamedSolver {
    /// As for `--command`.
    Command(String),
    /// As for `--solver`.
    Solver(String),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GroupDefinition {
    pub(crate) name: String,
    pub(crate) threshold: Spanned<Percent>,
    pub(crate) tolerance: Option<Percent>,
    pub(crate) lower: Option<LowerChoice>,
    /// Paths and globs.
    #[serde(default)]
    pub(super) instances: Vec<String>,
    /// Names in the catalogue.
    #[serde(default)]
    pub(super) public: Vec<String>,
    #[serde(default)]
    pub(super) generated: Vec<Generated>,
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
pub(super) struct Generated {
    pub(super) kind: Distribution,
    pub(super) cities: usize,
    pub(super) seeds: Vec<u32>,
    /// From each seed.
    pub(super) sets: Option<usize>,
}

impl Definition {
    pub(super) fn parse(text: &str, default_name: &str) -> Result<Self, InputError> {
        let mut suite: Self = toml::from_str(text).map_err(|error| InputError {
            line: error.span().map(|span| line_at(text, span.start)),
            cause: format!("not a valid suite: {}", error.message()),
        })?;
        suite.name = printable(if suite.name.is_empty() { default_name } else { &suite.name });
        if suite.groups.is_empty() {
            return Err(InputError::whole(
                "the suite is empty; add a [[file]] with a name, a threshold and instances",
            ));
        }
        if let Some(timeout) = &suite.timeout {
            let line = line_at(text, timeout.span().start);
            timeout.get_ref().checked().map_err(|cause| InputError::at(line, cause))?;
        }
        let mut names = BTreeSet::new();
        for group in &suite.groups {
            let name = &group.get_ref().name;
            let checked = match names.insert(name) {
                true => group.get_ref().check(),
                false => Err("has the name of an earlier one".to_owned()),
            };
            checked.map_err(|cause| {
                let line = line_at(text, group.span().start);
                InputError::at(line, format!("the file {} {cause}", shown(name)))
            })?;
        }
        Ok(suite)
    }

    pub(crate) fn timeout(&self) -> Option<Seconds> {
        self.timeout.as_ref().map(|timeout| *timeout.get_ref())
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = &GroupDefinition> {
        self.groups.iter().map(Spanned::get_ref)
    }
}

impl GroupDefinition {
    /// Its `read` table, with the keys that may also stand beside that.
    pub(super) fn read_options(&self) -> ReadOptions {
        let Self { open, start, end, optima, .. } = self;
        ReadOptions {
            open: *open,
            start: start.clone(),
            end: end.clone(),
            optima: optima.clone(),
            ..ReadOptions::default()
        }
        .or(&self.read)
    }

    pub(crate) fn public_entries(&self) -> impl Iterator<Item = &'static catalogue::Entry> {
        self.public.iter().filter_map(|name| catalogue::by_name(name))
    }

    fn check(&self) -> Result<(), String> {
        let fault = if self.name.trim().is_empty() || printable(&self.name) != self.name {
            "needs a name of printable characters"
        } else if !self.threshold.get_ref().0.is_finite() {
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
                shown(name)
            ));
        } else {
            return Ok(());
        };
        Err(fault.to_owned())
    }
}
