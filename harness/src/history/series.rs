//! What the comparisons so far say of a line of versions.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::ops::Range;

use super::edge::{Edge, Key, Role};
use super::line::Line;
use crate::compare::Shift;

/// Two versions that were compared only with others are taken to be level while they lie within this
/// share of a margin. Beyond it they are compared with each other.
const LEVEL_SHARE: f64 = 0.75;
/// Of a drift's whole rise, this share may lie before the stretch that is named, and as much after it.
const DRIFT_ENDS: f64 = 0.15;

/// The places of an older and a newer version.
pub(super) type Span = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State<'a> {
    Unknown,
    Working,
    /// The version does not build or run, for this reason.
    Broken(&'a str),
}

/// How a version stands to the first one that works, summed along a path of comparisons.
#[derive(Clone, Default)]
pub(super) struct Level {
    pub(super) shifts: BTreeMap<Key, Shift>,
    /// The radius of the last comparison on the path alone.
    pub(super) noise: BTreeMap<Key, f64>,
    /// Versions have the same plateau if comparisons that saw no change link them.
    pub(super) plateau: usize,
    pub(super) path_length: usize,
}

pub(super) struct Series<'a> {
    pub(super) line: &'a Line,
    pub(super) states: Vec<State<'a>>,
    /// The places of the versions that work.
    pub(super) working: Vec<usize>,
    /// The comparison of each span that has one. One that confirms replaces one that locates.
    pub(super) edges: BTreeMap<Span, &'a Edge>,
    pub(super) levels: Vec<Option<Level>>,
}

impl<'a> Series<'a> {
    pub(super) fn new(line: &'a Line, all: &'a [Edge]) -> Self {
        let places: HashMap<_, _> = line
            .versions
            .iter()
            .enumerate()
            .map(|(place, version)| (&version.commit.id, place))
            .collect();
        let mut states = vec![State::Unknown; line.versions.len()];
        let mut edges = BTreeMap::new();
        for edge in all {
            let ends = edge.commits.as_ref().map(|commit| places.get(commit).copied());
            for (place, fault) in ends.zip(edge.faults.as_ref()).both() {
                if let Some(place) = place
                    && !matches!(states[place], State::Broken(_))
                {
                    states[place] = fault.as_deref().map_or(State::Working, State::Broken);
                }
            }
            if let Some(ends) = ends.transpose() {
                let known = edges.entry((ends.base, ends.change)).or_insert(edge);
                if edge.role == Role::Confirm {
                    *known = edge;
                }
            }
        }
        edges.retain(|&(from, to), _| {
            states[from] == State::Working && states[to] == State::Working
        });
        let working = (0..states.len()).filter(|&place| states[place] == State::Working).collect();
        let mut series = Self { line, states, working, edges, levels: Vec::new() };
        series.levels = series.sum_along_paths(true);
        series
    }

    /// Gives each version its level by a shortest path. With `keeps_to_plateaus`, a path takes a
    /// comparison that has moved only where no other leads on, since those are the less exact.
    fn sum_along_paths(&self, keeps_to_plateaus: bool) -> Vec<Option<Level>> {
        let mut links = vec![Vec::new(); self.states.len()];
        for (&(from, to), &edge) in &self.edges {
            links[from].push((from, to, edge));
            links[to].push((to, from, edge));
        }
        let mut levels: Vec<Option<Level>> = vec![None; self.states.len()];
        let Some(&first) = self.working.first() else { return levels };
        let mut sooner = VecDeque::new();
        let mut later = VecDeque::new();
        let mut reached = Some((first, Level { plateau: first, ..Level::default() }));
        while let Some((place, level)) = reached.take() {
            levels[place] = Some(level);
            for &link in &links[place] {
                if keeps_to_plateaus && link.2.has_moved() {
                    later.push_back(link)
                } else {
                    sooner.push_back(link)
                }
            }
            while let Some((from, to, edge)) = sooner.pop_front().or_else(|| later.pop_front()) {
                if let (Some(level), None) = (&levels[from], &levels[to]) {
                    reached = Some((to, level.along(edge, from, to)));
                    break;
                }
            }
        }
        levels
    }

    /// Each version that works, with the next one that does.
    pub(super) fn neighbors(&self) -> impl Iterator<Item = Span> {
        self.working.windows(2).map(|pair| (pair[0], pair[1]))
    }

    /// Whether two versions are known to differ, or known not to.
    pub(super) fn has_moved(&self, (from, to): Span) -> Option<bool> {
        if let Some(edge) = self.edges.get(&(from, to)) {
            return Some(edge.has_moved());
        }
        let (older, newer) = (self.levels[from].as_ref()?, self.levels[to].as_ref()?);
        let is_level = |&key: &Key| {
            let margin = older.get(key).margin.max(newer.get(key).margin);
            let noise = older
                .noise
                .get(&key)
                .into_iter()
                .chain(newer.noise.get(&key))
                .fold(margin, |most, &noise| most.max(noise));
            (newer.get(key).change - older.get(key).change).abs() <= LEVEL_SHARE * noise
        };
        let mut keys = older.shifts.keys().chain(newer.shifts.keys());
        (older.plateau == newer.plateau && keys.all(is_level)).then_some(false)
    }

