//! Random numbers that are the same on every system and in every release.

pub(super) const MODULUS: i64 = 1_000_000_000;

/// Knuth's subtractive generator.
pub(super) struct Subtractive {
    table: [i64; 55],
    cursors: [usize; 2],
}

impl Subtractive {
    pub(super) fn new(seed: u32) -> Self {
        let mut table = [0; 55];
        let mut current = i64::from(seed) % MODULUS;
        let mut next = 1;
        for index in 0..55 {
            table[21 * index % 55] = current;
            (current, next) = (next, (current - next).rem_euclid(MODULUS));
        }
        let mut stream = Self { table, cursors: [0, 24] };
        for _ in 0..165 {
            stream.draw();
        }
        stream
    }

    pub(super) fn draw(&mut self) -> i64 {
        self.cursors = self.cursors.map(|cursor| (cursor + 54) % 55);
        let [a, b] = self.cursors;
        self.table[a] = (self.table[a] - self.table[b]).rem_euclid(MODULUS);
        self.table[a]
    }

    pub(super) fn unit(&mut self) -> f64 {
        self.draw() as f64 / MODULUS as f64
    }

    pub(super) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + self.unit() * (high - low)
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        (self.draw() * count as i64 / MODULUS) as usize
    }

    pub(super) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Draws two normal numbers, by Marsaglia's polar method.
    pub(super) fn normal_pair(&mut self) -> [f64; 2] {
        loop {
            let [u, v] = [(); 2].map(|()| 2.0 * self.draw() as f64 / MODULUS as f64 - 1.0);
            let square = u * u + v * v;
            if square < 1.0 && square > 0.0 {
                let factor = (-2.0 * square.ln() / square).sqrt();
                return [v * factor, u * factor];
            }
        }
    }
}
