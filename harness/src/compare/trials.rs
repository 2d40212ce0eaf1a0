//! The evidence of one group's trials. A trial is one instance and one seed, given to both sides.
//!
//! The test counts *rounds*, which are independent and alike. Where all of a group's instances
//! are drawn afresh, a round is one trial. Otherwise it is a pass, with a trial for each instance.

use std::collections::BTreeMap;

use super::evidence::BLATANT_CHANGE;
use super::failures::{Failures, Incidents};
use super::figure::{Figure, Pooling, Scale, length};
use super::group_change::GroupChange;
use super::pairing::Mover;
use super::statistics::{Estimate, FAMILY_ERROR, Sample};
use crate::instance::Distribution;
use crate::margins::Margins;
use crate::quantity::{Distance, Pair, Percent, mean};
use crate::record::{Outcome, Record, Results, Row, Trial};
use crate::score::{GroupResult, Score};
use crate::suite::LowerKind;
use crate::words::counted;

/// The rounds after which a blatant loss is looked for, before the regular looks begin.
const EARLY_LOOKS: [usize; 7] = [8, 10, 12, 15, 20, 30, 45];
/// The outcome is worked out anew when the rounds have grown by about one part in this many.
const LOOKS_PER_DOUBLING: usize = 32;
/// The least level that a ratio is taken of. No clock tells shorter times apart, and a ratio needs
/// more than 0.
pub(super) const LEAST_LEVEL: f64 = 1e-6;

/// Running sums over a group's trials. Their size does not grow with the number of trials.
#[derive(Clone, Debug)]
pub(crate) struct Trials {
    margins: Margins,
    /// The base's time on the suite's own instances of each one's size, over its mean time on all. A
    /// slowdown of the large instances then counts as much as it does in a pass.
    weights: Vec<f64>,
    pub(crate) rounds: usize,
    pub(crate) count: usize,
    /// Whether any trial had a fresh instance.
    pub(crate) has_fresh: bool,
    /// Whether any trial had one of the suite's own.
    pub(crate) has_fixed: bool,
    tallies: BTreeMap<Figure, Tally>,
    /// The differences in deviation on the generated instances of each family.
    pub(super) families: BTreeMap<Distribution, Sample>,
    /// The trial in which the change lost most.
    pub(super) worst: Option<Mover>,
    pub(super) failures: Failures,
    /// Each side's failures, as 100 for a failed run and 0 for another.
    pub(super) failure_rates: Tally,
    /// Whether the change has failed in the last round.
    has_just_failed: bool,
    pub(super) overruns: Pair<Incidents>,
}

/// One figure in the trials that have valid answers on both sides.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    /// Each side's value in a single trial.
    values: Pair<Sample>,
    peaks: Pair<f64>,
    /// The mean difference between the sides in each round.
    pub(super) differences: Sample,
    /// The same for the logarithms of their ratios, weighted.
    pub(super) log_ratios: Sample,
}

impl Trials {
    /// Starts with no trials. `own` are the results on the suite's own instances.
    pub(crate) fn new(own: Pair<&GroupResult>, margins: &Margins) -> Self {
        let mut failures = Failures::default();
        // A lasting failure there decides by itself, and a flaky one counts as in a trial.
        for (base, change) in own.base.results.iter().zip(&own.change.results) {
            if base.is_valid() && change.is_valid() {
                failures.add(Pair { base, change });
            }
        }
        let scores = &own.base.results;
        let mut by_size: BTreeMap<usize, Sample> = BTreeMap::new();
        for score in scores {
            by_size.entry(score.cities).or_default().push(score.seconds.0);
        }
        let times: Vec<_> = scores.iter().map(|score| by_size[&score.cities].mean).collect();
        let usual = mean(&times);
        Self {
            margins: *margins,
            weights: times
                .iter()
                .map(|time| if usual > 0.0 { time / usual } else { 1.0 })
                .collect(),
            rounds: 0,
            count: 0,
            has_fresh: false,
            has_fixed: false,
            tallies: BTreeMap::new(),
            families: BTreeMap::new(),
            worst: None,
            failures,
            failure_rates: Tally::default(),
            has_just_failed: false,
            overruns: Pair::default(),
        }
    }

