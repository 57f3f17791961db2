//! `supnorm` beside Sollya's, on polynomials such as a math library has.

use soscert::rug::float::Constant;
use soscert::rug::{Float, Rational};

use crate::process::{Scratch, best_of, soscert};
use crate::table::{beside, geometric_mean, header, time};

const PRECISION: u32 = 300;

pub struct Kernel {
    /// In both languages.
    function: &'static str,
    value: fn(Float) -> Float,
    interval: [f64; 2],
    degree: usize,
    /// The error is p/f − 1, and p has a factor x.
    is_relative: bool,
}

pub const fn kernel(
    function: &'static str,
    value: fn(Float) -> Float,
    interval: [f64; 2],
    degree: usize,
    is_relative: bool,
) -> Kernel {
    Kernel { function, value, interval, degree, is_relative }
}

const KERNELS: [Kernel; 14] = [
    kernel("exp(x)", Float::exp, [-0.375, 0.375], 11, false),
    kernel("exp(x)", Float::exp, [-0.0078125, 0.0078125], 5, false),
    kernel("cos(x)", Float::cos, [0.0, 0.8125], 12, false),
    kernel("sin(x)", Float::sin, [-0.75, 0.8125], 13, true),
    kernel("log(1 + x)", Float::ln_1p, [-0.125, 0.1875], 14, true),
    kernel("atan(x)", Float::atan, [0.0, 0.4375], 15, false),
    kernel("asin(x)", Float::asin, [0.0, 0.5], 16, false),
    kernel("tan(x)", Float::tan, [0.0, 0.625], 14, false),
    kernel("erf(x)", Float::erf, [1.0, 2.0], 14, false),
    kernel("exp(sin(x))", |x| x.sin().exp(), [-0.25, 0.25], 8, false),
    kernel("sin(exp(x))", |x| x.exp().sin(), [-0.5, 0.25], 12, false),
    kernel("log(1 + exp(x))", |x| x.exp().ln_1p(), [0.0, 1.0], 10, false),
    kernel("sin(sin(x))", |x| x.sin().sin(), [-0.25, 0.375], 12, true),
    kernel("atan(exp(sin(x)))", |x| x.sin().exp().atan(), [0.0, 0.5], 9, false),
];

/// The interpolant at Chebyshev's nodes, by divided differences, with its coefficients rounded to `f64`.
fn polynomial(&Kernel { value, interval: [low, high], degree, is_relative, .. }: &Kernel) -> String {
    let count = degree + usize::from(!is_relative);
    let angle = |k: usize| Float::with_val(PRECISION, Constant::Pi) * (2 * k + 1) / (2 * count);
    let nodes = Vec::from_iter((0..count).map(|k| (angle(k).cos() * (high - low) + (high + low)) / 2u32));
    let mut values =
        Vec::from_iter(nodes.iter().map(|x| if is_relative { value(x.clone()) / x } else { value(x.clone()) }));
    for step in 1..count {
        for i in (step..count).rev() {
            values[i] = (values[i].clone() - &values[i - 1]) / (nodes[i].clone() - &nodes[i - step]);
        }
    }
    for step in (0..count - 1).rev() {
        for i in step..count - 1 {
            values[i] = values[i].clone() - values[i + 1].clone() * &nodes[step];
        }
    }
    let exact = values.iter().map(|c| Rational::from_f64(c.to_f64()).expect("a finite coefficient"));
    Vec::from_iter(exact.zip(usize::from(is_relative)..).map(|(c, k)| format!("({c})*x^{k}"))).join(" + ")
}

impl Kernel {
    fn kind(&self) -> &'static str {
        if self.is_relative { "relative" } else { "absolute" }
    }

    /// The error of the interpolant, as `supnorm` takes it.
    pub fn term(&self) -> String {
        let (p, &Self { function, interval: [low, high], .. }) = (polynomial(self), self);
        let error = if self.is_relative { format!("({p})/{function} - 1") } else { format!("{p} - {function}") };
        format!("{error} given x in [{low}, {high}]")
    }

    /// Sollya's time for the same norm.
    pub fn sollya(&self, scratch: &Scratch) -> Option<f64> {
        let (p, kind, &Self { function, interval: [low, high], .. }) = (polynomial(self), self.kind(), self);
        let script = format!("verbosity = 0!; print(supnorm({p}, {function}, [{low}; {high}], {kind}, 2^-20)); quit;");
        let peer = best_of("timeout", &["12", "sollya", &scratch.write("peer.sollya", &script).to_string_lossy()])?;
        (peer.output.starts_with('[') && !peer.output.contains("NaN")).then_some(peer.seconds)
    }
}

pub fn norms(scratch: &Scratch) {
    header("Function | Interval | Degree | Error | Norm | `supnorm` | Peak memory | Sollya | Ratio");
    let mut ratios = Vec::new();
    for kernel @ &Kernel { function, interval: [low, high], degree, .. } in &KERNELS {
        let run = soscert("supnorm", &scratch.write("term.txt", &kernel.term()), &[]);
        let answer: serde_json::Value = serde_json::from_str(&run.output).expect("JSON");
        let upper: Rational = answer["upper"].as_str().and_then(|text| text.parse().ok()).expect("a bound");
        let (kind, peer) = (kernel.kind(), kernel.sollya(scratch));
        ratios.extend(peer.map(|peer| peer / run.seconds));
        let ours = format!("2^{:.1} | {} | {} MB", upper.to_f64().log2(), time(run.seconds), run.megabytes);
        println!("| {function} | [{low}, {high}] | {degree} | {kind} | {ours} | {} |", beside(peer, run.seconds));
    }
    geometric_mean(&ratios);
}
