//! From a suite with a problem of its own to the instances, and their best known scores.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::tools::{Checker, Command, Generator, parse_score, tool_files};
use super::{Case, Rules, ScoredInstances};
use crate::error::{IoContext, Result, bail, ensure, error};
use crate::input::{self, InFile, InputError};
use crate::instance::ReadOptions;
use crate::problem::{Overrides, Workload};
use crate::quantity::{Distance, Percent};
use crate::score::Score;
use crate::setup::{Build, Setup};
use crate::suite::{GroupDefinition, ProblemDefinition};

/// A group before its instances are made.
struct Plan<'a> {
    name: &'a str,
    /// A group of functions has no definition.
    definition: Option<&'a GroupDefinition>,
    generators: Vec<(Generator, &'a [u32])>,
}

pub(in crate::problem) fn workloads(
    setup: &Setup,
    problem: &ProblemDefinition,
    overrides: Overrides,
) -> Result<Vec<Workload>> {
    let Setup { suite, options, context } = setup;
    ensure!(
        options.lower.is_none() && !overrides.fresh,
        Usage,
        "--lower and --fresh need tours, and the suite has a [problem] of its own"
    );
    if let Some(line) = &problem.build {
        Build { line, folder: suite.folder().unwrap_or(Path::new(".")).to_owned() }.run(
            "the problem",
            &Vec::new(),
            context,
        )?;
    }
    let checker = match &suite.functions.check {
        Some(function) => Checker::Function(function.clone()),
        None if problem.check.contains("{answer}") => {
            Checker::Command(Command::new(&problem.check, setup)?)
        }
        None => bail!(Input, "the [problem]'s `check` needs {{answer}}"),
    };
    let metric = Score::metric_of_checker(problem.better, &checker.fingerprint(suite));
    let rules = Arc::new(Rules { checker, metric });
    let mut plans = Vec::new();
    for group in suite.definition.groups() {
        let mut generators = Vec::new();
        for generated in &group.generated {
            let command = Command::new(generated.command.as_deref().unwrap_or_default(), setup)?;
            generators.push((Generator::Command(command), &generated.seeds[..]));
        }
        plans.push(Plan { name: &group.name, definition: Some(group), generators });
    }
    for group in &suite.functions.groups {
        let generators = vec![(Generator::Function(group.generate.clone()), &group.seeds[..])];
        plans.push(Plan { name: &group.name, definition: None, generators });
    }
    ensure!(
        !plans.is_empty() && plans.len() == suite.group_names().len(),
        Usage,
        "a suite with a [problem] needs groups of its own instances"
    );

    let mut workloads = Vec::new();
    for plan in plans.iter().filter(|plan| options.only.has(plan.name)) {
        let cases =
            plan.cases(setup).map_err(|error| error.after(format_args!("in {}", plan.name)))?;
        workloads.push(plan.workload(plan.name, cases, &rules, setup, overrides.threshold)?);
    }
    for name in options.only.0.iter().filter(|name| plans.iter().all(|plan| plan.name != *name)) {
        let found = plans.iter().find_map(|plan| Some((plan, plan.case_called(name, setup)?)));
        let Some((plan, case)) = found else {
            return Err(error!(
                Usage,
                "--only {name} matches no group; the groups are {}",
                suite.group_names().join(", ")
            ));
        };
        // One instance is not held to the threshold of its group's mean.
        workloads.push(plan.workload(
            name,
            vec![case?],
            &rules,
            setup,
            overrides.threshold.or(Some(Percent(f64::INFINITY))),
        )?);
    }
    Ok(workloads)
}

