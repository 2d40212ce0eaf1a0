//! The travelling salesman problem, behind the seam.

mod call;

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde_json::json;
use tourgate_formats::{write_tsplib, write_tsplib_tour};
use tourgate_solver::{Length, Tour};

use super::{Call, Draw, Instances, Judged, Solution, Terms, Workload};
use crate::error::Result;
use crate::explain::Flaws;
use crate::instance::{Distribution, Ids, Problem};
use crate::lower::Lower;
use crate::output;
use crate::platform::{Host, Limits};
use crate::quantity::{Distance, Pair};
use crate::report::{plot, views};
use crate::run::{Attempt, Functions, Invocation, Solver};
use crate::score::{Label, Score};
use crate::setup::{Context, Setup};
use crate::suite::{Group, LowerChoice, LowerKind};
use call::Measured;

const NO_LOWER: Lower = Lower { length: Length::new(0), kind: LowerKind::Estimated };

/// Above this size, a small generated instance stands in for the group's smallest in a probe.
const MOST_PROBE_CITIES: usize = 1000;

/// When it is worth trying to prove a solver's tour optimal, so that it is measured against itself.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Proving {
    /// A proof is tried where a mere bound would make the tour miss its threshold.
    OverThreshold,
    /// Figures should be true gaps. Unless a bound is chosen, an instance without a published
    /// length gets the Held–Karp bound, and a proof is tried.
    WhereUnpublished,
    /// No proof is tried, since only differences count.
    Never,
}

struct TspInstances {
    group: Group,
    labels: Vec<Label>,
    choice: LowerChoice,
    proving: Proving,
    lowers: Vec<Lowers>,
}

/// The values that one instance's tours can be measured against.
#[derive(Clone, Default)]
struct Lowers {
    chosen: OnceLock<Lower>,
    /// The optimum, once a solver's tour is proven to have it.
    optimum: OnceLock<Lower>,
}

pub(crate) fn workloads(groups: Vec<Group>, setup: &Setup, proving: Proving) -> Vec<Workload> {
    let workload = |group: Group| {
        let choice = setup.lower_choice(&group);
        Workload {
            name: group.name.clone(),
            solver: group.solver.clone(),
            threshold: group.threshold,
            tolerance: group.tolerance,
            time_limit: group.time_limit,
            paths: group.paths.clone(),
            instances: Arc::new(TspInstances::new(group, choice, proving)),
        }
    };
    groups.into_iter().map(workload).collect()
}

impl TspInstances {
    fn new(group: Group, choice: LowerChoice, proving: Proving) -> Self {
        let label = |problem: &Problem| Label {
            name: problem.name.clone(),
            fingerprint: problem.fingerprint().clone(),
            size: problem.instance.cities(),
            given: problem.given.map(|length| Distance::new(length, &problem.instance)),
            is_redrawn: group.draws_for(problem),
        };
        let labels = group.problems.iter().map(label).collect();
        let lowers = vec![Lowers::default(); group.problems.len()];
        Self { group, labels, choice, proving, lowers }
    }

    fn with_problems(&self, problems: Vec<Problem>) -> Arc<dyn Instances> {
        let group = Group::new(self.group.name.clone(), self.group.threshold, vec![problems]);
        Arc::new(Self::new(group, self.choice, self.proving))
    }

    fn seeks_true_gaps(&self) -> bool {
        self.proving == Proving::WhereUnpublished && self.choice == LowerChoice::Published
    }

    fn lower(&self, index: usize, context: &Context) -> Lower {
        let find = || {
            let find = |choice| context.lower_finder().find(&self.group.problems[index], choice);
            let chosen = find(self.choice);
            if chosen.kind.is_loose() && self.seeks_true_gaps() {
                std::cmp::max_by_key(chosen, find(LowerChoice::HeldKarp), |lower| lower.length)
            } else {
                chosen
            }
        };
        *self.lowers[index].chosen.get_or_init(find)
    }

    fn score(&self, index: usize, measured: &Measured, context: &Context) -> Result<Score> {
        let problem = &self.group.problems[index];
        let score = measured.score(problem, self.lower(index, context))?;
        let misleads = match self.proving {
            Proving::Never => false,
            Proving::OverThreshold => {
                !score.lower_kind.is_attainable()
                    && score.deviation.is_none_or(|deviation| deviation > self.group.threshold)
            }
            Proving::WhereUnpublished => {
                !score.lower_kind.is_attainable() && self.seeks_true_gaps()
            }
        };
        if misleads
            && let Ok(tour) = &measured.answer
            && let Some(optimum) = self.optimum_of(index, tour, context)
        {
            return measured.score(problem, optimum);
        }
        Ok(score)
    }

    /// The optimum, if it is known already or if this tour is soon proven to have it.
    fn optimum_of(&self, index: usize, tour: &Tour, context: &Context) -> Option<Lower> {
        let known = &self.lowers[index].optimum;
        if let Some(optimum) = known.get() {
            return Some(*optimum);
        }
        let problem = &self.group.problems[index];
        let proven = context.lower_finder().if_optimal(problem, tour)?;
        Some(*known.get_or_init(|| proven))
    }
}

