//! Prints the tables of `docs/performance.md`: `cargo bench -- [SECTION]...`.
//!
//! Each time is that of a whole process, the best of a few runs, beside a peer on the same input. The variable
//! `SOSCERT` names another build to measure.

mod families;
mod norms;
mod process;
mod race;
mod sdp;
mod sdp_families;
mod systems;
mod table;
mod wide;

use std::path::Path;
use std::time::Instant;

use families::*;
use process::{Measured, Scratch, best_of, soscert};
use soscert::rug::Integer;
use soscert::{Certificate, Claim, Limits, Options, Polynomial, Size, Width, real_roots};
use table::{beside, geometric_mean, header, time};

type Section = fn(&Scratch);
type Family = fn(u32) -> Univariate;

const SECTIONS: [(&str, Section); 14] = [
    ("peers", peers),
    ("approximation", approximation),
    ("scaling", scaling),
    ("univsos1", univsos1),
    ("roots", roots),
    ("hong", hong),
    ("gradient", gradient),
    ("modulo", modulo),
    ("systems", systems::systems),
    ("race", race::race),
    ("sdp", sdp::sdp),
    ("programs", programs),
    ("norms", norms::norms),
    ("wide", wide::wide),
];

fn main() {
    if let [_, flag, call, file] = &Vec::from_iter(std::env::args())[..]
        && flag == wide::CALL_FLAG
    {
        return wide::time_in_library(call, file.as_ref());
    }
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let scratch = Scratch::new();
    for (name, section) in
        SECTIONS.into_iter().filter(|section| wanted.is_empty() || wanted.iter().any(|name| name == section.0))
    {
        println!("\n## {name}\n");
        section(&scratch);
    }
}

fn prove(scratch: &Scratch, statement: &dyn ToString, more: &[&str]) -> (Measured, Size) {
    let run = soscert("prove", &scratch.write("claim.txt", &statement.to_string()), more);
    let size = Certificate::from_json(&run.output, &Limits::default()).expect("a certificate")[0].size();
    (run, size)
}

/// The time of one PARI/GP call, without its start-up and parsing.
fn pari(scratch: &Scratch, call: &str, p: &Polynomial) -> Option<f64> {
    let script = format!(
        "default(parisizemax, 8*10^9);\np = {p};\nn = 0; t = getwalltime();\nuntil(getwalltime() - t > 100, {call}(p); n++);\nprint((getwalltime() - t)/n/1000.); quit\n"
    );
    let run = process::run("gp", &["-q", "-s", "500000000", &scratch.write("peer.gp", &script).to_string_lossy()])?;
    run.output.trim().replace(' ', "").parse().ok()
}

fn mpsolve(scratch: &Scratch, p: &Univariate) -> Option<f64> {
    let integers: Vec<_> = p.integers().iter().map(Integer::to_string).collect();
    let file = scratch.write(
        "peer.pol",
        &format!("Degree={};\nMonomial;\nReal;\nInteger;\n{}\n", integers.len() - 1, integers.join("\n")),
    );
    best_of("mpsolve", &["-as", "-Ga", "-o16", "-j2", &file.to_string_lossy()]).map(|run| run.seconds)
}

