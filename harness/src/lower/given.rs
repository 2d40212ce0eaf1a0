//! The user's own optima: a number, a file of numbers, or a file of reference tours.

use std::path::Path;

use tourgate_formats::internal::read_optima;

use crate::error::Result;
use crate::input::{self, InFile};
use crate::instance::{Problem, data_sets};
use crate::monitor::Monitor;
use crate::suite::Group;

pub(crate) fn give_groups(groups: &mut [Group], monitor: &Monitor) -> Result<()> {
    for group in groups {
        if let Some(optima) = &group.optima {
            give(optima, &mut group.problems, monitor)?;
            group.paths.push(optima.into());
        }
    }
    Ok(())
}

/// Sets the given length of each problem. `optima` is a number or a path.
pub(crate) fn give(optima: &str, problems: &mut [Problem], monitor: &Monitor) -> Result<()> {
    let path = Path::new(optima);
    let text =
        if optima.parse::<f64>().is_ok() { optima.to_owned() } else { input::read_text(path)? };
    let (lengths, warning) =
        read_optima(&text, &data_sets(problems)).map_err(|error| error.in_file(path))?;
    if let Some(warning) = warning {
        monitor.warn(warning);
    }
    for (problem, length) in problems.iter_mut().zip(lengths) {
        problem.give(length);
    }
    Ok(())
}
