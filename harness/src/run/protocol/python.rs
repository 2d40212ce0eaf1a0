//! A Python function as a solver. Its interpreter stays alive between calls, so imports are paid
//! once. It runs `function_host.py`, which talks to the harness over a loopback socket: what the
//! function prints cannot disturb that.
//!
//! ```text
//!   harness                                    interpreter
//!      │ ◄── the secret that it was given ──────────│
//!      │ ◄── "ready", after the import ─────────────│
//!      │ ─── a request, and the coordinates ──────► │   for each call
//!      │ ◄── "matrix", if it wants the distances ───│
//!      │ ◄── the cities, or an exception ───────────│
//! ```

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::json;
use tempfile::TempDir;
use tourgate_solver::{Instance, Route};

use super::{Executor, Functions, in_batches};
use crate::error::{IoContext, Result};
use crate::instance::{Problem, instances, portable};
use crate::monitor::Monitor;
use crate::output::buffered;
use crate::platform::{self, Cost, Host, Launch, Limits, Stamps};
use crate::quantity::{Bytes, Seconds};
use crate::run::reply::{Failure, Reply, failure_of};
use crate::run::{Attempt, Invocation, Program, ProgramName};
use crate::suite::{Form, Group};

const SCRIPT: (&str, &str) = ("function_host.py", include_str!("function_host.py"));
/// Importing a large library or a model may take this long, whatever the timeout of a call is.
const IMPORT_TIMEOUT: Seconds = Seconds(120.0);
const OUTPUT_LIMIT: Bytes = Bytes::megabytes(256);
/// How often a wait looks at the clock and for a cancellation.
const POLL: Duration = Duration::from_millis(20);

/// The module and the callable of `MODULE:CALLABLE`. The module may be the path of a `.py` file.
pub(in crate::run) fn split_function(text: &str) -> Option<(&str, &str)> {
    let is_dotted = |name: &str| {
        name.split('.').all(|part| {
            !part.is_empty()
                && part.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter))
        })
    };
    text.rsplit_once(':').filter(|(module, callable)| {
        (is_dotted(module) || module.ends_with(".py")) && is_dotted(callable)
    })
}

/// The files that may hold a module, from the project's folder.
fn module_files(module: &str) -> Vec<String> {
    let path = module.replace('.', "/");
    if module.ends_with(".py") {
        vec![module.to_owned()]
    } else {
        vec![format!("{path}.py"), format!("{path}/__init__.py")]
    }
}

#[derive(Clone, Debug)]
pub(in crate::run) struct PythonFunction {
    /// The interpreter. Its arguments are the files that may hold the module.
    pub(super) program: Program,
    /// `MODULE:CALLABLE`.
    callable: String,
    /// How many instances it takes at once, if it takes a batch.
    batch: Option<NonZeroUsize>,
    /// The form that the suite says it takes.
    pub(in crate::run) takes: Option<Form>,
    /// The form that a call has shown it to take. Both sides of a comparison may share that.
    pub(in crate::run) form: Arc<OnceLock<Form>>,
    interpreters: Interpreters,
}

impl PythonFunction {
    /// It is `None` unless the `callable` has the form `MODULE:CALLABLE`.
    pub(in crate::run) fn new(
        callable: &str,
        batch: Option<NonZeroUsize>,
        takes: Option<Form>,
        folder: Option<&Path>,
    ) -> Option<Self> {
        let (module, _) = split_function(callable)?;
        Some(Self {
            program: Program::new(ProgramName::Python, module_files(module), folder),
            callable: callable.to_owned(),
            batch,
            takes,
            form: Arc::default(),
            interpreters: Interpreters::default(),
        })
    }

    /// Lets go of its interpreters, so that the program can be changed.
    pub(super) fn restart(&mut self) -> &mut Program {
        self.interpreters = Interpreters::default();
        &mut self.program
    }
}

impl Executor for PythonFunction {
    fn run(
        &self,
        invocation: Invocation<'_>,
        _: &mut Functions<'_>,
        monitor: &Monitor,
    ) -> Result<Attempt> {
        let (reply, cost, scratch) = self.interpreters.call(self, invocation, monitor)?;
        Ok(Attempt { reply, cost, scratch: Some(scratch), stamps: Stamps::default() })
    }

    /// Only the form `instance` has them. The interpreter refuses the others when it learns the form.
    fn takes_fixed_edges(&self) -> bool {
        self.takes.is_none_or(|form| form == Form::Instance)
    }

    fn flag(&self) -> &'static str {
        "--function"
    }

    fn batches(&self, group: &Group, _: &Host) -> Vec<Range<usize>> {
        in_batches(group, self.batch)
    }
}

/// One solver's idle interpreters: as many as it has had calls at once.
#[derive(Clone, Debug, Default)]
struct Interpreters(Arc<Mutex<Vec<Interpreter>>>);

#[derive(Debug)]
struct Interpreter {
    connection: Option<Connection>,
    /// The monitor that stops the process when it is cancelled.
    stop: Monitor,
    /// Waits for the process, and gives the failure that it ended with.
    waiter: Option<JoinHandle<Option<(Failure, String)>>>,
    scratch: Arc<TempDir>,
}

