//! Ctrl-C: the first asks the work to end in good order, and the second ends the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

pub(crate) const EXIT_CODE: u8 = 130;

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub(crate) struct Interrupted;

/// From here on, signals set the flag.
pub(crate) fn catch() -> std::io::Result<&'static AtomicBool> {
    signal_hook::flag::register_conditional_shutdown(SIGINT, EXIT_CODE.into(), FLAG.clone())?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, FLAG.clone())?;
    }
    Ok(&FLAG)
}

pub(crate) fn check() -> Result<(), Interrupted> {
    if FLAG.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}
