//! `batch`: many statements, on all cores, with results in input order.

mod jobs;
mod results;
mod worker;

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use soscert::Limit;

use super::args::Batch;
use super::input;
use super::output::{Failure, Report, Status, warn};
use crate::cli::context::Context;
use results::Results;
use worker::Worker;

pub fn run(args: &Batch, context: &Context) -> Result<Report, Failure> {
    let (position, shards) = args.shard;
    let all = jobs::read(&input::read(&args.file, context)?);
    let worker = Arc::new(Worker {
        jobs: all.into_iter().skip(position - 1).step_by(shards).collect(),
        options: context.options.clone().method(args.method),
        timeout: context.timeout,
        memory_limit: context.limits.get(Limit::Memory),
        certificates: args.certificates,
        threads: args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from),
        running: Default::default(),
    });
    if worker.jobs.is_empty() {
        warn(format!("there is no statement in {}, or none in this shard", args.file.display()));
    }
    match write_records(args, &worker, context) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let target = args.output.as_deref().unwrap_or(Path::new("the results"));
            Err(Failure::usage(format!("cannot write {}: {error}", target.display())))
        }
        _ => Ok(Report::new(Status::Success, String::new())),
    }
}

fn write_records(args: &Batch, worker: &Arc<Worker>, context: &Context) -> io::Result<()> {
    let (jobs, bar) = (&worker.jobs, &context.progress.bar);
    let opened = args.output.as_ref().map(|path| Results::open(path, args.resume, jobs, &context.limits));
    let (mut file, earlier) = opened.transpose()?.unzip();
    let mut earlier = earlier.unwrap_or_default();
    let stale: Vec<_> = (0..earlier.len()).filter(|&index| !earlier[index].stands).collect();
    bar.set_length(jobs.len() as u64);
    bar.set_position((earlier.len() - stale.len()) as u64);

    if let (Some(file), count @ 1..) = (&mut file, stale.len()) {
        bar.suspend(|| warn(format!("records not shown to be about these statements are settled again: {count}")));
        worker.run(stale, |index, fields| {
            earlier[index].renew(&jobs[index], fields);
            bar.inc(1);
            Ok(())
        })?;
        file.replace(&earlier)?;
    }

    let mut errors = 0;
    worker.run((earlier.len()..jobs.len()).collect(), |index, fields| {
        errors += usize::from(fields["verdict"] == "error");
        bar.inc(1);
        // One write for each line, so an interruption leaves whole lines.
        let line = results::line(&jobs[index], fields);
        match &mut file {
            Some(file) => file.append(&line),
            None => bar.suspend(|| io::stdout().write_all(line.as_bytes())),
        }
    })?;
    if errors > 0 {
        bar.suspend(|| warn(format!("{errors} of {} lines have an error record", jobs.len())));
    }
    Ok(())
}
