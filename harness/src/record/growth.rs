//! How both sides' time grows with the size of an instance.

use serde::{Deserialize, Serialize};

use crate::quantity::{Pair, Seconds};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Growth {
    /// The exponent of the size. A side has none if it was too quick to measure at every size.
    pub(crate) exponents: Pair<Option<f64>>,
    /// The largest size that both sides ran.
    pub(crate) cities: usize,
    /// Each side's best time at that size.
    pub(crate) seconds: Pair<Seconds>,
    /// The least and the greatest ratio of the change's time to the base's, on instances of that size.
    pub(crate) ratios: [f64; 2],
}
