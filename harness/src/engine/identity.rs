//! The fingerprints by which a resumed run or a shard knows that it is the same run.
//!
//! Records and studies store them, so the bytes that are hashed must not change.

use std::ops::Range;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::instance::Fingerprint;
use crate::problem::{Terms, Workload};
use crate::record::{CodeState, Conditions, Entrant, Origin, ProgramFiles};
use crate::run::{Settings, Solver};
use crate::setup::Setup;

/// Describes a solver for the store. `code` is the state of the checkout, where results depend on it.
pub(super) fn entrant(
    setup: &Setup,
    workloads: &[Workload],
    solver: &Solver,
    seeds: usize,
    origin: &Origin,
    code: Option<&CodeState>,
) -> Entrant {
    let conditions = |workload: &Workload| {
        let words =
            json!([solver.definition, solver.describe_settings(), solver.absence().is_some()]);
        let Terms { lower, has_optima, .. } = workload.instances.terms();
        let terms = json!([words, setup.limits(solver, 1), [lower, has_optima]]).to_string()
            + solver.answer_file().unwrap_or("")
            + &answers(solver)
            + &time_limits(setup, workload);
        Arc::new(Conditions {
            group: workload.name.clone(),
            threshold: Some(workload.threshold).filter(|threshold| threshold.0.is_finite()),
            tolerance: workload.tolerance,
            group_rows: Some(workload.instances.labels().len() * seeds),
            solver: solver.name.clone(),
            settings: solver.describe_settings(),
            family: solver.family(),
            terms: Fingerprint::of_text(&terms),
            program: ProgramFiles::default(),
            startup_seconds: None,
            start_id: origin.run.clone(),
            machine: origin.machine.clone(),
            code: if solver.is_users_code() { code.cloned() } else { None },
        })
    };
    let files = solver.files(setup.context.host.helper().as_deref());
    Entrant { conditions: workloads.iter().map(conditions).collect(), files, has_run: false }
}

/// A fingerprint of all that decides a run's results. The number of threads does not, so shards
/// may differ in it.
pub(super) fn plan(
    setup: &Setup,
    workloads: &[Workload],
    solvers: &[Solver],
    seeds: &Range<u64>,
    further_terms: &str,
) -> Fingerprint {
    let mut parts = vec![json!(setup.suite.definition.name)];
    for solver in solvers {
        let Settings { effort, time_limit, memory, .. } = solver.settings;
        let effort = effort.map(|effort| effort.to_string());
        let plan =
            json!([solver.name, solver.definition, effort, time_limit, setup.limits(solver, 1)]);
        parts.push(if memory.is_some() { json!([plan, memory]) } else { plan });
    }
    let group = |workload: &Workload| {
        let Terms { lower, contents, .. } = workload.instances.terms();
        let terms = json!([workload.name, workload.threshold, workload.tolerance, lower, contents]);
        if workload.solver.is_some() { json!([terms, workload.solver]) } else { terms }
    };
    parts.extend([json!(seeds), workloads.iter().map(group).collect()]);
    Fingerprint::of_text(
        &(Value::from(parts).to_string()
            + further_terms
            + &solvers.iter().map(answers).collect::<String>()
            + &workloads.iter().map(|workload| time_limits(setup, workload)).collect::<String>()),
    )
}

/// The stated forms of a solver's answers, which decide what is scored, or its stored tours.
fn answers(solver: &Solver) -> String {
    let forms = solver.members().into_iter().flat_map(|(_, member)| member.form_flags());
    forms.map(|(_, form)| form).chain(solver.stored_content().map(ToString::to_string)).collect()
}

/// The parts of a group's time limit that the solver's settings do not have.
fn time_limits(setup: &Setup, workload: &Workload) -> String {
    match (workload.time_limit, setup.options.time_per_city) {
        (None, None) => String::new(),
        limits => json!([workload.name, limits]).to_string(),
    }
}
