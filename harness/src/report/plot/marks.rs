//! The marks that `check --explain` puts on the picture of a tour.

use super::picture::{BORDER, Canvas, Picture, Stroke, project};
use crate::explain::Explanation;
use crate::instance::Problem;

const KEY_LINE_HEIGHT: f32 = 44.0;
const LEAST_WIDTH: f32 = 1100.0;

impl Picture {
    /// Draws the marks beneath the tour, and their key below it.
    pub(super) fn mark(
        &mut self,
        problem: &Problem,
        Explanation { flaws, likeness }: &Explanation,
    ) {
        let instance = &problem.instance;
        let canvas =
            Canvas::new(&project(instance.points().unwrap_or_default(), instance.metric()));
        let lines = |edges: &[[u32; 2]]| -> Vec<_> {
            edges
                .iter()
                .map(|edge| edge.map(|city| canvas.cities[city as usize]).to_vec())
                .collect()
        };
        let moves =
            flaws.two_opt.iter().map(|missed| ("2-opt", missed)).chain([("Or-opt", &flaws.or_opt)]);
        let mut marks = Vec::new();
        if let Some(likeness) = likeness {
            let stroke =
                Stroke { color: [240, 228, 66], width: 26.0, lines: lines(&likeness.costliest) };
            marks.push((stroke, "yellow: the costliest edges".to_owned()));
        }
        if let Some(crossings) = &flaws.crossings {
            let dots = crossings
                .places
                .iter()
                .map(|&place| canvas.pixel(place))
                .map(|[x, y]| vec![[x, y], [x + 0.1, y]]);
            let width = 10.0 * canvas.line_width();
            marks.push((
                Stroke { color: [204, 121, 167], width, lines: dots.collect() },
                "pink: crossings".to_owned(),
            ));
        }
        if let Some((name, missed)) =
            moves.into_iter().find(|(_, missed)| !missed.removed.is_empty())
        {
            marks.extend([
                (
                    Stroke { color: [213, 94, 0], width: 12.0, lines: lines(&missed.removed) },
                    format!("orange: what the best {name} move removes"),
                ),
                (
                    Stroke { color: [0, 158, 115], width: 8.0, lines: lines(&missed.added) },
                    "green: what it adds".to_owned(),
                ),
            ]);
        }
        marks.retain(|(stroke, _)| !stroke.lines.is_empty());
        for (place, (stroke, key)) in marks.into_iter().enumerate() {
            self.labels.push(([BORDER as f32, self.size[1] + 20.0], "start", key));
            self.size = [self.size[0].max(LEAST_WIDTH), self.size[1] + KEY_LINE_HEIGHT];
            self.strokes.insert(place, stroke);
        }
    }
}
