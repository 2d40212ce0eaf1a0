//! The choice of the entering variable: the bound-flipping ratio test, with Harris's tolerance.

/// A pivot that is smaller is taken only if there is no other.
const STEADY_PIVOT: f64 = 1e-4;

/// A variable whose reduced cost moves towards zero as the prices move.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub(super) variable: u32,
    /// How fast it moves, and how far it is from zero.
    pub(super) rate: f64,
    pub(super) room: f64,
    /// The width of the variable's range.
    pub(super) width: f64,
}

/// The variable that enters, and those that pass zero before it and so go to their other ends.
/// `slope` is how far the leaving variable is out of its range.
pub(super) fn choose(
    points: &mut [Breakpoint],
    mut slope: f64,
    tolerance: f64,
) -> Option<(u32, &[Breakpoint])> {
    let (mut passed, mut choice) = (0, None);
    while passed < points.len() {
        let reaches = points[passed..].iter().map(|point| (point.room + tolerance) / point.rate);
        let reach = reaches.fold(f64::INFINITY, f64::min);
        let first = passed;
        for index in first..points.len() {
            if points[index].room <= reach * points[index].rate {
                slope -= points[index].rate * points[index].width;
                points.swap(index, passed);
                passed += 1;
            }
        }
        let Some(steadiest) = points[first..passed].iter().max_by(|a, b| a.rate.total_cmp(&b.rate))
        else {
            break;
        };
        if steadiest.rate >= STEADY_PIVOT || choice.is_none() {
            choice = Some((steadiest.variable, first));
        }
        if slope <= tolerance {
            break;
        }
    }
    choice.map(|(variable, flipped)| (variable, &points[..flipped]))
}
