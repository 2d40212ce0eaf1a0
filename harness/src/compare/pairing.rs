//! Matching one group's results with the baseline's, by content.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde::Serialize;

use super::statistics::BySeed;
use crate::instance::Fingerprint;
use crate::quantity::{Bytes, Percent, mean};
use crate::score::{GroupResult, Score};

/// One instance in one group.
pub(super) struct Trials<'a> {
    pub(super) group: &'a str,
    /// By seed. An instance that a group lists twice counts once.
    scores: BTreeMap<Option<u64>, &'a Score>,
    /// The instances that shared its process, itself among them, as an index into the index's.
    company: usize,
}

impl<'a> Trials<'a> {
    pub(super) fn first(&self) -> &'a Score {
        self.scores.values().next().expect("there is a trial")
    }

    fn valid_seeds(&self) -> impl Iterator<Item = Option<u64>> {
        self.scores.iter().filter(|(_, score)| score.is_valid()).map(|(&seed, _)| seed)
    }

    fn has_valid(&self, seed: &Option<u64>) -> bool {
        self.scores.get(seed).is_some_and(|score| score.is_valid())
    }
}

/// One side of a comparison, by content.
#[derive(Default)]
pub(super) struct Index<'a> {
    /// For each group, in the order of their fingerprints.
    pub(super) groups: Vec<BTreeMap<&'a Fingerprint, Trials<'a>>>,
    groups_with: HashMap<&'a Fingerprint, Vec<usize>>,
    companies: Vec<BTreeSet<&'a Fingerprint>>,
}

impl<'a> Index<'a> {
    pub(super) fn of(groups: &'a [GroupResult]) -> Self {
        let mut index = Self::default();
        groups.iter().for_each(|group| index.add(group));
        index
    }

    fn add(&mut self, group: &'a GroupResult) {
        let mut instances: BTreeMap<&Fingerprint, Trials<'_>> = BTreeMap::new();
        // Rows go by instance, so those of one seed give the processes in turn.
        let first_seed = group.results.first().and_then(|score| score.seed);
        let mut places_left = 0;
        for score in &group.results {
            if score.seed == first_seed {
                if places_left == 0 {
                    self.companies.push(BTreeSet::new());
                    places_left = score.instances_in_process.max(1);
                }
                places_left -= 1;
                self.companies.last_mut().map(|company| company.insert(&score.fingerprint));
            }
            let trials = instances.entry(&score.fingerprint).or_insert_with(|| {
                self.groups_with.entry(&score.fingerprint).or_default().push(self.groups.len());
                let company = self.companies.len() - 1;
                Trials { group: &group.name, scores: BTreeMap::new(), company }
            });
            let held = trials.scores.entry(score.seed).or_insert(score);
            if held.is_valid() {
                *held = score;
            }
        }
        self.groups.push(instances);
    }

    pub(super) fn has(&self, instance: &Fingerprint) -> bool {
        self.groups_with.contains_key(instance)
    }

    /// Where it has answers; in the group of this name first.
    fn find(&self, instance: &Fingerprint, group: &str) -> Option<&Trials<'a>> {
        let found = self.groups_with.get(instance)?.iter().map(|&it| &self.groups[it][instance]);
        found.min_by_key(|trials| (trials.valid_seeds().next().is_none(), trials.group != group))
    }
}

/// What can be compared of one group, and what cannot.
#[derive(Default)]
pub(super) struct Pairing<'a> {
    /// The baseline's trials, and the new ones.
    pairs: Vec<[&'a Trials<'a>; 2]>,
    /// For each side, the seeds with which every pair has a valid answer.
    pub(super) seeds: [Vec<Option<u64>>; 2],
    /// The pairs whose times and memory were measured alike on both sides.
    timed: Vec<[&'a Trials<'a>; 2]>,
    /// Instances that the baseline does not have.
    pub(super) added: Vec<&'a str>,
    /// Instances for which it has no valid answer.
    pub(super) unanswered: Vec<&'a str>,
    /// Its seeds that are left out because some instance has no valid answer with them.
    pub(super) seeds_left_out: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Mover {
    pub(crate) instance: String,
    pub(crate) base_length: f64,
    pub(crate) new_length: f64,
    pub(crate) change: Percent,
}

impl<'a> Pairing<'a> {
    /// For the new side's group at this place.
    pub(super) fn of(sides: [&'a Index<'a>; 2], group: usize) -> Self {
        let mut pairing = Self::default();
        for (instance, new) in &sides[1].groups[group] {
            match sides[0].find(instance, new.group) {
                None => pairing.added.push(&new.first().instance),
                // A bad answer of the new side is a regression, and needs no comparing.
                Some(_) if new.valid_seeds().count() < new.scores.len() => {}
                Some(base) => pairing.pairs.push([base, new]),
            }
        }
        pairing.settle_seeds();
        pairing.timed = pairing.timed_alike(sides);
        pairing.added.sort_unstable();
        pairing
    }

