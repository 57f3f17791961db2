//! Results, failures and exit statuses.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use soscert::{Certificate, Error, Fault, Reason, Rejection, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    Refuted = 1,
    Usage = 2,
    Unknown = 3,
    Invalid = 4,
    Bug = 70,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        if verdict == Verdict::Proved { Self::Success } else { Self::Refuted }
    }
}

/// Everything that a command writes. Nothing is written until the work is over.
pub struct Report {
    pub status: Status,
    pub text: String,
    pub files: Vec<(PathBuf, String)>,
    /// What went wrong all the same.
    pub failure: Option<Failure>,
}

impl Report {
    pub fn new(status: Status, text: String) -> Self {
        Self { status, text, files: Vec::new(), failure: None }
    }

    pub fn saving(mut self, path: Option<&PathBuf>, contents: impl FnOnce() -> Result<String, Failure>) -> Self {
        match path.map(|path| contents().map(|contents| (path.clone(), contents))) {
            Some(Ok(file)) => self.files.push(file),
            Some(Err(failure)) => self.failure = self.failure.or(Some(failure)),
            None => {}
        }
        self
    }
}

pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self { status: Status::Usage, message: message.to_string() }
    }
}

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Self {
        let status = match reason {
            Reason::Limit(_) => Status::Usage,
            Reason::Bug(_) => Status::Bug,
            _ => Status::Unknown,
        };
        Self { status, message: reason.to_string() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if let Error::Unknown(reason) = error { reason.into() } else { Self::usage(error) }
    }
}

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Self {
        match rejection.fault {
            Fault::Interrupted => Reason::TimedOut.into(),
            Fault::Limit(_) => Self::usage(rejection),
            _ => Self { status: Status::Invalid, message: rejection.to_string() },
        }
    }
}

pub fn warn(message: impl Display) {
    let _ = writeln!(io::stderr(), "warning: {message}");
}

/// One certificate, or an array for a proof in several parts.
pub fn json<'a>(certificates: impl IntoIterator<Item = &'a Certificate>) -> String {
    let mut parts: Vec<_> = certificates.into_iter().map(Certificate::to_json).collect();
    if parts.len() == 1 { parts.remove(0) } else { format!("[\n{}\n]", parts.join(",\n")) }
}

pub fn pretty(value: &serde_json::Value) -> String {
    format!("{value:#}")
}

/// Writes beside the target and renames, so an earlier file stays whole if anything fails.
fn save(path: &Path, contents: &str) -> io::Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return writeln!(std::fs::OpenOptions::new().write(true).open(target)?, "{contents}");
    }
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().prefix(".soscert").make_in(folder, |path| std::fs::File::create_new(path))?;
    existing.map_or(Ok(()), |metadata| file.as_file().set_permissions(metadata.permissions()))?;
    writeln!(file, "{contents}")?;
    file.as_file().sync_all()?;
    file.persist(target).map(drop).map_err(|error| error.error)
}

/// Writes a result, and returns the exit status. A reader that has gone away is no error.
pub fn deliver(result: Result<Report, Failure>) -> Status {
    let mut report =
        result.unwrap_or_else(|failure| Report { failure: Some(failure), ..Report::new(Status::Usage, String::new()) });
    let mut failures = Vec::from_iter(report.failure);
    for (path, contents) in &report.files {
        failures.extend(
            save(path, contents).err().map(|error| Failure::usage(format!("cannot write {}: {error}", path.display()))),
        );
    }
    if !report.text.is_empty() {
        report.text.push('\n');
        let written = io::stdout().write_all(report.text.as_bytes()).and_then(|()| io::stdout().flush());
        let error = written.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
        failures.extend(error.map(|error| Failure::usage(format!("cannot write the result: {error}"))));
    }
    for Failure { status, message } in &failures {
        let label = match status {
            Status::Unknown => "unknown",
            Status::Invalid => "invalid",
            _ => "error",
        };
        let _ = writeln!(io::stderr(), "{label}: {message}");
    }
    failures.last().map_or(report.status, |failure| failure.status)
}
