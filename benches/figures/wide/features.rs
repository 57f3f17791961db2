//! The rows of the wide table: each feature with its seeded inputs and its peers.

use std::collections::BTreeMap;
use std::sync::Mutex;

use fastrand::Rng;
use soscert::rug::Rational;
use soscert::{Claim, Options, Sdp, prove};

use super::in_python;
use crate::families::{quartic, random, random_squares};
use crate::norms::{Kernel, kernel};
use crate::process::{Scratch, best_of};
use crate::race::Instance;
use crate::sdp::fastest_solver;
use crate::sdp_families::FAMILIES;
use crate::{pari, smt_script};

/// z3 is stopped after so many seconds, and then counts as no peer.
const Z3_SECONDS: &str = "-T:1";

pub struct Feature {
    pub name: &'static str,
    /// The command's arguments, with `FILE` for the input.
    pub command: &'static str,
    /// The names of the calls in `library.rs` and in `wide.py`, where those interfaces have the feature.
    pub rust: Option<&'static str>,
    pub python: Option<&'static str>,
    /// Tiny, usual, and about ten times as large as that, by the input's terms or by its solutions. For
    /// `gradient-shape` it is three times, as the next size takes too long.
    pub sizes: [u32; 3],
    pub unit: &'static str,
    pub input: fn(u32) -> String,
    pub peer: fn(&Scratch, u32) -> Option<Peer>,
}

#[derive(Clone, Copy)]
pub struct Peer {
    pub name: &'static str,
    pub seconds: f64,
    /// Whether that is the time of a whole process, and not of one call.
    pub is_a_process: bool,
}

/// A feature that every interface has, on sums of random squares in one variable, with no peer.
const fn feature(name: &'static str, call: &'static str, command: &'static str) -> Feature {
    let (rust, python) = (Some(call), Some(call));
    Feature { name, command, rust, python, sizes: [4, 200, 2000], unit: "degree", input: squares, peer: |_, _| None }
}

macro_rules! method {
    ($method:literal) => {
        feature(concat!("`prove`, ", $method), $method, concat!("prove --file FILE --format json --method ", $method))
    };
}

macro_rules! export {
    ($name:literal, $format:literal) => {
        Feature {
            sizes: [4, 20, 200],
            input: certificate,
            ..feature($name, $format, concat!("verify FILE --format ", $format))
        }
    };
}

