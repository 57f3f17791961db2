//! Runs a program, and measures its time and peak memory.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Instant;

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: &str) -> PathBuf {
        let path = self.path().join(name);
        std::fs::write(&path, contents).expect("a writable folder");
        path
    }
}

pub struct Measured {
    pub seconds: f64,
    /// From GNU time; "?" without it.
    pub megabytes: String,
    pub output: String,
    pub has_succeeded: bool,
}

/// `None` if the program cannot be started.
fn run_in(folder: &Path, program: &str, arguments: &[&str]) -> Option<Measured> {
    let start = Instant::now();
    let finished = Command::new(program).args(arguments).current_dir(folder).stderr(Stdio::null()).output().ok()?;
    Some(Measured {
        seconds: start.elapsed().as_secs_f64(),
        megabytes: "?".into(),
        output: String::from_utf8_lossy(&finished.stdout).into_owned(),
        has_succeeded: finished.status.success(),
    })
}

/// `None`, with a notice, if the program is missing or fails.
pub fn run(program: &str, arguments: &[&str]) -> Option<Measured> {
    let measured = run_in(".".as_ref(), program, arguments).filter(|run| run.has_succeeded);
    if measured.is_none() {
        eprintln!("skipped: {program} is missing or failed");
    }
    measured
}

/// The fastest of as many runs as fit in half a second, up to 30.
fn fastest(once: impl Fn() -> Option<Measured>) -> Option<Measured> {
    let mut best = once()?;
    for _ in 0..((0.5 / best.seconds) as usize).min(30) {
        best.seconds = best.seconds.min(once()?.seconds);
    }
    Some(best)
}

/// A run under GNU time, which gives its peak memory.
fn under_time(folder: &Path, program: &str, arguments: &[&str]) -> Option<(Output, String)> {
    let timed = Command::new("time").args(["-f", "%M", program]).args(arguments).current_dir(folder).output().ok()?;
    let kilobytes: u64 = String::from_utf8_lossy(&timed.stderr).lines().last()?.parse().ok()?;
    Some((timed, kilobytes.div_ceil(1000).to_string()))
}

/// From one more run.
fn peak_megabytes(folder: &Path, program: &str, arguments: &[&str]) -> Option<String> {
    under_time(folder, program, arguments).map(|(_, megabytes)| megabytes)
}

/// A program that prints how many seconds its own work took. `None`, with a notice, if it is missing or fails.
pub fn self_timed(program: &str, arguments: &[&str]) -> Option<Measured> {
    let measured = under_time(".".as_ref(), program, arguments).and_then(|(finished, megabytes)| {
        let output = String::from_utf8_lossy(&finished.stdout).into_owned();
        Some(Measured { seconds: output.trim().parse().ok()?, megabytes, output, has_succeeded: true })
    });
    if measured.is_none() {
        eprintln!("skipped: {program} {} is missing or failed", arguments.join(" "));
    }
    measured
}

/// The fastest of a few runs, which must succeed. Only our own memory is measured.
pub fn best_of(program: &str, arguments: &[&str]) -> Option<Measured> {
    let best = fastest(|| run(program, arguments))?;
    let megabytes = program.ends_with("soscert").then(|| peak_megabytes(".".as_ref(), program, arguments)).flatten();
    Some(Measured { megabytes: megabytes.unwrap_or(best.megabytes), ..best })
}

/// The fastest of a few runs in a folder, with the peak memory, whatever the exit status. `None`, with a notice, if the
/// program is missing.
pub fn profile(folder: &Path, program: &str, arguments: &[&str]) -> Option<Measured> {
    let Some(best) = fastest(|| run_in(folder, program, arguments)) else {
        eprintln!("skipped: {program} is missing");
        return None;
    };
    Some(Measured { megabytes: peak_megabytes(folder, program, arguments).unwrap_or(best.megabytes), ..best })
}

pub fn our_program() -> String {
    std::env::var("SOSCERT").unwrap_or(env!("CARGO_BIN_EXE_soscert").into())
}

/// A command of ours on a file, with JSON output.
pub fn soscert(command: &str, file: &Path, more: &[&str]) -> Measured {
    let file = file.to_string_lossy();
    let source = match command {
        "verify" => vec![&*file],
        "solve" => vec![&file, "--format", "json"],
        _ => vec!["--file", &file, "--format", "json"],
    };
    let run = best_of(&our_program(), &[&[command], &source[..], more].concat());
    run.unwrap_or_else(|| panic!("soscert {command} {more:?} failed"))
}
