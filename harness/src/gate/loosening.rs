//! A gate runs the working tree's suite, so a change can loosen its own gate. This says how.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use super::revision::Revision;
use super::run::GateRun;
use crate::instance::Fingerprint;
use crate::margins::{DEFAULT_MIN_TRIALS, DEFAULT_TOLERANCE};
use crate::problem::scored;
use crate::quantity::{Pair, Percent};
use crate::suite::{Definition, GroupDefinition, Inconclusive, NamedSolver, Suite};

/// A sentence for each way in which the suite asks less than it did at the revision.
pub(super) fn of_suite(gate: &GateRun, revision: &Revision<'_>) -> Vec<String> {
    let path = gate
        .setup
        .suite
        .path
        .as_deref()
        .and_then(|path| revision.checkout.counterpart(&revision.trees.base, path));
    let Some(path) = path.filter(|path| path.is_file()) else { return Vec::new() };
    let changes = match Suite::open(path) {
        Ok(base) => [
            of_groups(&base, &gate.setup.suite),
            of_settings(&base.definition, &gate.setup.suite.definition),
        ],
        Err(_) => {
            return vec![format!(
                "The suite at {} cannot be read, so it was not compared.",
                revision.name
            )];
        }
    };
    changes
        .into_iter()
        .flatten()
        .map(|change| format!("The suite is loosened: {change}."))
        .collect()
}

/// A sentence for each file of the checker or of a generator that differs between the sides.
pub(super) fn of_problem(gate: &GateRun, revision: &Revision<'_>) -> Vec<String> {
    let edited = |(role, file): (&str, PathBuf)| {
        let path = revision.checkout.inside(&file)?;
        let Pair { base, change } = revision.trees.as_ref().map(|tree| tree.sources.get(&path));
        (base?.content != change?.content).then(|| {
            format!(
                "The change edits the {role}, {}. Its version serves both sides.",
                path.display()
            )
        })
    };
    let sentences: BTreeSet<_> =
        scored::tool_files(&gate.setup.suite).into_iter().filter_map(edited).collect();
    sentences.into_iter().collect()
}

fn of_groups(base: &Suite, new: &Suite) -> Vec<String> {
    let contents = |suite: &Suite, group: &GroupDefinition| suite.contents(group).ok();
    let now: Vec<(&GroupDefinition, HashSet<Fingerprint>)> = (new.definition.groups())
        .map(|group| {
            (group, contents(new, group).into_iter().flatten().map(|named| named.1).collect())
        })
        .collect();
    let has_several = [base, new].iter().any(|suite| suite.definition.has_several_solvers());
    let solver_of = |suite: &Suite, group: &GroupDefinition| {
        has_several.then(|| suite.definition.solver_of(group).to_owned())
    };
    let mut changes = Vec::new();
    for old in base.definition.groups() {
        // Instances that git does not track are not in the revision's tree.
        let instances = contents(base, old).or_else(|| contents(new, old));
        if instances.is_none() {
            changes.push(format!("some instances that {} listed are not there", old.name));
        }
        let instances = instances.unwrap_or_default();
        let is_kept = |content: &Fingerprint| now.iter().any(|(_, all)| all.contains(content));
        let dropped: Vec<&str> =
            instances.iter().filter(|named| !is_kept(&named.1)).map(|named| &*named.0).collect();
        if !dropped.is_empty() {
            changes.push(format!("{} dropped {}", old.name, dropped.join(", ")));
        }
        let has_stayed = |content: &Fingerprint| {
            now.iter().any(|(group, all)| group.name == old.name && all.contains(content))
        };
        // A new name must not hide a new threshold.
        let successors = now.iter().filter(|(group, all)| {
            let has_its_instances =
                instances.iter().any(|(_, content)| all.contains(content) && !has_stayed(content));
            group.name == old.name
                || (has_its_instances && solver_of(new, group) == solver_of(base, old))
        });
        if now.iter().any(|(group, _)| {
            group.name == old.name && solver_of(new, group) != solver_of(base, old)
        }) {
            changes.push(format!("{} is for another solver", old.name));
        } else if successors.clone().next().is_none() && dropped.is_empty() && !instances.is_empty()
        {
            changes.push(format!("{} is gone", old.name));
        }
        changes.extend(successors.flat_map(|(new, _)| of_group(old, new)));
    }
    changes
}

