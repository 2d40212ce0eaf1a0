use std::time::Instant;

use super::QuickBounds;
use super::one_tree::{MAX_PENALTY, MAX_SCALE, OneTree, minimum_one_tree, minimum_open_tree};
use super::one_way::{self, Weighted};
use super::quick::{ends_in, pinned_tree, with_pinned};
use super::spanning_tree::Weights;
use crate::ascent::{Ascent, Schedule};
use crate::control::Control;
use crate::geometry::{KdTree, neighbor_graph};
use crate::greedy::greedy_tour;
use crate::instance::{Instance, with_space};
use crate::length::Length;
use crate::round_trip::RoundTrip;
use crate::space::Space;

/// Penalties are saved in this fraction of a unit.
const SCALE: i64 = 1 << 12;

const SCHEDULE: Schedule =
    Schedule { first_step: 0.1, last_step: 0.002, momentum: 0.7, tally_from: f64::INFINITY };
/// Small instances take more steps: they are cheap, and every unit of the bound shows.
const CITY_STEPS: usize = 10_000_000;
const LEAST_STEPS: usize = 600;
const MOST_STEPS: usize = 5000;
/// A short ascent takes this many, and this many more for each city. It will do if its second half
/// gains no more than this share.
const SHORT_STEPS: [usize; 2] = [100, 5];
const SETTLED: f64 = 0.001;
/// Each stage ends with a proof, which also finds the edges that the sparse graph lacks.
const STAGES: usize = 10;

/// Penalties that prove a Held–Karp bound. Whatever they are, [`Self::verify`] gives a true bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    /// The city that the 1-tree treats apart, numbered from 0.
    pub special_city: u32,
    /// How many units of penalty make one unit of length.
    pub scale: i64,
    /// One for each city. One-way distances have one for leaving each, and then one for entering
    /// each; there an open route's depot counts as a last city.
    pub penalties: Vec<i64>,
}

