//! The command line. It uses only the library's public interface.

mod analysis;
mod args;
mod batch;
mod compare;
mod input;
mod number;
mod optimize;
mod output;
mod plot;
mod prove;
mod smt;

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};
use indicatif::{ProgressBar, ProgressStyle};
use soscert::{Limit, Limits, Options, Reason};

use args::{Cli, Command};
use output::{Failure, Report, Status};

/// How long after the deadline the process ends, whatever it is doing.
const GRACE: Duration = Duration::from_millis(300);
/// Work shorter than this shows no progress.
const QUIET: Duration = Duration::from_millis(400);

/// Held by whichever of the command and the watchdog writes the result.
static FINISHING: Mutex<()> = Mutex::new(());

/// What every command gets.
pub struct Context {
    options: Options,
    limits: Limits,
    timeout: Option<Duration>,
    progress: ProgressBar,
}

impl Context {
    fn new(cli: &Cli) -> Self {
        let limits = cli.limit.iter().fold(Limits::default(), |limits, &(limit, value)| limits.with(limit, value));
        let (start, mut options) = (Instant::now(), Options::default().limits(limits));
        let progress = if std::io::stderr().is_terminal() { ProgressBar::no_length() } else { ProgressBar::hidden() };
        if !progress.is_hidden() && !matches!(cli.command, Command::Batch(_)) {
            let (bar, phase) = (progress.clone(), std::sync::Arc::new(Mutex::new(String::new())));
            let shown = phase.clone();
            options = options
                .on_progress(move |text| text.clone_into(&mut phase.lock().unwrap_or_else(PoisonError::into_inner)));
            bar.set_style(
                ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
                    .unwrap_or(ProgressStyle::default_spinner()),
            );
            std::thread::spawn(move || {
                std::thread::sleep(QUIET);
                while !bar.is_finished() {
                    bar.set_message(shown.lock().unwrap_or_else(PoisonError::into_inner).clone());
                    bar.tick();
                    std::thread::sleep(QUIET / 4);
                }
            });
        }
        if let Some(deadline) = cli
            .timeout
            .and_then(|timeout| start.checked_add(timeout))
            .filter(|_| !matches!(cli.command, Command::Batch(_)))
        {
            options = options.deadline(deadline);
        }
        Self { options, limits, timeout: cli.timeout, progress }
    }

    /// Ends the process if the library, which stops only between operations, overruns the deadline.
    fn watch(&self, command: &Command) {
        let Some(timeout) = self.timeout.filter(|_| !matches!(command, Command::Batch(_))) else { return };
        let (progress, is_smt) = (self.progress.clone(), matches!(command, Command::Smt(_)));
        std::thread::spawn(move || {
            std::thread::sleep(timeout.saturating_add(GRACE));
            let _finishing = FINISHING.lock();
            progress.finish_and_clear();
            let late =
                if is_smt { Ok(Report::new(Status::Success, "unknown".into())) } else { Err(Reason::TimedOut.into()) };
            std::process::exit(output::deliver(late) as i32);
        });
    }
}

fn run(command: &Command, context: &Context) -> Result<Report, Failure> {
    let generated =
        |bytes: Vec<u8>| Ok(Report::new(Status::Success, String::from_utf8_lossy(&bytes).trim_end().into()));
    match command {
        Command::Prove(args) => prove::prove(args, context),
        Command::Verify(args) => prove::verify(args, context),
        Command::Crosscheck(args) => compare::crosscheck(args, context),
        Command::Minimize(args) => optimize::run(args, false, context),
        Command::Maximize(args) => optimize::run(args, true, context),
        Command::Roots(args) => analysis::roots(args, context),
        Command::Bound(args) => analysis::bound(args, context),
        Command::Karlin(args) => analysis::karlin(args, context),
        Command::Batch(args) => batch::run(args, context),
        Command::Smt(args) => smt::run(args, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "soscert", &mut script);
            generated(script)
        }
        Command::Man { command } => {
            let mut root = Cli::command();
            root.build();
            let page = command
                .as_ref()
                .map_or(Some(&root), |name| root.find_subcommand(name))
                .ok_or_else(|| Failure::usage("there is no such command"))?;
            let mut text = Vec::new();
            clap_mangen::Man::new(page.clone()).render(&mut text).map_err(Failure::usage)?;
            generated(text)
        }
    }
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    // Panics are reported as results, not as traces.
    std::panic::set_hook(Box::new(|_| {}));
    let context = Context::new(&cli);
    context.watch(&cli.command);
    // A raised limit on the depth of proofs needs a deeper stack.
    let stack = context.limits.get(Limit::ProofDepth).min(1 << 20) as usize * 4096;
    let run = || run(&cli.command, &context);
    let result = catch_unwind(AssertUnwindSafe(|| if stack > 1 << 20 { stacker::grow(stack, run) } else { run() }));
    std::mem::forget(FINISHING.lock());
    context.progress.finish_and_clear();
    ExitCode::from(
        output::deliver(result.unwrap_or_else(|_| Err(Reason::Bug("a panic in the command".into()).into()))) as u8
    )
}
