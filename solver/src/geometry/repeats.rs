use rayon::slice::ParallelSliceMut;

/// Cities grouped by their position. Each group is one *spot*, so a search for neighbours does
/// not drown in copies of one point.
pub(crate) struct Repeats {
    /// Sorted by position, then by number.
    cities: Vec<u32>,
    /// Spot `i` is `cities[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
}

impl Repeats {
    pub(crate) fn among(
        cities: impl Iterator<Item = u32>,
        position: impl Fn(u32) -> [f64; 3],
    ) -> Self {
        // Adding zero turns -0 into 0.
        let bits = |city: u32| position(city).map(|coordinate| (coordinate + 0.0).to_bits());
        let mut keyed: Vec<([u64; 3], u32)> = cities.map(|city| (bits(city), city)).collect();
        keyed.par_sort_unstable();
        let is_start = |&index: &usize| index == 0 || keyed[index - 1].0 != keyed[index].0;
        let starts = (0..keyed.len()).filter(is_start).chain([keyed.len()]);
        Self {
            starts: starts.map(|index| index as u32).collect(),
            cities: keyed.iter().map(|&(_, city)| city).collect(),
        }
    }

    pub(crate) fn spots(&self) -> std::ops::Range<u32> {
        0..self.starts.len() as u32 - 1
    }

    pub(crate) fn cities_at(&self, spot: u32) -> &[u32] {
        &self.cities[self.starts[spot as usize] as usize..self.starts[spot as usize + 1] as usize]
    }

    /// In linear time.
    pub(crate) fn spot_of(&self, city: u32) -> u32 {
        self.spots().find(|&spot| self.cities_at(spot).contains(&city)).expect("it is a city")
    }

    /// The spots, in the order in which a tour visits the first city of each.
    pub(crate) fn contract<'a>(&self, order: &'a [u32]) -> impl Iterator<Item = u32> + use<'a> {
        let mut spot_of = vec![None; order.len()];
        for spot in self.spots() {
            spot_of[self.cities_at(spot)[0] as usize] = Some(spot);
        }
        order.iter().filter_map(move |&city| spot_of[city as usize])
    }

    /// All cities, in this order of their spots.
    pub(crate) fn expand(&self, spots: impl Iterator<Item = u32>) -> Vec<u32> {
        spots.flat_map(|spot| self.cities_at(spot)).copied().collect()
    }
}
