//! `batch`: many statements, on all cores, with results in input order.

mod jobs;
mod keys;
mod object;
mod pool;
mod results;
mod resume;
mod settings;
mod settle;

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use indicatif::ProgressBar;
use soscert::Limit;

use super::args::Batch;
use super::input;
use super::output::{Failure, Report, Status, warn};
use crate::cli::context::Context;
use jobs::Job;
use object::Object;
use pool::Pool;
use results::{Existing, Results};
use resume::{has_verdict, is_answer};
use settings::Settings;
use settle::{DEFAULT_TIMEOUT, Settler};

/// Renewing a record means writing the whole file. After doing so, this many times as long goes by before the next time.
const PAUSE_BETWEEN_REWRITES: u32 = 10;

struct Run<'a> {
    jobs: Vec<Job>,
    settler: Settler,
    pool: Pool,
    bar: &'a ProgressBar,
}

/// The records that hold less than was hoped for.
#[derive(Default)]
struct Shortfall {
    errors: usize,
    unknown: usize,
    answers_without_certificate: usize,
}

impl Shortfall {
    fn count(&mut self, record: &Object) {
        self.errors += usize::from(has_verdict(record, "error"));
        self.unknown += usize::from(has_verdict(record, "unknown"));
        self.answers_without_certificate += usize::from(is_answer(record) && !record.has("certificate"));
    }
}

pub fn run(args: &Batch, context: &Context) -> Result<Report, Failure> {
    let (position, shards) = args.shard;
    let all_jobs = jobs::read(&input::read(&args.file, context)?, &args.labels);
    let timeout = context.timeout.unwrap_or(DEFAULT_TIMEOUT);
    let run = Run {
        jobs: all_jobs.into_iter().skip(position - 1).step_by(shards).collect(),
        settler: Settler {
            options: context.options.clone().method(args.method).verdict_only(!args.certificates),
            limits: context.limits,
            timeout,
            settings: Settings::new(args.method, timeout, args.where_defined, &context.limits),
            wants_certificates: args.certificates,
        },
        pool: Pool {
            threads: args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from),
            memory_limit: context.limits.get(Limit::Memory),
        },
        bar: &context.progress.bar,
    };
    if run.jobs.is_empty() {
        warn(format!("there is no statement in {}, or none in this shard", args.file.display()));
    }
    match run.write_records(args) {
        Ok(shortfall) => run.conclude(&shortfall),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Report::new(Status::Success, String::new())),
        Err(error) => {
            let target = args.output.as_deref().unwrap_or(Path::new("the results"));
            Err(Failure::usage(format!("cannot write {}: {error}", target.display())))
        }
    }
}

impl Run<'_> {
    fn warn(&self, message: String) {
        self.bar.suspend(|| warn(message));
    }

    fn write_records(&self, args: &Batch) -> io::Result<Shortfall> {
        let existing = match args {
            Batch { resume: true, .. } => Existing::Resume,
            Batch { overwrite: true, .. } => Existing::Overwrite,
            _ => Existing::Refuse,
        };
        let (mut file, mut shortfall, mut remaining) = (None, Shortfall::default(), &self.jobs[..]);
        self.bar.set_length(self.jobs.len() as u64);
        if let Some(path) = &args.output {
            let (mut results, mut records) = Results::open(path, existing, &self.jobs)?;
            self.renew(&mut records, &mut results)?;
            records.iter().for_each(|record| shortfall.count(record));
            remaining = &self.jobs[records.len()..];
            file = Some(results);
        }
        let write = |_: &Job, record: Object| {
            shortfall.count(&record);
            self.bar.inc(1);
            // One write for each line, so an interruption leaves whole lines.
            let line = format!("{record}\n");
            match &mut file {
                Some(file) => file.append(&line),
                None => self.bar.suspend(|| io::stdout().write_all(line.as_bytes())),
            }
        };
        self.pool.run(remaining, |job, cancel| self.settler.record(job, None, cancel), write)?;
        Ok(shortfall)
    }

    /// Settles again the lines whose records do not stand, and saves the results as they come.
    fn renew(&self, records: &mut [Object], file: &mut Results) -> io::Result<()> {
        let stale =
            (0..records.len()).filter(|&index| !resume::stands(&records[index], &self.jobs[index], &self.settler));
        let stale: Vec<_> = stale.map(|index| (index, records[index].clone())).collect();
        self.bar.set_position((records.len() - stale.len()) as u64);
        if let count @ 1.. = stale.iter().filter(|(_, old)| !has_verdict(old, "error")).count() {
            self.warn(format!("records that may not hold all that is asked now are settled again: {count}"));
        }
        let (mut is_saved, mut next_rewrite) = (true, Instant::now());
        self.pool.run(
            &stale,
            |(index, old), cancel| resume::renewed(old, &self.jobs[*index], &self.settler, cancel),
            |(index, old), new| {
                self.bar.inc(1);
                is_saved &= new == *old;
                records[*index] = new;
                let start = Instant::now();
                if !is_saved && start >= next_rewrite {
                    file.replace(records)?;
                    (is_saved, next_rewrite) = (true, Instant::now() + start.elapsed() * PAUSE_BETWEEN_REWRITES);
                }
                Ok(())
            },
        )?;
        if is_saved { Ok(()) } else { file.replace(records) }
    }

    /// What is asked of a batch is a record for each line, whatever its verdict, and perhaps the certificate of each answer.
    fn conclude(&self, shortfall: &Shortfall) -> Result<Report, Failure> {
        for (count, kind) in [(shortfall.errors, "error"), (shortfall.unknown, "unknown")] {
            if count > 0 {
                self.warn(format!("{count} of {} lines have an {kind} record", self.jobs.len()));
            }
        }
        match shortfall.answers_without_certificate {
            count @ 1.. if self.settler.wants_certificates => Err(Failure::unknown(format!(
                "stored answers that were kept, but whose certificates were not found again: {count}; \
                 use the method and the time that found them"
            ))),
            _ => Ok(Report::new(Status::Success, String::new())),
        }
    }
}