    /// The trials of each group in a table. `own` are its results on the suite's own instances.
    pub(crate) fn of_table(results: &Results, own: Pair<&Record>, margins: &Margins) -> Vec<Self> {
        let (_, rows) = results.split_at_trials();
        let of_group = |(base, change): (&GroupResult, &GroupResult)| {
            let mut trials = Self::new(Pair { base, change }, margins);
            let by_group = rows.chunk_by(|a, b| a.conditions.group == b.conditions.group);
            for rows in by_group.filter(|rows| rows[0].conditions.group == change.name) {
                trials.add_rows(rows);
            }
            trials
        };
        own.base.groups.iter().zip(&own.change.groups).map(of_group).collect()
    }

    /// Adds rows of whole rounds, in which each row of the base is followed by the change's.
    pub(crate) fn add_rows(&mut self, rows: &[Row]) {
        let round_of = |row: &Row| row.trial.map(|trial| trial.round);
        for round in rows.chunk_by(|a, b| round_of(a) == round_of(b)) {
            let trials = round.as_chunks().0.iter().filter_map(|[base, change]| {
                Some((base.trial?, Pair { base: &base.score, change: &change.score }))
            });
            self.add_round(&trials.collect::<Vec<_>>());
        }
    }

    pub(super) fn add_round(&mut self, round: &[(Trial, Pair<&Score>)]) {
        self.rounds += 1;
        self.count += round.len();
        self.has_just_failed = round.iter().any(|(_, scores)| scores.change.has_failed());
        let rates = round.iter().map(|(_, scores)| {
            (1.0, scores.map(|score| if score.has_failed() { 100.0 } else { 0.0 }))
        });
        self.failure_rates.add_round(&rates.collect::<Vec<_>>());
        let mut compared = Vec::new();
        for &(trial, scores) in round {
            self.has_fresh |= trial.is_fresh;
            self.has_fixed |= !trial.is_fresh;
            if self.note_incidents(scores) {
                let scale = Scale::new([scores.base, scores.change].into_iter(), &self.margins);
                self.note_change(scores, scale);
                compared.push((self.weights[trial.original], scores, scale));
            }
        }
        for figure in Figure::ALL {
            let weighted = compared.iter().filter_map(|&(weight, scores, scale)| {
                Some((weight, scores.map(|score| figure.value(score, scale)).transpose()?))
            });
            self.tallies.entry(figure).or_default().add_round(&weighted.collect::<Vec<_>>());
        }
    }

    /// Notes the failures and overruns of one trial. Returns whether both sides have answered.
    fn note_incidents(&mut self, Pair { base, change }: Pair<&Score>) -> bool {
        for (overruns, score) in
            [(&mut self.overruns.base, base), (&mut self.overruns.change, change)]
        {
            // In a trial, an overrun is the only remark that a valid answer can have.
            if score.is_valid() && !score.message.is_empty() {
                overruns.add(score);
            }
        }
        self.failures.add(Pair { base, change });
        base.is_valid() && change.is_valid()
    }

    fn note_change(&mut self, scores: Pair<&Score>, scale: Scale) {
        let mover =
            Mover::new(&scores.change.instance, scores.change.seed, scores.map(length), scale);
        if let Some((family, ..)) = Distribution::parse_instance_name(&mover.instance) {
            self.families.entry(family).or_default().push(mover.change.0);
        }
        if mover.change > self.worst.as_ref().map_or(Percent(0.0), |worst| worst.change) {
            self.worst = Some(mover);
        }
    }

    pub(super) fn tally(&self, figure: Figure) -> Tally {
        self.tallies.get(&figure).copied().unwrap_or_default()
    }

    /// How many rounds have a trial with valid answers on both sides.
    pub(super) fn compared_rounds(&self) -> usize {
        self.tally(Figure::Deviation).differences.count
    }

    /// Each side's level of a figure in one pass over the group.
    pub(super) fn levels(&self, figure: Figure) -> Option<Pair<f64>> {
        let Tally { values, peaks, .. } = self.tally(figure);
        (values.base.count > 0).then(|| match figure.pooling() {
            Pooling::Mean => values.map(|side| side.mean),
            Pooling::Sum => values.map(|side| side.mean * self.pass_size()),
            Pooling::Peak => peaks,
        })
    }

    /// How many trials make a pass over the group.
    pub(super) fn pass_size(&self) -> f64 {
        self.weights.len() as f64
    }

    /// Whether it is time to look at the outcome.
    pub(crate) fn is_due(&self) -> bool {
        let step = (self.rounds / LOOKS_PER_DOUBLING).next_power_of_two();
        let least = self.margins.min_trials();
        let is_regular_look =
            self.rounds == least || (self.rounds > least && self.rounds.is_multiple_of(step));
        is_regular_look || EARLY_LOOKS.contains(&self.rounds) || self.has_just_failed
    }

