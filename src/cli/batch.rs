//! `batch`: many statements, on all cores, with results in input order.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use indicatif::ProgressStyle;
use serde_json::{Value, json};
use soscert::{Limits, Options, Reason, Statement, Verified};

use super::args::Batch;
use super::output::{Failure, Report, Status, warn};
use super::{Context, GRACE, input, prove};

struct Job {
    id: Value,
    line: usize,
    statement: Result<String, String>,
}

/// `None` for a blank line or a comment.
fn job(line: usize, bytes: &[u8]) -> Option<Job> {
    let mut id = json!(line);
    let statement = match str::from_utf8(bytes).map(|text| text.trim_start_matches('\u{feff}').trim()) {
        Ok(text) if text.is_empty() || text.starts_with('#') || text.starts_with("//") => return None,
        Ok(text) if text.starts_with('{') && text.contains('"') => {
            serde_json::from_str::<Value>(text).map_err(|error| format!("not valid JSON: {error}")).and_then(|record| {
                id = record.get("id").cloned().unwrap_or(id.take());
                record["statement"].as_str().map(String::from).ok_or("the record has no \"statement\" string".into())
            })
        }
        Ok(text) => Ok(text.into()),
        Err(_) => Err("this line is not UTF-8 text".into()),
    };
    Some(Job { id, line, statement })
}

struct Worker {
    jobs: Vec<Job>,
    next: AtomicUsize,
    options: Options,
    limits: Limits,
    timeout: Option<Duration>,
    certificates: bool,
}

impl Worker {
    fn settle(&self, job: &Job) -> Value {
        let options = self
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout))
            .into_iter()
            .fold(self.options.clone(), Options::deadline);
        let statement = match job
            .statement
            .clone()
            .and_then(|text| Statement::parse(&text, &self.limits).map_err(|error| error.to_string()))
        {
            Ok(statement) => statement,
            Err(error) => return json!({"verdict": "error", "line": job.line, "error": error}),
        };
        let parts = match prove::settle(&statement.claims(), &options) {
            Ok(parts) => parts,
            Err(reason @ (Reason::Limit(_) | Reason::Bug(_))) => {
                return json!({"verdict": "error", "line": job.line, "error": reason.to_string()});
            }
            Err(reason) => return json!({"verdict": "unknown", "reason": reason.to_string()}),
        };
        let certificates: Vec<_> = parts.iter().map(Verified::certificate).collect();
        let mut record = json!({"verdict": prove::verdict(&parts).to_string(), "method": certificates[0].method()});
        let warnings: Vec<_> =
            statement.warnings().into_iter().chain(certificates[0].notes().iter().map(ToString::to_string)).collect();
        if !warnings.is_empty() {
            record["warnings"] = warnings.into();
        }
        if self.certificates {
            record["certificate"] = if let [only] = certificates[..] { json!(only) } else { json!(certificates) };
        }
        record
    }

    /// Works on its own thread, which is left behind if it overruns the timeout.
    fn record(self: &Arc<Self>, index: usize) -> Value {
        let (start, (sender, receiver), worker) = (Instant::now(), mpsc::channel(), self.clone());
        std::thread::spawn(move || sender.send(worker.settle(&worker.jobs[index])));
        let result = receiver.recv_timeout(self.timeout.map_or(Duration::MAX, |timeout| timeout.saturating_add(GRACE)));
        let fields = result.unwrap_or_else(|error| match error {
            mpsc::RecvTimeoutError::Timeout => json!({"verdict": "unknown", "reason": Reason::TimedOut.to_string()}),
            mpsc::RecvTimeoutError::Disconnected => {
                json!({"verdict": "error", "error": Reason::Bug("a panic".into()).to_string()})
            }
        });
        let mut record = json!({"id": self.jobs[index].id});
        fields.as_object().into_iter().flatten().for_each(|(key, value)| record[key] = value.clone());
        record["seconds"] = json!((start.elapsed().as_secs_f64() * 1e4).round() / 1e4);
        record
    }
}

