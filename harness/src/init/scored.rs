//! The group of a problem of the user's own.

use std::path::PathBuf;
use std::time::Instant;

use super::drafts::{Contents, INSTANCES};
use super::fit::{Fit, run_once, set_tolerances};
use super::noise::Noise;
use super::suite_file::quoted;
use super::{Allowance, InitOptions};
use crate::error::{Result, bail, ensure, error};
use crate::problem::{self, Proving};
use crate::quantity::{Better, Percent, Seconds, mean, standard_deviation};
use crate::run::Solver;
use crate::setup::{RunOptions, Setup};
use crate::suite::Suite;

/// There are two passes at least. Further ones end at this count, or at this share of the budget.
const MOST_PASSES: u64 = 6;
const MOST_SHARE: f64 = 0.4;

pub(super) struct OwnProblem {
    check: String,
    better: Better,
    /// The keys that give the group its instances, as TOML.
    keys: String,
    is_generated: bool,
}

impl OwnProblem {
    pub(super) fn new(options: &InitOptions, instances: &[PathBuf]) -> Result<Option<Self>> {
        let (check, better) = match (&options.check, options.better, &options.generator) {
            (None, None, None) => return Ok(None),
            (Some(check), Some(better), _) => (check.clone(), better),
            _ => bail!(Usage, "a problem of your own needs --check and --better"),
        };
        ensure!(
            options.generator.is_some() == instances.is_empty(),
            Usage,
            "a problem of your own needs either --generator or instances"
        );
        let keys = match &options.generator {
            Some(line) => format!(
                "generated = [{{ command = {}, seeds = {:?} }}]\n",
                quoted(line),
                Vec::from_iter(1..=INSTANCES)
            ),
            None => format!(
                "instances = {}\n",
                toml::Value::from(Vec::from_iter(
                    instances.iter().map(|path| path.display().to_string())
                ))
            ),
        };
        Ok(Some(Self { check, better, keys, is_generated: options.generator.is_some() }))
    }

    pub(super) fn table(&self) -> String {
        format!(
            "[problem]\ncheck = {}\nbetter = {}\n",
            quoted(&self.check),
            quoted(self.better.name())
        )
    }

    /// Runs the solver with several seeds, and takes the noise from how its scores vary.
    pub(super) fn fit(&self, setup: &Setup, solver: Solver, allowance: Allowance) -> Result<Fit> {
        let name = if self.is_generated { "generated" } else { "instances" };
        let text = format!("{}[[group]]\nname = '{name}'\n{}", self.table(), self.keys);
        let suite: Suite = text.parse().map_err(|cause| error!(Usage, "{cause}"))?;
        let with_seed = |first_seed| {
            Setup::new(
                suite.clone(),
                RunOptions { first_seed, ..setup.options.clone() },
                setup.context.clone(),
            )
        };
        let start = Instant::now();
        let workloads = problem::load(&with_seed(1)?, Default::default(), Proving::Never)?;
        let loading = start.elapsed().as_secs_f64();
        let mut passes = Vec::new();
        for seed in
            (1..=MOST_PASSES).take_while(|&seed| seed <= 2 || allowance.share_spent() < MOST_SHARE)
        {
            passes.push(run_once(&with_seed(seed)?, &solver, workloads.clone())?);
        }
        let count = passes[0].groups[0].results.len();
        let scores_on = |index: usize| -> Vec<_> {
            passes
                .iter()
                .filter_map(|pass| Some(pass.groups[0].results[index].length?.value()))
                .collect()
        };
        let variances: Vec<_> =
            (0..count).map(|index| relative_spread(&scores_on(index)).powi(2)).collect();
        let mut spread = mean(&variances).sqrt();
        let takes_fresh = workloads[0].instances.labels().iter().all(|label| label.is_redrawn);
        if spread == 0.0 && takes_fresh {
            spread =
                relative_spread(&(0..count).map(|index| scores_on(index)[0]).collect::<Vec<_>>());
            setup.context.monitor.note("the solver's scores do not vary with its seed, so the tolerance allows for how they vary between instances");
        }
        let pass = (start.elapsed().as_secs_f64() - loading) / passes.len() as f64;
        let round = if takes_fresh { (2.0 * pass + loading) / count as f64 } else { 2.0 * pass };
        let noises = [Noise {
            spread: Percent((100.0 * spread).ceil() / 100.0),
            round: Seconds(round),
            takes_fresh,
        }];
        let mut record = passes.swap_remove(0);
        let (min_trials, time) = set_tolerances(&mut record, &noises, allowance);
        let uncovered = vec![
            if takes_fresh { "instances unlike the generator's" } else { "any other instance" }
                .to_owned(),
        ];
        let groups = noises.map(|noise| (Contents::Keys(self.keys.clone()), noise)).into();
        Ok(Fit {
            solver,
            record,
            groups,
            time,
            min_trials,
            stress: Default::default(),
            uncovered,
            is_one_of_several: false,
        })
    }
}

/// The standard deviation of scores, in percent of their mean size.
fn relative_spread(scores: &[f64]) -> f64 {
    let size = mean(&scores.iter().map(|score| score.abs()).collect::<Vec<_>>());
    if size > 0.0 { 100.0 * standard_deviation(scores).unwrap_or(0.0) / size } else { 0.0 }
}
