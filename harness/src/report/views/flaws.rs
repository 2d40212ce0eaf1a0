//! The words for what is wrong with a tour.

use tourgate_solver::{Instance, MissedMoves};

use crate::explain::{Crossings, Flaws};
use crate::quantity::{Distance, Pair};
use crate::words::counted;

pub(super) fn crossings(found: &Crossings) -> String {
    match found {
        Crossings { count: 0, is_complete: true, .. } => "no crossings".to_owned(),
        Crossings { count, is_complete, .. } => {
            format!("{}{}", at_least(*is_complete), counted(*count, "crossing"))
        }
    }
}

/// What such moves would gain, in points of deviation from `lower`.
pub(super) fn points(missed: &MissedMoves, instance: &Instance, lower: Distance) -> String {
    let gain = instance.in_user_units(missed.gain);
    match lower.value() {
        _ if gain == 0.0 && missed.is_complete => "nothing".to_owned(),
        0.0 => format!("{}{gain}", at_least(missed.is_complete)),
        lower => format!("{}{:.2} points", at_least(missed.is_complete), 100.0 * gain / lower),
    }
}

fn at_least(is_complete: bool) -> &'static str {
    if is_complete { "" } else { "at least " }
}

/// Both sides' flaws on one instance, in one line.
pub(crate) fn compared(flaws: Pair<Flaws>, instance: &Instance, lower: Distance) -> String {
    let Pair { base, change } = flaws.map(|flaws| {
        let to = |missed: &MissedMoves, name: &str| {
            format!("{} to {name}", points(missed, instance, lower))
        };
        let parts = [
            flaws.crossings.as_ref().map(crossings),
            flaws.two_opt.as_ref().map(|missed| to(missed, "2-opt")),
            Some(to(&flaws.or_opt, "Or-opt")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    });
    format!("there the change leaves {change}; the base left {base}")
}
