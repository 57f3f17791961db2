//! A checked proof beside unchecked SDP solvers. They get the relaxation ready made, and soscert gets the claim that f is
//! at least its bound, less 0.1%.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;

use crate::process::{Scratch, best_of, run, soscert};
use crate::table::{geometric_mean, header, time};

/// The variables of a product, in order.
type Monomial = Vec<usize>;

/// CSDP's Schur matrix takes minutes beyond this many unknowns, unless it is sparse.
const MOST_CSDP_UNKNOWNS: usize = 4000;

/// Minimise costs·y, where F₀ + Σ yₖ·Fₖ is positive semidefinite. The bound on f is `sign` times that.
#[derive(Default)]
pub struct Instance {
    f: BTreeMap<Monomial, i64>,
    assumptions: Vec<String>,
    sizes: Vec<usize>,
    costs: Vec<i64>,
    /// Lines of an SDPA file.
    entries: Vec<String>,
    sign: f64,
}

fn monomials(variables: &Range<usize>, degree: usize) -> Vec<Monomial> {
    let mut all = vec![Monomial::new()];
    let mut next = 0;
    while let Some(shorter) = all.get(next).filter(|monomial| monomial.len() < degree).cloned() {
        let first = shorter.last().copied().unwrap_or(variables.start);
        all.extend((first..variables.end).map(|variable| [&shorter[..], &[variable]].concat()));
        next += 1;
    }
    all
}

fn product(a: &Monomial, b: &Monomial) -> Monomial {
    let mut both = [&a[..], b].concat();
    both.sort_unstable();
    both
}

impl Instance {
    fn set(&mut self, matrix: usize, block: usize, (row, column): (usize, usize), value: f64) {
        let value = if matrix == 0 { -value } else { value };
        self.entries.push(format!("{matrix} {} {} {} {value}", block + 1, row + 1, column + 1));
    }

    /// Random terms on each clique, under the squares of the monomials of half the degree. The unknowns are the moments.
    pub fn on_cliques(cliques: impl Iterator<Item = Range<usize>>, degree: usize, rng: &mut Rng) -> Self {
        let (mut instance, mut moments) =
            (Self { sign: 1.0, ..Self::default() }, BTreeMap::from([(Monomial::new(), 0)]));
        for (block, clique) in cliques.enumerate() {
            for monomial in monomials(&clique, degree).into_iter().skip(1) {
                *instance.f.entry(monomial).or_default() += rng.i64(-9..=9);
            }
            let basis = monomials(&clique, degree / 2);
            for (i, a) in basis.iter().enumerate() {
                *instance.f.entry(product(a, a)).or_default() += if a.len() == degree / 2 { 60 } else { 0 };
                for (j, b) in basis.iter().enumerate().skip(i) {
                    let count = moments.len();
                    instance.set(*moments.entry(product(a, b)).or_insert(count), block, (i, j), 1.0);
                }
            }
            instance.sizes.push(basis.len());
        }
        instance.costs = vec![0; moments.len() - 1];
        for (monomial, index) in moments.into_iter().skip(1) {
            instance.costs[index - 1] = instance.f[&monomial];
        }
        instance
    }

    /// Shor's relaxation on the cube or on its corners. The unknowns are the bound and a multiplier of each xᵢ² − 1.
    fn quadratic(variables: usize, is_a_box: bool, rng: &mut Rng) -> Self {
        let mut instance = Self { sign: -1.0, sizes: vec![variables + 1], costs: vec![1], ..Self::default() };
        instance.set(1, 0, (0, 0), 1.0);
        for monomial in monomials(&(1..variables + 1), 2).into_iter().skip(1) {
            let (row, column) = (if monomial.len() == 2 { monomial[0] } else { 0 }, monomial[monomial.len() - 1]);
            let c = if is_a_box { rng.i64(-40..=40) } else { i64::from(row > 0 && row < column && rng.bool()) };
            if c != 0 {
                instance.set(0, 0, (row, column), if row == column { c as f64 } else { c as f64 / 2.0 });
                instance.f.insert(monomial, c);
            }
        }
        for i in 1..=variables {
            instance.costs.push(0);
            instance.set(i + 1, 0, (i, i), 1.0);
            instance.set(i + 1, 0, (0, 0), -1.0);
            instance.assumptions.push(if is_a_box { format!("x{i} in [-1, 1]") } else { format!("x{i}^2 = 1") });
            if is_a_box {
                instance.set(i + 1, i, (0, 0), 1.0);
                instance.sizes.push(1);
            }
        }
        instance
    }