/// Opens the output. To resume, keeps its whole lines, which must be the first jobs' records, and counts them.
fn open(path: &Path, resume: bool, jobs: &[Job]) -> io::Result<(std::fs::File, usize)> {
    let earlier = if resume && path.exists() { std::fs::read(path)? } else { Vec::new() };
    let whole: Vec<_> = earlier.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n")).collect();
    let belongs = |(index, line): (usize, &&[u8])| {
        serde_json::from_slice::<Value>(line)
            .is_ok_and(|record| jobs.get(index).is_some_and(|job| record["id"] == job.id))
    };
    if let Some(index) = whole.iter().enumerate().position(|line| !belongs(line)) {
        return Err(io::Error::other(format!(
            "its line {} is not a record of this input and shard, so it is left as it is",
            index + 1
        )));
    }
    let file = std::fs::OpenOptions::new().create(true).append(true).open(path)?;
    if file.metadata()?.is_file() {
        file.set_len(whole.iter().map(|line| line.len() as u64).sum())?;
    }
    Ok((file, whole.len()))
}

pub fn run(args: &Batch, context: &Context) -> Result<Report, Failure> {
    let mut bytes = input::read_bytes(&args.file, context)?;
    // A JSON array of records is read as if each stood on a line.
    if let Ok(records) = serde_json::from_slice::<Vec<serde_json::Map<String, Value>>>(&bytes) {
        bytes = records.into_iter().map(|record| Value::from(record).to_string() + "\n").collect::<String>().into();
    }
    let all = (1..).zip(bytes.split(|&byte| byte == b'\n')).filter_map(|(line, bytes)| job(line, bytes));
    let jobs: Vec<_> = all.skip(args.shard.0 - 1).step_by(args.shard.1).collect();
    if jobs.is_empty() {
        warn(format!("there is no statement in {}, or none in this shard", args.file.display()));
    }
    let unwritable = |error| {
        Failure::usage(format!(
            "cannot write {}: {error}",
            args.output.as_deref().unwrap_or(Path::new("the results")).display()
        ))
    };
    let (mut sink, mut done): (Box<dyn Write>, _) = match &args.output {
        Some(path) if path.canonicalize().is_ok_and(|path| Some(path) == args.file.canonicalize().ok()) => {
            return Err(Failure::usage("the output is the input file"));
        }
        Some(path) => {
            open(path, args.resume, &jobs).map(|(file, done)| (Box::new(file) as _, done)).map_err(unwritable)?
        }
        None => (Box::new(io::stdout()), 0),
    };
    let (progress, total) = (&context.progress, jobs.len());
    progress.set_style(ProgressStyle::default_bar());
    progress.set_length(total as u64);
    progress.set_position(done as u64);

    let options = context.options.clone().method(args.method);
    let worker = Arc::new(Worker {
        jobs,
        next: done.into(),
        options,
        limits: context.limits,
        timeout: context.timeout,
        certificates: args.certificates,
    });
    let (sender, receiver) = mpsc::channel();
    let cores = args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from).min(total.max(1));
    for sender in std::iter::repeat_n(sender, cores) {
        let worker = worker.clone();
        let mut indices = std::iter::from_fn({
            let worker = worker.clone();
            move || Some(worker.next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < total)
        });
        std::thread::spawn(move || indices.try_for_each(|index| sender.send((index, worker.record(index)))));
    }
    let (mut waiting, mut errors) = (BTreeMap::new(), 0);
    for (index, record) in receiver {
        waiting.insert(index, record);
        progress.inc(1);
        while let Some(record) = waiting.remove(&done) {
            errors += usize::from(record["verdict"] == "error");
            done += 1;
            // One write for each line, so an interruption leaves whole lines.
            match progress.suspend(|| sink.write_all(format!("{record}\n").as_bytes())) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                    return Ok(Report::new(Status::Success, String::new()));
                }
                written => written.map_err(unwritable)?,
            }
        }
    }
    if errors > 0 {
        progress.suspend(|| warn(format!("{errors} of {total} lines have an error record")));
    }
    Ok(Report::new(Status::Success, String::new()))
}
