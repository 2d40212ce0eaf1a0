use std::path::Path;
use std::time::Instant;

use super::{Plot, Source};
use crate::engine::Context;
use crate::error::{self, Result};
use crate::output::Guard;
use crate::score::Score;
use crate::suite::LowerChoice;

/// Verifies and scores the tours in a file. The second result is that of drawing them.
pub(crate) fn check(
    source: &Source,
    tours: &Path,
    lower: LowerChoice,
    plot: Plot<'_>,
    outputs: Guard,
    context: &Context,
) -> Result<(Vec<Score>, Result<()>)> {
    let problems = &source.problems;
    plot.guard(source.guard(outputs), problems)?.reads("the tour", [tours]).check()?;
    let (answers, finder) = (source.read_tours(tours)?, context.lower_finder());
    let mut scores = Vec::new();
    for (problem, answer) in problems.iter().zip(&answers) {
        let start = Instant::now();
        let score = Score::new(problem, answer, finder.of(problem, lower))?;
        scores.push(Score { seconds: start.elapsed().into(), ..score });
    }
    let valid =
        answers.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref().ok()?)));
    Ok((scores, error::all(valid.map(|(index, tour)| plot.draw(problems, index, tour)))))
}