    pub fn sdpa(&self) -> String {
        let sizes = Vec::from_iter(self.sizes.iter().map(usize::to_string)).join(" ");
        let costs = Vec::from_iter(self.costs.iter().map(i64::to_string)).join(" ");
        format!("{}\n{}\n{sizes}\n{costs}\n{}\n", self.costs.len(), self.sizes.len(), self.entries.join("\n"))
    }

    pub fn claim(&self, optimum: f64) -> String {
        let term =
            |(monomial, c): (&Monomial, &i64)| monomial.iter().fold(format!("{c:+}"), |text, i| format!("{text}*x{i}"));
        let given = if self.assumptions.is_empty() { "" } else { " given " };
        let bound = self.sign * optimum - optimum.abs() / 1000.0;
        format!("{} >= {bound:.4}{given}{}", String::from_iter(self.f.iter().map(term)), self.assumptions.join(", "))
    }
}

#[derive(Clone, Copy)]
struct Answer {
    seconds: f64,
    optimum: f64,
}

fn csdp(file: &str) -> Option<Answer> {
    let run = best_of("csdp", &[file])?;
    let optimum = run.output.split("Dual objective value:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some(Answer { seconds: run.seconds, optimum })
}

/// SCS or clarabel, from Python, without start-up and reading.
fn conic(solver: &str, file: &str) -> Option<Answer> {
    let output = run("python3", &[concat!(env!("CARGO_MANIFEST_DIR"), "/benches/conic.py"), solver, file])?.output;
    let (seconds, optimum) = output.trim().split_once(' ')?;
    Some(Answer { seconds: seconds.parse().ok()?, optimum: optimum.parse().ok()? })
}

pub fn race(scratch: &Scratch) {
    header("Family | CSDP | SCS | Clarabel | `prove` | Peak memory | Ratio to the fastest");
    let rng = &mut Rng::with_seed(1);
    let mut instances = Vec::new();
    for (name, degree, n) in [("quartic", 4, 15), ("quartic", 4, 20), ("quartic", 4, 30), ("sextic", 6, 8)] {
        instances
            .push((format!("Dense {name}, {n} variables"), Instance::on_cliques(std::iter::once(0..n), degree, rng)));
    }
    for (name, is_a_box, n) in [("Max-cut", false, 100), ("Max-cut", false, 300), ("Quadratic on a box", true, 100)] {
        instances.push((format!("{name}, {n}"), Instance::quadratic(n, is_a_box, rng)));
    }
    for n in [100, 1000] {
        instances.push((format!("Chain of quartics, {n}"), Instance::on_cliques((0..n - 2).map(|i| i..i + 3), 4, rng)));
    }
    let mut ratios = Vec::new();
    for (name, instance) in instances {
        let file = scratch.write("peer.dat-s", &instance.sdpa()).to_string_lossy().into_owned();
        let peers = [
            (instance.costs.len() <= MOST_CSDP_UNKNOWNS).then(|| csdp(&file)).flatten(),
            (instance.sign > 0.0).then(|| conic("scs", &file)).flatten(),
            instance.sizes.iter().all(|&size| size <= 60).then(|| conic("clarabel", &file)).flatten(),
        ];
        let Some(fastest) = peers.into_iter().flatten().min_by(|a, b| a.seconds.total_cmp(&b.seconds)) else {
            continue;
        };
        let ours = soscert("prove", &scratch.write("claim.txt", &instance.claim(fastest.optimum)), &[]);
        ratios.push(fastest.seconds / ours.seconds);
        let peers = peers.map(|peer| peer.map_or("-".into(), |peer| time(peer.seconds))).join(" | ");
        println!(
            "| {name} | {peers} | {} | {} MB | {:.2} |",
            time(ours.seconds),
            ours.megabytes,
            fastest.seconds / ours.seconds
        );
    }
    geometric_mean(&ratios);
}
