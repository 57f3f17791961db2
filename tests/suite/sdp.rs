//! Semidefinite programs: each status, the file formats, the command, and forged certificates.

use std::collections::BTreeMap;
use std::fs;
use std::sync::Mutex;

use crate::common::{leaves, options, soscert, temporary};
use serde_json::{Value, json};
use soscert::nalgebra::DMatrix;
use soscert::rug::Rational;
use soscert::rug::ops::Pow;
use soscert::{Cancel, Error, Fault, Limit, Limits, Method, Options, Reason, Sdp, SdpAnswer, SdpEntry, SdpStatus};

/// The largest eigenvalue of [1, 1; 1, −1], which is √2.
const ROOT_OF_TWO: &str = "1\n1\n2\n1\n0 1 1 1 1\n0 1 1 2 1\n0 1 2 2 -1\n1 1 1 1 1\n1 1 2 2 1\n";
/// The largest eigenvalue of [2, 1; 1, 2], which is 3.
const THREE: &str = "1\n1\n2\n1\n0 1 1 1 2\n0 1 1 2 1\n0 1 2 2 2\n1 1 1 1 1\n1 1 2 2 1\n";
/// [x, 1; 1, −x] has a negative determinant.
const INFEASIBLE: &str = "1\n1\n2\n1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 -1\n";
/// Minimise −x₁ where x₁·x₂ ≥ 1.
const UNBOUNDED: &str = "2\n1\n2\n-1 0\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n";
/// The bisection of a weighted triangle. The entries of Y sum to 0, so each feasible Y is singular.
const NO_DUAL_INTERIOR: &str = "3\n1\n3\n0 1 1\n0 1 1 2 1\n0 1 2 3 2\n0 1 3 3 -1\n\
    1 1 1 1 1\n1 1 1 2 1\n1 1 1 3 1\n1 1 2 2 1\n1 1 2 3 1\n1 1 3 3 1\n2 1 1 1 1\n3 1 2 2 1\n3 1 3 3 1\n";
/// Minimise x₁ where x₁·x₂ ≥ 1, and 3·x₂ = 7 is written as two inequalities. The optimum is 3/7.
const NO_PRIMAL_INTERIOR: &str =
    "2\n2\n2 -2\n1 0\n0 1 1 2 -1\n0 2 1 1 7\n0 2 2 2 -7\n1 1 1 1 1\n2 1 2 2 1\n2 2 1 1 3\n2 2 2 2 -3\n";
/// Its first block falls into two, and its second is diagonal. The optimum is √6 + 5/16.
const MIXED: &str = "3\n2\n3 -2\n1.5 1 0.25\n0 1 1 3 1\n0 1 2 2 0.5\n0 2 1 1 -10\n0 2 2 2 1.25\n\
    1 1 1 1 1\n1 2 1 1 -1\n2 1 3 3 1\n2 1 2 2 1\n3 2 2 2 1\n";
const SAMPLES: [&str; 7] = [ROOT_OF_TWO, THREE, INFEASIBLE, UNBOUNDED, NO_DUAL_INTERIOR, NO_PRIMAL_INTERIOR, MIXED];

fn plain() -> Options {
    options(Method::Auto)
}

fn gap(digits: i32) -> Rational {
    Rational::from(10).pow(-digits)
}