    /// Whether the outcome that these trials have led to needs no further ones.
    pub(crate) fn settle(&self, change: &GroupChange) -> bool {
        let has_failed = change.failure.is_some() || self.rounds == 0;
        (change.outcome == Outcome::Regressed && has_failed)
            || self.show_blatant_loss(change)
            || (self.rounds >= self.margins.min_trials() && !change.is_open)
    }

    pub(crate) fn show_blatant_loss(&self, change: &GroupChange) -> bool {
        change.is_blatant && self.rounds >= EARLY_LOOKS[0]
    }

    pub(crate) fn suggest_blatant_loss(&self, tolerance: Percent) -> bool {
        self.tally(Figure::Deviation).differences.mean > BLATANT_CHANGE * tolerance.0
    }

    /// The first instance and seed that only the change failed.
    pub(crate) fn failed_trial(&self) -> Option<(&str, Option<u64>)> {
        self.failures.first_of_change().map(|failure| (&*failure.instance, failure.seed))
    }

    /// The instance and the seed on which the change lost most.
    pub(crate) fn worst_trial(&self) -> Option<(&str, Option<u64>)> {
        self.worst.as_ref().map(|worst| (&*worst.instance, worst.seed))
    }

    /// The change in deviation so far, in words. It is one of `groups` groups.
    pub(crate) fn describe(&self, groups: usize) -> String {
        let trials = counted(self.count, "trial");
        let estimate = Estimate::sequential(self.tally(Figure::Deviation).differences);
        let change = estimate.change;
        match estimate.interval(FAMILY_ERROR / groups as f64) {
            _ if self.compared_rounds() == 0 => trials,
            Some([low, high]) if low < high => {
                format!(
                    "{trials}, a change of {change:+.3} points, 95% interval {low:+.3} to {high:+.3}"
                )
            }
            _ => format!("{trials}, a change of {change:+.3} points"),
        }
    }

    /// Whether every trial gave both sides the same length.
    pub(crate) fn are_all_ties(&self) -> bool {
        self.worst.is_none() && self.tally(Figure::Deviation).differences.mean == 0.0
    }

    /// A failure in a greater share of rounds would have shown with a chance of 95%.
    pub(super) fn hidden_share(&self) -> Percent {
        Percent(100.0 * (1.0 - 0.05_f64.powf(1.0 / self.compared_rounds() as f64)))
    }
}

impl Tally {
    pub(super) fn means(&self) -> Pair<f64> {
        self.values.map(|side| side.mean)
    }

    /// Adds the values of one round's trials, each with its weight.
    fn add_round(&mut self, trials: &[(f64, Pair<f64>)]) {
        if trials.is_empty() {
            return;
        }
        let mut differences = Vec::new();
        let mut log_ratios = Vec::new();
        for &(weight, values) in trials {
            self.values.base.push(values.base);
            self.values.change.push(values.change);
            self.peaks = self.peaks.zip(values).map(|(peak, value)| peak.max(value));
            differences.push(values.rise());
            log_ratios.push(weight * values.map(|value| value.max(LEAST_LEVEL).ln()).rise());
        }
        self.differences.push(mean(&differences));
        self.log_ratios.push(mean(&log_ratios));
    }
}

/// Gives both scores of a trial their `lower`. `own` are the scores on the instance that it stands for.
///
/// A fresh instance needs no bound, only a scale for the difference of its two lengths. So its
/// `lower` is taken to lie as far below the shorter one as it does on the suite's own instance.
/// That treats both sides alike, and so a neutral change has a mean of 0.
pub(crate) fn settle_lower(trial: Trial, own: Pair<&Score>, scores: Pair<&mut Score>) {
    let shorter = |scores: Pair<&Score>| {
        scores.both().filter_map(|score| Some(score.length?.value())).reduce(f64::min)
    };
    let (lower, kind) = if trial.is_fresh && own.base.direction().is_some() {
        // A checker's scores may have any sign, so they are compared in percent of themselves.
        (scores.base.lower, LowerKind::BestOfRun)
    } else if trial.is_fresh {
        let ratio = shorter(own).map(|length| own.base.lower.value() / length);
        let ratio = ratio.filter(|ratio| ratio.is_normal()).unwrap_or(1.0);
        let length = shorter(scores.as_ref().map(|score| &**score)).unwrap_or(0.0);
        (Distance::Real(ratio * length), LowerKind::Estimated)
    } else {
        (own.base.lower, own.base.lower_kind)
    };
    for score in scores.both() {
        score.measure_against(lower, kind);
    }
}
