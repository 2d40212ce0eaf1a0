use crate::instance_error::InstanceError;

/// The most cities that a [`Matrix`] may have: 800 MB of distances.
pub const MAX_MATRIX_CITIES: usize = 20_000;

/// Symmetric distances between cities, given one by one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    cities: usize,
    /// The lower triangle by rows, with its diagonal of zeros.
    triangle: Vec<u32>,
}

impl Matrix {
    /// Asks `distance(row, column)` once for every pair with `column < row`.
    pub fn from_fn(
        cities: usize,
        mut distance: impl FnMut(usize, usize) -> u32,
    ) -> Result<Self, InstanceError> {
        InstanceError::check_count(cities, MAX_MATRIX_CITIES)?;
        let mut triangle = Vec::with_capacity(cities * (cities + 1) / 2);
        for row in 0..cities {
            triangle.extend((0..row).map(|column| distance(row, column)));
            triangle.push(0);
        }
        Ok(Self { cities, triangle })
    }

    pub(crate) fn cities(&self) -> usize {
        self.cities
    }

    #[inline]
    pub(crate) fn get(&self, a: usize, b: usize) -> u32 {
        let (row, column) = (a.max(b), a.min(b));
        self.triangle[row * (row + 1) / 2 + column]
    }
}
