//! Thresholds from what a solver has reached.

use crate::error::{Result, ensure, error};
use crate::monitor::Monitor;
use crate::quantity::{Percent, mean, standard_deviation};
use crate::report::Report;
use crate::score::GroupResult;
use crate::suite::Suite;
use crate::{compare, input, output};

/// The contest's thresholds lie this much, and up to one step more, above what its author reached.
const HEADROOM: f64 = 1.5;
const STEP: f64 = 0.5;
/// In seed-to-seed deviations. So far above the mean, no seed fails by bad luck.
const SPREADS_OF_HEADROOM: f64 = 5.0;
/// A smaller tolerance would take hundreds of seeds to confirm.
const SPREADS_OF_TOLERANCE: f64 = 1.5;

pub(super) struct Reached {
    pub(super) mean: Percent,
    /// From seed to seed.
    pub(super) spread: f64,
}

impl Reached {
    /// `None` after a bad answer.
    pub(super) fn in_group(group: &GroupResult) -> Option<Self> {
        let by_seed = group.deviation_by_seed()?;
        // One seed shows no spread, but a tolerance from `init` remembers it.
        let remembered = group.tolerance.map_or(0.0, |it| it.0 / SPREADS_OF_TOLERANCE);
        let spread = standard_deviation(&by_seed).unwrap_or(remembered);
        Some(Self { mean: Percent(mean(&by_seed)), spread })
    }

    pub(super) fn threshold(&self) -> Percent {
        let least = self.mean.0 + HEADROOM.max(SPREADS_OF_HEADROOM * self.spread);
        Percent((least / STEP).ceil() * STEP)
    }

    /// `None` if the default will do.
    pub(super) fn tolerance(&self) -> Option<Percent> {
        let tolerance = Percent((10.0 * SPREADS_OF_TOLERANCE * self.spread).ceil() / 10.0);
        (tolerance > compare::DEFAULT_TOLERANCE).then_some(tolerance)
    }
}

pub(crate) fn check_can_tighten(suite: &Suite) -> Result<()> {
    let path = suite.path.as_deref().filter(|path| path.is_file());
    output::check_writable(
        path.ok_or(error!(Usage, "--tighten needs a suite in a file of your own"))?,
    )
}

/// Lowers the thresholds that the `report` leaves room for. All else in the suite's file stays.
pub(crate) fn tighten(suite: &Suite, report: &Report, monitor: &Monitor) -> Result<()> {
    let Some(path) = suite.path.as_deref().filter(|_| report.passed()) else {
        monitor.note("the gate has failed, so no threshold is tightened");
        return Ok(());
    };
    let mut text =
        std::fs::read_to_string(path).map_err(|it| input::InputError::whole(it).in_file(path))?;
    let now: Suite = text.parse().map_err(|error: input::InputError| error.in_file(path))?;
    let thresholds = |suite: &Suite| {
        Vec::from_iter(
            suite.definition.groups().map(|it| (it.name.clone(), *it.threshold.get_ref())),
        )
    };
    ensure!(
        thresholds(&now) == thresholds(suite),
        Usage,
        "{} has changed during the run",
        path.display()
    );
    let mut changes = Vec::new();
    // From the end, so that the places of the earlier ones stay true.
    for group in Vec::from_iter(now.definition.groups()).into_iter().rev() {
        let result = report.run.groups.iter().find(|result| result.name == group.name);
        let (old, new) = (*group.threshold.get_ref(), result.and_then(Reached::in_group));
        if let Some(new) = new.map(|reached| reached.threshold()).filter(|&new| new < old) {
            text.replace_range(group.threshold.span(), &new.0.to_string());
            changes.insert(0, format!("{} from {} to {}", group.name, old.0, new.0));
        }
    }
    if changes.is_empty() {
        monitor.note("no threshold has room to be tightened");
    } else {
        output::replace_text(path, &text)?;
        monitor.note(format!("tightened {}", changes.join(", ")));
    }
    Ok(())
}
