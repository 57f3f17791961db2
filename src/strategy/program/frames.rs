//! Moves and scales the variables of a condition, so that the set of its assumptions lies in about the unit cube.

use rug::Rational;

use crate::algebra::number::{magnitude, midpoint, power_of_two, simplest_near};
use crate::kernel::Problem;
use crate::kernel::program::model::Affine;
use crate::line::domain::domains;
use crate::poly::{Monomial, Poly};
use crate::presolve::frame::Evidence;
use crate::presolve::reduction::Frame;

/// Above this degree in a variable, its powers are too close to dependent for f64.
const MOST_DEGREE_OF_POWERS: u32 = 12;
/// An interval is moved if its middle is further from zero than this share of its radius.
const FAR_OFF_CENTRE: f64 = 0.25;

pub struct Placement {
    /// `None` if the variables stay as they are.
    pub frames: Option<Vec<Frame>>,
    /// For each variable, whether it is known to lie in about [−1, 1] afterwards.
    pub is_boxed: Vec<bool>,
    /// The variables that should have Chebyshev's polynomials.
    pub of_high_degree: Vec<usize>,
}

/// The centre and the radius of each variable that a bound or an ellipsoid confines. Terms in two variables are ignored, so this
/// is only a guess.
fn extents(problem: &Problem) -> Vec<Option<Frame>> {
    let mut ends = Vec::from_iter(domains(problem).iter().map(|own| [own.low().cloned(), own.high().cloned()]));
    for fact in problem.assumptions.iter().filter(|fact| fact.polynomial.degree() == 2) {
        let (p, variables) = (&fact.polynomial, fact.polynomial.variables());
        let curvature = |x: usize| p.coefficient(&Monomial::power(x, 2));
        let sign = if fact.is_equation() { variables.first().map_or(0, |&x| curvature(x).cmp0() as i32) } else { -1 };
        if variables.iter().any(|&x| curvature(x) * sign <= 0) {
            continue;
        }
        let centre = |x: usize| -p.coefficient(&Monomial::power(x, 1)) / curvature(x) / 2u32;
        let rise: Rational = variables.iter().map(|&x| centre(x).square() * curvature(x)).sum();
        let peak = p.coefficient(&Monomial::default()) - rise;
        for &x in &variables {
            let Some(radius) = Rational::from_f64((-peak.clone() / curvature(x)).to_f64().sqrt()) else { continue };
            let [low, high] = &mut ends[x];
            *low = low.take().max(Some(centre(x) - &radius));
            *high = high.take().into_iter().chain([centre(x) + &radius]).min();
        }
    }
    let frame = |[low, high]: [Option<Rational>; 2]| {
        let (low, high) = low.zip(high).filter(|(low, high)| low < high)?;
        Some(Frame { centre: midpoint(&low, &high), radius: (high - low) / 2u32 })
    };
    ends.into_iter().map(frame).collect()
}

fn nearest_power_of_two(x: &Rational) -> Rational {
    let rough = magnitude(x);
    power_of_two(rough + (x / power_of_two(rough)).to_f64().log2().round() as i64)
}

/// `problem` has the condition's assumptions, and the support of its goal. `degree` is that of the relaxation.
pub fn place(problem: &Problem, goal: &Affine, degree: u32) -> Placement {
    let support = &problem.goal.polynomial;
    // A goal that is zero at the origin forces rows of zeros, which only the powers of unmoved variables show.
    let may_move = support.coefficient(&Monomial::default()) != 0;
    let (mut of_high_degree, mut boxed) = (Vec::new(), extents(problem));
    for (x, frame) in boxed.iter_mut().enumerate() {
        let Some(Frame { centre, radius }) = frame else { continue };
        let offset = (centre.clone() / &*radius).abs().to_f64();
        let may_move = may_move || offset > 1.0;
        let own_degree = if support.degree() == support.degree_in(x) { degree } else { support.degree_in(x) };
        if may_move && own_degree > MOST_DEGREE_OF_POWERS && problem.equations().next().is_none() {
            let error = radius.clone() / (own_degree * own_degree);
            (*centre, *radius) = (simplest_near(centre, &error), simplest_near(radius, &error));
            of_high_degree.push(x);
        } else if may_move && offset > FAR_OFF_CENTRE && (degree > 2 || offset > 1.0) {
            *radius = nearest_power_of_two(radius);
            let step = radius.clone() / 4u32;
            *centre = (centre.clone() / &step).round() * step;
        } else {
            (*radius, *centre) = (nearest_power_of_two(&(centre.clone().abs() + &*radius)), Rational::new());
        }
    }
    let evidence = Evidence {
        assumptions: problem.assumptions.iter().map(|fact| &fact.polynomial).collect(),
        goal: &goal.constant,
        others: goal.columns.values().collect::<Vec<&Poly>>(),
    };
    let is_boxed = Vec::from_iter(boxed.iter().map(Option::is_some));
    // The scaling of the solver's rows does as well for a variable that need not move.
    let mut far = evidence.far_frames(&boxed).into_iter().flatten();
    let plain = || Frame { centre: Rational::new(), radius: 1.into() };
    let frames =
        Vec::from_iter(boxed.into_iter().map(|own| (own, far.next())).map(|(a, b)| a.or(b).unwrap_or_else(plain)));
    let is_moved = frames.iter().any(|frame| frame.centre != 0 || frame.radius != 1);
    Placement { frames: is_moved.then_some(frames), is_boxed, of_high_degree }
}
