//! What every kind of run begins with: a suite, options that have been checked, and the front's
//! services.

mod build;
mod builder;
mod context;
mod options;

use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::ops::Range;

use crate::error::{Result, error};
use crate::lower::given;
use crate::platform::Limits;
use crate::quantity::{Bytes, Seconds};
use crate::run::{Choice, Settings, Solver};
use crate::suite::{Group, LowerChoice, Suite};
pub(crate) use build::Build;
pub(crate) use builder::{Builder, call_settings, run_settings};
pub(crate) use context::Context;
pub(crate) use options::RunOptions;

pub(crate) const DEFAULT_TIMEOUT: Seconds = Seconds(600.0);

/// A suite, the options of a run and its services. The methods settle what holds where the options
/// and the suite both have a say.
pub(crate) struct Setup {
    pub(crate) suite: Suite,
    pub(crate) options: RunOptions,
    pub(crate) context: Context,
}

impl Setup {
    pub(crate) fn new(suite: Suite, options: RunOptions, context: Context) -> Result<Self> {
        options.check()?;
        Ok(Self { suite, options, context })
    }

    /// The same for a run that holds each group to the solver that it is for. If the options name one
    /// of a suite's several solvers, only that one's groups run.
    pub(crate) fn for_gating(
        mut suite: Suite,
        mut options: RunOptions,
        context: Context,
    ) -> Result<Self> {
        if let [Choice::Named(name)] = &options.solvers[..]
            && suite.definition.has_several_solvers()
        {
            let definition = &mut suite.definition;
            if options.only.0.is_empty() {
                let own = definition.groups().filter(|group| definition.solver_of(group) == name);
                options.only.0 = own.map(|group| group.name.clone()).collect();
            }
            definition.prefer_groups_of(name);
        }
        Self::new(suite, options, context)
    }

    /// The solver that the options name, or else all that the suite's groups are for.
    pub(crate) fn gated_solver(&self) -> Result<Solver> {
        let choice = self.options.one_solver()?;
        let Self { suite, options, .. } = self;
        let definition = &suite.definition;
        let mut members = BTreeMap::new();
        if matches!(choice, Choice::OfSuite) && definition.has_several_solvers() {
            let names_only_groups = options.only.check(&suite.group_names()).is_ok();
            for group in definition
                .groups()
                .filter(|group| !names_only_groups || options.only.has(&group.name))
            {
                let name = definition.solver_of(group).to_owned();
                members.insert(
                    name.clone(),
                    Choice::Named(name).solver(self.solver_settings(), suite)?,
                );
            }
        }
        Solver::of_members(members).map_or_else(|| choice.solver(self.solver_settings(), suite), Ok)
    }

    /// The seeds that each instance is run with.
    pub(crate) fn seeds(&self) -> Result<Range<u64>> {
        let end = self
            .options
            .first_seed
            .checked_add(self.options.seeds.map_or(1, NonZeroU16::get).into());
        Ok(self.options.first_seed
            ..end.ok_or(error!(Usage, "--seed is too large for that many --seeds"))?)
    }

    pub(crate) fn load_groups(&self) -> Result<Vec<Group>> {
        let mut groups =
            self.suite.load(&self.options.only, &self.context.data, &self.context.monitor)?;
        given::give_groups(&mut groups, &self.context.monitor).map(|()| groups)
    }

    /// The solvers' settings, with the suite's time limit unless the options have one.
    pub(crate) fn solver_settings(&self) -> Settings {
        let time_limit = self.options.settings.time_limit.or(self.suite.definition.time_limit);
        Settings { time_limit, ..self.options.settings }
    }

    /// The limits of one call with this many instances.
    pub(crate) fn limits(&self, solver: &Solver, instances: usize) -> Limits {
        let suite = &self.suite.definition;
        let planned = solver.settings.time_limit.unwrap_or_default().0 * instances as f64;
        // A suite's timeout is fitted to its own time limit, and must not cut a longer one short.
        let suite_planned = suite.time_limit.map_or(planned, |limit| limit.0 * instances as f64);
        let of_suite =
            suite.timeout.map(|timeout| Seconds(timeout.0 + (planned - suite_planned).max(0.0)));
        let memory = self.options.memory_limit.or(suite.memory_limit.map(Bytes::megabytes));
        Limits {
            timeout: self
                .options
                .timeout
                .or(of_suite)
                .unwrap_or(Seconds(DEFAULT_TIMEOUT.0 + planned)),
            memory: memory.filter(|limit| limit.0 > 0),
        }
    }

    pub(crate) fn lower_choice(&self, group: &Group) -> LowerChoice {
        self.options.lower.or(group.lower).unwrap_or_default()
    }
}
