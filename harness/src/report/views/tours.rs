use super::faults;
use crate::quantity::Percent;
use crate::report::document::{Block, Table, Text, optional, plain};
use crate::score::{LowerKind, Outcome};

/// For `solve` and `check`.
pub(crate) fn tours(outcomes: &[Outcome]) -> Vec<Block> {
    let row = |outcome: &Outcome| {
        vec![
            plain(&outcome.instance),
            plain(outcome.cities),
            plain(&outcome.metric),
            optional(outcome.length),
            plain(outcome.lower),
            plain(outcome.lower_kind),
            optional(outcome.deviation),
            plain(outcome.seconds),
            Text::judged(outcome.verdict, outcome.is_valid()),
        ]
    };
    let titles = [
        "instance",
        ">cities",
        "metric",
        ">length",
        ">lower",
        "kind",
        ">deviation",
        ">time",
        "verdict",
    ];
    let mut notes = faults(outcomes.iter().map(|outcome| (outcome.instance.clone(), outcome)));
    if let [outcome] = outcomes {
        notes.extend(
            outcome.deviation.map(|deviation| plain(meaning(deviation, outcome.lower_kind))),
        );
    }
    vec![Block::Table(Table::new(&titles, outcomes.iter().map(row))), Block::List(notes)]
}

fn meaning(Percent(deviation): Percent, kind: LowerKind) -> String {
    // Rounded up, so that the sentence stays true.
    let at_most =
        format!("The tour is at most {:.2}% above the optimum", (deviation * 100.0).ceil() / 100.0);
    match kind {
        LowerKind::BestKnown => format!("The tour is {deviation:+.3}% from the best one known."),
        _ if deviation == 0.0 => "The tour is optimal.".to_owned(),
        LowerKind::Optimum => format!("The tour is {deviation:.3}% above the optimum."),
        LowerKind::HeldKarp => format!("{at_most}."),
        LowerKind::NearestNeighbor | LowerKind::Geometric => {
            format!("{at_most}. This bound is loose; --lower held-karp proves a close one.")
        }
    }
}
