//! The file of records: its lock, and which of its records still answer the input.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde_json::value::RawValue;
use serde_json::{Map, Value};
use soscert::{Certificate, Limits, Statement, Verdict};

use super::jobs::Job;
use crate::cli::output::draft_of;

pub type Fields = Map<String, Value>;

/// A record as a line of the file.
pub fn line(job: &Job, mut fields: Fields) -> String {
    fields.insert("statement".into(), job.text.as_str().into());
    format!("{{\"id\":{},{}\n", job.id, &Value::Object(fields).to_string()[1..])
}

/// A record that an earlier run wrote.
pub struct Earlier {
    pub line: String,
    /// Whether it is known to answer the statement that now has its id.
    pub stands: bool,
}

impl Earlier {
    /// `None` if the line is no record with this job's id.
    fn read(line: &[u8], job: &Job, limits: &Limits) -> Option<Self> {
        let line = str::from_utf8(line).ok()?;
        let fields: BTreeMap<String, &RawValue> = serde_json::from_str(line.trim_start_matches('\u{feff}')).ok()?;
        let value = |text: &str| serde_json::from_str::<Value>(text).ok();
        let id = fields.get("id")?.get();
        // Records without a statement hold a long number as a float.
        if id != job.id && value(id)? != value(&job.id)? {
            return None;
        }
        let verdict = value(fields.get("verdict")?.get())?;
        let stands = match fields.get("statement") {
            _ if job.fault.is_some() && verdict != "error" => false,
            Some(statement) => id == job.id && value(statement.get())? == job.text,
            None if verdict == "unknown" => true,
            None => fields.get("certificate").is_some_and(|stored| is_about(stored.get(), job, limits)),
        };
        Some(Self { line: line.into(), stands })
    }

    /// Takes in the new result for a record that did not stand. If that record does not say what it was about, it may
    /// hold the only copy of an answer, so it is kept: as it is if the new verdict confirms it, else inside the new one.
    pub fn renew(&mut self, job: &Job, mut fields: Fields) {
        let mut old: Fields = serde_json::from_str(self.line.trim_start_matches('\u{feff}')).unwrap_or_default();
        old.shift_remove("id");
        if !old.contains_key("statement") {
            if old.get("verdict") == fields.get("verdict") && !old.contains_key("certificate") {
                old.extend(fields.shift_remove_entry("certificate"));
                fields = old;
            } else {
                fields.insert("earlier".into(), old.into());
            }
        }
        *self = Self { line: line(job, fields), stands: true };
    }
}

/// Whether stored certificates are about a job's statement: a proof of each side, or a refutation of one.
fn is_about(stored: &str, job: &Job, limits: &Limits) -> bool {
    let (Ok(parts), Ok(statement)) = (Certificate::from_json(stored, limits), Statement::parse(&job.text, limits))
    else {
        return false;
    };
    let claims = if statement.is_polynomial() { statement.claims() } else { return false };
    match &parts[..] {
        [part] if part.verdict() == Verdict::Refuted => claims.iter().any(|claim| claim.is_same_as(part.claim())),
        _ => {
            parts.len() == claims.len() && claims.iter().zip(&parts).all(|(claim, part)| claim.is_same_as(part.claim()))
        }
    }
}

pub struct Results {
    path: PathBuf,
    file: File,
    /// A file that was replaced stays locked, against a run that had opened it already.
    replaced: Option<File>,
}

fn lock(file: &File) -> io::Result<()> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(io::Error::other("another batch is writing to it")),
        Err(TryLockError::Error(error)) if error.kind() != io::ErrorKind::Unsupported => Err(error),
        _ => Ok(()),
    }
}

impl Results {
    /// Opens and locks the file. To resume, keeps its whole lines, which must be records of the first jobs.
    pub fn open(path: &Path, resume: bool, jobs: &[Job], limits: &Limits) -> io::Result<(Self, Vec<Earlier>)> {
        let reads = resume && path.is_file();
        let mut file = OpenOptions::new().read(reads).write(true).create(true).truncate(false).open(path)?;
        let mut earlier = Vec::new();
        if file.metadata()?.is_file() {
            lock(&file)?;
            let mut bytes = Vec::new();
            if reads {
                file.read_to_end(&mut bytes)?;
            }
            for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
                // The last write may have been cut short.
                if !line.ends_with(b"\n") && (line.starts_with(b"{\"id\":") || b"{\"id\":".starts_with(line)) {
                    break;
                }
                let record =
                    jobs.get(index).filter(|_| line.ends_with(b"\n")).and_then(|job| Earlier::read(line, job, limits));
                let cause = || {
                    format!("its line {} is not a record of this input and shard, so it is left as it is", index + 1)
                };
                earlier.push(record.ok_or_else(|| io::Error::other(cause()))?);
            }
            file.set_len(earlier.iter().map(|record| record.line.len() as u64).sum())?;
            file.seek(SeekFrom::End(0))?;
        }
        Ok((Self { path: path.canonicalize().unwrap_or(path.into()), file, replaced: None }, earlier))
    }

    /// Puts these records in place of those in the file, all of them or none.
    pub fn replace(&mut self, records: &[Earlier]) -> io::Result<()> {
        let mut draft = draft_of(&self.path)?;
        lock(draft.as_file())?;
        records.iter().try_for_each(|record| draft.write_all(record.line.as_bytes()))?;
        draft.as_file().sync_all()?;
        let file = draft.persist(&self.path).map_err(|error| error.error)?;
        self.replaced = Some(std::mem::replace(&mut self.file, file));
        Ok(())
    }

    pub fn append(&mut self, line: &str) -> io::Result<()> {
        self.file.write_all(line.as_bytes())
    }
}
