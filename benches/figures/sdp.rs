//! `soscert sdp` beside the float solvers, on the same SDPA files. If the variable `SDP_FILES` names a folder, the files are
//! written there instead. `SDP_SEED` gives other instances.

use fastrand::Rng;

use crate::process::{Measured, Scratch, our_program, profile};
use crate::sdp_families::FAMILIES;
use crate::table::{geometric_mean, header, time};

/// The default gap of `soscert sdp`. A peer counts only if its two objectives are as close.
const GAP: f64 = 1e-6;

struct Peer {
    program: &'static str,
    more_arguments: &'static [&'static str],
    /// What it prints before each of its two objectives.
    labels: [&'static str; 2],
    /// It prints one of these if both of its solutions are feasible, to its tolerance.
    successes: &'static [&'static str],
}

const PEERS: [Peer; 3] = [
    Peer {
        program: "csdp",
        more_arguments: &[],
        labels: ["Primal objective value:", "Dual objective value:"],
        successes: &["Success"],
    },
    Peer {
        program: "sdpa",
        more_arguments: &["solution"],
        labels: ["objValPrimal =", "objValDual   ="],
        successes: &["= pdOPT", "= pdFEAS"],
    },
    Peer { program: "dsdp5", more_arguments: &[], labels: ["P Objective  :", "DSDP Solution:"], successes: &["DSDP"] },
];

impl Peer {
    /// `None` if it is missing or falls short.
    fn solve(&self, scratch: &Scratch, file: &str) -> Option<Measured> {
        let run = profile(scratch.path(), self.program, &[&[file], self.more_arguments].concat())?;
        let number_after = |label| run.output.split_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
        let (first, second) = (number_after(self.labels[0])?, number_after(self.labels[1])?);
        let is_feasible = self.successes.iter().any(|success| run.output.contains(success));
        (is_feasible && (first - second).abs() <= GAP * first.abs().max(1.0)).then_some(run)
    }
}

/// The name and the time of the fastest solver that meets the gap on a file.
pub fn fastest_solver(scratch: &Scratch, file: &str) -> Option<(&'static str, f64)> {
    let times = PEERS.iter().filter_map(|peer| Some((peer.program, peer.solve(scratch, file)?.seconds)));
    times.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The name and the text of each file.
fn files() -> impl Iterator<Item = (String, String)> {
    let seed = std::env::var("SDP_SEED").map_or(1, |seed| seed.parse().expect("SDP_SEED is a whole number"));
    FAMILIES.iter().flat_map(|family| family.sizes.map(|size| (family, size))).map(move |(family, size)| {
        let rng = &mut Rng::with_seed(seed);
        (format!("{}-{size}", family.name), (family.generate)(size, rng).disguised(rng))
    })
}

pub fn cell(run: &Option<Measured>) -> String {
    run.as_ref().map_or("-".into(), |run| format!("{}, {} MB", time(run.seconds), run.megabytes))
}

pub fn sdp(scratch: &Scratch) {
    if let Some(folder) = std::env::var_os("SDP_FILES").map(std::path::PathBuf::from) {
        std::fs::create_dir_all(&folder).expect("SDP_FILES is a folder");
        for (name, text) in files() {
            std::fs::write(folder.join(name + ".dat-s"), text).expect("a writable folder");
        }
        return println!("Wrote the files to {}.", folder.display());
    }
    header("Problem | CSDP | SDPA | DSDP | `sdp` | Ratio to the fastest");
    let (mut ratios, mut unsettled) = (Vec::new(), Vec::new());
    for (name, text) in files() {
        let file = scratch.write("problem.dat-s", &text).to_string_lossy().into_owned();
        let peers = PEERS.each_ref().map(|peer| peer.solve(scratch, &file));
        let arguments = ["sdp", &file, "--format", "json", "--timeout", "60"];
        let ours = profile(".".as_ref(), &our_program(), &arguments).filter(|run| run.has_succeeded);
        let fastest = peers.iter().flatten().map(|run| run.seconds).reduce(f64::min);
        let ratio = fastest.zip(ours.as_ref()).map(|(peer, ours)| peer / ours.seconds);
        let shown = ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"));
        println!("| `{name}` | {} | {} | {shown} |", peers.each_ref().map(cell).join(" | "), cell(&ours));
        ratios.extend(ratio);
        unsettled.extend(ours.is_none().then_some(name));
    }
    geometric_mean(&ratios);
    if !unsettled.is_empty() {
        println!("\nNot settled, and left out of that mean: {}", unsettled.join(", "));
    }
}
