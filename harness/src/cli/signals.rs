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
    caught.map(drop).or_cannot("catch signals")
}

/// The readers refuse what they cannot hold. Where later work runs out of memory, the runtime
/// says so and aborts, and that too is an input too large for this machine.
pub(super) fn exit_on_abort(code: u8) {
    flag::register_conditional_shutdown(SIGABRT, code.into(), Arc::new(AtomicBool::new(true))).ok();
}