fn parsed(text: &str) -> Sdp {
    Sdp::parse(text, &plain()).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn exactly(text: &str) -> Rational {
    text.parse().unwrap_or_else(|_| Rational::from_f64(text.parse().unwrap()).unwrap())
}

/// By block, row and column, from 1, with row ≤ column.
type Matrix = BTreeMap<[usize; 3], Rational>;

/// A second reader and checker, for plain files, that shares nothing with the library.
struct Oracle {
    sizes: Vec<usize>,
    costs: Vec<Rational>,
    matrices: Vec<Matrix>,
}

impl Oracle {
    fn new(text: &str) -> Self {
        let lines = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split_whitespace())));
        let natural = |word: &str| word.trim_start_matches('-').parse::<usize>().unwrap();
        let mut matrices = vec![Matrix::new(); lines[3].len() + 1];
        for line in &lines[4..] {
            let [matrix, block, row, column] = [0, 1, 2, 3].map(|i| natural(line[i]));
            matrices[matrix].insert([block, row.min(column), row.max(column)], exactly(line[4]));
        }
        let sizes = lines[2].iter().copied().map(natural).collect();
        Self { sizes, costs: lines[3].iter().copied().map(exactly).collect(), matrices }
    }

    /// By an exact LDLᵀ factorisation of each block.
    fn is_semidefinite(&self, matrix: &Matrix) -> bool {
        self.sizes.iter().zip(1..).all(|(&n, block)| {
            let entry = |i: usize, j: usize| matrix.get(&[block, i.min(j) + 1, i.max(j) + 1]).cloned();
            let mut a = DMatrix::from_fn(n, n, |i, j| entry(i, j).unwrap_or_default());
            (0..n).all(|k| {
                if a[(k, k)] <= 0 {
                    return (k..n).all(|i| a[(i, k)] == 0);
                }
                for (i, j) in (k + 1..n).flat_map(|i| (k + 1..n).map(move |j| (i, j))) {
                    let change = a[(i, k)].clone() * &a[(k, j)] / &a[(k, k)];
                    a[(i, j)] -= change;
                }
                true
            })
        })
    }

    /// c·x, for an x that makes Σ xₖ·Fₖ + `of_constant`·F₀ semidefinite.
    fn cost(&self, x: &Value, of_constant: i32) -> Rational {
        let x = Vec::from_iter(x.as_array().unwrap().iter().map(|x| exactly(x.as_str().unwrap())));
        let mut total = Matrix::new();
        for (weight, matrix) in [&Rational::from(of_constant)].into_iter().chain(&x).zip(&self.matrices) {
            matrix.iter().for_each(|(place, value)| *total.entry(*place).or_default() += weight.clone() * value);
        }
        assert!(x.len() == self.costs.len() && self.is_semidefinite(&total));
        x.iter().zip(&self.costs).map(|(x, c)| x.clone() * c).sum()
    }

    /// Each tr(Fₖ·Y), from k = 0 on, for a semidefinite Y.
    fn traces(&self, y: &Value) -> Vec<Rational> {
        let entries: Vec<(usize, usize, usize, String)> = serde_json::from_value(y.clone()).unwrap();
        let y = Matrix::from_iter(entries.iter().map(|(block, i, j, value)| ([*block, *i, *j], exactly(value))));
        assert!(y.len() == entries.len() && y.keys().all(|[_, i, j]| i <= j) && self.is_semidefinite(&y));
        let term = |(place @ [_, i, j], value): (&[usize; 3], &Rational)| {
            y.get(place).cloned().unwrap_or_default() * value * if i == j { 1 } else { 2 }
        };
        self.matrices.iter().map(|matrix| matrix.iter().map(term).sum()).collect()
    }

    /// Asserts that solutions, in the form of `--exact`, bear out a status and its ends.
    fn confirm(&self, status: &str, [lower, upper]: [Option<Rational>; 2], solutions: &Value) {
        if let Some(upper) = &upper {
            assert!(self.cost(&solutions["x"], -1) <= *upper);
        }
        if let Some(lower) = &lower {
            let traces = self.traces(&solutions["Y"]);
            assert!(traces[0] >= *lower && traces[1..] == self.costs);
        }
        match status {
            "infeasible" => {
                let traces = self.traces(&solutions["Y"]);
                assert!(traces[0] > 0 && traces[1..].iter().all(Rational::is_zero));
            }
            "unbounded" => {
                self.cost(&solutions["x"], -1);
                assert!(self.cost(&solutions["ray"], 0) < 0);
            }
            _ => return assert_eq!(status == "exact", lower.is_some() && lower == upper),
        }
        assert!(lower.is_none() && upper.is_none());
    }

    fn confirm_answer(&self, answer: &SdpAnswer) {
        let vector = |x: Option<&[Rational]>| x.map(|x| Vec::from_iter(x.iter().map(Rational::to_string)));
        let entry = |entry: SdpEntry| (entry.block + 1, entry.row + 1, entry.column + 1, entry.value.to_string());
        let y = answer.y().map(|y| Vec::from_iter(y.into_iter().map(entry)));
        let solutions = json!({"x": vector(answer.x()), "Y": y, "ray": vector(answer.ray())});
        self.confirm(answer.status().name(), ends(answer), &solutions);
    }
}

fn ends(answer: &SdpAnswer) -> [Option<Rational>; 2] {
    [answer.lower().cloned(), answer.upper().cloned()]
}

fn printed_ends(answer: &Value) -> [Option<Rational>; 2] {
    ["lower", "upper"].map(|end| answer[end].as_str().map(exactly))
}

/// An answer that is settled, that the oracle confirms, and whose certificate gives it back.
fn settled(text: &str, gap: &Rational) -> SdpAnswer {
    let sdp = parsed(text);
    let answer = sdp.solve(gap, &plain()).unwrap();
    assert!(answer.status().is_settled() && answer.shortfall().is_none(), "{text}{answer:?}");
    if let [Some(lower), Some(upper)] = ends(&answer) {
        assert!(upper.clone() - lower <= upper.abs().max(1.into()) * gap);
    }
    Oracle::new(text).confirm_answer(&answer);
    let stored = sdp.verify(&answer.to_json(), &plain()).unwrap();
    assert_eq!((stored.status(), ends(&stored), stored.to_json()), (answer.status(), ends(&answer), answer.to_json()));
    answer
}

fn encloses(answer: &SdpAnswer, optimum: &Rational) -> bool {
    answer.lower().unwrap() <= optimum && optimum <= answer.upper().unwrap()
}

#[test]
fn each_kind_of_program_gets_its_status() {
    let status = |text| settled(text, &gap(6)).status();
    assert_eq!(status(ROOT_OF_TWO), SdpStatus::Enclosed);
    assert_eq!(status(MIXED), SdpStatus::Enclosed);
    assert_eq!(status(INFEASIBLE), SdpStatus::Infeasible);
    assert_eq!(status(UNBOUNDED), SdpStatus::Unbounded);
    assert_eq!(ends(&settled(THREE, &gap(6))), [Some(3.into()), Some(3.into())]);
}