impl Plan<'_> {
    fn workload(
        &self,
        name: &str,
        cases: Vec<Case>,
        rules: &Arc<Rules>,
        setup: &Setup,
        threshold: Option<Percent>,
    ) -> Result<Workload> {
        let suite = &setup.suite;
        let threshold = threshold
            .or(self.definition.map(GroupDefinition::threshold))
            .unwrap_or(Percent(f64::INFINITY));
        ensure!(!cases.is_empty(), Usage, "{name} has no instances");
        ensure!(
            threshold.0.is_infinite() || cases.iter().all(|case| case.best.is_some()),
            Usage,
            "{name} has a threshold, which needs best known scores in `optima`"
        );
        let optima = self.definition.and_then(|group| suite.read_options(group).optima);
        let definition = &suite.definition;
        Ok(Workload {
            name: name.to_owned(),
            solver: self
                .definition
                .filter(|_| definition.has_several_solvers())
                .map(|group| definition.solver_of(group).to_owned()),
            threshold,
            tolerance: self.definition.and_then(|group| group.tolerance),
            time_limit: self.definition.and_then(|group| group.time_limit),
            paths: tool_files(suite)
                .into_iter()
                .map(|(_, file)| file)
                .chain(optima.map(Into::into))
                .collect(),
            instances: Arc::new(ScoredInstances::new(cases, rules.clone())),
        })
    }

    /// What the names of a generator's instances begin with.
    fn prefix(&self, generator: usize) -> String {
        if self.generators.len() == 1 {
            self.name.to_owned()
        } else {
            format!("{}.{}", self.name, generator + 1)
        }
    }

    fn cases(&self, setup: &Setup) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        for pattern in self.definition.iter().flat_map(|group| &group.instances) {
            for path in setup.suite.matching(pattern)? {
                cases.push(Case::of_file(
                    &path,
                    fs::read(&path).or_cannot(format_args!("read {}", path.display()))?,
                ));
            }
        }
        for (place, (generator, seeds)) in self.generators.iter().enumerate() {
            let prefix = self.prefix(place);
            let mut own: Vec<_> = seeds
                .iter()
                .map(|&seed| Case::generated(&prefix, generator, seed))
                .collect::<Result<_>>()?;
            let Some(first) = own.first() else { continue };
            let is_the_first = |seed: u32| {
                Ok::<_, crate::error::Error>(generator.generate(seed)? == *first.content)
            };
            let monitor = &setup.context.monitor;
            if !is_the_first(seeds[0])? {
                monitor.warn(format!("{prefix}: the generator gives another instance each time for one seed, so no run can be repeated or resumed"));
            } else if own.iter().all(|case| case.content == first.content)
                && is_the_first(seeds[0] ^ 1)?
                && is_the_first(seeds[0] ^ 2)?
            {
                monitor.warn(format!(
                    "{prefix}: the generator ignores its seed, so every trial has the same instance"
                ));
                own.truncate(1);
                own[0].generator = None;
            }
            cases.extend(own);
        }
        if let Some(definition) = self.definition {
            let mut read = setup.suite.read_options(definition);
            let optima = read.optima.take();
            ensure!(
                read == ReadOptions::default(),
                Usage,
                "flags for reading instances need tours, and the suite has a [problem] of its own"
            );
            if let Some(optima) = optima {
                give_best_scores(&optima, &mut cases)?;
            }
            for case in cases.iter_mut().filter(|_| definition.fresh == Some(false)) {
                case.generator = None;
            }
        }
        Ok(cases)
    }

    /// The group's instance of this name, or the trial's that a report has named.
    fn case_called(&self, name: &str, setup: &Setup) -> Option<Result<Case>> {
        for (place, (generator, _)) in self.generators.iter().enumerate() {
            let prefix = self.prefix(place);
            if let Some(seed) =
                name.strip_prefix(&prefix).and_then(|rest| rest.strip_prefix('-')?.parse().ok())
            {
                return Some(Case::generated(&prefix, generator, seed));
            }
        }
        self.cases(setup).ok()?.into_iter().find(|case| case.name == name).map(Ok)
    }
}

/// `optima` is one score for all, or a file with a line `NAME SCORE` for each instance, or with the
/// scores alone in their order.
fn give_best_scores(optima: &str, cases: &mut [Case]) -> Result<()> {
    let path = Path::new(optima);
    let text = if parse_score(optima).is_some() {
        format!("{optima}\n").repeat(cases.len())
    } else {
        input::read_text(path)?
    };
    let mut named: HashMap<&str, Distance> = HashMap::new();
    let mut in_order = Vec::new();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with('#')) {
        let words: Vec<_> = line
            .split([',', ';', ':', '=', ' ', '\t', '"'])
            .filter(|word| !word.is_empty())
            .collect();
        match (&words[..], words.last().and_then(|word| parse_score(word))) {
            (_, Some(score)) if score.value() == 0.0 => {
                return Err(InputError::at(
                    number,
                    "there is no percentage of a best score of 0; have the checker add a constant",
                )
                .in_file(path));
            }
            ([_], Some(score)) => in_order.push(score),
            ([name, _], Some(score)) => {
                named.insert(name, score);
                named.entry(name.rsplit_once('.').map_or(name, |(stem, _)| stem)).or_insert(score);
            }
            ([], _) => {}
            // The first line may be a header.
            (_, None) if number == 1 => {}
            _ => {
                return Err(InputError::at(
                    number,
                    "expected a name and a score, or a score alone",
                )
                .in_file(path));
            }
        }
    }
    let is_in_order = named.is_empty() && in_order.len() == cases.len();
    for (place, case) in cases.iter_mut().enumerate() {
        let best = if is_in_order { in_order.get(place) } else { named.get(&*case.name) };
        case.best = Some(*best.ok_or_else(|| {
            InputError::whole(format!("there is no score for {}", case.name)).in_file(path)
        })?);
    }
    Ok(())
}
