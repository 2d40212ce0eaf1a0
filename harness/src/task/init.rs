//! A first suite, fitted to the user's solver.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::thresholds::Reached;
use crate::engine::{Context, try_on};
use crate::error::{Result, bail, ensure, error};
use crate::gate::{Build, Gate};
use crate::input::InputError;
use crate::instance::{Distribution, Problem, ReadOptions};
use crate::output;
use crate::quantity::Seconds;
use crate::report::Report;
use crate::run::{Choice, Settings, Solver};
use crate::score::{GroupResult, Score};
use crate::suite::{Suite, catalogue, load_target};
use crate::verify::Verdict;
use crate::words::printable;

pub(crate) const SUITE: &str = crate::suite::LOCAL;
pub(crate) const WORKFLOW: &str = ".github/workflows/tourgate.yml";

/// Above the last, the bounds would take longer than most solvers.
const SIZES: [usize; 10] = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000];
/// A gate against a revision makes 4 to 40 passes, so this makes it last about a minute.
const PASS: Seconds = Seconds(4.0);
const FIRST_TIMEOUT: Seconds = Seconds(120.0);
/// Two seeds show whether the solver is random; so many show how much.
const SEEDS_FOR_SPREAD: u16 = 6;
/// More of the user's instances than this make one group.
const MOST_GROUPS: usize = 6;
/// Up to so many cities, a proof takes about a tenth of a second.
const MOST_PROVEN: usize = 120;

pub(crate) struct Request<'a> {
    pub(crate) command: &'a str,
    pub(crate) build: Option<&'a str>,
    pub(crate) instances: &'a [PathBuf],
}

/// A group before it has a threshold.
struct Draft {
    name: String,
    /// Its other keys, as lines of TOML.
    keys: String,
}

impl Request<'_> {
    /// Writes the suite, and returns the run that its thresholds come from.
    pub(crate) fn run(&self, context: &Context) -> Result<Report> {
        refuse_to_overwrite(SUITE)?;
        let given = self.drafts_of_instances(context)?;
        if let Some(line) = self.build {
            Build { line, folder: ".".into() }.run("the solver", &[], context)?;
        }
        let choice = Choice::Command(self.command.to_owned());
        let solver = Solver::of(&choice, Settings::default(), &Suite::default())?;
        let first = try_size(&solver, SIZES[0], FIRST_TIMEOUT, context)?;
        ensure!(first.is_valid(), Solver, "{}", self.explain(&first));
        let drafts = if given.is_empty() {
            drafts_of_sizes(&solver, first.seconds, context)?
        } else {
            given
        };

        let mut report = self.measure(&drafts, 2, context)?;
        let varies =
            |group: &GroupResult| Reached::in_group(group).is_some_and(|it| it.spread > 0.0);
        if report.run.groups.iter().any(varies) {
            report = self.measure(&drafts, SEEDS_FOR_SPREAD, context)?;
            if !self.command.contains("{seed}") {
                context.monitor.note(
                    "the solver is random; give it {seed}, and an unchanged one passes sooner",
                );
            }
        }
        let mut text = self.head(self.build);
        for (draft, group) in drafts.iter().zip(&mut report.run.groups) {
            let reached = Reached::in_group(group)
                .ok_or(error!(Solver, "{} has no deviation", draft.name))?;
            (group.threshold, group.tolerance) = (reached.threshold(), reached.tolerance());
            let mut limits = format!(
                "threshold = {}  # percent; it reached {:.2}\n",
                group.threshold.0, reached.mean.0
            );
            if let Some(tolerance) = group.tolerance {
                _ = writeln!(
                    limits,
                    "tolerance = {}  # points; its seeds spread by {:.2}",
                    tolerance.0, reached.spread
                );
            }
            text += &draft.to_toml(&limits);
        }
        output::create_new(Path::new(SUITE), &text).map(|()| report)
    }

    fn explain(&self, first: &Score) -> String {
        let expected = match (self.command.contains("{instance}"), self.command.contains("{tour}"))
        {
            (true, true) => {
                "It gets a TSPLIB file as {instance}, and must write the cities in visiting order to {tour}."
            }
            (true, false) => {
                "It gets a TSPLIB file as {instance}, and must print the cities in visiting order; give it {tour} if it writes them to a file."
            }
            _ if ["{plain}", "{csv}", "{matrix}"].iter().any(|it| self.command.contains(it)) => {
                "It must print the cities in visiting order, or write them to {tour}."
            }
            _ => {
                "With no {instance} in the command, it reads the judge format on standard input, and must print the cities from 0 and then the length; give it {instance} if it reads a TSPLIB file, {csv} or {matrix} for those, or `< {plain}` if it reads one set with no count of sets."
            }
        };
        let what = match first.verdict {
            Verdict::UnreadableOutput => "its answer cannot be read".to_owned(),
            verdict => format!("the verdict is {verdict}"),
        };
        format!("on {} cities, {what}: {}\n  {expected}", first.cities, first.message)
    }

    fn head(&self, build: Option<&str>) -> String {
        let build = build.map_or(String::new(), |line| format!("build = {}\n", quoted(line)));
        format!(
            "# `tourgate gate` holds each file's mean deviation from a lower bound against its threshold.\n\
             # `--against main` compares with that revision too, and `--tighten` follows an improvement.\n\n\
             solver = \"mine\"\n{build}inconclusive = \"fail\"  # what is not shown has not passed\n\n\
             [solvers]\nmine = {{ command = {} }}\n",
            quoted(self.command)
        )
    }

    fn measure(&self, drafts: &[Draft], seeds: u16, context: &Context) -> Result<Report> {
        let groups: String =
            drafts.iter().map(|draft| draft.to_toml("threshold = 1e300\n")).collect();
        let suite = (self.head(None) + &groups)
            .parse()
            .map_err(|it: InputError| it.in_file(SUITE.as_ref()))?;
        let mut gate = Gate::new(suite).seeds(seeds);
        gate.context = context.clone();
        let report = gate.run_choice(Choice::OfSuite)?.report;
        if let Some((_, score)) = report.run.scores().find(|(_, score)| score.deviation.is_none()) {
            bail!(
                Solver,
                "no suite is written, because on {}: {}: {}",
                score.instance,
                score.verdict,
                score.message
            );
        }
        Ok(report)
    }

    fn drafts_of_instances(&self, context: &Context) -> Result<Vec<Draft>> {
        let mut drafts = Vec::new();
        let size = if self.instances.len() > MOST_GROUPS { self.instances.len() } else { 1 };
        for targets in self.instances.chunks(size) {
            let (mut paths, mut public, mut is_published) = (Vec::new(), Vec::new(), true);
            let mut most_cities = 0;
            for target in targets {
                let problems =
                    load_target(target, &ReadOptions::default(), &context.data, &context.monitor)?;
                most_cities =
                    problems.iter().fold(most_cities, |most, it| most.max(it.instance.cities()));
                is_published &=
                    problems.iter().all(|it| catalogue::by_fingerprint(it.fingerprint()).is_some());
                if target.exists() { &mut paths } else { &mut public }
                    .push(quoted(&target.to_string_lossy()));
            }
            let mut keys = if is_published { String::new() } else { close_lower(most_cities) };
            for (key, values) in [("instances", paths), ("public", public)] {
                if !values.is_empty() {
                    _ = writeln!(keys, "{key} = [{}]", values.join(", "));
                }
            }
            let stem = targets[0]
                .file_stem()
                .filter(|_| targets[0].exists())
                .unwrap_or(targets[0].as_os_str());
            let mut name =
                if size > 1 { "instances".to_owned() } else { printable(&stem.to_string_lossy()) };
            if drafts.iter().any(|draft: &Draft| draft.name == name) {
                _ = write!(name, "-{}", drafts.len() + 1);
            }
            drafts.push(Draft { name, keys });
        }
        Ok(drafts)
    }
}