    /// As many instances as any one seed of the baseline has answers for, and all seeds that have.
    fn settle_seeds(&mut self) {
        let mut answers: BTreeMap<Option<u64>, usize> = BTreeMap::new();
        for seed in self.pairs.iter().flat_map(|[base, _]| base.valid_seeds()) {
            *answers.entry(seed).or_default() += 1;
        }
        let fullest = answers.iter().max_by_key(|(_, count)| **count).map(|(&seed, _)| seed);
        let lacks_it =
            |[base, _]: &mut [&Trials<'_>; 2]| !fullest.is_some_and(|it| base.has_valid(&it));
        let lacking = self.pairs.extract_if(.., lacks_it);
        self.unanswered = lacking.map(|[_, new]| new.first().instance.as_str()).collect();
        let Some(first) = self.pairs.first() else { return };
        self.seeds = [0, 1].map(|side| {
            let is_shared =
                |seed: &Option<u64>| self.pairs.iter().all(|it| it[side].has_valid(seed));
            first[side].valid_seeds().filter(is_shared).collect()
        });
        let most = self.pairs.iter().map(|[base, _]| base.scores.len()).max();
        self.seeds_left_out = most.unwrap_or(0) - self.seeds[0].len();
    }

    /// One process's time is shared out by cities, so an instance's share depends on its company.
    /// The shares add up to true times if all of each company is paired. Otherwise only instances
    /// in the same company on both sides can be compared.
    fn timed_alike(&self, sides: [&Index<'_>; 2]) -> Vec<[&'a Trials<'a>; 2]> {
        let paired: HashSet<&Fingerprint> =
            self.pairs.iter().map(|[_, new]| &new.first().fingerprint).collect();
        let companies = |pair: &[&Trials<'_>; 2]| pair.map(|trials| trials.company);
        let mut met: BTreeSet<[usize; 2]> = self.pairs.iter().map(companies).collect();
        let members = |side: usize, company: usize| &sides[side].companies[company];
        let is_whole = |side: usize| {
            let own: BTreeSet<usize> = met.iter().map(|pair| pair[side]).collect();
            own.into_iter().flat_map(|it| members(side, it)).all(|it| paired.contains(it))
        };
        if !(is_whole(0) && is_whole(1)) {
            met.retain(|&[base, new]| members(0, base) == members(1, new));
        }
        self.pairs.iter().copied().filter(|pair| met.contains(&companies(pair))).collect()
    }

    pub(super) fn len(&self) -> usize {
        self.pairs.len()
    }

    pub(super) fn untimed(&self) -> usize {
        self.pairs.len() - self.timed.len()
    }

    /// The baseline's groups that it draws on.
    pub(super) fn base_groups(&self) -> impl Iterator<Item = &str> {
        self.pairs.iter().map(|[base, _]| base.group)
    }

    fn by_seed(&self, figure: impl Fn(usize, &Option<u64>) -> f64) -> [BySeed; 2] {
        [0, 1].map(|side| self.seeds[side].iter().map(|seed| (*seed, figure(side, seed))).collect())
    }

    /// For each side, the mean deviation under each seed.
    pub(super) fn deviations(&self) -> [BySeed; 2] {
        self.by_seed(|side, seed| {
            let each =
                self.pairs.iter().map(|pair| deviation(pair, length(pair[side].scores[seed])));
            each.sum::<f64>() / self.pairs.len() as f64
        })
    }

    /// For each side, the time of a pass with each seed.
    pub(super) fn seconds(&self) -> Option<[BySeed; 2]> {
        let pass = |side: usize, seed: &Option<u64>| {
            self.timed.iter().map(|pair| pair[side].scores[seed].seconds.0).sum()
        };
        (!self.timed.is_empty()).then(|| self.by_seed(pass))
    }

    pub(super) fn peak_memory(&self) -> [Option<Bytes>; 2] {
        [0, 1].map(|side| {
            let scores = self.timed.iter().flat_map(|pair| pair[side].scores.values());
            scores.filter(|it| it.is_valid()).filter_map(|score| score.peak_memory_bytes).max()
        })
    }

    /// Over the seeds that both sides have, if `shared`.
    pub(super) fn movers(&self, shared: bool) -> Vec<Mover> {
        let counts = |seed: &&Option<u64>| {
            !shared || self.seeds.iter().all(|seeds| seeds.binary_search(seed).is_ok())
        };
        let seeds = self.seeds.each_ref().map(|seeds| Vec::from_iter(seeds.iter().filter(counts)));
        let mover = |pair: &[&Trials<'_>; 2]| {
            let [base_length, new_length] = [0, 1].map(|side| {
                mean(&Vec::from_iter(
                    seeds[side].iter().map(|seed| length(pair[side].scores[seed])),
                ))
            });
            let change = Percent(deviation(pair, new_length) - deviation(pair, base_length));
            Mover { instance: pair[1].first().instance.clone(), base_length, new_length, change }
        };
        self.pairs.iter().map(mover).filter(|mover| mover.change.0.abs() > 0.0).collect()
    }
}

fn length(score: &Score) -> f64 {
    score.length.map_or(0.0, |length| length.value())
}

/// Both sides are measured against the baseline's `lower`, so only lengths can differ.
/// Where that is 0, one unit stands in for it.
fn deviation([base, _]: &[&Trials<'_>; 2], length: f64) -> f64 {
    let lower = base.first().lower.value();
    100.0 * (length - lower) / if lower > 0.0 { lower } else { 1.0 }
}
