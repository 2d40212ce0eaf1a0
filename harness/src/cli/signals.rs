//! Ctrl-C: the first asks the work to end in good order, and the second ends the process.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGABRT, SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::{IoContext, Result};
use crate::monitor::Monitor;

pub(super) const INTERRUPTED: u8 = 130;

/// Catches signals, so that from here on they cancel the work.
pub(super) fn catch(monitor: &Monitor) -> Result<()> {
    let cancel = || monitor.cancel.clone();
    let caught = flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), cancel())
        .and_then(|_| flag::register(SIGINT, cancel()))
        .and_then(|_| flag::register(SIGTERM, cancel()));
    #[cfg(target_os = "linux")]
    let caught = caught.and_then(|id| {
        if ignores_hang_up() {
            Ok(id)
        } else {
            flag::register(signal_hook::consts::SIGHUP, cancel())
        }
    });
    caught.map(drop).or_cannot("catch signals")
}

/// Whether this process was started as `nohup` does, and so must outlive its terminal.
#[cfg(target_os = "linux")]
fn ignores_hang_up() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    // The lowest bit of the mask stands for SIGHUP.
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).is_none_or(|mask| mask & 1 == 1)
}

/// The readers refuse what they cannot hold. Where later work runs out of memory, the runtime
/// says so and aborts, and that too is an input too large for this machine.
pub(super) fn exit_on_abort(code: u8) {
    flag::register_conditional_shutdown(SIGABRT, code.into(), Arc::new(AtomicBool::new(true))).ok();
}
