use std::collections::BTreeSet;

use tourgate_solver::Tour;

use super::picture::{BORDER, Canvas, Picture, Stroke, project};
use crate::explain;
use crate::instance::Problem;
use crate::quantity::{Distance, Pair};

/// Two tours of one instance as SVG: the edges that both have are faint, and the others stand out.
pub(crate) fn to_svg(problem: &Problem, tours: Pair<&Tour>) -> Option<String> {
    let tourgate_formats::DataSet { name, instance, .. } = &**problem;
    let canvas = Canvas::new(&project(instance.points()?, instance.metric()));
    let edges = tours.map(|tour| {
        explain::edges(instance, tour).map(|[a, b]| [a.min(b), a.max(b)]).collect::<BTreeSet<_>>()
    });
    let width = canvas.line_width();
    let stroke = |edges: Vec<&[u32; 2]>, color, width| {
        let line = |edge: &[u32; 2]| edge.map(|city| canvas.cities[city as usize]).to_vec();
        Stroke { color, width, lines: edges.into_iter().map(line).collect() }
    };
    let strokes = vec![
        stroke(edges.base.intersection(&edges.change).collect(), [190, 190, 190], width),
        stroke(edges.base.difference(&edges.change).collect(), [0, 114, 178], 1.6 * width),
        stroke(edges.change.difference(&edges.base).collect(), [213, 94, 0], 1.6 * width),
    ];
    let Pair { base, change } = tours.map(|tour| Distance::new(instance.length(tour), instance));
    let keys = [
        format!("blue: only in the base's tour, of length {base}"),
        format!("orange: only in the change's, of length {change}"),
    ];
    let [right, bottom] = canvas.size;
    let labels = (0_u8..)
        .zip(keys)
        .map(|(line, key)| ([BORDER as f32, bottom + 20.0 + 44.0 * f32::from(line)], "start", key));
    let title = format!("{name}: the edges that differ");
    let size = [right.max(900.0), bottom + 100.0];
    Some(Picture { title, size, strokes, labels: labels.collect() }.to_string())
}
