//! What a study's deviations are measured from, in words.

use super::Runs;
use crate::score::Score;
use crate::suite::LowerKind;
use crate::words::{counted, some_of};

/// On ordinary instances the Held–Karp bound is within a third of this many percent of the optimum.
const FAR_BELOW: f64 = 3.0;

/// The kinds of `lower` among these scores, each once.
pub(crate) fn kinds<'a>(scores: impl Iterator<Item = &'a Score>) -> Vec<LowerKind> {
    let mut kinds = Vec::new();
    for score in scores {
        if !kinds.contains(&score.lower_kind) {
            kinds.push(score.lower_kind);
        }
    }
    kinds
}

/// `all` has each entrant's runs.
pub(super) fn describe(all: &[Runs<'_>]) -> Vec<String> {
    let instances = || all[0].0.iter().map(|(_, runs)| &runs[0]);
    let used = match &kinds(instances())[..] {
        [kind] => format!("Deviations are from the {}.", kind.in_words()),
        kinds => {
            let share = |kind: &LowerKind| {
                let count = instances().filter(|score| score.lower_kind == *kind).count();
                format!("the {} on {}", kind.in_words(), counted(count, "instance"))
            };
            let shares: Vec<_> = kinds.iter().map(share).collect();
            let has_bound = kinds.iter().any(|kind| kind.is_proven() && !kind.is_attainable());
            let caution = if has_bound { " One from a bound overstates the gap." } else { "" };
            format!("Deviations are of different kinds: from {}.{caution}", shares.join(", and "))
        }
    };
    let far_below = |(index, first): (usize, &Score)| {
        let deviations = all.iter().flat_map(|runs| runs.0[index].1);
        let best = deviations.filter_map(|score| Some(score.deviation?.0)).reduce(f64::min)?;
        (first.lower_kind == LowerKind::HeldKarp && best > FAR_BELOW)
            .then(|| format!("{} ({best:.1}%)", first.instance))
    };
    let far_below: Vec<_> = instances().enumerate().filter_map(far_below).collect();
    let doubt = (!far_below.is_empty()).then(|| {
        format!(
            "The Held–Karp bound lies far below the best tour of {}. It may be loose there, so the true gaps may be much smaller.",
            some_of(&far_below)
        )
    });
    [used].into_iter().chain(doubt).collect()
}