pub const FEATURES: &[Feature] = &[
    Feature { name: "`prove`, one variable", peer: sturm, ..method!("auto") },
    Feature {
        name: "`prove`, a chain of quartics",
        sizes: CHAINS,
        unit: "variables",
        input: chain_claim,
        peer: on_a_chain,
        ..method!("auto")
    },
    Feature {
        name: "`prove`, symmetric",
        sizes: [3, 12, 40],
        unit: "variables",
        input: symmetric,
        peer: |scratch, n| z3(scratch, &script(&symmetric(n))),
        ..method!("auto")
    },
    Feature { name: "`prove`, nested roots", sizes: [2, 100, 1000], unit: "depth", input: nested, ..method!("auto") },
    Feature { sizes: [2, 4, 40], peer: sturm, ..method!("univsos1") },
    Feature { peer: sturm, ..method!("univsos2") },
    Feature { sizes: [4, 10, 100], peer: sturm, ..method!("perturbed") },
    Feature { sizes: CHAINS, unit: "variables", input: chain_claim, peer: on_a_chain, ..method!("sdp") },
    Feature {
        sizes: [3, 6, 60],
        input: at_roots,
        peer: |scratch, degree| z3(scratch, &script(&at_roots(degree))),
        ..method!("lagrange")
    },
    Feature {
        sizes: [1, 2, 4],
        unit: "variables",
        input: coercive,
        peer: |scratch, n| z3(scratch, &script(&coercive(n))),
        ..method!("gradient")
    },
    Feature {
        sizes: [1, 2, 3],
        unit: "variables",
        input: coercive,
        peer: |scratch, n| z3(scratch, &script(&coercive(n))),
        ..method!("gradient-shape")
    },
    Feature { input: certificate, ..feature("`verify`", "verify", "verify FILE --format json") },
    Feature { sizes: [2, 4, 40], ..feature("`crosscheck`", "crosscheck", "crosscheck --file FILE --format json") },
    Feature {
        sizes: CHAINS,
        unit: "variables",
        input: chain_term,
        peer: on_a_chain,
        ..feature("`minimize`", "minimize", "minimize --file FILE --format json --relative-gap 1e-6")
    },
    Feature {
        sizes: [2, 5, 50],
        input: |degree| composition(degree).term(),
        peer: sollya,
        ..feature("`supnorm`", "supnorm", "supnorm --file FILE --format json")
    },
    Feature {
        sizes: [2, 5, 16],
        unit: "states",
        input: lyapunov,
        peer: cvxpy,
        ..feature("`solve`", "solve", "solve FILE --format json")
    },
    Feature {
        sizes: [10, 80, 250],
        unit: "vertices",
        input: max_cut,
        peer: |scratch, n| sdp_solvers(scratch, &max_cut(n)),
        ..feature("`sdp`", "sdpa", "sdp FILE --format json")
    },
    Feature {
        sizes: [5, 100, 1000],
        input: |degree| random(degree).0.to_string(),
        peer: |scratch, degree| in_pari(pari(scratch, "polrootsreal", &random(degree).0)),
        ..feature("`roots`", "roots", "roots --file FILE --format json --digits 38")
    },
    Feature {
        python: None,
        sizes: [4, 20, 200],
        input: |degree| script(&squares(degree)),
        peer: |scratch, degree| z3(scratch, &script(&squares(degree))),
        ..feature("`smt`", "smt", "smt FILE")
    },
    Feature {
        rust: None,
        sizes: [2, 20, 200],
        unit: "claims",
        input: |count| Vec::from_iter(cells(count)).join("\n"),
        peer: |scratch, count| z3(scratch, &Vec::from_iter(cells(count).map(|claim| script(&claim))).join("(reset)\n")),
        ..feature("`batch`", "many", "batch FILE")
    },
    export!("export to Coq", "coq"),
    export!("export to Lean", "lean"),
    export!("export to LaTeX", "latex"),
    Feature {
        python: None,
        sizes: [2, 5, 50],
        unit: "variables",
        input: goal,
        ..feature("the tactic's search", "tactic", "tactic FILE")
    },
];

const CHAINS: [u32; 3] = [3, 20, 200];

fn squares(degree: u32) -> String {
    random_squares(degree).0.to_string()
}

fn certificate(degree: u32) -> String {
    let proof = prove(&squares(degree).parse().expect("a claim"), &Options::default()).into_result();
    proof.expect("a proof").certificate().to_json()
}

/// A quartic that tends to infinity. It has 3ⁿ complex critical points.
fn coercive(variables: u32) -> String {
    quartic(variables as usize).to_string()
}

/// Every real root of a random polynomial is below its height.
fn at_roots(degree: u32) -> String {
    format!("x < 2^40 given {} = 0", random(degree).0)
}

/// Cauchy and Schwarz's inequality in power sums.
fn symmetric(variables: u32) -> String {
    let sum = |power: u32| Vec::from_iter((1..=variables).map(|i| format!("x{i}^{power}"))).join(" + ");
    format!("({})*({}) >= ({})^2", sum(2), sum(4), sum(3))
}

fn nested(depth: u32) -> String {
    let mut rng = Rng::with_seed(depth.into());
    let openings = String::from_iter((0..depth).map(|_| format!("sqrt({} + ", rng.u32(1..=9))));
    format!("{openings}x{} <= 4 given x in [0, 1]", ")".repeat(depth as usize))
}

fn chain(variables: u32) -> Instance {
    Instance::on_cliques((0..variables as usize - 2).map(|i| i..i + 3), 4, &mut Rng::with_seed(variables.into()))
}

/// That the chain is at least the bound of its relaxation, less 0.1%.
fn chain_claim(variables: u32) -> String {
    let (instance, options) = (chain(variables), Options::default());
    let answer =
        Sdp::parse(&instance.sdpa(), &options).and_then(|sdp| sdp.solve(&Rational::from((1, 100_000)), &options));
    instance.claim(answer.expect("an answer").lower().expect("a bound").to_f64())
}

fn chain_term(variables: u32) -> String {
    chain(variables).claim(0.0).split(" >= ").next().unwrap_or_default().into()
}

