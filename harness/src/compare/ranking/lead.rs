//! Whether one entrant is ahead of another, or only seems so.

use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Runs;
use crate::quantity::{mean, standard_deviation};
use crate::score::Score;

/// The chance that equal entrants show a lead in one figure.
const ERROR: f64 = 0.01;
/// Times within this share, or within this many seconds for a pass, are the same.
const TIME_SHARE: f64 = 0.05;
const TIME_FLOOR: f64 = 0.01;
/// The leads that need no test: in points of deviation, and in seconds.
const PLAINLY_SHORTER: PlainLead = PlainLead { factor: 1.5, difference: 1.0 };
const PLAINLY_FASTER: PlainLead = PlainLead { factor: 2.0, difference: 0.05 };

/// A lead this large in every run needs no statistics.
struct PlainLead {
    factor: f64,
    difference: f64,
}

/// The lead of one entrant over another, on the runs that both have answered.
#[derive(Clone, Copy, Default)]
pub(super) struct Lead {
    /// Whether its tours are shown to be shorter.
    pub(super) is_shorter: bool,
    is_faster: bool,
    /// Whether its tours are at most as long as the other's, as measured.
    is_as_short: bool,
    is_as_fast: bool,
}

/// Both entrants' figures in one run.
struct Figures {
    own: f64,
    other: f64,
}

/// The weight of each instance, and its figures with each seed.
type Pairs = Vec<(f64, Vec<Figures>)>;

impl Lead {
    /// `[a][b]` is that of a over b.
    pub(super) fn of_all(all: &[Runs<'_>]) -> Vec<Vec<Self>> {
        all.par_iter().map(|own| all.iter().map(|other| Self::new(own, other)).collect()).collect()
    }

    fn new(own: &Runs<'_>, other: &Runs<'_>) -> Self {
        let pairs = |figure: fn(&Score) -> Option<f64>| -> Pairs {
            let instances = own.0.iter().zip(&other.0).map(|((weight, own), (_, other))| {
                let both = own
                    .iter()
                    .zip(*other)
                    .filter_map(|(a, b)| Some(Figures { own: figure(a)?, other: figure(b)? }));
                (*weight, both.collect::<Vec<_>>())
            });
            instances.filter(|(_, runs)| !runs.is_empty()).collect()
        };
        let deviations = pairs(|score| Some(score.deviation?.0));
        let times = pairs(|score| score.deviation.and(Some(score.seconds.0.max(1e-6))));
        let saved = |runs: &[Figures]| {
            runs.iter().map(|run| run.other - run.own).sum::<f64>() / runs.len() as f64
        };
        let saved_in_a_pass: f64 = times.iter().map(|(_, runs)| saved(runs)).sum();
        let shorter = Difference::new(&deviations, |a, b| b - a);
        let faster = Difference::new(&times, |a, b| (b / a).ln());
        // A pass adds times up, and the test averages their ratios. A lead must hold in both.
        let is_beyond_floor = |sign: f64| {
            sign * saved_in_a_pass > TIME_FLOOR && sign * faster.mean > TIME_SHARE.ln_1p()
        };
        Self {
            is_shorter: shorter.is_shown() || is_plain(&deviations, PLAINLY_SHORTER),
            is_faster: is_beyond_floor(1.0)
                && (faster.is_shown() || is_plain(&times, PLAINLY_FASTER)),
            is_as_short: shorter.mean >= 0.0,
            is_as_fast: !is_beyond_floor(-1.0),
        }
    }

    pub(super) fn dominates(self) -> bool {
        self.is_as_short && self.is_as_fast && (self.is_shorter || self.is_faster)
    }
}

/// Whether a lead needs no test. On each instance, every run must lead by the factor or else all
/// must be equal, and some run must lead by the difference. Two optimal tours are equal, although 0
/// is any multiple of 0.
fn is_plain(pairs: &Pairs, PlainLead { factor, difference }: PlainLead) -> bool {
    let is_steady = |runs: &[Figures]| {
        runs.iter().all(|Figures { own, other }| other > own && *other >= factor * own)
            || runs.iter().all(|Figures { own, other }| own == other)
    };
    pairs.iter().all(|(_, runs)| is_steady(runs))
        && pairs
            .iter()
            .flat_map(|(_, runs)| runs)
            .any(|Figures { own, other }| other - own > difference)
}

/// The weighted mean of paired differences, and what noise does to it.
struct Difference {
    mean: f64,
    variance: f64,
    freedom: f64,
}

impl Difference {
    /// Measures a difference and its noise. Noise is what varies from seed to seed, summed over the
    /// instances by Welch and Satterthwaite. With one seed, all that varies from instance to
    /// instance is taken for noise.
    fn new(pairs: &Pairs, difference: fn(f64, f64) -> f64) -> Self {
        let weights: f64 = pairs.iter().map(|instance| instance.0).sum();
        let mut samples: Vec<_> = pairs
            .iter()
            .map(|(weight, runs)| {
                (
                    weight / weights,
                    runs.iter().map(|run| difference(run.own, run.other)).collect::<Vec<_>>(),
                )
            })
            .collect();
        let weighted = samples.iter().map(|(weight, sample)| weight * mean(sample)).sum();
        if samples.iter().any(|weighted| weighted.1.len() < 2) {
            samples = vec![(1.0, samples.iter().map(|weighted| mean(&weighted.1)).collect())];
        }
        let mut variance = 0.0;
        let mut spread_of_variance = 0.0;
        for (weight, sample) in &samples {
            let count = sample.len() as f64;
            let part =
                (weight * standard_deviation(sample).unwrap_or(f64::INFINITY)).powi(2) / count;
            variance += part;
            spread_of_variance += part * part / (count - 1.0);
        }
        Self { mean: weighted, variance, freedom: variance * variance / spread_of_variance }
    }

    fn is_shown(&self) -> bool {
        let beyond = |t: StudentsT| 2.0 * t.sf(self.mean / self.variance.sqrt());
        self.mean > 0.0
            && (self.variance == 0.0
                || StudentsT::new(0.0, 1.0, self.freedom).is_ok_and(|t| beyond(t) < ERROR))
    }
}
