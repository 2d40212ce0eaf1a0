use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::json;
use tourgate_solver::Algorithm;

use super::Status;
use super::shared::use_threads;
use super::verdict::Tracking;
use crate::compare::check_overlap;
use crate::instance::Fingerprint;
use crate::record::{Origin, Place, Run};
use crate::run::{Job, RunOptions, Session, Settings, Shard, Solver, plan};
use crate::score::{FileResult, Outcome};
use crate::suite::public_data::PublicData;
use crate::suite::{LoadedFile, Suite};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// builtin, dec, or the path of a TOML file
    #[arg(default_value = "builtin")]
    suite: PathBuf,
    /// tuned or reference [default: tuned]
    #[arg(long, group = "subject", help_heading = "Solver")]
    algorithm: Option<Algorithm>,
    /// Your own program. It speaks the judge format, or takes {instance} and {tour}; also {seed} and {time_limit}
    #[arg(long, group = "subject", value_name = "PROGRAM ARGS", help_heading = "Solver")]
    command: Option<String>,
    /// linkern or lkh, by name or path and with any options; or a solver named in the suite
    #[arg(long, group = "subject", value_name = "NAME OPTIONS", help_heading = "Solver")]
    solver: Option<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    options: RunOptions,
    /// Run only this part of the suite; `tourgate merge` joins the parts' records
    #[arg(long, value_name = "I/N", conflicts_with = "baseline")]
    shard: Option<Shard>,
    #[command(flatten)]
    tracking: Tracking,
    #[command(flatten)]
    data: PublicData,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { options, tracking, data, .. } = arguments;
    use_threads(arguments.settings.threads)?;
    let suite = Suite::open(&arguments.suite, &options.only)?;
    let solvers = [arguments.subject(&suite)?];
    let files = suite.load(data)?;
    let session = Session { options, suite: &suite, files: &files, solvers: &solvers };
    let mut origin = Origin::here_and_now(
        &suite.name,
        &solvers[0].name,
        solvers[0].describe_settings(),
        plan_fingerprint(&session)?,
    );
    let base = tracking.prepare(&origin, &options.only)?;
    if let Some(base) = &base {
        let present: HashSet<&Fingerprint> = files
            .iter()
            .flat_map(|file| &file.problems)
            .map(|problem| problem.fingerprint())
            .collect();
        check_overlap(&base.files.iter().collect::<Vec<&FileResult>>(), |fingerprint| {
            present.contains(fingerprint)
        })?;
    }

    let mut jobs = plan(&solvers, &files, options.seeds()?)?;
    if let Some(shard) = arguments.shard {
        jobs = shard.select(&jobs, &files)?;
        origin.shard = format!("{} of {}", shard.index, shard.count);
    }
    let outcomes = session.execute(&jobs, data)?;
    let run = Run::from_rows(origin, rows(&session, &jobs, outcomes)?);
    tracking.conclude(&run, base.as_ref())
}

impl Arguments {
    fn subject(&self, suite: &Suite) -> Result<Solver> {
        let solver = match (&self.command, &self.solver) {
            (Some(line), _) => Solver::from_command(line, self.settings, false)?,
            (_, Some(spec)) => Solver::from_spec(spec, self.settings, suite)?,
            _ => Solver::from_spec(
                &self.algorithm.unwrap_or_default().to_string(),
                self.settings,
                &Suite::default(),
            )?,
        };
        ensure!(
            solver.is_built_in() || self.settings.effort.is_none(),
            "--effort is for the built-in solver; put {}'s own options after its name",
            solver.name
        );
        Ok(solver)
    }
}

/// All that decides a verdict. The number of threads does not, so shards may differ in it.
fn plan_fingerprint(session: &Session<'_>) -> Result<Fingerprint> {
    let solver = &session.solvers[0];
    let describe = |file: &LoadedFile| {
        let contents: Vec<&Fingerprint> =
            file.problems.iter().map(|problem| problem.fingerprint()).collect();
        json!([file.name, file.threshold, file.tolerance, session.lower_choice(file), contents])
    };
    let files = Vec::from_iter(session.files.iter().map(describe));
    let effort = solver.settings.effort.map(|effort| effort.to_string());
    let subject = json!([
        solver.name,
        solver.definition,
        effort,
        solver.settings.time_limit,
        session.limits(solver, 1)
    ]);
    Ok(Fingerprint::of_text(
        &json!([session.suite.name, subject, session.options.seeds()?, files]).to_string(),
    ))
}

/// Places each outcome by file, instance and seed.
fn rows(
    session: &Session<'_>,
    jobs: &[Job],
    outcomes: Vec<Vec<Outcome>>,
) -> Result<Vec<(Place, Outcome)>> {
    let seeds = session.options.seeds()?;
    let (first_seed, seeds) = (seeds.start, seeds.count());
    let count = outcomes.iter().map(Vec::len).sum();
    let place = |job: &Job, problem: usize| {
        let earlier: usize = session.files[..job.file].iter().map(|file| file.problems.len()).sum();
        let LoadedFile { name, threshold, tolerance, problems, .. } = &session.files[job.file];
        let position = (earlier + problem) * seeds + (job.seed - first_seed) as usize;
        Place {
            rows: count,
            position,
            file: name.clone(),
            file_rows: problems.len() * seeds,
            threshold: *threshold,
            tolerance: *tolerance,
        }
    };
    let places =
        jobs.iter().flat_map(|job| job.problems.clone().map(move |problem| place(job, problem)));
    Ok(places.zip(outcomes.into_iter().flatten()).collect())
}