impl Instances for TspInstances {
    fn labels(&self) -> &[Label] {
        &self.labels
    }

    fn terms(&self) -> Terms {
        let content = |problem: &Problem| match problem.given {
            Some(given) => json!([problem.fingerprint(), given.units()]),
            None => json!(problem.fingerprint()),
        };
        Terms {
            lower: json!(self.choice),
            has_optima: self.group.optima.is_some(),
            contents: self.group.problems.iter().map(content).collect(),
        }
    }

    fn batches(&self, solver: &Solver, host: &Host) -> Result<Vec<Range<usize>>> {
        for problem in &self.group.problems {
            solver.check_applies(problem)?;
        }
        Ok(solver.batches(&self.group, host))
    }

    fn caveats(&self, index: usize, solver: &Solver, limits: Limits) -> Vec<String> {
        solver.caveats(&self.group.problems[index], limits)
    }

    fn prepare(&self, index: usize, context: &Context) {
        self.lower(index, context);
    }

    fn draw(&self, draws: &[Draw]) -> Result<Arc<dyn Instances>> {
        let draw = |&Draw { original, seed }: &Draw| {
            let original = &self.group.problems[original];
            seed.map_or_else(|| Ok(original.clone()), |seed| original.draw_like(seed))
        };
        let problems = draws.iter().map(draw).collect::<Result<_>>()?;
        Ok(self.with_problems(problems))
    }

    fn draw_of_size(&self, size: usize, seed: u32) -> Option<Arc<dyn Instances>> {
        let like = &self.group.problems[0];
        let family = match like.distribution {
            Some(Distribution::Mixed) => Distribution::Uniform,
            Some(family) => family,
            None => like.instance.plane().map(|_| Distribution::Uniform)?,
        };
        Some(self.with_problems(vec![like.draw_as(family, size, seed).ok()?]))
    }

    fn probe(&self, Call { setup, solver, seed, limits, .. }: Call<'_>) -> Result<(Attempt, bool)> {
        let problem =
            match self.group.problems.iter().min_by_key(|problem| problem.instance.cities()) {
                Some(smallest) if smallest.instance.cities() <= MOST_PROBE_CITIES => {
                    smallest.clone()
                }
                _ => Problem::generated(Distribution::Uniform, 20, 1, 1)?.remove(0),
            };
        solver.check_applies(&problem)?;
        let invocation =
            Invocation { solver, problems: &[problem], seed, limits, host: &setup.context.host };
        let (attempt, measured) = setup.attempt(invocation, &mut Functions::default())?;
        Ok((attempt, measured[0].answer.is_ok()))
    }

    fn solve(
        &self,
        part: Range<usize>,
        call: Call<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Judged>> {
        let Call { setup, solver, seed, limits, is_a_trial, keeps_failure } = call;
        let problems = &self.group.problems[part.clone()];
        let invocation = Invocation { solver, problems, seed, limits, host: &setup.context.host };
        let judge = |(index, measured): (usize, Measured)| {
            let score = if is_a_trial {
                measured.score(&self.group.problems[index], NO_LOWER)
            } else {
                self.score(index, &measured, &setup.context)
            };
            let solution = measured.answer.ok().map(|tour| Box::new(tour) as Solution);
            Ok(Judged { score: score?, solution })
        };
        let measured = if keeps_failure {
            setup.call(invocation, functions)?
        } else {
            setup.attempt(invocation, functions)?.1
        };
        part.zip(measured).map(judge).collect()
    }

    fn explain(&self, index: usize, solutions: Pair<&Solution>, lower: Distance) -> Option<String> {
        let instance = &self.group.problems[index].instance;
        let tours = solutions.map(|solution| solution.downcast_ref::<Tour>()).transpose()?;
        Some(views::flaws::compared(tours.map(|tour| Flaws::of(instance, tour)), instance, lower))
    }

    fn save(&self, index: usize, solution: &Solution, path: &Path) -> Result<()> {
        let Some(tour) = solution.downcast_ref::<Tour>() else { return Ok(()) };
        output::replace(path, |file| write_tsplib_tour(file, &self.group.problems[index], tour))
    }

    fn keep(&self, index: usize, solutions: Pair<Option<&Solution>>, folder: &Path) -> Result<()> {
        let problem = &self.group.problems[index];
        let tours = solutions.map(|solution| solution?.downcast_ref::<Tour>());
        // The instance's file numbers its cities from 1, whatever the user's own file does.
        let plain = Problem::new(&problem.name, problem.instance.clone(), Ids::From(1));
        output::replace(&folder.join("instance.tsp"), |file| {
            write_tsplib(file, &plain.name, &plain.instance)
        })?;
        for (name, tour) in [("base.tour", tours.base), ("change.tour", tours.change)] {
            if let Some(tour) = tour {
                output::replace(&folder.join(name), |file| write_tsplib_tour(file, &plain, tour))?;
            }
        }
        match tours.transpose().and_then(|tours| plot::difference::to_svg(problem, tours)) {
            Some(picture) => output::replace_text(&folder.join("difference.svg"), &picture),
            None => Ok(()),
        }
    }
}
