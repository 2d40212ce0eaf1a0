//! Matching one group's results with the baseline's, by content.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde::Serialize;

use super::figure::{Figure, Pooling, Scale, length};
use super::statistics::BySeed;
use crate::instance::Fingerprint;
use crate::margins::Margins;
use crate::quantity::{Pair, Percent, mean};
use crate::score::{GroupResult, Score};

/// One side's results on one instance in one group.
pub(super) struct Runs<'a> {
    pub(super) group: &'a GroupResult,
    /// The scores by seed. An instance that a group lists twice counts once.
    scores: BTreeMap<Option<u64>, &'a Score>,
    /// Which of the index's `batches` it was in.
    batch: usize,
}

impl<'a> Runs<'a> {
    pub(super) fn first(&self) -> &'a Score {
        self.scores.values().next().expect("there is a run")
    }

    pub(super) fn valid(&self) -> impl Iterator<Item = &'a Score> + Clone {
        self.scores.values().copied().filter(|score| score.is_valid())
    }

    fn has_valid(&self, seed: &Option<u64>) -> bool {
        self.scores.get(seed).is_some_and(|score| score.is_valid())
    }
}

/// One side of a comparison, by content.
#[derive(Default)]
pub(super) struct Index<'a> {
    /// The runs on each group's instances, in the order of their fingerprints.
    pub(super) groups: Vec<BTreeMap<&'a Fingerprint, Runs<'a>>>,
    groups_with: HashMap<&'a Fingerprint, Vec<usize>>,
    /// The instances that each process was given.
    batches: Vec<BTreeSet<&'a Fingerprint>>,
}

impl<'a> Index<'a> {
    pub(super) fn new(groups: &'a [GroupResult]) -> Self {
        let mut index = Self::default();
        for group in groups {
            index.add(group);
        }
        index
    }

    fn add(&mut self, group: &'a GroupResult) {
        let mut instances: BTreeMap<&Fingerprint, Runs<'_>> = BTreeMap::new();
        // Rows go by instance, so those of one seed give the processes in turn.
        let first_seed = group.results.first().and_then(|score| score.seed);
        let mut places_left = 0;
        for score in &group.results {
            if score.seed == first_seed {
                if places_left == 0 {
                    self.batches.push(BTreeSet::new());
                    places_left = score.instances_in_process.max(1);
                }
                places_left -= 1;
                self.batches.last_mut().map(|batch| batch.insert(&score.fingerprint));
            }
            let runs = instances.entry(&score.fingerprint).or_insert_with(|| {
                self.groups_with.entry(&score.fingerprint).or_default().push(self.groups.len());
                Runs { group, scores: BTreeMap::new(), batch: self.batches.len() - 1 }
            });
            let held = runs.scores.entry(score.seed).or_insert(score);
            if held.is_valid() {
                *held = score;
            }
        }
        self.groups.push(instances);
    }

    pub(super) fn has(&self, instance: &Fingerprint) -> bool {
        self.groups_with.contains_key(instance)
    }

    /// Finds the runs on an instance that have answers, and looks in the group of this name first.
    fn find(&self, instance: &Fingerprint, name: &str) -> Option<&Runs<'a>> {
        let found =
            self.groups_with.get(instance)?.iter().map(|&group| &self.groups[group][instance]);
        found.min_by_key(|runs| (runs.valid().next().is_none(), runs.group.name != name))
    }
}

/// What can be compared of one group, and what cannot.
#[derive(Default)]
pub(super) struct Pairing<'a> {
    pub(super) pairs: Vec<Pair<&'a Runs<'a>>>,
    /// The seeds with which every pair has a valid answer.
    pub(super) seeds: Pair<Vec<Option<u64>>>,
    /// The pairs whose times and memory were measured alike on both sides.
    timed: Vec<Pair<&'a Runs<'a>>>,
    /// Instances that the baseline does not have.
    pub(super) added: Vec<&'a str>,
    /// Instances for which the baseline has no valid answer.
    pub(super) unanswered: Vec<&'a str>,
    /// How many of the baseline's seeds are left out because some instance has no valid answer with
    /// them.
    pub(super) seeds_left_out: usize,
    margins: Margins,
}

/// An instance whose length has changed.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Mover {
    pub(crate) instance: String,
    /// The seed of the two runs. It is `None` where the lengths are means over several.
    pub(crate) seed: Option<u64>,
    pub(crate) base_length: f64,
    pub(crate) new_length: f64,
    pub(crate) change: Percent,
}

impl Mover {
    pub(super) fn new(instance: &str, seed: Option<u64>, lengths: Pair<f64>, scale: Scale) -> Self {
        let change = Percent(lengths.map(|length| scale.deviation(length)).rise());
        Self {
            instance: instance.to_owned(),
            seed,
            base_length: lengths.base,
            new_length: lengths.change,
            change,
        }
    }
}

impl<'a> Pairing<'a> {
    /// Pairs the results of the change's group at this place with the base's.
    pub(super) fn new(sides: Pair<&'a Index<'a>>, group: usize, margins: &Margins) -> Self {
        let mut pairing = Self { margins: *margins, ..Self::default() };
        for (instance, change) in &sides.change.groups[group] {
            match sides.base.find(instance, &change.group.name) {
                None => pairing.added.push(&change.first().instance),
                // A bad answer of the change is a regression, and needs no comparing.
                Some(_) if change.valid().count() < change.scores.len() => {}
                Some(base) => pairing.pairs.push(Pair { base, change }),
            }
        }
        pairing.settle_seeds();
        pairing.timed = pairing.timed_alike(sides);
        pairing.added.sort();
        pairing
    }

