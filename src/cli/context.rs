//! What every command gets.

use std::time::{Duration, Instant};

use soscert::{Limits, Options};

use super::args::{Cli, Command};
use super::watchdog::Progress;

pub struct Context {
    pub options: Options,
    pub limits: Limits,
    pub timeout: Option<Duration>,
    pub progress: Progress,
}

impl Context {
    pub fn new(cli: &Cli) -> Self {
        let limits = cli.limit.iter().fold(Limits::default(), |limits, &(limit, value)| limits.with(limit, value));
        let (mut options, progress) = (Options::default().limits(limits), Progress::new());
        // In a batch the timeout is for each line, and the bar counts lines.
        if !matches!(cli.command, Command::Batch(_)) {
            let progress = progress.clone();
            options = options.on_progress(move |phase| progress.enter(Some(phase)));
            if let Some(deadline) = cli.timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
                options = options.deadline(deadline);
            }
        }
        Self { options, limits, timeout: cli.timeout, progress }
    }
}
