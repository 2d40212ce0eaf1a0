//! Entrants that are one solver with other parameters, and whether the best of them is so by luck.

use serde::{Serialize, Serializer};

use crate::compare::interval_of_mean;
use crate::quantity::{Percent, mean};
use crate::score::Score;

/// The parameters of an entrant. Its name holds them, as in `mine[depth=5,kicks=100]`, so a study
/// needs no columns for them.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Setting {
    /// The name before the parameters, if there are any.
    #[serde(skip)]
    pub(crate) varied: Option<String>,
    #[serde(serialize_with = "as_map")]
    pub(crate) parameters: Vec<(String, String)>,
}

fn as_map<S: Serializer>(pairs: &[(String, String)], output: S) -> Result<S::Ok, S::Error> {
    output.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

impl Setting {
    pub(crate) fn name(solver: &str, parameters: &[(String, String)]) -> String {
        let words: Vec<_> =
            parameters.iter().map(|(name, value)| format!("{name}={value}")).collect();
        format!("{solver}[{}]", words.join(","))
    }

    pub(crate) fn is_parameter_name(name: &str) -> bool {
        !name.is_empty()
            && name.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter))
    }

    pub(super) fn of_name(name: &str) -> Self {
        let parameter = |words: &str| {
            let (name, value) = words.split_once('=')?;
            Self::is_parameter_name(name).then(|| (name.to_owned(), value.to_owned()))
        };
        let read = || {
            let (solver, list) = name.strip_suffix(']')?.split_once('[')?;
            let parameters = list.split(',').map(parameter).collect::<Option<_>>()?;
            Some(Self { varied: Some(solver.to_owned()), parameters })
        };
        read().unwrap_or_default()
    }

    pub(crate) fn value(&self, parameter: &str) -> Option<&str> {
        self.parameters.iter().find(|(name, _)| name == parameter).map(|(_, value)| &**value)
    }
}

/// The best of several settings against one other, on trials that had no part in choosing it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Confirmation {
    pub(crate) winner: String,
    pub(crate) against: String,
    pub(crate) trials: usize,
    /// The trials in which the winner, and in which the other, had no result.
    pub(crate) failures: [usize; 2],
    /// The mean share by which the winner is better, and its 95% interval.
    pub(crate) lead: Option<Percent>,
    pub(crate) interval: Option<[Percent; 2]>,
    #[serde(rename = "confirmed")]
    pub(crate) is_confirmed: bool,
}

impl Confirmation {
    /// The names and each of the `trials` have the winner first.
    pub(crate) fn new([winner, against]: [String; 2], trials: &[[Score; 2]]) -> Self {
        let lead = |[own, other]: &[Score; 2]| {
            let better = own.direction().unwrap_or_default();
            let [own, other] = [own.length?.value(), other.length?.value()];
            let size = own.abs().midpoint(other.abs());
            Some(if own == other { 0.0 } else { 100.0 * better.cost(other - own) / size })
        };
        let leads: Vec<f64> = trials.iter().filter_map(lead).collect();
        let failures =
            [0, 1].map(|side| trials.iter().filter(|trial| trial[side].has_failed()).count());
        let interval = (leads.len() > 1)
            .then(|| interval_of_mean(leads.iter().copied()).unwrap_or([leads[0]; 2]));
        Self {
            winner,
            against,
            trials: trials.len(),
            failures,
            lead: interval.map(|_| Percent(mean(&leads))),
            is_confirmed: failures[0] <= failures[1] && interval.is_some_and(|ends| ends[0] > 0.0),
            interval: interval.map(|ends| ends.map(Percent)),
        }
    }
}