/// Why a [`Certificate`] or a [`Proof`](crate::Proof) cannot be evaluated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// It is for another number of cities.
    #[error("it has {penalties} penalties, and the instance has {cities} cities")]
    WrongCount {
        /// In the certificate.
        penalties: usize,
        /// In the instance.
        cities: usize,
    },
    /// The named number is too large or too small.
    #[error("its {0} is out of range")]
    OutOfRange(&'static str),
    /// The named part breaks the rules of a proof.
    #[error("its {0} is not valid")]
    Malformed(&'static str),
}

impl Certificate {
    /// Derives the bound again in one pass: the greatest of the 1-tree's and the quick bounds.
    pub fn verify(&self, instance: &Instance) -> Result<Length, CertificateError> {
        let (penalties, cities) = (self.penalties.len(), instance.cities());
        let is_open = instance.route().ends().is_some();
        let needed =
            if instance.is_symmetric() { cities } else { 2 * (cities + usize::from(is_open)) };
        if penalties != needed {
            return Err(CertificateError::WrongCount { penalties, cities });
        } else if self.special_city as usize >= cities {
            return Err(CertificateError::OutOfRange("special city"));
        } else if !(1..=MAX_SCALE).contains(&self.scale) {
            return Err(CertificateError::OutOfRange("scale"));
        } else if !self
            .penalties
            .iter()
            .all(|penalty| (-MAX_PENALTY..=MAX_PENALTY).contains(penalty))
        {
            return Err(CertificateError::OutOfRange("largest penalty"));
        }
        if !instance.is_symmetric() {
            let (trip, penalties) = (&RoundTrip::new(instance), &self.penalties[..]);
            let weighted =
                Weighted { trip, scale: self.scale, penalties, special: self.special_city };
            return Ok(QuickBounds::of(instance).best().max(Length::new(weighted.prove().0)));
        }
        Ok(with_space!(instance, |space| self.evaluate(&pinned_tree(space, instance), instance)))
    }

    fn evaluate<S: Space>(&self, tree: &KdTree<S>, instance: &Instance) -> Length {
        let quick = QuickBounds::from_tree(tree, instance).best();
        let special = tree.labels.iter().position(|&label| label == self.special_city);
        let Some(special) = special.filter(|_| tree.len() > 2) else { return quick };
        let penalties: Vec<i64> =
            tree.labels.iter().map(|&label| self.penalties[label as usize]).collect();
        let weights = Weights { scale: self.scale, penalties: &penalties };
        quick.max(with_pinned(
            prove(tree, weights, special as u32, ends_in(tree, instance)).bound,
            instance,
        ))
    }
}

fn prove<S: Space>(
    tree: &KdTree<S>,
    weights: Weights<'_>,
    special: u32,
    ends: Option<[Option<u32>; 2]>,
) -> OneTree {
    match ends {
        None => minimum_one_tree(tree, weights, special),
        Some(ends) => minimum_open_tree(tree, weights, ends),
    }
}

/// A proven bound close to the Held–Karp value, never below the quick bounds, and its proof.
pub fn held_karp(instance: &Instance, control: &Control<'_>) -> (Length, Certificate) {
    if !instance.is_symmetric() {
        let (bound, penalties) = one_way::ascend(&RoundTrip::new(instance), SCALE, control);
        let certificate = Certificate { special_city: 0, scale: SCALE, penalties };
        return (QuickBounds::of(instance).best().max(Length::new(bound)), certificate);
    }
    with_space!(instance, |space| ascend(&pinned_tree(space, instance), instance, control))
}

/// The smallest instances come by the thousand, so they try a short ascent first.
fn ascend<S: Space>(
    tree: &KdTree<S>,
    instance: &Instance,
    control: &Control<'_>,
) -> (Length, Certificate) {
    let steps = (CITY_STEPS / tree.len()).clamp(LEAST_STEPS, MOST_STEPS);
    let short =
        Some(SHORT_STEPS[0] + SHORT_STEPS[1] * tree.len()).filter(|&short| 2 * short < steps);
    let first = ascend_and_prove(tree, instance, short.unwrap_or(steps), control);
    let second = (short.is_some() && !first.has_settled)
        .then(|| ascend_and_prove(tree, instance, steps, control));
    let best = second.filter(|ascent| ascent.bound > first.bound).unwrap_or(first);
    (best.bound, best.certificate)
}

struct Ascended {
    bound: Length,
    certificate: Certificate,
    /// Whether its last stages have gained next to nothing.
    has_settled: bool,
}

fn ascend_and_prove<S: Space>(
    tree: &KdTree<S>,
    instance: &Instance,
    steps: usize,
    control: &Control<'_>,
) -> Ascended {
    let start = Instant::now();
    let mut best = QuickBounds::from_tree(tree, instance).best().units();
    let mut certificate =
        Certificate { special_city: 0, scale: SCALE, penalties: vec![0; tree.len()] };
    // Up to three cities have one closed tour, and the quick bounds equal its length.
    if tree.len() <= 3 {
        return Ascended {
            bound: certificate.evaluate(tree, instance),
            certificate,
            has_settled: true,
        };
    }
    let mut proof_time = start.elapsed();
    let edges = neighbor_graph(tree);
    let tour = greedy_tour(tree, &edges);
    let ends = ends_in(tree, instance);
    let mut ascent = Ascent::new(tree, edges, &tour, ends);

    let (mut proven, mut halfway) = (-1, -1);
    for stage in 0..STAGES {
        // Each stage leaves time for its own proof, and for those of the stages after it.
        let share = control.with_time_share(1.0 / (STAGES - stage) as f64);
        let deadline = share.deadline.map(|end| end.checked_sub(proof_time).unwrap_or(start));
        let span = stage as f64 / STAGES as f64..(stage + 1) as f64 / STAGES as f64;
        if ascent.climb(SCHEDULE, span.clone(), steps / STAGES, &Control { deadline, ..*control })
            == 0
        {
            continue;
        }
        let proof_start = Instant::now();
        let mut penalties = ascent.integer_penalties(SCALE, MAX_PENALTY);
        penalties.truncate(tree.len());
        let weights = Weights { scale: SCALE, penalties: &penalties };
        let OneTree { edges, bound } = prove(tree, weights, ascent.special(), ends);
        ascent.add_edges(edges);
        proof_time = proof_start.elapsed();
        if bound > proven {
            proven = bound;
            best = best.max(with_pinned(bound, instance).units());
            certificate.special_city = *tree.labels.get(ascent.special() as usize).unwrap_or(&0);
            for (&label, penalty) in tree.labels.iter().zip(penalties) {
                certificate.penalties[label as usize] = penalty;
            }
        }
        halfway = if 2 * stage < STAGES { proven } else { halfway };
        control.report(span.end, best);
    }
    // Zero penalties, too, prove something; the certificate must give exactly what is reported.
    let bound = if proven < 0 { certificate.evaluate(tree, instance) } else { Length::new(best) };
    Ascended {
        bound,
        certificate,
        has_settled: (proven - halfway) as f64 <= SETTLED * proven as f64,
    }
}
