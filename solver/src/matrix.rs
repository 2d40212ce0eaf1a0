use crate::instance_error::InstanceError;

/// The most cities that a [`Matrix`] may have: 800 MB of distances.
pub const MAX_MATRIX_CITIES: usize = 20_000;

/// No distance of any metric reaches this, and the bounds' arithmetic relies on that.
pub(crate) const MOST_DISTANCE: i64 = (1 << 36) - 1;
const MISSING: u32 = u32::MAX;
/// Distances that have to be rounded must keep about this many units, or they are refused.
const LEAST_TYPICAL_UNITS: f64 = 1e4;

/// Symmetric distances between cities, given one by one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    cities: usize,
    /// The lower triangle by rows, with its diagonal of zeros; or if it is one-way, all rows.
    entries: Vec<u32>,
    /// Only inside an instance. No public value is one-way, or lacks a road.
    is_one_way: bool,
    /// If some are [`MISSING`]: what the search pays for one. Any value keeps the bounds true.
    missing_cost: Option<i64>,
}

impl Matrix {
    /// Asks `distance(row, column)` once for every pair with `column < row`.
    pub fn from_fn(
        cities: usize,
        mut distance: impl FnMut(usize, usize) -> u32,
    ) -> Result<Self, InstanceError> {
        InstanceError::check_count(cities, MAX_MATRIX_CITIES)?;
        let mut entries = Vec::with_capacity(cities * (cities + 1) / 2);
        for row in 0..cities {
            entries.extend((0..row).map(|column| distance(row, column)));
            entries.push(0);
        }
        Ok(Self { cities, entries, is_one_way: false, missing_cost: None })
    }

    /// The matrix, and how many of its units make one of the caller's.
    pub(crate) fn of_distances(
        cities: usize,
        distance: &dyn Fn(usize, usize) -> f64,
    ) -> Result<(Self, f64), InstanceError> {
        InstanceError::check_count(cities, MAX_MATRIX_CITIES)?;
        let pairs = || (0..cities).flat_map(|from| (0..cities).map(move |to| (from, to)));
        let pairs = || pairs().filter(|(from, to)| from != to);
        let (mut longest, mut lacks_roads) = (0.0_f64, false);
        for (from, to) in pairs() {
            match distance(from, to) {
                f64::INFINITY => lacks_roads = true,
                value if (0.0..f64::from(MISSING)).contains(&value) => longest = longest.max(value),
                value => return Err(InstanceError::BadDistance { from, to, value }),
            }
        }
        let finite =
            || pairs().map(|(from, to)| distance(from, to)).filter(|length| length.is_finite());
        let scale = decimal_scale(finite, longest)?;
        let units = |from: usize, to: usize| match distance(from, to) {
            _ if from == to => 0,
            f64::INFINITY => MISSING,
            value => ((value * scale + 0.5) as u32).min(MISSING - 1),
        };
        let is_one_way = pairs().any(|(from, to)| from < to && units(from, to) != units(to, from));
        let row =
            |from: usize| (0..if is_one_way { cities } else { from + 1 }).map(move |to| (from, to));
        let entries = (0..cities).flat_map(row).map(|(from, to)| units(from, to)).collect();
        let dearer_than_any_tour = (longest * scale + 1.0) as i64 * cities as i64;
        let missing_cost = lacks_roads.then_some(dearer_than_any_tour.min(MOST_DISTANCE));
        Ok((Self { cities, entries, is_one_way, missing_cost }, scale))
    }

    pub(crate) fn cities(&self) -> usize {
        self.cities
    }

    pub(crate) fn is_one_way(&self) -> bool {
        self.is_one_way
    }

    pub(crate) fn lacks_roads(&self) -> bool {
        self.missing_cost.is_some()
    }

    pub(crate) fn has_road(&self, from: usize, to: usize) -> bool {
        !self.lacks_roads() || self.entry(from, to) != MISSING
    }

    #[inline]
    fn entry(&self, from: usize, to: usize) -> u32 {
        assert!(to < self.cities, "there is no city {to}");
        let (row, column) = (from.max(to), from.min(to));
        let in_triangle = row * (row + 1) / 2 + column;
        self.entries[if self.is_one_way { from * self.cities + to } else { in_triangle }]
    }

    /// With each one-way distance the other way round.
    pub(crate) fn transposed(&self) -> Self {
        // A few columns at a time, so that each cache line is read once.
        const COLUMNS: usize = 16;
        let (cities, mut entries) = (self.cities, vec![0; self.entries.len()]);
        for (index, rows) in entries.chunks_mut(COLUMNS * cities).enumerate() {
            for (from, row) in self.entries.chunks(cities).enumerate() {
                let sources = &row[index * COLUMNS..][..rows.len() / cities];
                for (to, &entry) in (0..).zip(sources) {
                    rows[to * cities + from] = entry;
                }
            }
        }
        Self { entries, ..*self }
    }

    /// The one-way distances from a city to all.
    pub(crate) fn row(&self, from: usize) -> impl Iterator<Item = i64> {
        let missing = self.missing_cost.unwrap_or(MISSING.into());
        let row = self.entries[from * self.cities..][..self.cities].iter();
        row.map(move |&entry| if entry == MISSING { missing } else { entry.into() })
    }

    #[inline]
    pub(crate) fn get(&self, from: usize, to: usize) -> i64 {
        match (self.entry(from, to), self.missing_cost) {
            (MISSING, Some(cost)) => cost,
            (entry, _) => entry.into(),
        }
    }
}

/// The least power of ten that makes all distances whole, or else the greatest that fits.
fn decimal_scale<I: Iterator<Item = f64>>(
    distances: impl Fn() -> I,
    longest: f64,
) -> Result<f64, InstanceError> {
    let is_whole = |value: f64| (value - (value + 0.5) as u64 as f64).abs() <= 1e-13 * value;
    let fits = |scale: f64| longest * scale < f64::from(MISSING - 1) && scale < 1e200;
    let mut scale = 1.0;
    for value in distances() {
        while !is_whole(value * scale) {
            if !fits(10.0 * scale) {
                let (fine, count) =
                    distances().filter(|&length| length > 0.0).fold((0, 0), |sum, length| {
                        (sum.0 + usize::from(length * scale >= LEAST_TYPICAL_UNITS), sum.1 + 1)
                    });
                // Among many huge fillers, the true distances can be few.
                let is_fine = 100 * (count - fine) <= count;
                return is_fine.then_some(scale).ok_or(InstanceError::TooManyDigits { longest });
            }
            scale *= 10.0;
        }
    }
    Ok(scale)
}
