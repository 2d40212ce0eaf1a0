//! The conventions by which contest systems call a program that judges an output.

use std::path::Path;

use crate::error::Result;
use crate::output;
use crate::report::views::Tours;
use crate::score::mean_deviation;
use crate::verify::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checker {
    /// `INPUT ANSWER FEEDBACK_DIR < OUTPUT`, as DOMjudge has it too.
    Kattis,
    /// `INPUT OUTPUT ANSWER [REPORT [-appes]]`, as on Codeforces and Polygon.
    Testlib,
}

/// What a contest system is told of an output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ruling {
    Accepted,
    WrongAnswer,
    WrongFormat,
    /// The input or the call is wrong, so the contestant is not to blame.
    JudgeFailed,
}

pub(crate) struct Judgement {
    pub(crate) ruling: Ruling,
    pub(crate) message: String,
}

impl Judgement {
    pub(crate) fn new(checked: Result<Tours<'_>>) -> Self {
        let (ruling, message) = match &checked {
            Err(error) => (Ruling::JudgeFailed, error.to_string()),
            Ok(tours) => {
                match (
                    tours.scores.iter().position(|score| !score.is_valid()),
                    tours.over_threshold(),
                ) {
                    (Some(set), _) => {
                        let score = &tours.scores[set];
                        let ruling = if score.verdict == Verdict::UnreadableOutput {
                            Ruling::WrongFormat
                        } else {
                            Ruling::WrongAnswer
                        };
                        (ruling, format!("set {}: {}", set + 1, score.message))
                    }
                    (None, Some(words)) => (Ruling::WrongAnswer, words),
                    (None, None) => {
                        let mean = mean_deviation(&tours.scores)
                            .map(|mean| format!("; the mean deviation is {mean}"));
                        (
                            Ruling::Accepted,
                            format!("all tours are valid{}", mean.unwrap_or_default()),
                        )
                    }
                }
            }
        };
        Self { ruling, message: crate::words::printable(&message) }
    }

    /// The ruling on a missing output, for which testlib blames the contestant.
    pub(crate) fn missing_output(path: &Path) -> Self {
        Self {
            ruling: Ruling::WrongFormat,
            message: format!("Output file not found: \"{}\"", path.display()),
        }
    }

    pub(crate) fn exit_code(&self, checker: Checker) -> u8 {
        match (checker, self.ruling) {
            (Checker::Kattis, Ruling::Accepted) => 42,
            (Checker::Kattis, Ruling::WrongAnswer | Ruling::WrongFormat) => 43,
            (Checker::Kattis, Ruling::JudgeFailed) => 2,
            (Checker::Testlib, Ruling::Accepted) => 0,
            (Checker::Testlib, Ruling::WrongAnswer) => 1,
            (Checker::Testlib, Ruling::WrongFormat) => 2,
            (Checker::Testlib, Ruling::JudgeFailed) => 3,
        }
    }

    /// The ruling and its message, as testlib prints them.
    pub(crate) fn line(&self) -> String {
        let ruling = match self.ruling {
            Ruling::Accepted => "ok",
            Ruling::WrongAnswer => "wrong answer",
            Ruling::WrongFormat => "wrong output format",
            Ruling::JudgeFailed => "FAIL",
        };
        format!("{ruling} {}", self.message)
    }

    pub(crate) fn write(&self, path: &Path, as_xml: bool) -> Result<()> {
        let outcome = match self.ruling {
            Ruling::Accepted => "accepted",
            Ruling::WrongAnswer => "wrong-answer",
            Ruling::WrongFormat => "presentation-error",
            Ruling::JudgeFailed => "fail",
        };
        let escaped = self
            .message
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace(|letter: char| !letter.is_ascii(), "?");
        let xml = format!(
            "<?xml version=\"1.0\" encoding=\"windows-1251\"?><result outcome = \"{outcome}\">{escaped}</result>"
        );
        output::replace_text(path, &(if as_xml { xml } else { self.message.clone() } + "\n"))
    }
}
