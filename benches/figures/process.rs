//! Runs a program, and measures its time and peak memory.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn write(&self, name: &str, contents: &str) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, contents).expect("a writable folder");
        path
    }
}

pub struct Measured {
    pub seconds: f64,
    /// From GNU time; "?" without it.
    pub megabytes: String,
    pub output: String,
}

/// `None`, with a notice, if the program is missing or fails.
pub fn run(program: &str, arguments: &[&str]) -> Option<Measured> {
    let start = Instant::now();
    let finished = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .and_then(|mut child| {
            let mut output = String::new();
            child.stdout.take().map_or(Ok(0), |mut pipe| pipe.read_to_string(&mut output))?;
            Ok(child.wait()?.success().then_some(output))
        });
    let measured = finished.ok().flatten().map(|output| Measured {
        seconds: start.elapsed().as_secs_f64(),
        megabytes: "?".into(),
        output,
    });
    if measured.is_none() {
        eprintln!("skipped: {program} is missing or failed");
    }
    measured
}

/// The fastest of as many runs as fit in half a second, up to 30. Memory comes from one more run.
pub fn best_of(program: &str, arguments: &[&str]) -> Option<Measured> {
    let mut best = run(program, arguments)?;
    for _ in 0..((0.5 / best.seconds) as usize).min(30) {
        best.seconds = best.seconds.min(run(program, arguments)?.seconds);
    }
    let timed = program
        .ends_with("soscert")
        .then(|| Command::new("time").args(["-f", "%M", program]).args(arguments).output().ok());
    if let Some(kilobytes) =
        timed.flatten().and_then(|timed| String::from_utf8_lossy(&timed.stderr).lines().last()?.parse::<u64>().ok())
    {
        best.megabytes = kilobytes.div_ceil(1000).to_string();
    }
    Some(best)
}

/// A command of ours on a file, with JSON output.
pub fn soscert(command: &str, file: &Path, more: &[&str]) -> Measured {
    let file = file.to_string_lossy();
    let source = match command {
        "verify" => vec![&*file],
        "solve" => vec![&file, "--format", "json"],
        _ => vec!["--file", &file, "--format", "json"],
    };
    let program = std::env::var("SOSCERT").unwrap_or(env!("CARGO_BIN_EXE_soscert").into());
    let run = best_of(&program, &[&[command], &source[..], more].concat());
    run.unwrap_or_else(|| panic!("soscert {command} {more:?} failed"))
}
