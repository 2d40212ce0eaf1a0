use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::Status;
use super::shared::{Output, use_threads};
use crate::instance::ReadOptions;
use crate::output;
use crate::race::{Entry, Heat, Race};
use crate::report::{plot, views};
use crate::run::{RunOptions, Session, Settings, Solver, plan};
use crate::score::Outcome;
use crate::suite::public_data::PublicData;
use crate::suite::{LoadedFile, Suite, check_only, load_target};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// One suite; or instances, as files or by their public names
    #[arg(default_value = "builtin", value_name = "SUITE|INSTANCES")]
    targets: Vec<PathBuf>,
    /// An entrant, such as 'tuned --effort 4', 'quick=linkern -R 0' or 'lkh MAX_TRIALS=1'; repeat it
    /// [default: the suite's solvers, or tuned and reference]
    #[arg(
        long = "solver",
        visible_alias = "algorithm",
        value_name = "[LABEL=]NAME OPTIONS",
        help_heading = "Solver"
    )]
    solvers: Vec<String>,
    /// Your own program as an entrant, as for `gate`; repeat it
    #[arg(long = "command", value_name = "[LABEL=]PROGRAM ARGS", help_heading = "Solver")]
    commands: Vec<String>,
    /// The entrant that ratios refer to [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Solver")]
    relative_to: Option<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    options: RunOptions,
    #[command(flatten)]
    output: Output,
    /// Draw deviation against time, as SVG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    data: PublicData,
}

#[derive(Serialize)]
struct Lane<'a> {
    file: &'a str,
    solver: &'a str,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { options, output, plot, .. } = arguments;
    use_threads(arguments.settings.threads)?;
    output.check()?;
    if let Some(path) = plot {
        ensure!(
            path.extension().is_some_and(|extension| extension == "svg"),
            "--plot {} must end in .svg",
            path.display()
        );
        output::check_writable(path)?;
    }
    let (suite, files) = arguments.field()?;
    let solvers = arguments.entrants(&suite)?;
    let names: Vec<&str> = solvers.iter().map(|solver| solver.name.as_str()).collect();
    let chosen = arguments
        .relative_to
        .as_deref()
        .map_or(Some(0), |chosen| names.iter().position(|&name| name == chosen));
    let chosen = chosen.with_context(|| {
        format!("--relative-to names no entrant; they are {}", names.join(", "))
    })?;

    let jobs = plan(&solvers, &files, options.seeds()?)?;
    let outcomes = Session { options, suite: &suite, files: &files, solvers: &solvers }
        .execute(&jobs, &arguments.data)?;
    let mut lanes: Vec<Vec<Vec<Outcome>>> = vec![vec![Vec::new(); solvers.len()]; files.len()];
    jobs.iter()
        .zip(outcomes)
        .for_each(|(job, outcomes)| lanes[job.file][job.solver].extend(outcomes));
    let seeds = options.seeds()?.count();
    let heat = |(file, lanes): (&LoadedFile, Vec<Vec<Outcome>>)| Heat {
        name: file.name.clone(),
        entries: names
            .iter()
            .zip(lanes)
            .map(|(name, results)| Entry::new(name, results, seeds))
            .collect(),
    };
    let race = Race::new(files.iter().zip(lanes).map(heat).collect(), chosen);

    let rows = race
        .outcomes()
        .map(|(heat, entry, outcome)| (Lane { file: &heat.name, solver: &entry.solver }, outcome));
    output.print(&views::race(&race), &race, rows)?;
    if let Some(path) = plot {
        let programs: Vec<String> = solvers.iter().map(Solver::program_name).collect();
        output::emit_text(Some(path), &plot::race::render(&race, &programs)?)?;
    }
    Ok(Status::of(race.outcomes().all(|(_, _, outcome)| outcome.is_valid())))
}

impl Arguments {
    fn field(&self) -> Result<(Suite, Vec<LoadedFile>)> {
        let is_suite = |path: &Path| {
            Suite::is_built_in(path)
                || path.extension().is_some_and(|extension| extension == "toml")
        };
        if self.targets.iter().any(|target| is_suite(target)) {
            ensure!(self.targets.len() == 1, "a race takes one suite, or instances, but not both");
            let suite = Suite::open(&self.targets[0], &self.options.only)?;
            return suite.load(&self.data).map(|files| (suite, files));
        }
        let load = |target: &PathBuf| {
            let problems = load_target(target, &self.read, &self.data)?;
            let name = if let [problem] = &problems[..] {
                problem.name.clone()
            } else {
                crate::input::printable(&target.to_string_lossy())
            };
            Ok(LoadedFile::loose(name, vec![problems]))
        };
        let mut files: Vec<LoadedFile> = self.targets.iter().map(load).collect::<Result<_>>()?;
        let only = &self.options.only;
        check_only(only, &files.iter().map(|file| file.name.as_str()).collect::<Vec<&str>>())?;
        files.retain(|file| only.is_empty() || only.contains(&file.name));
        Ok((Suite::default(), files))
    }

    fn entrants(&self, suite: &Suite) -> Result<Vec<Solver>> {
        let specs: Vec<&str> = match (&self.solvers[..], &self.commands[..]) {
            ([], []) if suite.solvers.is_empty() => vec!["tuned", "reference"],
            ([], []) => suite.solvers.keys().map(String::as_str).collect(),
            (specs, _) => specs.iter().map(String::as_str).collect(),
        };
        let named = specs.into_iter().map(|spec| Solver::from_spec(spec, self.settings, suite));
        let commands =
            self.commands.iter().map(|line| Solver::from_command(line, self.settings, true));
        let solvers: Vec<Solver> = named.chain(commands).collect::<Result<_>>()?;
        for (index, Solver { name, .. }) in solvers.iter().enumerate() {
            ensure!(
                solvers[..index].iter().all(|other| other.name != *name),
                "two entrants are called {name}; label one, as in 'second={name}'"
            );
        }
        Ok(solvers)
    }
}
