//! Several solvers on the same instances, side by side.

use std::path::PathBuf;

use crate::compare::ranking::{Entry, Race, Ranking};
use crate::engine::{Context, Engine, RunOptions};
use crate::error::{Result, ensure, error};
use crate::output::Guard;
use crate::run::{Choice, Settings, Solver, plan};
use crate::score::{Score, given};
use crate::suite::{Group, Only, Suite};

pub(crate) struct Request<'a> {
    pub(crate) suite: Suite,
    pub(crate) only: Only,
    /// Entrants by name, and by command line.
    pub(crate) named: &'a [String],
    pub(crate) commands: &'a [String],
    pub(crate) relative_to: Option<&'a str>,
    pub(crate) settings: Settings,
    pub(crate) options: RunOptions,
}

impl Request<'_> {
    /// The race, and for each entrant the program that it is a setting of.
    pub(crate) fn run(&self, outputs: Guard, context: &Context) -> Result<(Race, Vec<String>)> {
        let mut groups = self.suite.load(&self.only, &context.data, &context.monitor)?;
        given::give_groups(&mut groups)?;
        let solvers = self.entrants()?;
        let names: Vec<&str> = solvers.iter().map(|solver| solver.name.as_str()).collect();
        let chosen =
            self.relative_to.map_or(Some(0), |it| names.iter().position(|&name| name == it));
        let chosen = chosen.ok_or_else(|| {
            error!(Usage, "--relative-to names no entrant; they are {}", names.join(", "))
        })?;
        let files: Vec<PathBuf> = solvers
            .iter()
            .flat_map(|solver| solver.files(context.host.helper().as_deref()))
            .collect();
        let guard = outputs.reads("the suite", &self.suite.path).reads("a file of a solver", files);
        guard.reads("an instance", self.suite.instance_paths(&groups)).check()?;

        let seeds = self.options.seeds_or(1)?;
        let jobs = plan(&solvers, &groups, seeds.clone())?;
        let scores = Engine::new(&self.suite, &groups, &solvers, &self.options, context)
            .run_all(&jobs, None)?;
        let mut lanes: Vec<Vec<Vec<Score>>> = vec![vec![Vec::new(); solvers.len()]; groups.len()];
        jobs.iter()
            .zip(scores)
            .for_each(|(job, scores)| lanes[job.group][job.solver].extend(scores));
        let entry =
            |(name, results): (&&str, Vec<Score>)| Entry::new(name, results, seeds.clone().count());
        let ranking = |(group, lanes): (&Group, Vec<Vec<Score>>)| Ranking {
            name: group.name.clone(),
            entries: names.iter().zip(lanes).map(entry).collect(),
        };
        let race = Race::new(groups.iter().zip(lanes).map(ranking).collect(), chosen);
        Ok((race, solvers.iter().map(Solver::program_name).collect()))
    }

    fn entrants(&self) -> Result<Vec<Solver>> {
        let of_suite = &self.suite.definition.solvers;
        let specs: Vec<String> = match (self.named, self.commands) {
            ([], []) if of_suite.is_empty() => vec!["tuned".into(), "reference".into()],
            ([], []) => of_suite.keys().cloned().collect(),
            (specs, _) => specs.to_vec(),
        };
        let named =
            specs.into_iter().map(|it| Solver::of(&Choice::Named(it), self.settings, &self.suite));
        let commands =
            self.commands.iter().map(|line| Solver::labelled_command(line, self.settings));
        let solvers: Vec<Solver> = named.chain(commands).collect::<Result<_>>()?;
        for (index, Solver { name, .. }) in solvers.iter().enumerate() {
            ensure!(
                solvers[..index].iter().all(|other| other.name != *name),
                Usage,
                "two entrants are called {name}; label one, as in 'second={name}'"
            );
        }
        Ok(solvers)
    }
}
