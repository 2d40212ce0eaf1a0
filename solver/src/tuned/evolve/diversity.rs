//! How varied a population is: the entropy of how often each edge occurs in it.
//! An offspring that buys its gain with little entropy leaves more for later generations to use.

pub(super) struct Diversity {
    /// For each city, its edges to higher ones, and how many individuals have each.
    counts: Vec<Vec<(u32, u32)>>,
    /// An edge's share of the entropy, by its count.
    terms: Vec<f64>,
}

/// The edges that one tour has and another lacks, each with the lower city first.
pub(super) struct Exchange {
    pub(super) removed: Vec<[u32; 2]>,
    pub(super) added: Vec<[u32; 2]>,
}

impl Exchange {
    /// The tours may differ at these `cities` alone, which are distinct.
    pub(super) fn between(old: &[[u32; 2]], new: &[[u32; 2]], cities: &[u32]) -> Self {
        let [removed, added] = [(old, new), (new, old)].map(|(own, other)| {
            let mut edges = Vec::with_capacity(cities.len());
            for &city in cities {
                let is_own = |end: &u32| city < *end && !other[city as usize].contains(end);
                edges.extend(own[city as usize].into_iter().filter(is_own).map(|end| [city, end]));
            }
            edges
        });
        Self { removed, added }
    }
}

impl Diversity {
    pub(super) fn new(cities: usize, individuals: usize) -> Self {
        let term = |count: usize| {
            let share = count as f64 / individuals as f64;
            if count == 0 { 0.0 } else { -share * share.ln() }
        };
        Self { counts: vec![Vec::new(); cities], terms: (0..=individuals).map(term).collect() }
    }

    pub(super) fn add(&mut self, [a, b]: [u32; 2]) {
        let counts = &mut self.counts[a as usize];
        match counts.iter_mut().find(|entry| entry.0 == b) {
            Some(entry) => entry.1 += 1,
            None => counts.push((b, 1)),
        }
    }

    pub(super) fn remove(&mut self, [a, b]: [u32; 2]) {
        self.counts[a as usize].retain_mut(|entry| {
            entry.1 -= u32::from(entry.0 == b);
            entry.1 > 0
        });
    }

    pub(super) fn apply(&mut self, exchange: &Exchange) {
        for &edge in &exchange.removed {
            self.remove(edge);
        }
        for &edge in &exchange.added {
            self.add(edge);
        }
    }

    /// The entropy that would be lost.
    pub(super) fn cost_of(&self, exchange: &Exchange) -> f64 {
        let loss = |&[a, b]: &[u32; 2], step: isize| {
            let entry = self.counts[a as usize].iter().find(|entry| entry.0 == b);
            let count = entry.map_or(0, |entry| entry.1 as usize);
            self.terms[count] - self.terms[count.wrapping_add_signed(step)]
        };
        let removed = exchange.removed.iter().map(|edge| loss(edge, -1));
        removed.chain(exchange.added.iter().map(|edge| loss(edge, 1))).sum()
    }
}