#[test]
fn a_program_with_no_interior_is_settled() {
    assert!(settled(NO_DUAL_INTERIOR, &gap(6)).lower().is_some());
    assert!(encloses(&settled(NO_PRIMAL_INTERIOR, &gap(6)), &(3, 7).into()));
}

#[test]
fn a_ray_may_be_singular() {
    let along_one_variable = "3\n2\n2 -2\n-1 -1 2\n1 2 1 1 -2\n2 1 1 1 2\n3 1 1 2 -1\n";
    assert_eq!(settled(along_one_variable, &gap(6)).status(), SdpStatus::Unbounded);
}

#[test]
fn a_frozen_certificate_verifies() {
    let stored = parsed(NO_DUAL_INTERIOR).verify(include_str!("../frozen/sdp/no-dual-interior.json"), &plain());
    assert!(stored.unwrap().status().is_settled());
}

#[test]
fn the_ends_are_short_decimals_that_meet_any_gap() {
    for digits in [0, 3, 6, 12, 30, 100] {
        let [lower, upper] = ends(&settled(ROOT_OF_TWO, &gap(digits))).map(Option::unwrap);
        assert!(lower.clone().square() < 2 && upper.clone().square() > 2);
        assert!([lower, upper].iter().all(|end| (gap(-digits - 10) * end).is_integer()), "{digits}");
    }
    for refused in [Rational::new(), gap(201)] {
        assert!(matches!(parsed(THREE).solve(&refused, &plain()), Err(Error::Unsupported(_))));
    }
}

/// A program whose optimum is planted: F(x) = U·Uᵀ and Y = V·Vᵀ have ranges that are orthogonal. The first matrix is the
/// identity, which gives the program an interior. Rows and variables are then shuffled, and scaled by powers of ten.
fn planted(rng: &mut fastrand::Rng) -> (String, Rational) {
    let (n, m) = (rng.usize(3..=6), rng.usize(2..=4));
    let (rank, normal) = (rng.usize(1..n), DMatrix::from_fn(n, 1, |_, _| rng.i64(1..=3)));
    let orthogonal = DMatrix::identity(n, n) * normal.dot(&normal) - &normal * normal.transpose() * 2;
    let [slack, y] = [0..rank, rank..n].map(|range| orthogonal.columns_range(range).into_owned());
    let [slack, y] = [slack, y].map(|factor| &factor * factor.transpose());
    let mut matrices = vec![DMatrix::identity(n, n)];
    for _ in 1..m {
        let half = DMatrix::from_fn(n, n, |_, _| rng.i64(-3..=3));
        matrices.push(half.transpose() + half);
    }
    let constant = matrices.iter().fold(-slack, |total, matrix| total + matrix * rng.i64(-5..=5));
    rng.shuffle(&mut matrices);

    let mut rows = Vec::from_iter((1..=n).map(|row| (row, gap(rng.i32(-2..=2)))));
    rng.shuffle(&mut rows);
    let scales = Vec::from_iter((0..=m).map(|k| gap(if k == 0 { 0 } else { rng.i32(-3..=3) })));
    let costs = matrices.iter().zip(&scales[1..]).map(|(matrix, scale)| (scale.clone() * matrix.dot(&y)).to_string());
    let mut text = format!("{m}\n1\n{n}\n{}\n", Vec::from_iter(costs).join(" "));
    for (k, matrix) in [&constant].into_iter().chain(&matrices).enumerate() {
        for (i, j) in (0..n).flat_map(|i| (i..n).map(move |j| (i, j))) {
            let value = scales[k].clone() * &rows[i].1 * &rows[j].1 * matrix[(i, j)];
            text += &format!("{k} 1 {} {} {value}\n", rows[i].0, rows[j].0);
        }
    }
    (text, constant.dot(&y).into())
}

#[test]
fn planted_optima_are_enclosed_however_the_rows_are_ordered_and_scaled() {
    for seed in 0..40 {
        let (text, optimum) = planted(&mut fastrand::Rng::with_seed(seed));
        assert!(encloses(&settled(&text, &gap(6)), &optimum), "{text}");
    }
}

/// What the equations of a program on a graph say of Y.
#[derive(Clone, Copy, PartialEq)]
enum Diagonal {
    Fixed,
    /// Every other entry of the diagonal is only bounded, by a slack.
    Bounded,
    /// The diagonal is fixed, and the entries sum to 0.
    Balanced,
}