/// A thread reads the socket, because Windows allows no further use of one whose read has timed out.
#[derive(Debug)]
struct Connection {
    socket: TcpStream,
    lines: Receiver<io::Result<Vec<u8>>>,
}

impl Connection {
    fn new(socket: TcpStream) -> io::Result<Self> {
        socket.set_nonblocking(false)?;
        socket.set_nodelay(true)?;
        let (reader, (sender, lines)) =
            (BufReader::new(socket.try_clone()?), mpsc::sync_channel(0));
        thread::spawn(move || reader.split(b'\n').try_for_each(|line| sender.send(line)));
        Ok(Self { socket, lines })
    }
}

impl Drop for Connection {
    /// This ends the reading thread, even if a child of the interpreter still holds the other end.
    fn drop(&mut self) {
        self.socket.shutdown(Shutdown::Both).ok();
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Message {
    Secret(String),
    Ready,
    /// It wants the distances of this instance of the batch.
    Matrix(usize),
    Returned(Returned),
}

#[derive(Deserialize)]
struct Returned {
    /// The cities for each instance.
    orders: Option<Vec<Vec<i64>>>,
    raised: Option<String>,
    unreadable: Option<String>,
    form: Option<Form>,
    #[serde(default)]
    claims: Vec<String>,
    seconds: Seconds,
    cpu_seconds: Seconds,
    peak_memory: Option<Bytes>,
}

impl Interpreters {
    /// The reply, its cost, and the folder with the interpreter's logs.
    fn call(
        &self,
        function: &PythonFunction,
        call: Invocation<'_>,
        monitor: &Monitor,
    ) -> Result<(Reply, Cost, Arc<TempDir>)> {
        let pool = || self.0.lock().expect("a list does not panic");
        let idle = pool().pop();
        let started = idle.map_or_else(|| Interpreter::start(function, call, monitor), Ok);
        let mut interpreter = started.or_cannot("start Python")?;
        let start = Instant::now();
        let scratch = interpreter.scratch.clone();
        let asked = interpreter.ask(call, function, monitor);
        monitor.check()?;
        let returned = match asked {
            Ok(returned) => returned,
            Err(error) => {
                let cost =
                    Cost { seconds: start.elapsed().into(), cpu_seconds: None, peak_memory: None };
                return Ok((interpreter.explain(&error, call.limits), cost, scratch));
            }
        };
        let Returned { seconds, cpu_seconds, peak_memory, .. } = returned;
        let cost = Cost { seconds, cpu_seconds: Some(cpu_seconds), peak_memory };
        // A peak can fall between two looks of the supervisor.
        if let Some((peak, limit)) =
            peak_memory.zip(call.limits.memory).filter(|(peak, limit)| peak > limit)
        {
            let message = format!("it reached {peak}, over the --memory-limit of {limit}");
            return Ok((Reply::Failed(Failure::MemoryLimit, message, None), cost, scratch));
        }
        if let Some(form) = returned.form {
            function.form.get_or_init(|| form);
        }
        pool().push(interpreter);
        let reply = match (returned.orders, returned.raised) {
            (Some(orders), _) => {
                let reply = |order| Reply::Order { order, claims: returned.claims.clone() };
                Reply::Each(orders.into_iter().map(reply).collect())
            }
            (_, Some(exception)) => Reply::crashed(exception),
            _ => Reply::unreadable(returned.unreadable.unwrap_or_default()),
        };
        Ok((reply, cost, scratch))
    }
}

impl Interpreter {
    /// Starts a worker. It has no connection if it ended, or hung, before the function was imported.
    fn start(
        function: &PythonFunction,
        call: Invocation<'_>,
        monitor: &Monitor,
    ) -> io::Result<Self> {
        let python = &function.program;
        let scratch = Arc::new(platform::scratch_folder()?);
        let script = scratch.path().join(SCRIPT.0);
        std::fs::write(&script, SCRIPT.1)?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let secret = format!("{:x}", RandomState::new().hash_one(scratch.path()));
        let address = format!("{} {secret}", listener.local_addr()?.port());
        let mut environment = python.environment.clone();
        environment.push(("TOURGATE_HARNESS".to_owned(), Some(address.into())));
        let launch = Launch {
            words: vec![
                python.found().unwrap_or(Path::new("python3")).into(),
                script.into(),
                (&function.callable).into(),
            ],
            working_folder: python.working_folder.clone().map(Into::into),
            environment,
            folder: scratch.path().into(),
            limits: Limits { timeout: Seconds(Seconds::MOST), ..call.limits },
            output_limit: OUTPUT_LIMIT,
            cut_off: None,
            own_answer: None,
        };
        let host = call.host.clone();
        let stop = Monitor::default();
        let stopped = stop.clone();
        let waiter = thread::spawn(move || failure_of(&host.run(&launch, &stopped).ok()?, &launch));
        let mut interpreter = Self { connection: None, stop, waiter: Some(waiter), scratch };
        let deadline =
            Instant::now() + IMPORT_TIMEOUT.duration().max(call.limits.timeout.duration());
        if interpreter.connect(&listener, &secret, deadline, monitor).is_err() {
            interpreter.connection = None;
        }
        Ok(interpreter)
    }

    fn connect(
        &mut self,
        listener: &TcpListener,
        secret: &str,
        deadline: Instant,
        monitor: &Monitor,
    ) -> io::Result<()> {
        let socket = loop {
            match listener.accept() {
                Ok((socket, _)) => break socket,
                Err(error)
                    if self.has_ended() || monitor.is_cancelled() || Instant::now() > deadline =>
                {
                    return Err(error);
                }
                Err(_) => thread::sleep(Duration::from_millis(2)),
            }
        };
        self.connection = Some(Connection::new(socket)?);
        let is_ours =
            matches!(self.receive(deadline, monitor)?, Message::Secret(said) if said == secret);
        let is_ready = is_ours && matches!(self.receive(deadline, monitor)?, Message::Ready);
        is_ready.then_some(()).ok_or(ErrorKind::InvalidData.into())
    }

    fn has_ended(&self) -> bool {
        self.waiter.as_ref().is_none_or(JoinHandle::is_finished)
    }

    fn ask(
        &mut self,
        call: Invocation<'_>,
        function: &PythonFunction,
        monitor: &Monitor,
    ) -> io::Result<Returned> {
        let instances = instances(call.problems);
        let coordinates: Vec<_> = instances
            .iter()
            .map(|instance| portable::coordinates(instance).unwrap_or_default())
            .collect();
        let describe = |(problem, coordinates): (&Problem, &Vec<f64>)| {
            let instance = &problem.instance;
            let ends = match instance.route() {
                Route::Open { start, end } => Some([start, end]),
                _ => None,
            };
            json!({
                "name": problem.name, "cities": instance.cities(), "metric": instance.metric().name(),
                "symmetric": instance.is_symmetric(), "whole_distances": instance.is_rounded() && instance.is_complete(),
                "ends": ends, "fixed_edges": instance.fixed_edges(), "values": coordinates.len(),
            })
        };
        let described: Vec<_> = call.problems.iter().zip(&coordinates).map(describe).collect();
        let request = json!({
            "instances": described, "is_batch": function.batch.is_some(),
            "seed": call.seed, "time_limit": call.solver.settings.time_limit,
            "takes": function.takes, "form": function.form.get(),
        });
        self.send(&format!("{request}\n"), coordinates.into_iter().flatten())?;
        loop {
            match self.receive(Instant::now() + call.limits.timeout.duration(), monitor)? {
                Message::Matrix(index) if index < instances.len() => {
                    self.send("", distances(instances[index]))?
                }
                Message::Returned(returned) => return Ok(returned),
                _ => return Err(ErrorKind::InvalidData.into()),
            }
        }
    }

    fn send(&mut self, line: &str, mut values: impl Iterator<Item = f64>) -> io::Result<()> {
        buffered(&mut self.connection.as_mut().ok_or(ErrorKind::NotConnected)?.socket, |socket| {
            socket.write_all(line.as_bytes())?;
            values.try_for_each(|value| socket.write_all(&value.to_ne_bytes()))
        })
    }

    fn receive(&mut self, deadline: Instant, monitor: &Monitor) -> io::Result<Message> {
        let lines = &self.connection.as_ref().ok_or(ErrorKind::NotConnected)?.lines;
        loop {
            match lines.recv_timeout(POLL) {
                Ok(line) => return Ok(serde_json::from_slice(&line?)?),
                Err(RecvTimeoutError::Disconnected) => return Err(ErrorKind::BrokenPipe.into()),
                Err(_) if Instant::now() > deadline => return Err(ErrorKind::TimedOut.into()),
                Err(_) if monitor.is_cancelled() || self.has_ended() => {
                    return Err(ErrorKind::BrokenPipe.into());
                }
                Err(_) => {}
            }
        }
    }

    /// Why a call got no answer. That ends the interpreter.
    fn explain(mut self, error: &io::Error, limits: Limits) -> Reply {
        if error.kind() == ErrorKind::TimedOut {
            let message = format!("it had not returned at the --timeout of {} s", limits.timeout.0);
            return Reply::Failed(Failure::TimeLimit, message, None);
        }
        // The socket closes a moment before the process is seen to end.
        let start = Instant::now();
        while !self.has_ended() && start.elapsed() < Duration::from_secs(2) {
            thread::sleep(Duration::from_millis(1));
        }
        let when =
            if self.connection.is_none() { "before the function was imported, " } else { "" };
        let (failure, message) =
            self.end().unwrap_or((Failure::Crash, "it stopped answering".to_owned()));
        Reply::Failed(failure, format!("{when}{message}"), None)
    }

    fn end(&mut self) -> Option<(Failure, String)> {
        self.stop.cancel.store(true, Ordering::Relaxed);
        self.waiter.take()?.join().ok()?
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        self.end();
    }
}

fn distances(instance: &Instance) -> impl Iterator<Item = f64> {
    let cities = 0..instance.cities();
    cities
        .clone()
        .flat_map(move |from| cities.clone().map(move |to| portable::distance(instance, from, to)))
}