fn peers(scratch: &Scratch) {
    header("Polynomial | Route | `prove` | Peak memory | Largest integer | MPSolve | Ratio | `polsturm` | Ratio");
    let squares = [260, 1000, 4000].map(|n| (format!("Random squares, degree {n}"), random_squares(n), true));
    let tilted = [40, 100].map(|n| (format!("Tilted Wilkinson, degree {n}"), tilted_wilkinson(n), false));
    let structured = [
        ("Power sum, degree 1000", power_sum(1000)),
        ("Modified Wilkinson, degree 200", modified_wilkinson(200)),
        ("Mignotte M(100, 98)", mignotte(100, 98)),
        ("Mignotte N(100)", mignotte_product(100)),
    ];
    // An exact shortcut fits each of these, and none fits its perturbation.
    let both = |(name, p): (&str, Univariate)| {
        let dense = perturbed(&p);
        [(name.into(), p, false), ("the same, perturbed".into(), dense, false)]
    };
    for (name, p, count_roots) in squares.into_iter().chain(tilted).chain(structured.into_iter().flat_map(both)) {
        let (run, size) = prove(scratch, &p.0, &[]);
        let peers = [mpsolve(scratch, &p), count_roots.then(|| pari(scratch, "polsturm", &p.0)).flatten()]
            .map(|peer| beside(peer, run.seconds));
        println!(
            "| {name} | `{}` | {} | {} MB | {} bits | {} |",
            serde_json::from_str::<serde_json::Value>(&run.output).expect("JSON")["method"].as_str().unwrap_or(""),
            time(run.seconds),
            run.megabytes,
            size.bits,
            peers.join(" | ")
        );
    }
}

/// The variables, the assumptions and the negated claim, in SMT-LIB.
fn smt_script(claim: &Claim) -> String {
    let number = |text: &str| text.split_once('/').map_or(text.into(), |(p, q)| format!("(/ {p} {q})"));
    let factor = |text: &str| match text.split_once('^') {
        Some((base, exponent)) => vec![base; exponent.parse().unwrap()].join(" "),
        None => number(text),
    };
    let term = |text: &str| {
        format!(
            "(* {} {})",
            if text.starts_with('-') { "(- 1)" } else { "1" },
            text.trim_start_matches('-').split('*').map(factor).collect::<Vec<_>>().join(" ")
        )
    };
    let sum = |p: &Polynomial| {
        format!("(+ 0 {})", p.to_string().replace(" - ", " + -").split(" + ").map(term).collect::<Vec<_>>().join(" "))
    };
    let given: String = claim
        .assumptions()
        .iter()
        .map(|(p, relation)| format!("(assert ({} {} 0))", relation.symbol(), sum(p)))
        .collect();
    let declared = String::from_iter(claim.variables().iter().map(|name| format!("(declare-const {name} Real)")));
    format!("{declared}{given}(assert (not ({} {} 0)))", claim.relation().symbol(), sum(&claim.polynomial()))
}

/// z3's time on the negated claim, without start-up and parsing.
fn z3(scratch: &Scratch, claim: &Claim) -> Option<f64> {
    let driver = "import sys, time, z3; s = z3.SolverFor('QF_NRA'); s.from_file(sys.argv[1]); t = time.perf_counter(); \
                  assert s.check() == z3.unsat; print(time.perf_counter() - t)";
    let path = scratch.write("peer.smt2", &smt_script(claim));
    (0..3)
        .map(|_| process::run("python3", &["-c", driver, &path.to_string_lossy()])?.output.trim().parse::<f64>().ok())
        .reduce(|a, b| Some(a?.min(b?)))?
}

fn approximation(scratch: &Scratch) {
    let Some(lines) = std::env::var_os("APPROXIMATIONS").and_then(|path| std::fs::read_to_string(path).ok()) else {
        return println!(
            "Skipped: set APPROXIMATIONS to a JSON Lines file of claims in x, each with an id and a statement."
        );
    };
    header("Bound | `prove` | Peak memory | Largest integer | z3 | Ratio | Ratio without our start-up");
    let start_up = prove(scratch, &"x^2 >= 0", &[]).0.seconds;
    let (mut ratios, mut net_ratios) = (Vec::new(), Vec::new());
    for record in lines.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).expect("JSON")) {
        let statement = record["statement"].as_str().expect("a statement");
        let ((run, size), peer) = (prove(scratch, &statement, &[]), z3(scratch, &statement.parse().expect("a claim")));
        ratios.extend(peer.map(|peer| peer / run.seconds));
        let net = peer.map(|peer| peer / (run.seconds - start_up));
        net_ratios.extend(net);
        println!(
            "| {} | {} | {} MB | {} bits | {} | {} |",
            record["id"].as_str().unwrap_or(""),
            time(run.seconds),
            run.megabytes,
            size.bits,
            beside(peer, run.seconds),
            net.map_or("-".into(), |net| format!("{net:.1}"))
        );
    }
    geometric_mean(&ratios);
    geometric_mean(&net_ratios);
}

