//! Every long call runs on a thread of its own, while the caller waits without the GIL and watches for signals.
//! The caller returns only once the work has stopped, so nothing goes on in the background.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use soscert::{Cancel, Limit, Limits, Options, Reason, SdpSolver};

use crate::error::{Failure, bad_input};

/// How often Python gets to run its signal handlers.
const POLL: Duration = Duration::from_millis(40);
/// A search stops at its deadline. Putting together what it has found may go on for so much longer.
const GRACE: Duration = Duration::from_millis(500);
/// A shorter call cannot have used much memory.
const LONG_CALL: Duration = Duration::from_millis(20);
/// The stack that a level of a proof may need, and the least in all. Only what is touched takes memory.
const STACK_FOR_A_LEVEL: usize = 4096;
const LEAST_STACK: usize = 16 << 20;

static IMPORTING_PROCESS: LazyLock<u32> = LazyLock::new(std::process::id);

pub fn prepare() {
    LazyLock::force(&IMPORTING_PROCESS);
    // Panics are reported as results. This hook is the extension's own.
    std::panic::set_hook(Box::new(|_| {}));
}

#[pyclass(frozen, module = "soscert._native")]
#[derive(Default)]
pub struct Settings {
    options: Options,
    limits: Limits,
    timeout: Option<Duration>,
    /// It is called now and then, and stops the work by raising. Signals reach only the main thread.
    poll: Option<Py<PyAny>>,
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (timeout, limits, method = "auto", order = None, solver = None, shortest = false, where_defined = false, prefer_exportable = false, poll = None))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        timeout: Option<f64>,
        limits: BTreeMap<String, u64>,
        method: &str,
        order: Option<i64>,
        solver: Option<&str>,
        shortest: bool,
        where_defined: bool,
        prefer_exportable: bool,
        poll: Option<Py<PyAny>>,
    ) -> Result<Self, Failure> {
        if timeout.is_some_and(|seconds| seconds.is_nan() || seconds <= 0.0) {
            return Err(bad_input("the timeout must be a positive number of seconds"));
        }
        let limits = limits.into_iter().try_fold(Limits::default(), |limits, (name, value)| {
            named(Limit::ALL, Limit::name, &name).map(|limit| limits.with(limit, value))
        })?;
        let mut options = Options::default()
            .limits(limits)
            .method(method.parse()?)
            .shortest(shortest)
            .where_defined(where_defined)
            .prefer_exportable(prefer_exportable);
        if let Some(order) = order {
            let positive = u32::try_from(order).ok().filter(|&order| order > 0);
            options = options.order(positive.ok_or_else(|| bad_input("the order must be positive"))?);
        }
        if let Some(name) = solver {
            options = options.solver(named(SdpSolver::ALL, SdpSolver::name, name)?);
        }
        Ok(Self {
            options,
            limits,
            poll,
            timeout: timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        })
    }
}

fn named<T: Copy>(all: &[T], name: fn(T) -> &'static str, wanted: &str) -> Result<T, Failure> {
    let names = || Vec::from_iter(all.iter().copied().map(name)).join(", ");
    all.iter()
        .copied()
        .find(|&item| name(item) == wanted)
        .ok_or_else(|| bad_input(format!("{wanted:?} is none of {}", names())))
}

impl Settings {
    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Options) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (cancel, (sender, receiver)) = (Cancel::default(), mpsc::channel());
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let options = deadline.into_iter().fold(self.options.clone().cancel_with(cancel.clone()), Options::deadline);
        let stack = LEAST_STACK.max(self.limits.get(Limit::ProofDepth).min(1 << 20) as usize * STACK_FOR_A_LEVEL);
        let (token, limits) = (cancel.clone(), self.limits);
        let task = move || {
            let start = Instant::now();
            let supervised =
                move || token.supervise(deadline.and_then(|end| end.checked_add(GRACE)), limits, || work(&options))?;
            let result = on_living_threads(stack, supervised);
            if start.elapsed() > LONG_CALL {
                return_freed_memory();
            }
            drop(sender.send(result));
        };
        std::thread::Builder::new().name("soscert".into()).stack_size(stack).spawn(task).map_err(PyErr::from)?;

        let receiver = Mutex::new(receiver);
        let wait = |poll: Option<&Py<PyAny>>| loop {
            match py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL)) {
                Ok(result) => return PyResult::Ok(result),
                Err(RecvTimeoutError::Disconnected) => return Ok(Err(Reason::Bug("a panic".into()).into())),
                Err(RecvTimeoutError::Timeout) => {
                    py.check_signals()?;
                    if let Some(poll) = poll {
                        poll.call0(py)?;
                    }
                }
            }
        };
        wait(self.poll.as_ref()).or_else(|interruption| {
            // The work stops before the exception is raised, unless a second signal insists.
            cancel.cancel();
            drop(wait(None)?);
            Err(interruption)
        })?
    }
}

/// glibc keeps freed blocks for the threads that used them, where the rest of the program cannot reuse them.
pub fn return_freed_memory() {
    // Safety: this only gives the system pages that hold no block.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Runs work that takes no settings.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Failure> {
    Settings::default().run(py, |_| Ok(work()))
}

/// `fork` copies rayon's pool without its threads, so a child process needs another. That has one thread: with more, a
/// search would start a helper outside it, whose tasks would go to the dead pool.
fn on_living_threads<T: Send>(stack: usize, work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Failure> {
    if std::process::id() == *IMPORTING_PROCESS {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(stack).build();
    pool.map_err(|error| pyo3::exceptions::PyOSError::new_err(error.to_string()))?.install(work)
}