    /// Keeps as many instances as any one seed of the baseline has answers for, and all seeds that
    /// have those.
    fn settle_seeds(&mut self) {
        let mut answers: BTreeMap<Option<u64>, usize> = BTreeMap::new();
        for score in self.pairs.iter().flat_map(|pair| pair.base.valid()) {
            *answers.entry(score.seed).or_default() += 1;
        }
        let fullest = answers.iter().max_by_key(|(_, count)| **count).map(|(&seed, _)| seed);
        let lacking = self
            .pairs
            .extract_if(.., |pair| !fullest.is_some_and(|seed| pair.base.has_valid(&seed)));
        self.unanswered = lacking.map(|pair| pair.change.first().instance.as_str()).collect();
        let Some(&first) = self.pairs.first() else { return };
        self.seeds = first.map(|runs| runs.valid().map(|score| score.seed).collect());
        for pair in &self.pairs {
            self.seeds.base.retain(|seed| pair.base.has_valid(seed));
            self.seeds.change.retain(|seed| pair.change.has_valid(seed));
        }
        let most = self.pairs.iter().map(|pair| pair.base.scores.len()).max();
        self.seeds_left_out = most.unwrap_or(0) - self.seeds.base.len();
    }

    /// One process's time is shared out by cities, so an instance's share depends on its batch.
    /// The shares add up to true times if all of each batch is paired. Otherwise only instances
    /// in the same batch on both sides can be compared.
    fn timed_alike(&self, sides: Pair<&Index<'_>>) -> Vec<Pair<&'a Runs<'a>>> {
        let paired: HashSet<&Fingerprint> =
            self.pairs.iter().map(|pair| &pair.change.first().fingerprint).collect();
        let batches = |pair: &Pair<&Runs<'_>>| pair.map(|runs| runs.batch);
        let mut met: BTreeSet<Pair<usize>> = self.pairs.iter().map(batches).collect();
        let is_whole = |side: &Index<'_>, own: BTreeSet<usize>| {
            own.into_iter()
                .flat_map(|batch| &side.batches[batch])
                .all(|instance| paired.contains(instance))
        };
        if !is_whole(sides.base, met.iter().map(|pair| pair.base).collect())
            || !is_whole(sides.change, met.iter().map(|pair| pair.change).collect())
        {
            met.retain(|pair| sides.base.batches[pair.base] == sides.change.batches[pair.change]);
        }
        self.pairs.iter().copied().filter(|pair| met.contains(&batches(pair))).collect()
    }

    pub(super) fn untimed(&self) -> usize {
        self.pairs.len() - self.timed.len()
    }

    /// Each side's level of a figure in its pass with each seed. It is `None` without pairs, and
    /// where a side has no value at all.
    pub(super) fn by_seed(&self, figure: Figure) -> Option<Pair<BySeed>> {
        let pairs = if figure.is_a_cost() { &self.timed } else { &self.pairs };
        let mut levels: Pair<BySeed> = Pair::default();
        for &pair in pairs {
            let scale = self.scale(pair);
            for (levels, runs, seeds) in [
                (&mut levels.base, pair.base, &self.seeds.base),
                (&mut levels.change, pair.change, &self.seeds.change),
            ] {
                for seed in seeds {
                    let Some(value) = figure.value(runs.scores[seed], scale) else { continue };
                    let level = levels.entry(*seed).or_default();
                    *level = match figure.pooling() {
                        Pooling::Mean | Pooling::Sum => *level + value,
                        Pooling::Peak => level.max(value),
                    };
                }
            }
        }
        if figure.pooling() == Pooling::Mean {
            for sum in levels.base.values_mut().chain(levels.change.values_mut()) {
                *sum /= pairs.len() as f64;
            }
        }
        (!levels.base.is_empty() && !levels.change.is_empty()).then_some(levels)
    }

    fn scale(&self, pair: Pair<&Runs<'_>>) -> Scale {
        let scores = pair.base.scores.values().chain(pair.change.scores.values());
        Scale::new(scores.copied(), &self.margins)
    }

    /// The instances whose lengths have moved. With `shared`, only the seeds that both sides have
    /// count.
    pub(super) fn movers(&self, shared: bool) -> Vec<Mover> {
        let counts = |seed: &&Option<u64>| {
            !shared || self.seeds.as_ref().both().all(|seeds| seeds.binary_search(seed).is_ok())
        };
        let seeds =
            self.seeds.as_ref().map(|seeds| seeds.iter().filter(counts).collect::<Vec<_>>());
        let only_seed = if let [seed] = seeds.change[..] { *seed } else { None };
        let mover = |&pair: &Pair<&Runs<'_>>| {
            let lengths = pair.zip(seeds.as_ref()).map(|(runs, seeds)| {
                mean(&seeds.iter().map(|seed| length(runs.scores[seed])).collect::<Vec<_>>())
            });
            Mover::new(&pair.change.first().instance, only_seed, lengths, self.scale(pair))
        };
        self.pairs.iter().map(mover).filter(|mover| mover.change.0.abs() > 0.0).collect()
    }
}