fn composition(degree: u32) -> Kernel {
    kernel("cos(exp(x))", |x| x.exp().cos(), [-0.25, 0.5], degree as usize, false)
}

/// The matrix is stable, as its diagonal dominates.
fn lyapunov(states: u32) -> String {
    let (mut rng, n) = (Rng::with_seed(states.into()), states as i32);
    let row = |i| Vec::from_iter((0..n).map(|j| if i == j { -4 * n } else { rng.i32(-3..=3) }));
    let a = Vec::from_iter((0..n).map(row));
    format!("find P = symmetric({n})\nlet A = {a:?}\nrequire A'*P + P*A + eye({n}) <= 0\nminimize trace(P)\n")
}

fn max_cut(vertices: u32) -> String {
    let rng = &mut Rng::with_seed(vertices.into());
    (FAMILIES[0].generate)(vertices as usize, rng).disguised(rng)
}

/// Small claims, each on one cell of a plane.
fn cells(count: u32) -> impl Iterator<Item = String> {
    let mut rng = Rng::with_seed(count.into());
    (0..count).map(move |_| {
        let (a, b, left) = (rng.i32(1..=9), rng.i32(1..=9), rng.i32(0..16));
        format!("x^3 - {a}*x*y + {b}*y^2 + 30 > 0 given x in [{left}/8, {}/8], y in [0, 1]", left + 1)
    })
}

/// The tactic's request for Σ xᵢ² ≥ Σ xᵢ·xᵢ₊₁ around a cycle.
fn goal(variables: u32) -> String {
    let mut lines = Vec::from_iter((0..variables).map(|i| format!("Var {i}")));
    lines.push("Num 0".into());
    for i in 0..variables {
        // Terms are numbered by their lines, and the last one is the sum so far.
        let next = lines.len();
        lines.extend([format!("Sub {} {i}", (i + 1) % variables), format!("Mul {i} {next}")]);
        lines.push(format!("Add {} {}", next - 1, next + 1));
    }
    format!("soscert-goal/1\n{}\nSigned Positive {}\nGiven 0\n", lines.join("\n"), lines.len() - 1)
}

fn script(claim: &str) -> String {
    format!("(set-logic QF_NRA){}(check-sat)\n", smt_script(&claim.parse::<Claim>().expect("a claim")))
}

fn z3(scratch: &Scratch, script: &str) -> Option<Peer> {
    let run = best_of("z3", &[Z3_SECONDS, &scratch.write("peer.smt2", script).to_string_lossy()])?;
    run.output.lines().all(|line| line == "unsat").then_some(Peer {
        name: "z3",
        seconds: run.seconds,
        is_a_process: true,
    })
}

fn in_pari(seconds: Option<f64>) -> Option<Peer> {
    Some(Peer { name: "PARI/GP", seconds: seconds?, is_a_process: false })
}

/// It only counts the real roots.
fn sturm(scratch: &Scratch, degree: u32) -> Option<Peer> {
    in_pari(pari(scratch, "polsturm", &random_squares(degree).0))
}

fn sdp_solvers(scratch: &Scratch, sdpa: &str) -> Option<Peer> {
    let (name, seconds) = fastest_solver(scratch, &scratch.write("peer.dat-s", sdpa).to_string_lossy())?;
    Some(Peer { name, seconds, is_a_process: true })
}

/// The solvers get the relaxation ready made. Several features share their times.
fn on_a_chain(scratch: &Scratch, variables: u32) -> Option<Peer> {
    static KNOWN: Mutex<BTreeMap<u32, Option<Peer>>> = Mutex::new(BTreeMap::new());
    *KNOWN.lock().ok()?.entry(variables).or_insert_with(|| sdp_solvers(scratch, &chain(variables).sdpa()))
}

fn sollya(scratch: &Scratch, degree: u32) -> Option<Peer> {
    Some(Peer { name: "Sollya", seconds: composition(degree).sollya(scratch)?, is_a_process: true })
}

fn cvxpy(scratch: &Scratch, states: u32) -> Option<Peer> {
    let run = in_python("cvxpy", &scratch.write("peer.sos", &lyapunov(states)))?;
    Some(Peer { name: "CVXPY", seconds: run.seconds, is_a_process: false })
}
