//! The thread beside the work. It shows progress, and ends the process if the work overruns its deadline.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::Status;

/// How long after the deadline the process ends, whatever it is doing.
pub const GRACE: Duration = Duration::from_millis(300);
/// Work shorter than this shows no progress.
const QUIET: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
/// After this long with no deadline and no terminal, the silence gets an explanation.
const LONG_SILENCE: Duration = Duration::from_secs(3);

/// Held by whichever of the command and the watchdog is writing a result.
static WRITING: Mutex<()> = Mutex::new(());

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn right_to_write() -> MutexGuard<'static, ()> {
    locked(&WRITING)
}

/// What the work is doing.
#[derive(Clone)]
pub struct Progress {
    pub bar: ProgressBar,
    phase: Arc<Mutex<Option<String>>>,
}

impl Progress {
    pub fn new() -> Self {
        let bar = if io::stderr().is_terminal() { ProgressBar::no_length() } else { ProgressBar::hidden() };
        Self { bar, phase: Arc::default() }
    }

    /// `None` while the command waits for its input.
    pub fn enter(&self, phase: Option<&str>) {
        *locked(&self.phase) = phase.map(String::from);
    }

    pub fn phase(&self) -> Option<String> {
        locked(&self.phase).clone()
    }
}

/// Starts the thread. `give_up` writes the result of a run that is out of time.
pub fn start(progress: Progress, timeout: Option<Duration>, give_up: impl FnOnce() -> Status + Send + 'static) {
    let end = timeout.and_then(|timeout| Instant::now().checked_add(timeout.saturating_add(GRACE)));
    std::thread::spawn(move || {
        let bar = &progress.bar;
        let mut owes_a_note = timeout.is_none() && bar.is_hidden();
        let mut busy_since = Instant::now();
        std::thread::sleep(timeout.map_or(QUIET, |timeout| timeout.min(QUIET)));
        if let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}") {
            bar.set_style(style);
        }
        while end.is_none_or(|end| Instant::now() < end) {
            match progress.phase() {
                Some(phase) if owes_a_note && busy_since.elapsed() > LONG_SILENCE => {
                    owes_a_note = false;
                    let advice = "with no --timeout this can run for a long time";
                    let _ = writeln!(io::stderr(), "note: still working ({phase}); {advice}");
                }
                Some(phase) if !bar.is_finished() => bar.set_message(phase),
                _ => busy_since = Instant::now(),
            }
            std::thread::sleep(end.map_or(TICK, |end| TICK.min(end.saturating_duration_since(Instant::now()))));
        }
        let _writing = right_to_write();
        bar.finish_and_clear();
        std::process::exit(give_up() as i32);
    });
}
