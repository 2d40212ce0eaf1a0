//! Rust works on a thread of its own. The calling thread stays free to hear Ctrl-C, and to call
//! the user's functions where they expect to be called.

use std::ffi::CString;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::{
    PyFileNotFoundError, PyOSError, PyRuntimeError, PyUserWarning, PyValueError,
};
use pyo3::prelude::*;
use tourgate::embed::{self, Ask, Call, Returned};
use tourgate::{Error, ErrorKind};

use crate::batch::Batch;

const LISTEN_EVERY: Duration = Duration::from_millis(20);
/// How many frames lie between this module's caller in the package and the user's line.
const WARNING_LEVEL: i32 = 2;

/// The function's index, the instance, the seed, and where the answer goes.
type Question = (usize, embed::Batch, u64, Sender<Returned>);

pub(crate) fn released<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Call) -> Result<T, Error> + Send,
) -> PyResult<T> {
    released_with(py, None, |call, _| work(call))
}

/// `dispatch` calls the user's function of an index. It returns cities, or a verdict and its message.
pub(crate) fn released_with<T: Send>(
    py: Python<'_>,
    dispatch: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Call, &Ask<'_>) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let call = Call::default();
    let (asking, mut questions) = mpsc::channel::<Question>();
    let ask = move |index: usize, instance: embed::Batch, seed: u64| {
        let (answering, answer) = mpsc::channel();
        asking.send((index, instance, seed, answering)).ok();
        answer.recv().unwrap_or_else(|_| Returned::Raised("it was interrupted".to_owned()))
    };
    let (ended, heard) = thread::scope(|scope| {
        let call = &call;
        let worker = scope.spawn(move || work(call, &ask));
        let mut listen = || loop {
            let questions = &mut questions;
            match py.detach(move || questions.recv_timeout(LISTEN_EVERY)) {
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Ok(question) => answer(question, dispatch, call)?,
            }
        };
        let heard: PyResult<()> = listen().inspect_err(|_| call.cancel());
        drop(questions);
        (py.detach(|| worker.join()), heard)
    });
    heard?;
    for warning in call.into_warnings() {
        PyErr::warn(
            py,
            &py.get_type::<PyUserWarning>(),
            &CString::new(warning.replace('\0', " "))?,
            WARNING_LEVEL,
        )?;
    }
    ended
        .map_err(|_| PyRuntimeError::new_err("tourgate has failed within; please report this"))?
        .map_err(raised)
}

fn answer(
    (index, instance, seed, answering): Question,
    dispatch: Option<&Bound<'_, PyAny>>,
    call: &Call,
) -> PyResult<()> {
    let Some(dispatch) = dispatch else { return Ok(()) };
    let said =
        dispatch.call1((index, Batch(instance), seed)).and_then(|returned| returned.extract());
    // Before the answer's channel closes, so that an interrupt is never kept as a crash.
    let (verdict, orders, words): (String, Vec<Vec<i64>>, String) =
        said.inspect_err(|_| call.cancel())?;
    let returned = match &*verdict {
        "crashed" => Returned::Raised(words),
        "unreadable-output" => Returned::Unreadable(words),
        _ => Returned::Orders(orders),
    };
    answering.send(returned).ok();
    Ok(())
}

fn raised(error: Error) -> PyErr {
    let words = error.to_string();
    match error.kind() {
        _ if error.path().is_some_and(|path| !path.exists()) => PyFileNotFoundError::new_err(words),
        ErrorKind::Usage | ErrorKind::Input | ErrorKind::Record => PyValueError::new_err(words),
        ErrorKind::Io | ErrorKind::Unavailable => PyOSError::new_err(words),
        _ => PyRuntimeError::new_err(words),
    }
}
