/// An axis-parallel box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) low: [f64; 3],
    pub(crate) high: [f64; 3],
}

/// Unlike `f64::max`, one instruction: there is no NaN to care about.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    #[inline]
    pub(crate) fn point(position: [f64; 3]) -> Self {
        Self { low: position, high: position }
    }

    #[inline]
    pub(crate) fn around(positions: impl Iterator<Item = [f64; 3]>) -> Self {
        positions.fold(Self::EMPTY, |bounds, position| bounds.union(&Self::point(position)))
    }

    #[inline]
    pub(crate) fn union(&self, other: &Self) -> Self {
        Self {
            low: [0, 1, 2].map(|axis| -larger(-self.low[axis], -other.low[axis])),
            high: [0, 1, 2].map(|axis| larger(self.high[axis], other.high[axis])),
        }
    }

    pub(crate) fn side(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    /// The axes, the widest first.
    pub(crate) fn axes_by_width(&self) -> [usize; 3] {
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| self.side(b).total_cmp(&self.side(a)));
        axes
    }

    /// The least difference on each axis between a point in here and one in `other`.
    #[inline]
    pub(crate) fn gap(&self, other: &Self) -> [f64; 3] {
        let on = |axis: usize| {
            larger(
                larger(self.low[axis] - other.high[axis], other.low[axis] - self.high[axis]),
                0.0,
            )
        };
        [on(0), on(1), on(2)]
    }
}