fn scaling(scratch: &Scratch) {
    header("Degree | `prove` | Peak memory | Certificate | `verify` | `verify` per MB");
    for degree in [1000, 2000, 4000, 10_000] {
        let (run, _) = prove(scratch, &random_squares(degree).0, &[]);
        let (check, megabytes) =
            (soscert("verify", &scratch.write("proof.json", &run.output), &[]), run.output.len() as f64 / 1e6);
        println!(
            "| {degree} | {} | {} MB | {megabytes:.2} MB | {} | {} |",
            time(run.seconds),
            run.megabytes,
            time(check.seconds),
            time(check.seconds / megabytes)
        );
    }
}

/// The baselines are Tables 2 to 4 of Magron, Safey El Din and Schweighofer.
fn univsos1(scratch: &Scratch) {
    header("Polynomial | `univsos1` | Paper | Ratio | Total bits | Paper");
    let power_sums = [(100, 0.109, 1411), (500, 4.292, 9251), (1000, 30.738, 20_483)]
        .map(|(n, t, bits)| (format!("Power sum, degree {n}"), power_sum(n), t, bits));
    let wilkinsons = [(100, 0.441, 7384), (300, 11.44, 83_859), (600, 149.7, 380_065)]
        .map(|(n, t, bits)| (format!("Modified Wilkinson, degree {n}"), modified_wilkinson(n), t, bits));
    let mignottes = [
        (1000, 2, 0.085, 23),
        (10_000, 2, 3.041, 23),
        (20, 18, 0.138, 182_544),
        (60, 58, 4.966, 4_502_551),
        (100, 98, 38.716, 20_384_472),
    ];
    let mignottes = mignottes.map(|(n, m, t, bits)| (format!("M({n}, {m})"), mignotte(n, m), t, bits));
    let products = [(20, 0.087, 189_336), (60, 8.075, 16_551_235), (100, 155.458, 147_717_572)]
        .map(|(n, t, bits)| (format!("N({n})"), mignotte_product(n), t, bits));
    for (name, p, seconds, bits) in power_sums.into_iter().chain(wilkinsons).chain(mignottes).chain(products) {
        let (run, size) = prove(scratch, &p.0, &["--method", "univsos1"]);
        println!(
            "| {name} | {} | {} | {} | {bits} |",
            time(run.seconds),
            beside(Some(seconds), run.seconds),
            size.total_bits
        );
    }
}

/// Both sides refine every root to 38 digits, which is PARI's default. Its time has no start-up, so ours is also given without.
fn roots(scratch: &Scratch) {
    header("Polynomial | `roots` | `polrootsreal` | Ratio | Ratio without our start-up");
    let start_up = soscert("roots", &scratch.write("p.txt", "x"), &[]).seconds;
    let families: [(_, Family, _); 4] = [
        ("Chebyshev", chebyshev, [100, 400]),
        ("Wilkinson", wilkinson, [100, 400]),
        ("Mignotte", close_roots, [50, 100]),
        ("Random", random, [400, 1000]),
    ];
    let mut ratios = Vec::new();
    for (name, degree, p) in
        families.into_iter().flat_map(|(name, family, degrees)| degrees.map(|degree| (name, degree, family(degree).0)))
    {
        let (run, peer) = (
            soscert("roots", &scratch.write("p.txt", &p.to_string()), &["--digits", "38"]),
            pari(scratch, "polrootsreal", &p),
        );
        ratios.extend(peer.map(|peer| peer / run.seconds));
        let net = peer.map_or("-".into(), |peer| format!("{:.1}", peer / (run.seconds - start_up)));
        println!("| {name}, degree {degree} | {} | {} | {net} |", time(run.seconds), beside(peer, run.seconds));
    }
    geometric_mean(&ratios);
}