fn of_group(old: &GroupDefinition, new: &GroupDefinition) -> Vec<String> {
    let name = if new.name == old.name {
        new.name.clone()
    } else {
        format!("{}, which has instances of {},", new.name, old.name)
    };
    let raised = |what: &str, limit: fn(&GroupDefinition) -> Percent| {
        let Percent(from) = limit(old);
        let Percent(to) = limit(new);
        (to > from).then(|| format!("the {what} of {name} is raised from {from} to {to}"))
    };
    let changes = [
        raised("threshold", GroupDefinition::threshold),
        raised("tolerance", |group| group.tolerance.unwrap_or(DEFAULT_TOLERANCE)),
        (new.time_limit != old.time_limit).then(|| format!("{name} gets another time limit")),
        (match new.fresh {
            None => old.fresh == Some(true),
            Some(fresh) => !fresh && old.fresh != Some(false),
        })
        .then(|| format!("{name} gets fewer fresh instances")),
        (old.lower.unwrap_or_default() != new.lower.unwrap_or_default()
            || old.read_options().optima != new.read_options().optima)
            .then(|| format!("{name} is measured against another `lower`")),
    ];
    changes.into_iter().flatten().collect()
}

fn of_settings(old: &Definition, new: &Definition) -> Vec<String> {
    let fails = |suite: &Definition| suite.inconclusive == Some(Inconclusive::Fail);
    let memory = |suite: &Definition| {
        suite.memory_limit.filter(|&megabytes| megabytes > 0).unwrap_or(u32::MAX)
    };
    let timeout = |suite: &Definition| suite.timeout.unwrap_or(crate::setup::DEFAULT_TIMEOUT);
    let min_trials = |suite: &Definition| suite.min_trials.unwrap_or(DEFAULT_MIN_TRIALS);
    let form = |solver: &NamedSolver| (solver.tour_form.clone(), solver.claim_form.clone());
    let [before, now] = [old, new].map(Definition::margins);
    let is_wider = |before: Option<Percent>, now: Option<Percent>, has_higher_floor: bool| {
        before.is_some_and(|before| has_higher_floor || now.is_none_or(|now| now > before))
    };
    let changes = [
        (
            is_wider(before.time_margin, now.time_margin, now.time_floor() > before.time_floor()),
            "time may rise more",
        ),
        (
            is_wider(
                before.memory_margin,
                now.memory_margin,
                now.memory_floor() > before.memory_floor(),
            ),
            "memory may rise more",
        ),
        (before.gates_resources() && now.trades_pass && !before.trades_pass, "trades pass"),
        (
            old.solvers.iter().any(|(name, before)| {
                new.solvers
                    .get(name)
                    .is_some_and(|now| form(now.get_ref()) != form(before.get_ref()))
            }),
            "the change's answers are read in another form",
        ),
        (old.problem != new.problem, "both sides are scored by another [problem]"),
        (fails(old) && !fails(new), "an inconclusive comparison passes"),
        (memory(new) > memory(old), "the memory limit is raised"),
        (new.time_limit != old.time_limit, "both sides get another time limit"),
        (new.shared.iter().any(|path| !old.shared.contains(path)), "both sides share more files"),
        (min_trials(new) < min_trials(old), "a pass needs fewer trials"),
        (timeout(new) > timeout(old), "the timeout is raised"),
    ];
    changes.into_iter().filter(|change| change.0).map(|change| change.1.to_owned()).collect()
}
