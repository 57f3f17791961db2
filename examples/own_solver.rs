//! Turns the numeric optimum of your own clarabel model into a proven lower bound.

use std::f64::consts::SQRT_2;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use soscert::nalgebra::DMatrix;
use soscert::rug::Rational;
use soscert::{Claim, GramBlock, Options, Polynomial, Rounding, round_gram};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Maximise γ with x⁴ − 3x² + x − γ = bᵀQb on b = (1, x, x²), where
    // Q = [[−γ, 1/2, u], [1/2, −3 − 2u, 0], [u, 0, 1]] is positive semidefinite.
    let slopes = CscMatrix::from(&[[1.0, 0.0], [0.0, 0.0], [0.0, 2.0], [0.0, -SQRT_2], [0.0, 0.0], [0.0, 0.0]]);
    let offsets = [0.0, SQRT_2 / 2.0, -3.0, 0.0, 0.0, 1.0];
    let settings =
        DefaultSettings { verbose: false, chordal_decomposition_enable: false, ..DefaultSettings::default() };
    let cones = [SupportedConeT::PSDTriangleConeT(3)];
    let mut solver = DefaultSolver::new(&CscMatrix::zeros((2, 2)), &[-1.0, 0.0], &slopes, &offsets, &cones, settings)?;
    solver.solve();
    let (optimum, u) = (solver.solution.x[0], solver.solution.x[1]);

    // The optimum lies on the boundary of the cone, so give way a little.
    let bound = Rational::from(((optimum * 1e5).floor() as i64 - 1, 100_000));
    let matrix = DMatrix::from_row_slice(3, 3, &[-optimum, 0.5, u, 0.5, -3.0 - 2.0 * u, 0.0, u, 0.0, 1.0]);
    let x = Polynomial::variable("x")?;
    let claim = Claim::nonnegative(&(x.pow(4) - x.pow(2) * 3 + &x - bound.clone()))?;
    match round_gram(&claim, &[GramBlock::new((0..3).map(|k| x.pow(k)).collect(), matrix)], &Options::default())? {
        Rounding::Proved { proof, .. } => println!("the solver said {optimum}; {bound} is proved:\n{proof}"),
        missed => return Err(format!("{missed:?}").into()),
    }
    Ok(())
}