/// The key of the closest bound that so many cities can afford.
fn close_lower(cities: usize) -> String {
    format!("lower = \"{}\"\n", if cities <= MOST_PROVEN { "optimum" } else { "held-karp" })
}

impl Draft {
    fn to_toml(&self, limits: &str) -> String {
        format!("\n[[file]]\nname = {}\n{limits}{}", quoted(&self.name), self.keys)
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

pub(crate) fn refuse_to_overwrite(path: &str) -> Result<()> {
    let path = Path::new(path);
    ensure!(
        path.symlink_metadata().is_err(),
        Usage,
        "{} exists, and init overwrites nothing",
        path.display()
    );
    output::check_writable(path)
}

fn try_size(solver: &Solver, cities: usize, timeout: Seconds, context: &Context) -> Result<Score> {
    try_on(
        solver,
        Problem::generated(Distribution::Uniform, cities, 1, 1)?.remove(0),
        timeout,
        context,
    )
}

/// Climbs the sizes for as long as an instance is quick. `first` is the time for the smallest,
/// which is all start-up, or a solver's fixed time.
fn drafts_of_sizes(solver: &Solver, first: Seconds, context: &Context) -> Result<Vec<Draft>> {
    let affordable = Seconds((PASS.0 / 6.0).max(2.0 * first.0));
    let task = context.monitor.task("sizing");
    let mut reached = vec![(SIZES[0], first)];
    for (step, &cities) in SIZES.iter().enumerate().skip(1) {
        task.advance(step as f64 / SIZES.len() as f64, format!("{cities} cities"));
        let score = try_size(solver, cities, Seconds(2.0 * affordable.0), context)?;
        if !score.is_valid() && score.verdict != Verdict::TimeLimit {
            let Score { verdict, message, .. } = &score;
            context
                .monitor
                .warn(format!("the suite stays below {cities} cities: {verdict}: {message}"));
        }
        if !score.is_valid() || score.seconds > affordable {
            break;
        }
        reached.push((cities, score.seconds));
    }
    let largest = reached[reached.len() - 1];
    let smaller = reached.iter().rev().nth(2).map(|&size| ("uniform", size));
    // The generator makes a cluster for every hundred cities.
    let clustered = (largest.0 >= 200).then_some(("clustered", largest));
    let chosen: Vec<(&str, (usize, Seconds))> =
        smaller.into_iter().chain([("uniform", largest)]).chain(clustered).collect();
    let draft = |&(kind, (cities, each)): &(&str, (usize, Seconds))| {
        let count = ((PASS.0 / chosen.len() as f64 / each.0) as u32).clamp(1, 5);
        let seeds = Vec::from_iter(1..=count);
        let generated = format!(
            "generated = [{{ kind = \"{kind}\", cities = {cities}, seeds = {seeds:?} }}]\n"
        );
        Draft { name: format!("{kind}-{cities}"), keys: close_lower(cities) + &generated }
    };
    Ok(chosen.iter().map(draft).collect())
}

/// A GitHub workflow that uses the `action`, such as `owner/tourgate@main`.
pub(crate) fn write_workflow(action: &str) -> Result<()> {
    refuse_to_overwrite(WORKFLOW)?;
    let text = include_str!("../../templates/workflow.yml").replace("ACTION", &printable(action));
    output::create_new(Path::new(WORKFLOW), &text)
}