/// Random costs on a sparse graph, with its rows and equations rescaled.
fn on_a_graph(diagonal: Diagonal, rng: &mut fastrand::Rng) -> String {
    let n = rng.usize(16..=20);
    let rows = Vec::from_iter((0..n).map(|_| rng.i64(1..=5)));
    let (mut costs, mut entries) = (Vec::new(), String::new());
    for (i, j) in (0..n).flat_map(|i| (i..n).map(move |j| (i, j))) {
        let scale = rows[i] * rows[j];
        if j <= i + 1 || rng.usize(..4) == 0 {
            entries += &format!("0 1 {} {} {}\n", i + 1, j + 1, scale * [-7, -3, 2, 5][rng.usize(..4)]);
        }
        if diagonal == Diagonal::Balanced {
            entries += &format!("{} 1 {} {} {scale}\n", n + 1, i + 1, j + 1);
        }
    }
    for k in 1..=n {
        let factor = [-3, 1, 40][rng.usize(..3)];
        costs.push(factor.to_string());
        entries += &format!("{k} 1 {k} {k} {}\n", factor * rows[k - 1] * rows[k - 1]);
        if diagonal == Diagonal::Bounded && k % 2 == 0 {
            entries += &format!("{k} 2 {k} {k} {}\n0 2 {k} {k} {}\n", 2 * factor, rng.i64(-9..=40));
        }
    }
    costs.extend((diagonal == Diagonal::Balanced).then(|| "0".into()));
    format!("{}\n2\n{n} -{n}\n{}\n{entries}", costs.len(), costs.join(" "))
}

#[test]
fn a_program_that_only_confines_the_diagonal_gets_a_factored_certificate() {
    let kinds = [Diagonal::Fixed, Diagonal::Bounded, Diagonal::Balanced];
    for (seed, diagonal) in (0..9).zip(kinds.into_iter().cycle()) {
        let text = on_a_graph(diagonal, &mut fastrand::Rng::with_seed(seed));
        let stored = settled(&text, &gap([6, 3, 9][seed as usize / 3])).to_json();
        assert!(stored.contains("factor") && !stored.contains("numerators"), "{text}");
    }
}

/// The relaxation of max-cut on a complete graph, whose optimal Y has nearly full rank.
#[test]
fn a_short_optimum_is_exact_after_a_run_in_low_rank() {
    const SIZE: usize = 20;
    let mut text = format!("{SIZE}\n1\n{SIZE}\n{}\n", "1 ".repeat(SIZE));
    for i in 1..=SIZE {
        text += &format!("{i} 1 {i} {i} 1\n");
        text.extend((i + 1..=SIZE).map(|j| format!("0 1 {i} {j} -1\n")));
    }
    assert_eq!(ends(&settled(&text, &gap(6))), [Some(SIZE.into()), Some(SIZE.into())]);
}

#[test]
fn a_search_that_is_cancelled_keeps_the_ends_that_its_observer_saw() {
    let (sdp, token, seen) = (parsed(ROOT_OF_TWO), Cancel::default(), Mutex::new(Vec::new()));
    let options = plain().cancel_with(token.clone());
    // The first ends come from f64, which cannot meet this gap.
    let observer = |answer: &SdpAnswer| {
        seen.lock().unwrap().push(ends(answer));
        token.cancel();
    };
    let answer = sdp.solve_observed(&gap(100), &options, observer).unwrap();
    assert_eq!((answer.status(), answer.shortfall()), (SdpStatus::Bounded, Some(&Reason::Cancelled)));
    assert_eq!(seen.lock().unwrap().last(), Some(&ends(&answer)));
    Oracle::new(ROOT_OF_TWO).confirm_answer(&sdp.verify(&answer.to_json(), &plain()).unwrap());

    let nothing = sdp.solve(&gap(6), &options).unwrap();
    assert_eq!((nothing.status(), nothing.shortfall()), (SdpStatus::Unknown, Some(&Reason::Cancelled)));
    assert!(nothing.x().is_none() && nothing.y().is_none());
}

fn entry(block: usize, row: usize, column: usize, value: i32) -> SdpEntry {
    SdpEntry { block, row, column, value: value.into() }
}

fn certificate(sdp: Result<Sdp, Error>) -> String {
    sdp.unwrap().solve(&gap(6), &plain()).unwrap().to_json()
}

#[test]
fn matrices_and_entries_give_the_program_of_the_file() {
    let expected = certificate(Ok(parsed(ROOT_OF_TWO)));
    let matrices = [vec![DMatrix::from_row_slice(2, 2, &[1.0, 1.0, 1.0, -1.0])], vec![DMatrix::identity(2, 2)]];
    assert_eq!(certificate(Sdp::from_matrices(&[1.0], &matrices, &plain())), expected);
    let constant = vec![entry(0, 1, 1, -1), entry(0, 1, 0, 1), entry(0, 0, 0, 1)];
    let matrices = vec![constant, vec![entry(0, 0, 0, 1), entry(0, 1, 1, 1)]];
    assert_eq!(certificate(Sdp::from_entries(&[2], vec![1.into()], matrices, &plain())), expected);
}

#[test]
fn a_float_is_a_binary_fraction_and_a_decimal_in_a_file_is_not() {
    let one_by_one = |value| vec![DMatrix::from_element(1, 1, value)];
    let floats = Sdp::from_matrices(&[0.1], &[one_by_one(1.0), one_by_one(1.0)], &plain()).unwrap();
    assert_eq!(floats.costs(), [Rational::from_f64(0.1).unwrap()]);
    assert_eq!(parsed("1\n1\n1\n0.1\n1 1 1 1 1").costs(), [gap(1)]);
}