/// The library call alone, in nanoseconds for each term.
fn hong(_: &Scratch) {
    header("Variables | 10³ terms | 10⁴ | 10⁵ | 10⁶");
    for variables in 1..=4 {
        let per_term = |terms: u32| {
            let p = dominated(variables, terms);
            let once = |_| (Instant::now(), soscert::hong_bound(&p).expect("a bound")).0.elapsed().as_secs_f64();
            format!("{:.0} ns", (0..3).map(once).fold(f64::MAX, f64::min) * 1e9 / f64::from(terms))
        };
        println!("| {variables} | {} |", [1000, 10_000, 100_000, 1_000_000].map(per_term).join(" | "));
    }
}

/// The baseline is Table 1 of Magron, Safey El Din and Vu, on polynomials made by its recipe.
fn gradient(scratch: &Scratch) {
    header("Method | Variables | `prove` | Paper | Ratio | Peak memory | Largest integer | Total bits | Paper's bits");
    let rational =
        [(2, 1.9, "1.6e4"), (3, 13.5, "1.3e5"), (4, 509.0, "1.7e6"), (5, 5134.0, "1.3e7")].map(|row| ("gradient", row));
    for (method, (n, seconds, bits)) in
        rational.into_iter().chain([(2, 2.7, "8.1e6"), (3, 782.0, "1.5e8")].map(|row| ("gradient-shape", row)))
    {
        let (run, size) = prove(scratch, &quartic(n), &["--method", method]);
        let ours = format!("{} MB | {} bits | {:.1e}", run.megabytes, size.bits, size.total_bits as f64);
        println!(
            "| {method} | {n} | {} | {} | {ours} | {bits} |",
            time(run.seconds),
            beside(Some(seconds), run.seconds)
        );
    }
}

/// `--method sdp` on a claim that holds narrowly at the least root of f.
fn modulo(scratch: &Scratch) {
    header("Modulus | `prove --method sdp` | Peak memory | Largest integer | Certificate");
    let families: [(&str, Family, u32); 5] = [
        ("Chebyshev", chebyshev, 100),
        ("Laguerre", laguerre, 60),
        ("Wilkinson", wilkinson, 60),
        ("Chebyshev cubed", |degree| Univariate(chebyshev(degree / 3).0.pow(3)), 60),
        ("Random", random, 200),
    ];
    for (name, family, degree) in families {
        let f = family(degree).0;
        let roots = real_roots(&f, &Width::Digits(12), &Options::default()).expect("the roots");
        let below =
            ((roots.first().expect("a real root").interval.low.clone() * 1_000_000u32).floor() - 1u32) / 1_000_000u32;
        let (run, size) = prove(scratch, &format!("x > {below} given {f} = 0"), &["--method", "sdp"]);
        let (memory, kilobytes) = (&run.megabytes, run.output.len().div_ceil(1000));
        println!(
            "| {name}, degree {degree} | {} | {memory} MB | {} bits | {kilobytes} kB |",
            time(run.seconds),
            size.bits
        );
    }
}

fn programs(_: &Scratch) {
    header("Program | Objective | `solve` | Peak memory");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/programs");
    let mut files: Vec<_> =
        folder.read_dir().expect("the examples").map(|entry| entry.expect("a file").path()).collect();
    files.sort();
    for file in files {
        let run = soscert("solve", &file, &[]);
        let answer: serde_json::Value = serde_json::from_str(&run.output).expect("JSON");
        let (name, objective) =
            (file.file_stem().unwrap_or_default().display(), answer["objective"].as_str().unwrap_or("-"));
        println!("| `{name}` | {objective} | {} | {} MB |", time(run.seconds), run.megabytes);
    }
}
