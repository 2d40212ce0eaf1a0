//! What `check --explain` says of one tour.

use serde_json::{Value, json};
use tourgate_solver::MissedMoves;

use super::flaws::{crossings, points};
use crate::explain::Explanation;
use crate::instance::Problem;
use crate::quantity::Distance;

pub(super) fn lines(explanation: &Explanation, problem: &Problem, lower: Distance) -> Vec<String> {
    let Explanation { flaws, likeness } = explanation;
    let instance = &problem.instance;
    let edge = |&[from, to]: &[u32; 2]| format!("{}–{}", problem.label(from), problem.label(to));
    let edges = |edges: &[[u32; 2]]| edges.iter().map(edge).collect::<Vec<_>>().join(", ");
    let moves = |name: &str, missed: &MissedMoves| {
        let gain = format!("{name} would gain {}", points(missed, instance, lower));
        if missed.removed.is_empty() {
            return format!("{gain}.");
        }
        format!(
            "{gain}. Its best move saves {}: it replaces {} with {}.",
            Distance::new(missed.best_gain, instance),
            edges(&missed.removed),
            edges(&missed.added)
        )
    };
    let mut lines = Vec::new();
    lines.extend(flaws.crossings.as_ref().map(|found| format!("It has {}.", crossings(found))));
    lines.extend(flaws.two_opt.as_ref().map(|missed| moves("2-opt", missed)));
    lines.push(moves("Or-opt", &flaws.or_opt));
    if let Some(likeness) = likeness {
        lines.push(format!(
            "It shares {:.0}% of its edges with tourgate's own tour, of length {}.",
            (100.0 * likeness.shared).floor(),
            Distance::new(likeness.own_length, instance)
        ));
        let with_length = |ends: &[u32; 2]| format!("{} ({})", edge(ends), length(problem, *ends));
        let costliest: Vec<_> = likeness.costliest.iter().map(with_length).collect();
        if !costliest.is_empty() {
            lines.push(format!("The costliest of the others are {}.", costliest.join(", ")));
        }
    }
    lines
}

pub(super) fn to_json(Explanation { flaws, likeness }: &Explanation, problem: &Problem) -> Value {
    let ids = |edge: &[u32; 2]| edge.map(|city| problem.ids.id(city));
    let moves = |missed: &MissedMoves| {
        json!({
            "gain": Distance::new(missed.gain, &problem.instance),
            "best_gain": Distance::new(missed.best_gain, &problem.instance),
            "removed": missed.removed.iter().map(ids).collect::<Vec<_>>(),
            "added": missed.added.iter().map(ids).collect::<Vec<_>>(),
        })
    };
    let costly = |edge: &[u32; 2]| json!({ "edge": ids(edge), "length": length(problem, *edge) });
    let is_complete = flaws.crossings.iter().all(|found| found.is_complete)
        && flaws.two_opt.iter().chain([&flaws.or_opt]).all(|missed| missed.is_complete);
    json!({
        "crossings": flaws.crossings.as_ref().map(|found| found.count),
        "two_opt": flaws.two_opt.as_ref().map(moves),
        "or_opt": moves(&flaws.or_opt),
        "complete": is_complete,
        "shared_edges": likeness.as_ref().map(|likeness| likeness.shared),
        "costliest": likeness.iter().flat_map(|likeness| &likeness.costliest).map(costly).collect::<Vec<_>>(),
    })
}

fn length(problem: &Problem, [from, to]: [u32; 2]) -> Distance {
    Distance::new(problem.instance.distance(from as usize, to as usize), &problem.instance)
}
