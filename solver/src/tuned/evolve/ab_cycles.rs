//! The edges in which two tours differ fall into *AB-cycles*, which take an edge of each in turn.
//! Exchanging the edges of any such cycle leaves every city with two:
//!
//! ```text
//!   a ───── b          ─  in parent A, and removed
//!   ┆       ┆          ┆  in parent B, and added
//!   d ───── c
//! ```

use fastrand::Rng;

use crate::geometry::NO_CITY;

/// Reused from one pair of parents to the next.
#[derive(Default)]
pub(super) struct AbCycles {
    /// One cycle after another. Each starts with an edge of parent A.
    cities: Vec<u32>,
    ends: Vec<usize>,
    /// For each city and parent, a bit for each of its two edges that has been walked.
    walked: Vec<[u8; 2]>,
    /// For each city and parent, where the path leaves it by an edge of that parent.
    on_path: Vec<[u32; 2]>,
    path: Vec<u32>,
}

impl AbCycles {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, index: usize) -> &[u32] {
        &self.cities[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// Walks at random until it has about `wanted` cycles, or all. Returns the cities looked at.
    pub(super) fn find(
        &mut self,
        parents: [&[[u32; 2]]; 2],
        wanted: usize,
        rng: &mut Rng,
    ) -> usize {
        let count = parents[0].len();
        self.walked.resize(count, [0; 2]);
        self.on_path.resize(count, [NO_CITY; 2]);
        for &city in &self.cities {
            self.walked[city as usize] = [0; 2];
        }
        self.cities.clear();
        self.ends.clear();
        // Blocks of neighbouring cities are scanned in a scattered order.
        const BLOCK: usize = 16;
        let blocks = count.div_ceil(BLOCK).next_power_of_two();
        let (first, stride) = (rng.usize(..blocks), rng.usize(..blocks) | 1);
        for step in 0..blocks {
            let start = (first + step * stride) % blocks * BLOCK;
            for city in start..count.min(start + BLOCK) {
                let ([a, b], other) = (parents[0][city], parents[1][city]);
                if (other != [a, b]) & (other != [b, a]) {
                    self.walk_from(city as u32, parents, rng);
                }
            }
            if self.len() >= wanted {
                return step * BLOCK;
            }
        }
        count
    }

    fn walk_from(&mut self, mut city: u32, parents: [&[[u32; 2]]; 2], rng: &mut Rng) {
        loop {
            let turn = self.path.len() % 2;
            let (own, other) = (parents[turn][city as usize], parents[1 - turn][city as usize]);
            let shared = u8::from(other.contains(&own[0])) | u8::from(other.contains(&own[1])) << 1;
            let side = match shared | self.walked[city as usize][turn] {
                0 => usize::from(rng.bool()),
                // A city has as many edges of each parent left, so only the first can run out.
                3 => return,
                taken => usize::from(taken == 1),
            };
            let next = own[side];
            self.walked[city as usize][turn] |= 1 << side;
            self.walked[next as usize][turn] |=
                1 << usize::from(parents[turn][next as usize][0] != city);
            self.on_path[city as usize][turn] = self.path.len() as u32;
            self.path.push(city);
            city = next;
            let place = self.on_path[city as usize][1 - turn];
            if place != NO_CITY {
                self.close(place as usize);
            }
        }
    }

    fn close(&mut self, place: usize) {
        for (index, &city) in self.path.iter().enumerate().skip(place) {
            self.on_path[city as usize][index % 2] = NO_CITY;
        }
        self.path[place..].rotate_left(place % 2);
        self.cities.extend(self.path.drain(place..));
        self.ends.push(self.cities.len());
    }
}
