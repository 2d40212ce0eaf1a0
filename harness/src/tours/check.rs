use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;

use super::{Plot, Source};
use crate::error::{self, Result};
use crate::explain::Explanation;
use crate::instance::Problem;
use crate::output::Guard;
use crate::quantity::Percent;
use crate::report::views::Tours;
use crate::score::Score;
use crate::setup::Context;
use crate::suite::LowerChoice;
use crate::verify::Answer;

pub(crate) struct Request<'a> {
    pub(crate) source: &'a Source,
    pub(crate) tours: &'a Path,
    /// Whether only the contest's format will do.
    pub(crate) is_strict: bool,
    pub(crate) lower: LowerChoice,
    pub(crate) threshold: Option<Percent>,
    pub(crate) explains: bool,
    pub(crate) plot: Plot<'a>,
}

impl<'a> Request<'a> {
    /// Verifies and scores the tours in a file. The second result is that of drawing them.
    pub(crate) fn run(&self, outputs: Guard, context: &Context) -> Result<(Tours<'a>, Result<()>)> {
        let problems = &self.source.problems;
        self.plot
            .guard(self.source.guard(outputs), problems)?
            .reads("the tour", [self.tours])
            .check()?;
        let answers = self.source.read_tours(self.tours, self.is_strict)?;
        let mut scored =
            Tours { threshold: self.threshold, ..score(problems, answers, self.lower, context)? };
        if !self.is_strict {
            scored.look_closer(&context.lower_finder());
        }
        let valid = scored
            .tours
            .iter()
            .enumerate()
            .filter_map(|(index, tour)| Some((index, tour.as_ref()?)));
        if self.explains {
            let explain = |(index, tour): (usize, _)| {
                (index, Explanation::of(&problems[index].instance, tour, &context.monitor))
            };
            scored.explanations = valid.clone().map(explain).collect();
        }
        let draw =
            |(index, tour)| self.plot.draw(problems, index, tour, scored.explanations.get(&index));
        let drawn = error::all(valid.map(draw));
        Ok((scored, drawn))
    }
}

pub(crate) fn score<'a>(
    problems: &'a [Problem],
    answers: Vec<Answer>,
    lower: LowerChoice,
    context: &Context,
) -> Result<Tours<'a>> {
    let finder = context.lower_finder();
    let score = |(problem, answer): (&Problem, &Answer)| {
        context.monitor.check()?;
        let start = Instant::now();
        let score = Score::of_tour(problem, answer, finder.find(problem, lower))?;
        Ok(Score { seconds: start.elapsed().into(), ..score })
    };
    let scores: Vec<_> = problems.par_iter().zip(&answers).map(score).collect();
    let scores = scores.into_iter().collect::<Result<_>>()?;
    Ok(Tours {
        problems,
        scores,
        tours: answers.into_iter().map(Result::ok).collect(),
        threshold: None,
        closer: None,
        explanations: Default::default(),
    })
}
