use crate::error::{Result, ensure};
use crate::quantity::{Bytes, Percent, Seconds};

pub(crate) const DEFAULT_TOLERANCE: Percent = Percent(0.1);

/// How much worse is too much.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margins {
    pub(crate) tolerance: Option<Percent>,
    pub(crate) time_margin: Option<Percent>,
    pub(crate) time_floor: Seconds,
    pub(crate) memory_margin: Option<Percent>,
    pub(crate) memory_floor: Bytes,
    /// The time margin is for the time to this deviation.
    pub(crate) target: Option<Percent>,
    /// The tolerance is for the primal integral too.
    pub(crate) integral: bool,
}

impl Default for Margins {
    fn default() -> Self {
        let time_floor = Seconds(0.1);
        let memory_floor = Bytes::megabytes(8);
        let (tolerance, time_margin, memory_margin, target, integral) = Default::default();
        Self { tolerance, time_margin, time_floor, memory_margin, memory_floor, target, integral }
    }
}

impl Margins {
    pub(crate) fn gates_resources(&self) -> bool {
        self.time_margin.is_some() || self.memory_margin.is_some()
    }

    pub(crate) fn timed_target(&self) -> Option<Percent> {
        self.target.filter(|_| self.time_margin.is_some())
    }

    pub(crate) fn is_set(&self) -> bool {
        self.tolerance.is_some() || self.gates_resources() || self.integral
    }

    pub(crate) fn check(&self) -> Result<()> {
        ensure!(
            self.target.is_none() || self.time_margin.is_some(),
            Usage,
            "--target needs --time-margin"
        );
        Ok(())
    }
}
