//! From the solvers and the parameters that a race is given to its entrants.

use std::str::FromStr;

use crate::compare::ranking::Setting;
use crate::error::{Result, ensure};
use crate::run::{Choice, Solver, is_placeholder};
use crate::setup::Setup;

/// Each pair of entrants is tested, so more than this many would take long to rank.
const MOST_SETTINGS: usize = 1000;

/// A parameter and its values, given as `NAME=A,B,C`.
pub(crate) struct Parameter {
    name: String,
    values: Vec<String>,
}

impl FromStr for Parameter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, values) =
            (text.split_once('=').filter(|(name, _)| Setting::is_parameter_name(name)))
                .ok_or("expected NAME=A,B,C")?;
        let values: Vec<_> = values.split(',').map(|value| value.trim().to_owned()).collect();
        if is_placeholder(name) {
            Err(format!("{{{name}}} has a meaning already; choose another name"))
        } else if (0..values.len()).any(|index| values[..index].contains(&values[index])) {
            Err("a value is there twice".to_owned())
        } else if values.contains(&String::new()) {
            Err("a value is empty".to_owned())
        } else {
            Ok(Self { name: name.to_owned(), values })
        }
    }
}

/// Builds the entrants, in the order of entry. A program that is missing loses, and does not end
/// the race.
pub(super) fn build(setup: &Setup, parameters: &[Parameter]) -> Result<Vec<Solver>> {
    let of_suite = setup.suite.definition.solver_names();
    let default = if of_suite.is_empty() { vec!["tuned", "reference"] } else { of_suite };
    let default: Vec<_> = default.into_iter().map(|name| Choice::Named(name.to_owned())).collect();
    let choices = if setup.options.solvers.is_empty() { &default } else { &setup.options.solvers };
    // Only here does a command have a label: elsewhere `A=1 ./solver` is a mistake.
    let choices: Vec<_> = choices.iter().cloned().map(Choice::without_label).collect();
    for (index, Parameter { name, .. }) in parameters.iter().enumerate() {
        let is_used = choices.iter().any(|(_, choice)| choice.has(name, &setup.suite));
        ensure!(
            is_used,
            Usage,
            "--vary {name} needs an entrant that has {{{name}}} among its words"
        );
        let is_new = parameters[..index].iter().all(|other| other.name != *name);
        ensure!(is_new, Usage, "--vary {name} is given twice");
    }
    let mut solvers = Vec::new();
    for (label, choice) in &choices {
        solvers.extend(settings(setup, label.as_deref(), choice, parameters)?);
    }
    for (index, Solver { name, .. }) in solvers.iter().enumerate() {
        ensure!(
            solvers[..index].iter().all(|other| other.name != *name),
            Usage,
            "two entrants are called {name}; label one, as in 'second={name}'"
        );
    }
    let solvers = setup.build_here(solvers)?;
    let absences: Vec<_> = solvers.iter().filter_map(|solver| solver.absence()).collect();
    if absences.len() == solvers.len() {
        return Err(absences[0].clone());
    }
    for absence in &absences {
        setup.context.monitor.warn(absence.to_string());
    }
    Ok(solvers)
}

/// An entrant for each combination of the parameters that a solver has.
fn settings(
    setup: &Setup,
    label: Option<&str>,
    choice: &Choice,
    parameters: &[Parameter],
) -> Result<Vec<Solver>> {
    let mut combinations = vec![Vec::new()];
    for Parameter { name, values } in parameters {
        if choice.has(name, &setup.suite) {
            ensure!(
                combinations.len() * values.len() <= MOST_SETTINGS,
                Usage,
                "--vary gives more than {MOST_SETTINGS} combinations"
            );
            let extended = |so_far: Vec<(String, String)>| {
                values
                    .iter()
                    .map(move |value| [&so_far[..], &[(name.clone(), value.clone())]].concat())
            };
            combinations = combinations.into_iter().flat_map(extended).collect();
        }
    }
    let mut solvers = Vec::new();
    let mut shared_name = label.map(str::to_owned);
    for values in combinations {
        let solver = choice.solver_with(&values, setup.solver_settings(), &setup.suite)?;
        let name = if values.is_empty() {
            label.unwrap_or(&solver.name).to_owned()
        } else {
            let first_word = || solver.name.split(' ').next().unwrap_or_default().to_owned();
            Setting::name(shared_name.get_or_insert_with(first_word), &values)
        };
        solvers.push(solver.called(&name));
    }
    Ok(solvers)
}
