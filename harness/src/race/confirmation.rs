//! The best of many settings is partly luck, so it meets one other again, on fresh trials.

use crate::compare::ranking::{Confirmation, Standings};
use crate::engine::{Budget, Engine, Reading, Round, Storage};
use crate::error::Result;
use crate::problem::{self, Overrides, Proving};
use crate::quantity::Seconds;
use crate::record::RunKind;
use crate::run::{Functions, Solver};
use crate::score::Score;
use crate::setup::{RunOptions, Setup};
use crate::words::counted;

/// The number of trials is fixed beforehand, so that a plain interval holds.
const TRIALS: usize = 30;

/// Tries each solver's best setting against the `reference` if that is another of its settings,
/// and otherwise against the runner-up.
pub(super) fn of_winners(
    setup: &Setup,
    solvers: &[Solver],
    standings: &Standings,
    reference: Option<usize>,
    functions: &mut Functions<'_>,
) -> Result<Vec<Confirmation>> {
    let mut confirmations = Vec::new();
    for settings in standings.varied() {
        let rival =
            reference.filter(|chosen| settings[1..].contains(chosen)).unwrap_or(settings[1]);
        let pair = [settings[0], rival].map(|entrant| solvers[entrant].clone());
        if setup.options.shard.is_none() && !pair.iter().any(Solver::is_stored) {
            confirmations.push(confirm(setup, pair, functions)?);
        }
    }
    Ok(confirmations)
}

fn confirm(race: &Setup, pair: [Solver; 2], functions: &mut Functions<'_>) -> Result<Confirmation> {
    let options = RunOptions {
        first_seed: race.seeds()?.end,
        seeds: None,
        record: None,
        resume: false,
        keep: None,
        ..race.options.clone()
    };
    let setup = &Setup::new(race.suite.clone(), options, race.context.clone())?;
    let overrides = Overrides { threshold: None, fresh: setup.suite.definition.problem.is_none() };
    let workloads = problem::load(setup, overrides, Proving::Never)?;
    let mut trials = Trials { by_group: vec![Vec::new(); workloads.len()] };
    let names = pair.clone().map(|solver| solver.name);
    let engine =
        Engine::new(setup, workloads, pair.into(), setup.seeds()?, Storage::plain(RunKind::Race))?;
    engine.run_trials(
        &mut trials,
        &Budget::starting_now(Some(Seconds(Seconds::MOST))),
        functions,
    )?;
    Ok(Confirmation::new(names, &trials.by_group.concat()))
}

/// Both settings' scores in each trial so far.
struct Trials {
    by_group: Vec<Vec<[Score; 2]>>,
}

impl Reading for Trials {
    fn wants_more(&self, group: usize) -> bool {
        self.by_group[group].len() < TRIALS.div_ceil(self.by_group.len())
    }

    fn add(&mut self, Round { group, results, .. }: Round) {
        let trials = results[0].iter().zip(&results[1]);
        self.by_group[group].extend(
            trials
                .map(|(winner, rival)| [winner, rival].map(|side| side.row.score.at_time_limit())),
        );
    }

    fn describe(&self, _: usize) -> String {
        format!("the best setting: {}", counted(self.by_group.iter().map(Vec::len).sum(), "trial"))
    }
}
