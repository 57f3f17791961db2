//! Every feature through every interface that has it, on a tiny input, a usual one and one of ten times that size.
//!
//! The command's time is that of a whole process. The library and Python are timed in a process of their own, around one
//! call that starts from the text. The variable `PYTHON` names an interpreter that has soscert, and CVXPY as a peer.
//! `FEATURE` keeps only the rows whose names contain it.

mod features;
mod library;

use std::path::Path;

pub use library::time_in_library;

use self::features::{FEATURES, Feature, Peer};
use crate::process::{Measured, Scratch, our_program, profile, self_timed};
use crate::sdp::cell;
use crate::table::{header, time};

/// With this flag, a call's name and a file, the benchmark times only that call.
pub const CALL_FLAG: &str = "--call";

/// What one input takes through each interface.
struct Times {
    command: Option<Measured>,
    rust: Option<Measured>,
    python: Option<Measured>,
}

/// A call of `wide.py`.
fn in_python(call: &str, file: &Path) -> Option<Measured> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/wide.py");
    self_timed(&std::env::var("PYTHON").unwrap_or("python3".into()), &[script, call, &file.to_string_lossy()])
}

impl Times {
    fn of(feature: &Feature, file: &Path) -> Self {
        let (path, this_program) = (file.to_string_lossy(), std::env::current_exe().expect("this program"));
        let arguments =
            Vec::from_iter(feature.command.split(' ').map(|word| if word == "FILE" { &path } else { word }));
        let command = profile(".".as_ref(), &our_program(), &arguments).filter(|run| run.has_succeeded);
        if command.is_none() {
            eprintln!("failed: soscert {}", feature.command);
        }
        Self {
            command,
            rust: feature.rust.and_then(|call| self_timed(&this_program.to_string_lossy(), &[CALL_FLAG, call, &path])),
            python: feature.python.and_then(|call| in_python(call, file)),
        }
    }

    /// The time without start-up, where some interface gives one.
    fn of_a_call(&self) -> Option<f64> {
        [&self.rust, &self.python, &self.command].into_iter().flatten().next().map(|run| run.seconds)
    }

    /// A peer's process is compared with ours, and its call with our call.
    fn ratio_to(&self, peer: &Peer) -> Option<f64> {
        let ours = if peer.is_a_process { self.command.as_ref().map(|run| run.seconds) } else { self.of_a_call() };
        Some(peer.seconds / ours?)
    }
}

pub fn wide(scratch: &Scratch) {
    header("Feature | Size | Command | Rust | Python | Growth | Fastest peer | Ratio");
    let mut behind = Vec::new();
    let wanted = std::env::var("FEATURE").unwrap_or_default();
    for feature in FEATURES.iter().filter(|feature| feature.name.contains(&wanted)) {
        let mut usual = None;
        for (index, size) in feature.sizes.into_iter().enumerate() {
            let file = scratch.write("input.txt", &(feature.input)(size));
            let times = Times::of(feature, &file);
            let peer = (feature.peer)(scratch, size);
            let ratio = peer.as_ref().and_then(|peer| times.ratio_to(peer));
            let growth =
                usual.zip(times.of_a_call()).map(|(usual, large): (f64, f64)| format!("×{:.1}", large / usual));
            println!(
                "| {} | {}: {size} | {} | {} | {} | {} |",
                if index == 0 { feature.name } else { "" },
                feature.unit,
                [&times.command, &times.rust, &times.python].map(cell).join(" | "),
                growth.unwrap_or_default(),
                peer.map_or("-".into(), |peer| format!("{}, {}", peer.name, time(peer.seconds))),
                ratio.map_or("-".into(), |ratio| format!("{ratio:.2}")),
            );
            behind.extend(
                ratio.filter(|&ratio| ratio < 0.5).map(|_| format!("{}, {}: {size}", feature.name, feature.unit)),
            );
            usual = times.of_a_call().filter(|_| index == 1);
        }
    }
    println!(
        "\nBelow half of the fastest peer: {}.",
        if behind.is_empty() { "none".into() } else { behind.join("; ") }
    );
}
