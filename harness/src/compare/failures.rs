//! Weighing the two sides' failures against each other.
//!
//! A failure *lasts* if the repeats of its call fail too, and is *flaky* otherwise. A lasting one of
//! the change alone is a regression at once, unless the base has shown such failures too. All others
//! go into a sign test: if nothing has changed, a failure of one side alone is as likely the base's.

use serde::Serialize;

use super::group_change::GroupChange;
use crate::quantity::Pair;
use crate::score::{FirstFailure, Score};
use crate::verify::Verdict;
use crate::words::counted;

/// The sign test mixes the likelihood ratios of these shares of the change in the one-sided failures.
/// By Ville's inequality such a mixture is valid however often it is looked at.
const SHARES: [f64; 3] = [0.65, 0.8, 0.98];
/// The sign test may have this part of a group's chance of a false alarm. The tests of its figures
/// are two-sided, and so use only half of that chance for false alarms.
const SHARE_OF_ERROR: f64 = 0.4;
/// While the change has more failures than the base, trials go on until a rise of its rate by this
/// much is ruled out.
const RISE_TO_RULE_OUT: f64 = 0.05;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    pub(crate) instance: String,
    pub(crate) seed: Option<u64>,
    pub(crate) verdict: Verdict,
    pub(crate) message: String,
}

/// How often something has gone wrong, and where it first did.
#[derive(Clone, Debug, Default)]
pub(super) struct Incidents {
    count: usize,
    first: Option<Failure>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Failures {
    /// How many instances both sides were given.
    pairs: usize,
    /// The failures of each side alone.
    alone: Pair<Incidents>,
    /// The lasting failures of each side where the other one had an answer.
    lasting: Pair<Incidents>,
    of_both: Incidents,
}

impl Failures {
    pub(super) fn add(&mut self, scores: Pair<&Score>) {
        self.pairs += 1;
        let Pair { base, change } = scores;
        match (base.has_failed(), change.has_failed()) {
            (false, false) => {}
            (false, true) => self.alone.change.add(change),
            (true, false) => self.alone.base.add(base),
            (true, true) => self.of_both.add(change),
        }
        match (base.is_valid(), change.is_valid()) {
            (true, false) => self.lasting.change.add(change),
            (false, true) => self.lasting.base.add(base),
            _ => {}
        }
    }

    /// The failure of the change that a report would name.
    pub(super) fn first_of_change(&self) -> Option<&Failure> {
        self.lasting.change.first.as_ref().or(self.alone.change.first.as_ref())
    }

    fn has_a_new_lasting_one(&self) -> bool {
        self.lasting.change.count > 0 && self.lasting.base.count == 0
    }

    /// The evidence that the change fails more often, as a likelihood ratio.
    fn evidence(&self) -> f64 {
        let Pair { base, change } = self.alone.as_ref().map(|side| side.count as f64);
        let ratio =
            |share: f64| (change * (2.0 * share).ln() + base * (2.0 - 2.0 * share).ln()).exp();
        SHARES.into_iter().map(ratio).sum::<f64>() / SHARES.len() as f64
    }

    fn may_have_risen(&self) -> bool {
        let Pair { base, change } = self.alone.as_ref().map(|side| side.count as f64);
        // This is the excess, with three standard deviations and an allowance for small counts.
        let most_excess = change - base + 3.0 * (change + base).sqrt() + 2.0;
        change > base && most_excess >= RISE_TO_RULE_OUT * self.pairs as f64
    }

    /// `error` is the group's chance of a false alarm.
    pub(super) fn judge(&self, outcome: &mut GroupChange, error: f64) {
        let all = counted(self.pairs, "run");
        let counts = format!(
            "the change alone fails in {} of {all} and the base alone in {}",
            self.alone.change.count, self.alone.base.count
        );
        if let Some(first) = self.first_of_change() {
            if self.has_a_new_lasting_one() {
                outcome.failure = Some(first.clone());
                outcome.regress(format!("only the change fails on {first}"));
            } else if self.evidence() * SHARE_OF_ERROR * error >= 1.0 {
                outcome.failure = Some(first.clone());
                outcome.regress(format!("failures rose: {counts}, first on {first}"));
            } else if self.may_have_risen() {
                let doubt =
                    format!("a rise of failures is not ruled out: {counts}, first on {first}");
                outcome.lack_seeds(doubt, None);
            } else {
                outcome.remarks.push(format!("{counts}, which shows no rise; first on {first}"));
            }
        } else {
            outcome.remarks.extend(self.alone.base.remark("only the base fails", &all));
        }
        outcome.remarks.extend(self.of_both.remark("both sides fail", &all));
    }
}

impl Incidents {
    pub(super) fn add(&mut self, score: &Score) {
        let Score { instance, seed, verdict, message, first_failure, .. } = score.clone();
        let FirstFailure { verdict, message } =
            first_failure.unwrap_or(FirstFailure { verdict, message });
        self.count += 1;
        self.first.get_or_insert(Failure { instance, seed, verdict, message });
    }

    /// Says `what` has happened in how many of `all` runs, if in any.
    pub(super) fn remark(&self, what: &str, all: &str) -> Option<String> {
        Some(format!("{what} in {} of {all}, first on {}", self.count, self.first.as_ref()?))
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { instance, seed, verdict, message } = self;
        write!(formatter, "{instance}, seed {}: {verdict}: {message}", seed.unwrap_or_default())
    }
}
