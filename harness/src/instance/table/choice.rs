//! Whether a table holds points, a matrix or pairs. Each reading says what speaks for it, and the
//! best supported one is taken. Advice is tried before it is given.

use super::layout::Layout;
use super::matrix_layout::MatrixLayout;
use super::pairs::Pairs;
use super::sample::Sample;
use super::{matrix, points};
use crate::input::InputError;
use crate::instance::{InputFormat, ReadOptions, Reading};

/// What speaks for a reading, from the weakest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// The columns are of the kinds that it needs.
    Columns,
    /// The rows have a pattern that another reading would leave to chance.
    Pattern,
    /// The header names its columns, or the pattern is too long for chance.
    Names,
    /// The rows have the same labels as the columns.
    Labels,
}

enum Candidate {
    Matrix(MatrixLayout),
    Pairs(Pairs),
    Points(Result<Layout, InputError>),
}

impl Candidate {
    fn parse(self, text: String, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
        match self {
            Self::Matrix(layout) => matrix::parse(&text, &layout, name, options),
            Self::Pairs(pairs) => pairs.parse(&text, name, options),
            Self::Points(Ok(layout)) => points::parse_laid_out(text, layout, name, options),
            Self::Points(Err(fault)) if options.input_format.is_some() => Err(fault),
            Self::Points(Err(fault)) => {
                let trial =
                    ReadOptions { input_format: Some(InputFormat::Matrix), ..options.clone() };
                let Ok(matrix) = parse(text, name, &trial) else { return Err(fault) };
                let outcome = gives("--input-format matrix", &matrix);
                Err(InputError {
                    cause: format!(
                        "{}. It is square too, but its diagonal is not 0: {outcome}",
                        fault.cause
                    ),
                    ..fault
                })
            }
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

/// Those with the best evidence, among the readings that the options leave open.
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
    let mut candidates = best_candidates(&text, options);
    if candidates.len() < 2 {
        let only = candidates.pop().ok_or(InputError::whole("found no rows of distances"))?;
        return only.parse(text, name, options);
    }
    let mut readings = Vec::new();
    let mut refusal = None;
    for candidate in candidates {
        let flag = candidate.flag();
        match candidate.parse(text.clone(), name, options) {
            Ok(reading) => readings.push((flag, reading)),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    match refusal.filter(|_| readings.is_empty()) {
        Some(error) => Err(error),
        None if readings.len() == 1 => Ok(readings.remove(0).1),
        None => {
            let ways = readings.iter().map(|(flag, reading)| gives(flag, reading));
            let ways = ways.collect::<Vec<_>>().join("; ");
            Err(InputError::whole(format!("this can be read in more than one way: {ways}")))
        }
    }
}

fn gives(flag: &str, reading: &Reading) -> String {
    format!("{flag} gives {}", reading.trace.as_deref().unwrap_or_default())
}

/// What `--skip lines` gives, in words, if the table can be read that way.
pub(super) fn try_skipping(text: &str, lines: usize, options: &ReadOptions) -> Option<String> {
    // A trial has the flag, and so starts no further trial.
    let trial = ReadOptions { skip: Some(lines), ..options.clone() };
    let reading = options.skip.is_none().then(|| parse(text.to_owned(), "", &trial))?.ok()?;
    Some(gives(&format!("--skip {lines}"), &reading))
}

/// The `fault` on a line, and what skipping that line would give if it is `otherwise`.
pub(super) fn advise_skipping(
    fault: InputError,
    otherwise: &str,
    text: &str,
    options: &ReadOptions,
) -> InputError {
    match fault.line.and_then(|line| try_skipping(text, line, options)) {
        Some(outcome) => InputError {
            cause: format!("{}; if it is {otherwise}, {outcome}", fault.cause),
            ..fault
        },
        None => fault,
    }
}
