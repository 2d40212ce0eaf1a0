//! Whether a table holds points, a matrix or pairs. Each reading says what speaks for it, and the
//! best supported one is taken. Advice is tried before it is given.

use std::sync::Arc;

use super::doubts::NumberedRow;
use super::evidence::Evidence;
use super::layout::Layout;
use super::matrix_layout::MatrixLayout;
use super::pairs::Pairs;
use super::refusal::Refusal;
use super::sample::Sample;
use super::{matrix, points};
use crate::input::InputError;
use crate::instance::reading::Reading;
use crate::options::{InputFormat, ReadOptions};

enum Candidate {
    Matrix(MatrixLayout),
    Pairs(Pairs),
    Points(Result<Layout, Refusal>),
}

impl Candidate {
    fn parse(
        self,
        text: &Arc<String>,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Reading, InputError> {
        let advised = |refusal: Refusal| advise_skipping(refusal, text, options);
        match self {
            Self::Matrix(layout) => matrix::parse(text, &layout, name, options).map_err(advised),
            Self::Pairs(pairs) => pairs.parse(text, name, options).map_err(advised),
            Self::Points(Ok(layout)) => read_points(text, layout, name, options),
            Self::Points(Err(refusal)) => Err(advise_matrix(advised(refusal), text, options)),
        }
    }

    fn flag(&self) -> &'static str {
        match self {
            Self::Matrix(_) => "--input-format matrix",
            Self::Pairs(_) => "--input-format pairs",
            Self::Points(_) => "--input-format points",
        }
    }
}

/// The readings with the best evidence, among those that the options leave open.
fn best_candidates(text: &str, options: &ReadOptions) -> Vec<Candidate> {
    let chosen = options
        .input_format
        .or(options.names_coordinates().then_some(InputFormat::Points))
        .or(options.cost.as_ref().map(|_| InputFormat::Pairs));
    let may_be = |format: InputFormat| chosen.is_none_or(|chosen| chosen == format);
    let sample = Sample::take(text, options);
    let mut all = Vec::new();
    // One --cost may serve a whole suite, matrices among its files.
    if may_be(InputFormat::Matrix) || (options.input_format.is_none() && options.cost.is_some()) {
        let found = MatrixLayout::detect(text, &sample, options);
        all.extend(found.map(|(evidence, layout)| (evidence, Candidate::Matrix(layout))));
    }
    if may_be(InputFormat::Pairs) {
        let found = Pairs::detect(text, &sample, chosen.is_some(), options);
        all.extend(found.map(|(evidence, pairs)| (evidence, Candidate::Pairs(pairs))));
    }
    if may_be(InputFormat::Points) {
        let evidence = if sample.rows.iter().any(|row| super::layout::is_header(row, options)) {
            Evidence::Names
        } else {
            Evidence::Columns
        };
        all.push((evidence, Candidate::Points(Layout::detect(text, &sample, options))));
    }
    let best = all.iter().map(|candidate| candidate.0).max();
    all.into_iter().filter(|candidate| Some(candidate.0) == best).map(|best| best.1).collect()
}

pub(crate) fn parse(
    text: String,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    parse_shared(&Arc::new(text), name, options)
}

/// Reads a table that is known to hold points.
pub(crate) fn parse_points(text: String, options: &ReadOptions) -> Result<Reading, InputError> {
    let text = Arc::new(text);
    let layout = Layout::detect(&text, &Sample::take(&text, options), options)
        .map_err(|refusal| advise_skipping(refusal, &text, options))?;
    read_points(&text, layout, "", options)
}

fn parse_shared(
    text: &Arc<String>,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let mut candidates = best_candidates(text, options);
    if candidates.len() < 2 {
        let only = candidates.pop().ok_or(InputError::whole("found no rows of distances"))?;
        return only.parse(text, name, options);
    }
    let mut readings = Vec::new();
    let mut refusal = None;
    for candidate in candidates {
        let flag = candidate.flag();
        match candidate.parse(text, name, options) {
            Ok(reading) => readings.push((flag, reading)),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    match refusal {
        Some(error) if readings.is_empty() => Err(error),
        _ if readings.len() == 1 => Ok(readings.remove(0).1),
        _ => {
            let ways = readings.iter().map(|(flag, reading)| gives(flag, reading));
            let ways = ways.collect::<Vec<_>>().join("; ");
            Err(InputError::whole(format!("this can be read in more than one way: {ways}")))
        }
    }
}

fn gives(flag: &str, reading: &Reading) -> String {
    format!("{flag} gives {}", reading.trace.as_deref().unwrap_or_default())
}

fn read_points(
    text: &Arc<String>,
    layout: Layout,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let (mut reading, numbered) = points::parse(text, layout, name, options)
        .map_err(|refusal| advise_skipping(refusal, text, options))?;
    if let Some(NumberedRow { line, is_likely_a_city }) = numbered
        && let Some(outcome) = try_skipping(text, line, options)
    {
        let points = reading.data_sets[0].instance.cities();
        let cause = format!(
            "this may be a city, or the columns' numbers as pandas writes them: --skip 0 gives {points} points; {outcome}"
        );
        if !is_likely_a_city {
            return Err(InputError::at(line, cause));
        }
        reading.doubts.push(InputError::at(line, cause));
    }
    Ok(reading)
}

/// What `--skip lines` gives, in words, if the table can be read that way.
fn try_skipping(text: &Arc<String>, lines: usize, options: &ReadOptions) -> Option<String> {
    // A trial has the flag, and so starts no further trial.
    if options.skip.is_some() {
        return None;
    }
    let trial = ReadOptions { skip: Some(lines), ..options.clone() };
    Some(gives(&format!("--skip {lines}"), &parse_shared(text, "", &trial).ok()?))
}

/// Adds to a refusal what skipping its line would give.
fn advise_skipping(refusal: Refusal, text: &Arc<String>, options: &ReadOptions) -> InputError {
    let Refusal { mut error, may_be } = refusal;
    if let (Some(may_be), Some(line)) = (may_be, error.line)
        && let Some(outcome) = try_skipping(text, line, options)
    {
        error.cause += &format!("; if it is {may_be}, {outcome}");
    }
    error
}

/// Adds to the error of a table of points what reading it as a matrix would give.
fn advise_matrix(mut error: InputError, text: &Arc<String>, options: &ReadOptions) -> InputError {
    let trial = ReadOptions { input_format: Some(InputFormat::Matrix), ..options.clone() };
    if options.input_format.is_none()
        && let Ok(matrix) = parse_shared(text, "", &trial)
    {
        let outcome = gives("--input-format matrix", &matrix);
        error.cause += &format!(". It is square too, but its diagonal is not 0: {outcome}");
    }
    error
}