#[test]
fn bad_matrices_and_entries_are_refused_with_the_cause() {
    let of_entries =
        |sizes: &[isize], entries| Sdp::from_entries(sizes, vec![1.into()], vec![vec![], entries], &plain());
    let of_block = |cost, block| Sdp::from_matrices(&[cost], &[vec![DMatrix::identity(2, 2)], vec![block]], &plain());
    let table = [
        (
            of_entries(&[2], vec![entry(0, 0, 1, 1), entry(0, 1, 0, 1)]),
            "(0, 1) in block 0 of F1, counting from 0, is given twice",
        ),
        (of_entries(&[2], vec![entry(0, 2, 0, 1)]), "outside its block"),
        (of_entries(&[2], vec![entry(1, 0, 0, 1)]), "past the last block"),
        (of_entries(&[-2], vec![entry(0, 0, 1, 1)]), "off the diagonal"),
        (of_entries(&[2, 0], vec![]), "empty"),
        (of_entries(&[isize::MIN, isize::MAX], vec![]), "memory limit"),
        (Sdp::from_entries(&[1], vec![1.into()], vec![vec![]], &plain()), "2 matrices, and not 1"),
        (Sdp::from_matrices(&[], &[], &plain()), "needs a variable"),
        (of_block(1.0, DMatrix::from_row_slice(2, 2, &[1.0, 2.0, 0.0, 1.0])), "not symmetric"),
        (of_block(1.0, DMatrix::zeros(2, 3)), "must be square"),
        (of_block(1.0, DMatrix::from_row_slice(2, 2, &[1.0, 2.0, f64::NAN, 1.0])), "NaN"),
        (of_block(f64::INFINITY, DMatrix::zeros(2, 2)), "infinity"),
    ];
    for (result, cause) in table {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_format_is_read_as_it_is_really_written() {
    let decorated = "\"A title, with 3 numbers: 1 2\"\n* a comment\n\n  3 = mDIM\n2 =nBLOCK\n(3, -2) = bLOCKsTRUCT\n\
        {+1.5D+00, 1.0d0,\n 2.5E-1}\n3\t2\t2\t2\t1.\n0 1 3 1 +1.0e+00\n0,1,2,2,.5\n0 2 1 1 -1D1 * a remark\n0 2 2 2 5/4\n\
        1 1 1 1 1\n1 1 1 2 0.0\n1 2 1 1 -1\n2 1 3 3 1\n2 1 2 2 1";
    let expected = certificate(Ok(parsed(MIXED)));
    for text in
        [decorated.into(), format!("\u{feff}{}\r\n", decorated.replace('\n', "\r\n")), MIXED.replace('\n', "\r")]
    {
        assert_eq!(certificate(Sdp::parse(&text, &plain())), expected, "{text}");
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let with = |line: &str| format!("{MIXED}{line}\n");
    let table = [
        (with("0 1 1 3 1"), 14, "given before"),
        (with("0 1 3 1 2"), 14, "given before"),
        (with("1 1 1 4 1"), 14, "a column from 1 to 3"),
        (with("1 1 0 1 1"), 14, "a row from 1 to 3"),
        (with("1 3 1 1 1"), 14, "a block from 1 to 2"),
        (with("4 1 1 1 1"), 14, "a matrix from 0 to 3"),
        (with("1 2 1 2 1"), 14, "is diagonal"),
        (with("1 1 2 2"), 14, "a column and a value"),
        (with("1 1 2 2 1,5"), 14, "a column and a value"),
        (with("1 1 2 2 nan"), 14, "expected a number"),
        (with("1 1 2 2 1/0"), 14, "expected a number"),
        (with("1 1 2 2 1e999999999999"), 14, "number-size limit"),
        (MIXED.replace("1.5 1 0.25", "1.5 1"), 5, "the costs"),
        (MIXED.replace("1.5 1 0.25", "1.5 1 0.25 7"), 4, "the costs"),
        (MIXED.replace("3 -2", "3 0"), 3, "size of a block"),
        ("3\n2\n".into(), 2, "ends before"),
        (String::new(), 1, "ends before"),
        ("99999999999\n1\n1\n1\n".into(), 1, "memory limit"),
    ];
    for (text, line, cause) in table {
        match Sdp::parse(&text, &plain()) {
            Err(Error::Parse(error)) => assert!(error.line == line && error.cause.contains(cause), "{error}"),
            other => panic!("{text}: {other:?}"),
        }
    }
}

#[test]
fn a_size_past_the_limits_is_refused_before_the_memory_is_taken() {
    let chain: String = (1..20_000).map(|row| format!("1 1 {row} {} 1\n", row + 1)).collect();
    for text in ["1\n1\n2000000000\n1\n1 1 1 1 1\n".into(), format!("1\n1\n20000\n1\n{chain}")] {
        soscert(&["sdp", "-"], text).fails(2, "--limit memory=N");
    }
}

const FROM_CSDP: &str = "0.81649788 1.22474291 1.25000002\n1 1 1 1 0.81649789\n2 1 1 1 1.5\n2 1 1 3 1.22474486\n\
    2 1 2 2 8e-09\n2 1 3 3 0.99999999\n2 2 1 1 6e-10\n2 2 2 2 0.25\n";
const FROM_SDPA: &str = "SDPA start\nxVec = \n{+8.165e-01,+1.225e+00,+1.250e+00}\nyMat = \n{\n\
    { {+1.500e+00,+0.000e+00,+1.225e+00 },\n{+0.000e+00,+3.569e-08,+0.000e+00 },\n{+1.225e+00,+0.000e+00,+1.000e+00 } }\n\
    {+2.817e-09,+2.500e-01}\n}\n total time = 0.1\n";

#[test]
fn another_solvers_solution_is_where_the_search_starts() {
    let (_folder, path) = temporary("solution");
    let iterations = |more: &[&str]| {
        let run = soscert(&[&["sdp", "-", "--verbose", "--format", "json"], more].concat(), MIXED);
        let [lower, upper] = printed_ends(&run.json()).map(|end| (end.unwrap() - Rational::from((5, 16))).square());
        assert!(run.status == 0 && lower < 6 && upper > 6);
        run.err.matches("iteration").count()
    };
    for solution in [FROM_CSDP, FROM_SDPA] {
        fs::write(&path, solution).unwrap();
        assert!(iterations(&["--solution", &path]) < iterations(&[]));
    }
}

#[test]
fn a_wrong_solution_makes_no_wrong_answer() {
    let (sdp, oracle) = (parsed(MIXED), Oracle::new(MIXED));
    for solution in ["0 0 0\n2 2 2 2 0\n", "-9 -9 -9\n2 1 1 2 7\n2 2 1 1 -5\n", "1e300 -1e300 1\n2 2 2 2 1e300\n"] {
        let answer = sdp.starting_from(solution, &plain()).unwrap().solve(&gap(6), &plain()).unwrap();
        assert_eq!(answer.status(), SdpStatus::Enclosed, "{solution}");
        oracle.confirm_answer(&answer);
    }
}

#[test]
fn the_solution_of_another_program_is_refused() {
    let table = [
        (FROM_CSDP.replace("0.81649788 ", ""), "another program"),
        (FROM_CSDP.replace("2 2 1 1", "2 2 1 2"), "off the diagonal"),
        (FROM_CSDP.replace("2 1 3 3", "2 1 4 4"), "from 1 to 3"),
        (FROM_SDPA.replace("+2.817e-09,", ""), "other sizes"),
        (FROM_SDPA.replace("{+8.165e-01,+1.225e+00,+1.250e+00}", "NOPRINT"), "no `xVec`"),
    ];
    for (solution, cause) in table {
        let message = parsed(MIXED).starting_from(&solution, &plain()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_command_saves_what_bears_out_its_answer() {
    let [(_a, program), (_b, proof), (_c, exact)] = ["program.dat-s", "proof.json", "exact.json"].map(temporary);
    for text in SAMPLES {
        fs::write(&program, text).unwrap();
        let run = soscert(&["sdp", &program, "--format", "json", "-o", &proof, "--exact", &exact], "");
        let (answer, solutions) = (run.json(), serde_json::from_slice(&fs::read(&exact).unwrap()).unwrap());
        assert_eq!(run.status, 0, "{}", run.err);
        Oracle::new(text).confirm(answer["status"].as_str().unwrap(), printed_ends(&answer), &solutions);
        let checked = soscert(&["verify", &proof, "--program", &program, "--format", "json"], "");
        assert_eq!((checked.status, checked.json()), (0, answer));
    }
    soscert(&["verify", &proof], "").fails(2, "--program FILE");
    soscert(&["verify", &proof, "--program", &program, "--format", "lean"], "").fails(2, "text or JSON");
    soscert(&["verify", &proof, "--program", "-"], THREE).fails(4, "witnesses[0]");
    soscert(&["verify", "-", "--program", &program], &fs::read(&proof).unwrap()[..200]).fails(4, "EOF");
}

#[test]
fn the_text_has_the_ends_as_decimals() {
    assert!(soscert(&["sdp", "-"], THREE).out.starts_with("The optimum is exactly 3.\n"));
    let shown = soscert(&["sdp", "-", "--gap", "1e-30"], ROOT_OF_TWO).out;
    assert_eq!(shown.matches("\n  1.4142135623730950488016887242").count(), 2, "{shown}");
}

#[test]
fn no_output_replaces_an_input_or_the_other_output() {
    let [(_a, program), (_b, solution), (_c, new)] = ["program.dat-s", "solution", "new.json"].map(temporary);
    fs::write(&program, MIXED).and(fs::write(&solution, FROM_CSDP)).unwrap();
    for (flag, input) in [("-o", &program), ("--exact", &program), ("-o", &solution), ("--exact", &solution)] {
        soscert(&["sdp", &program, "--solution", &solution, flag, input], "").fails(2, "is the input");
    }
    soscert(&["sdp", &program, "-o", &new, "--exact", &new], "").fails(2, "both name");
    assert_eq!([program, solution].map(|path| fs::read_to_string(path).unwrap()), [MIXED, FROM_CSDP]);
}

/// [x, 1; 1, 0] is never semidefinite, but comes arbitrarily close, so no Y shows that.
#[test]
fn a_program_that_cannot_be_settled_exits_with_3() {
    let run = soscert(&["sdp", "-", "--format", "json"], "1\n1\n2\n0\n0 1 1 2 -1\n1 1 1 1 1\n");
    let answer = run.json();
    assert!(run.status == 3 && answer["upper"].is_null() && answer["reason"].is_string(), "{answer}");
    assert_eq!(answer["status"], if answer["lower"].is_null() { "unknown" } else { "bounded" });
}

#[test]
#[cfg(unix)]
fn ctrl_c_prints_and_saves_the_best_ends() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let [(_a, program), (_b, proof)] = ["program.dat-s", "proof.json"].map(temporary);
    // The largest eigenvalue of a path takes hundreds of slow iterations to this gap. Ctrl-C comes as soon as an end is known.
    let path: String = (1..50).map(|row| format!("0 1 {row} {} 1\n1 1 {row} {row} 1\n", row + 1)).collect();
    fs::write(&program, format!("1\n1\n50\n1\n{path}1 1 50 50 1\n")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_soscert"));
    command.args(["sdp", &program, "--gap", "1e-200", "--verbose", "--format", "json", "-o", &proof]);
    let mut search = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(search.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(progress.any(|line| line.starts_with("so far: [")));
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", search.id())]).status().unwrap().success());
    assert!(progress.last().unwrap().contains("cancelled"));
    let output = search.wait_with_output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &answer["status"]), (Some(3), &json!("bounded")));
    let checked = soscert(&["verify", &proof, "--program", &program, "--format", "json"], "");
    assert_eq!((checked.status, printed_ends(&checked.json())), (0, printed_ends(&answer)));
}

/// A certificate for `THREE`, written by hand. Y = [1, 1; 1, 1]/2 is diagonal in the basis (1, 1), (0, 1).
fn by_hand() -> Value {
    let y = json!({"denominator": "4", "numerators": ["1", "0", "0"], "corrections": [[0, "1/4"]]});
    let witnesses = [json!({"point": ["3"]}), json!({"dual_point": [y]})];
    let witnesses = witnesses.map(|witness| json!({"changes": [[[0, 1, 0, "1"]]], "witness": witness}));
    json!({"format": "soscert-sdp/1", "status": "exact", "gap": "1/10", "lower": "3", "upper": "3", "witnesses": witnesses})
}

#[test]
fn changes_of_basis_are_undone_last_first() {
    let mut stored = by_hand();
    stored["witnesses"][1]["changes"] = json!([[[0, 0, 1, "1/2"]], [[0, 1, 0, "2"]]]);
    stored["witnesses"][1]["witness"]["dual_point"][0] = json!({"denominator": "8", "numerators": ["1", "0", "0"]});
    let mut factored = by_hand();
    factored["witnesses"][1]["witness"]["dual_point"][0] = json!({"denominator": "4", "factor": [["1", "-1"], []]});
    for stored in [by_hand(), stored, factored] {
        let y = parsed(THREE).verify(&stored.to_string(), &plain()).unwrap().y().unwrap();
        assert_eq!(Vec::from_iter(y.iter().map(|entry| entry.value.to_string())), ["1/2"; 3]);
    }
}

#[test]
fn each_forgery_is_rejected_for_its_own_fault() {
    let block = "/witnesses/1/witness/dual_point/0";
    let indefinite = json!({"denominator": "2", "numerators": ["1", "1", "-2"]});
    let table = [
        ("/format", json!("soscert-sdp/2"), "which this version reads"),
        ("/status", json!("infeasible"), "give the status `exact`"),
        ("/lower", json!("2"), "give the status `bounded`"),
        ("/lower", json!("3000001/1000000"), "lower: no witness"),
        ("/upper", json!("2999999/1000000"), "upper: no witness"),
        ("/gap", json!("-1"), "not positive"),
        ("/witnesses", json!([]), "lower: no witness"),
        ("/witnesses/0/witness", json!({"point": ["2999999/1000000"]}), "not shown to be positive semidefinite"),
        ("/witnesses/0/witness", json!({"point": ["3", "0"]}), "another length"),
        ("/witnesses/0/witness", json!({"ray": ["1"]}), "does not improve"),
        ("/witnesses/0/witness", json!({"ray": ["0"]}), "does not improve"),
        ("/witnesses/0/witness", json!({"ray": ["-1"]}), "not shown to be positive semidefinite"),
        ("/witnesses/1/witness", json!({"dual_point": []}), "other sizes"),
        ("/witnesses/1/witness", json!({"dual_ray": [by_hand().pointer(block)]}), "equation 1"),
        ("/witnesses/1/witness", json!({"dual_ray": [{"denominator": "1", "numerators": ["0", "0", "0"]}]}), "improve"),
        ("/witnesses/1/changes", json!([]), "equation 1"),
        ("/witnesses/0/changes", json!([[[0, 0, 0, "-1"]]]), "both a source and a target"),
        ("/witnesses/0/changes", json!([[[0, 0, 1, "1"], [0, 1, 0, "1"]]]), "both a source and a target"),
        ("/witnesses/0/changes", json!([[[0, 2, 0, "1"]]]), "outside its block"),
        ("/witnesses/0/changes", json!([[[u64::MAX, 1, 0, "1"]]]), "outside its block"),
        (block, indefinite, "not shown to be positive semidefinite"),
        (block, json!({"denominator": "-2", "numerators": ["-1", "0", "0"]}), "denominator is not positive"),
        (block, json!({"denominator": "2", "numerators": ["1", "0"]}), "triangle"),
        (block, json!({"denominator": "2", "numerators": ["1"]}), "other sizes"),
        (block, json!({"denominator": "1", "numerators": ["1/2", "0", "0"]}), "numerators[0]: expected an integer"),
        (block, json!({"denominator": "2", "factor": [["1"]]}), "other sizes"),
        (block, json!({"denominator": "3", "factor": [["1"], []]}), "equation 1"),
        (block, json!({"denominator": "2", "factor": [["1"], []], "numerators": ["1", "0", "0"]}), "either"),
        (block, json!({"denominator": "2", "factor": [["18014398509481984"], []]}), "at most 54 bits"),
        (
            block,
            json!({"denominator": "2", "factor": [["1"], []], "corrections": [[1, "1/2"], [2, "-1"]]}),
            "semidefinite",
        ),
        (block, json!({"denominator": "2", "factor": [[], []], "corrections": [[1, "1/2"]]}), "semidefinite"),
        (&format!("{block}/corrections"), json!([[0, "1/4"], [0, "1/4"]]), "must ascend"),
        (&format!("{block}/corrections"), json!([[0, "1/4"], [3, "1"]]), "inside the block"),
        (&format!("{block}/corrections"), json!([[0, "1/3"]]), "equation 1"),
    ];
    for (place, value, cause) in table {
        let mut forged = by_hand();
        *forged.pointer_mut(place).unwrap() = value;
        let message = parsed(THREE).verify(&forged.to_string(), &plain()).unwrap_err().to_string();
        assert!(message.contains(cause), "{forged}: {message}");
    }
    let small = plain().limits(Limits::default().with(Limit::Memory, 100));
    assert!(matches!(parsed(THREE).verify(&by_hand().to_string(), &small).unwrap_err().fault, Fault::Limit(_)));
}

#[test]
fn a_stored_end_may_be_weaker_than_its_witness() {
    let mut stored = by_hand();
    for (lower, status) in [("29/10", SdpStatus::Enclosed), ("-1000", SdpStatus::Bounded)] {
        (stored["lower"], stored["status"]) = (lower.into(), status.name().into());
        let answer = parsed(THREE).verify(&stored.to_string(), &plain()).unwrap();
        assert_eq!((answer.status(), answer.lower()), (status, Some(&exactly(lower))));
    }
}

#[test]
fn a_ray_shows_nothing_without_a_feasible_point() {
    let mut forged: Value = serde_json::from_str(&settled(UNBOUNDED, &gap(6)).to_json()).unwrap();
    forged["witnesses"].as_array_mut().unwrap().retain(|evidence| evidence["witness"]["point"].is_null());
    let message = parsed(UNBOUNDED).verify(&forged.to_string(), &plain()).unwrap_err().to_string();
    assert!(message.contains("give the status `unknown`"), "{message}");
}

/// A changed certificate may still be valid, but then it must be true.
#[test]
fn whatever_is_accepted_after_a_change_the_oracle_confirms() {
    let mut rejected = 0;
    for text in SAMPLES {
        let (sdp, oracle) = (parsed(text), Oracle::new(text));
        let stored: Value = serde_json::from_str(&settled(text, &gap(6)).to_json()).unwrap();
        for place in leaves(&stored) {
            let mut values = vec![json!(null), json!(0), json!(1), json!("0"), json!("-7"), json!("unbounded")];
            if let Some(Ok(x)) = stored.pointer(&place).unwrap().as_str().map(str::parse::<Rational>) {
                values.extend(
                    [x.clone() + 1u32, x.clone() - 1u32, x.clone() - gap(40), -x].map(|x| json!(x.to_string())),
                );
            }
            for value in values {
                let mut forged = stored.clone();
                *forged.pointer_mut(&place).unwrap() = value;
                match sdp.verify(&forged.to_string(), &plain()) {
                    Ok(answer) => oracle.confirm_answer(&answer),
                    Err(rejection) => {
                        assert!(!matches!(rejection.fault, Fault::Bug(_)), "{forged}: {rejection}");
                        rejected += 1;
                    }
                }
            }
        }
        for other in SAMPLES {
            parsed(other)
                .verify(&stored.to_string(), &plain())
                .iter()
                .for_each(|answer| Oracle::new(other).confirm_answer(answer));
        }
    }
    assert!(rejected > 500, "{rejected}");
}
