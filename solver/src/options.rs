use std::fmt;
use std::str::FromStr;

use crate::control::Control;
use crate::tour::Tour;

/// A way to find a tour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Chained k-opt search, on many regions at once.
    #[default]
    Tuned,
    /// The contest's rectangle decomposition, with no local search: the baseline.
    Reference,
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Tuned => "tuned",
            Self::Reference => "reference",
        })
    }
}

impl FromStr for Algorithm {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "tuned" => Ok(Self::Tuned),
            "reference" => Ok(Self::Reference),
            _ => Err("the algorithms are tuned and reference".to_owned()),
        }
    }
}

/// How much counted work [`Algorithm::Tuned`] does, as a multiple of the default.
/// At 0 it returns its first tour.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Effort(f64);

impl Effort {
    /// `None` unless `multiple` is finite and not negative.
    pub fn new(multiple: f64) -> Option<Self> {
        (multiple.is_finite() && multiple >= 0.0).then_some(Self(multiple))
    }

    pub(crate) fn multiple(self) -> f64 {
        self.0
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl FromStr for Effort {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let effort = text.parse().ok().and_then(Self::new);
        effort.ok_or_else(|| "an effort is a number from 0 up; the default is 1".to_owned())
    }
}

/// The settings of [`solve`](crate::solve()). Start from the default and change what you need.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The default is [`Algorithm::Tuned`]; the reference method ignores all other settings.
    pub algorithm: Algorithm,
    /// The default is 1.
    pub seed: u64,
    /// Without one, the search runs until the deadline, or with effort 1 if there is none.
    pub effort: Option<Effort>,
    /// The bytes that a long search plans to stay within, by keeping fewer tours. It always needs
    /// about 300 for each city. The default is 230 million, or 1,100 for each city if that is more.
    pub memory: Option<u64>,
    /// A tour to improve. The result is never longer.
    pub initial: Option<&'a Tour>,
    /// The deadline, the interrupt and the progress callback.
    pub control: Control<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            seed: 1,
            effort: None,
            memory: None,
            initial: None,
            control: Control::default(),
        }
    }
}

impl Options<'_> {
    /// Runs a `search` that numbers the cities its own way, and translates each of its tours.
    pub(crate) fn translating(
        &self,
        translate: impl Fn(Vec<u32>) -> Vec<u32> + Sync,
        search: impl FnOnce(&Options<'_>) -> Vec<u32>,
    ) -> Vec<u32> {
        let show = |order: &dyn Fn() -> Vec<u32>| {
            if let Some(outer) = self.control.tours {
                outer(&|| translate(order()));
            }
        };
        let control = Control { tours: self.control.tours.map(|_| &show as _), ..self.control };
        translate(search(&Options { control, ..*self }))
    }
}