    /// The runs of versions that nothing is known of.
    pub(super) fn gaps(&self) -> Vec<Range<usize>> {
        let mut start = 0;
        let mut gaps = Vec::new();
        for run in self.states.chunk_by(|a, b| (*a == State::Unknown) == (*b == State::Unknown)) {
            if run[0] == State::Unknown {
                gaps.push(start..start + run.len());
            }
            start += run.len();
        }
        gaps
    }

    /// The comparison that has confirmed a change over this span.
    pub(super) fn confirmation(&self, span: Span) -> Option<&'a Edge> {
        self.edges.get(&span).copied().filter(|edge| edge.role == Role::Confirm && edge.has_moved())
    }

    /// The stretches of working versions in which this figure has no step.
    pub(super) fn stretches(&self, key: Key) -> impl Iterator<Item = &[usize]> {
        self.working.chunk_by(move |&from, &to| {
            let shift = self.edges.get(&(from, to)).and_then(|edge| edge.shifts.get(&key));
            !shift.is_some_and(|shift| shift.has_moved())
        })
    }

    pub(super) fn keys(&self) -> Vec<Key> {
        let mut keys: Vec<_> =
            self.edges.values().flat_map(|edge| edge.shifts.keys().copied()).collect();
        keys.sort();
        keys.dedup();
        keys
    }

    /// The spans over which a figure seems to have drifted: it has lost more than its margin, with no
    /// step between. A span that has been tested stands for its whole stretch.
    pub(super) fn drifts(&self) -> Vec<(Key, Span)> {
        let mut drifts = Vec::new();
        for key in self.keys() {
            for stretch in self.stretches(key) {
                let is_within =
                    |&(from, to): &Span| stretch[0] <= from && to <= stretch[stretch.len() - 1];
                let is_a_loss = |edge: &Edge| {
                    edge.shifts
                        .get(&key)
                        .is_some_and(|shift| shift.has_moved() && shift.change > 0.0)
                };
                let mut losses =
                    self.edges.iter().filter(|(span, edge)| is_within(span) && is_a_loss(edge));
                let confirmed =
                    losses.find(|(_, edge)| edge.role == Role::Confirm).map(|(span, _)| *span);
                drifts.extend(
                    confirmed.or_else(|| self.rise_within(stretch, key)).map(|span| (key, span)),
                );
            }
        }
        drifts
    }

    /// The part of a stretch that holds most of its rise, if that rise is over the margin.
    fn rise_within(&self, stretch: &[usize], key: Key) -> Option<Span> {
        let shift = |place: usize| {
            self.levels[place].as_ref().map(|level| level.get(key)).unwrap_or_default()
        };
        let (first, last) = (*stretch.first()?, *stretch.last()?);
        let (low, high) = (shift(first).change, shift(last).change);
        let margin = shift(last).margin.max(shift(first).margin);
        if stretch.len() < 3 || high - low <= margin {
            return None;
        } else if (1.0 - 2.0 * DRIFT_ENDS) * (high - low) < 2.0 * margin {
            return Some((first, last));
        }
        let ends = DRIFT_ENDS * (high - low);
        let from = *stretch.iter().rfind(|&&place| shift(place).change <= low + ends)?;
        let to =
            *stretch.iter().find(|&&place| place > from && shift(place).change >= high - ends)?;
        Some((from, to))
    }

    /// How the last version that works stands to the first, by the fewest comparisons.
    pub(super) fn overall(&self) -> BTreeMap<Key, Shift> {
        let last =
            self.working.last().and_then(|&last| self.sum_along_paths(false).swap_remove(last));
        last.map(|level| level.shifts).unwrap_or_default()
    }
}

impl Level {
    pub(super) fn get(&self, key: Key) -> Shift {
        self.shifts.get(&key).copied().unwrap_or_default()
    }

    /// The level of the version `to`, which an `edge` links with this one at `from`.
    fn along(&self, edge: &Edge, from: usize, to: usize) -> Self {
        let mut level = self.clone();
        let sign = if from < to { 1.0 } else { -1.0 };
        for (&key, shift) in &edge.shifts {
            let sum =
                level.shifts.entry(key).or_insert(Shift { change: 0.0, radius: 0.0, ..*shift });
            sum.change += sign * shift.change;
            sum.radius = sum.radius.hypot(shift.radius);
            sum.margin = shift.margin;
            level.noise.insert(key, shift.radius);
        }
        level.path_length += 1;
        if edge.has_moved() {
            level.plateau = to;
        }
        level
    }
}
