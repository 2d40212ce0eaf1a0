use super::faults;
use crate::quantity::Percent;
use crate::report::document::{Block, Table, Text, optional, plain};
use crate::score::Score;
use crate::suite::LowerKind;

/// For `solve` and `check`.
pub(crate) fn tours(scores: &[Score]) -> Vec<Block> {
    let row = |score: &Score| {
        vec![
            plain(&score.instance),
            plain(score.cities),
            plain(&score.metric),
            optional(score.length),
            plain(score.lower),
            plain(score.lower_kind),
            optional(score.deviation),
            plain(score.seconds),
            Text::judged(score.verdict, score.is_valid()),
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
    let mut notes = faults(scores.iter().map(|score| (score.instance.clone(), score)));
    if let [score] = scores {
        notes.extend(score.deviation.map(|deviation| plain(meaning(deviation, score.lower_kind))));
    }
    vec![
        Block::Table(
            Table::new(&titles, scores.iter().map(row))
                .with_lesser(&["metric", "kind", "time", "cities"]),
        ),
        Block::List(notes),
    ]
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
