//! Finding the one way in which a command answers, so that no gate has to guess it.

use tourgate_formats::internal::{AnswerForm, OutputFormat, Understood, understand};

use super::Allowance;
use crate::error::Result;
use crate::instance::{Distribution, Problem};
use crate::quantity::Seconds;
use crate::run::{Answering, Choice, Functions, Reply, Solver};
use crate::setup::Setup;

/// The sizes of the instances whose answers are looked at. A slow solver gets only the first two.
const SIZES: [usize; 4] = [10, 13, 12, 11];
const LEAST_ANSWERS: usize = 2;
const MOST_SHARE: f64 = 0.15;
const TIMEOUT: Seconds = Seconds(60.0);

pub(super) fn with_form(setup: &Setup, solver: &Solver, form: AnswerForm) -> Result<Solver> {
    let choice = Choice::Command {
        line: solver.definition.clone(),
        answer: Answering { form, ..solver.answering() },
    };
    Ok(choice.solver(solver.settings, &setup.suite)?.located())
}

/// The solver with the form that all its answers have. `own` is the user's smallest instance.
pub(super) fn settled(
    setup: &Setup,
    solver: Solver,
    own: Option<&Problem>,
    allowance: Allowance,
) -> Result<Solver> {
    let given = setup.options.answer.form.clone();
    let so_far = solver.answering().form;
    let mut answers: Vec<Understood> = Vec::new();
    for (seed, cities) in (1..).zip(SIZES).take(if solver.is_command() { SIZES.len() } else { 0 }) {
        if answers.len() >= LEAST_ANSWERS && allowance.share_spent() > MOST_SHARE {
            break;
        }
        let problem = match own {
            Some(own) => own.clone(),
            None => Problem::generated(Distribution::SmallSquare, cities, seed, 1)?.remove(0),
        };
        let timeout = setup.options.timeout.unwrap_or(TIMEOUT);
        let (attempt, _) = setup.probe(&solver, &problem, timeout, &mut Functions::default())?;
        let Reply::Text(Ok(text), OutputFormat::Tour) = &attempt.reply else { return Ok(solver) };
        let Ok(answer) = understand(text, &so_far, &problem) else { return Ok(solver) };
        answers.push(answer);
    }
    // An order is hardly ever a shorter round of successors too, so every answer cannot be.
    let as_successors = |answer: &Understood| {
        let form = answer.form.tour.as_ref()?;
        (answer.as_successors.is_some() || !form.is_an_order()).then(|| form.as_successors())
    };
    let are_successors = answers.iter().all(|answer| as_successors(answer).is_some());
    let forms = answers.iter().map(|answer| match as_successors(answer) {
        Some(tour) if are_successors => AnswerForm { tour: Some(tour), ..answer.form.clone() },
        _ => answer.form.clone(),
    });
    let Some(found) = forms.reduce(AnswerForm::shared_with) else { return Ok(solver) };
    let solver = with_form(
        setup,
        &solver,
        AnswerForm {
            tour: given.tour.or(found.tour).or(so_far.tour),
            claim: given.claim.or(found.claim),
        },
    )?;
    let parts: Vec<_> = solver
        .form_flags()
        .iter()
        .map(|(flag, form)| format!("{} `{form}`", flag.replace('-', " ")))
        .collect();
    if !parts.is_empty() {
        setup.context.monitor.note(format!(
            "it answers with the {}; gates hold it to that",
            parts.join(" and the ")
        ));
    }
    Ok(solver)
}
