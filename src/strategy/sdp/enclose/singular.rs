//! Solutions on the boundary of the cone, which survive rounding only on their face.

use super::{Encloser, changed, checked};
use crate::algebra::number::simplest_between;
use crate::budget::Search;
use crate::kernel::sdp::view::Witness;
use crate::linalg::double_double::DOUBLE_DOUBLE;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::poly::sized::{difference, product, quotient, sum};
use crate::sdp::schur::Path;
use crate::sdp::settings::Settings;
use crate::strategy::sdp::face::{self, Face, Vanishing};
use crate::strategy::sdp::rounding::Rounded;
use crate::strategy::sdp::scaled::{Data, Scaled, lies_on};
use rug::Rational;

/// The middle of a face is found to this accuracy in f64. Its range is always found in f64, with at least this error.
const CENTRE_ACCURACY: f64 = 1e-10;
const LEAST_NOISE: f64 = 1e-12;
const SHARES_OF_THE_MIDDLE: [f64; 5] = [0.0, 1e-9, 1e-7, 1e-4, 1.0];
/// The optimum is taken for a fraction with the denominator q only if q² times the width of its enclosure is below this.
const CHANCE_OF_AN_OPTIMUM: f64 = 0.01;
const MOST_EXACT_EQUATIONS: usize = 600;

impl Encloser<'_> {
    /// Solves the program without some of its data, so that the solutions tend to the middle of their faces. It gives
    /// the range of Y there, and x; or `None` if that range has no basis of short fractions.
    fn centre<T: Real>(&self, scaled: &Scaled, data: Data, bits: u32) -> Search<Option<(Face, Vec<Rational>)>> {
        self.budget.begin(format_args!("looking for a face at {bits} bits"))?;
        // With bits to spare, long steps and unrefined directions are safe.
        let pace = if bits > DOUBLE_DOUBLE { Settings::bold(bits) } else { Settings::SCHUR };
        let settings = Settings { start: 1.0, dual_start: 1.0, max_iterations: 2 * bits as usize, ..pace };
        let mut path = Path::<T>::new(&scaled.program(data, bits), settings, bits, self.budget)?;
        let accuracy = CENTRE_ACCURACY.powf(f64::from(bits) / f64::from(DOUBLE));
        path.follow(accuracy, self.budget)?;
        // The eigenvalues that tend to zero fall like the accuracy on the first face, and like its roots on later ones.
        let noise = if bits == DOUBLE { accuracy.sqrt() } else { accuracy.powf(0.25).max(LEAST_NOISE) };
        Ok(face::of_range(scaled, path.blocks(), noise, noise).map(|face| (face, scaled.point(path.multipliers()))))
    }

    /// The program on a smaller face that holds every feasible Y, if one shows.
    pub(super) fn face_of_the_dual<T: Real>(&mut self, scaled: &Scaled, bits: u32) -> Search<Option<Scaled>> {
        let found = self.centre::<T>(scaled, Data::WithoutConstant, bits)?;
        let Some((face, rough)) = found.filter(|(face, _)| face.support != scaled.support) else { return Ok(None) };
        let view = changed(&scaled.view, &face)?;
        let is_zero = scaled.entries_touching(&face.support);
        self.exposing.push(face::pinned(view.problem(), rough, is_zero, Vanishing::Ray { cost: 0 }, self.budget)?);
        self.reduced(view, face.support).map(Some)
    }

    /// If F(x) is singular for every feasible x, as when an equation is written as two inequalities, moves x onto that face. A
    /// little of a point from the middle of the face keeps it inside.
    pub(super) fn on_a_face_of_the_primal(&mut self, scaled: &Scaled, x: &[Rational]) -> Search<()> {
        let found = self.centre::<f64>(scaled, Data::WithoutCosts, DOUBLE)?;
        let is_proper = |(face, _): &(Face, _)| face.support.iter().flatten().any(|&is_kept| is_kept);
        let Some((face, middle)) = found.filter(is_proper) else { return Ok(()) };
        let view = changed(&scaled.view, &face)?;
        for share in SHARES_OF_THE_MIDDLE.map(|share| share.to_rational()) {
            let mixed =
                x.iter().zip(&middle).map(|(x, middle)| sum(x, &product(&share, &difference(middle, x)))).collect();
            let is_zero = scaled.entries_touching(&face.support);
            let point = face::pinned(view.problem(), mixed, is_zero, Vanishing::Point, self.budget)?;
            if let Some(found) = checked(&view, Witness::Point(self.with_exposing(point, DOUBLE)), DOUBLE, self.budget)
            {
                self.keep([found]);
                break;
            }
        }
        Ok(())
    }

    /// The Y with tr(Fₖ·Y) = 0 lie on a face. A dual ray is one of them, and Σ rₖ·Fₖ vanishes on that face for every ray r. So if
    /// a ray is singular, it is found there. `x` is where the solver ended.
    pub(super) fn singular_rays(&mut self, scaled: &Scaled, x: &[Rational]) -> Search<()> {
        let Some((face, _)) = self.centre::<f64>(scaled, Data::Neither, DOUBLE)? else { return Ok(()) };
        let view = changed(&scaled.view, &face)?;
        let cost = x.iter().zip(&view.problem().costs).fold(Rational::new(), |cost, (x, c)| sum(&cost, &product(x, c)));
        if self.ends.lower().is_none() && cost < 0 {
            let rough = x.iter().map(|x| quotient(x, &cost.as_neg())).collect();
            let is_zero = scaled.entries_touching(&face.support);
            let ray = face::pinned(view.problem(), rough, is_zero, Vanishing::Ray { cost: -1 }, self.budget)?;
            self.keep(checked(&view, Witness::Ray(self.with_exposing(ray, DOUBLE)), DOUBLE, self.budget));
        }
        if self.ends.upper().is_none() && face.support.iter().flatten().any(|&is_kept| is_kept) {
            self.follow(&Scaled::new(view, face.support), Data::WithoutCosts, None)?;
        }
        Ok(())
    }

    /// If the equations on Y contradict each other, some x has Σ xₖ·Fₖ = 0 and c·x = −1.
    pub(super) fn ray_of_dependent_equations(&mut self, scaled: &Scaled) -> Search<()> {
        let (zero, is_kept) = (vec![Rational::new(); scaled.exponents.len()], |entry| lies_on(&scaled.support, entry));
        let ray = face::pinned(scaled.view.problem(), zero, is_kept, Vanishing::Ray { cost: -1 }, self.budget)?;
        self.keep(checked(&scaled.view, Witness::Ray(self.with_exposing(ray, DOUBLE)), DOUBLE, self.budget));
        Ok(())
    }

    /// Whether the program is small, and a short fraction lies between two different ends.
    pub(super) fn suggests_a_fraction(&self, scaled: &Scaled) -> bool {
        let ends = self.ends.lower().zip(self.ends.upper()).filter(|(lower, upper)| lower < upper);
        scaled.independent.len() <= MOST_EXACT_EQUATIONS
            && ends.is_some_and(|(lower, upper)| {
                let width = difference(upper, lower);
                let guess = simplest_between(Some(&difference(lower, &width)), Some(&sum(upper, &width)));
                (width * guess.denom().clone().square()).to_f64() <= CHANCE_OF_AN_OPTIMUM
            })
    }

    /// Follows the central path although the program is settled, since only its end shows the whole optimal face.
    pub(super) fn again_for_exact(&mut self, scaled: &Scaled) -> Search<()> {
        let mut second = Encloser { exposing: self.exposing.clone(), ..Encloser::new(self.gap, self.budget, &|_| {}) };
        second.follow(scaled, Data::Whole, None)?;
        if second.ends.lower() == second.ends.upper() {
            self.keep(second.ends.point.into_iter().chain(second.ends.dual_point));
        }
        Ok(())
    }

    /// If a short fraction lies between the ends, tries to round both solutions to the optimal face, where they agree.
    pub(super) fn try_for_exact<T: Real>(&mut self, scaled: &Scaled, path: &Path<T>, bits: u32) -> Search<()> {
        if !self.suggests_a_fraction(scaled) {
            return Ok(());
        }
        self.budget.begin(format_args!("rounding to the optimal face"))?;
        let (x, progress) = (path.blocks(), path.progress(&path.residuals()));
        let largest = x.iter().flat_map(|x| (0..x.nrows()).map(|i| x[(i, i)].to_f64())).fold(0.0, f64::max);
        // On the central path X·Z = μ·I, so the eigenvalues that tend to zero are below √μ, and the others above it.
        let rows: usize = x.iter().map(Matrix::nrows).sum();
        let noise = (progress.gap / rows as f64 / largest.max(f64::MIN_POSITIVE)).sqrt().max(f64::EPSILON.sqrt());
        let Some(face) = face::of_range(scaled, x, noise * largest.max(noise), noise) else { return Ok(()) };
        let on_face = Scaled::new(changed(&scaled.view, &face)?, face.support);
        let restricted = on_face.restriction_of(scaled, x);
        let y = Rounded::new(&on_face, &restricted, bits, false).corrected(self.budget)?;
        let Some(lower) = checked(&on_face.view, Witness::DualPoint(y), bits, self.budget) else { return Ok(()) };
        let is_zero = scaled.entries_touching(&on_face.support);
        let rough = scaled.point(path.multipliers());
        let point = face::pinned(on_face.view.problem(), rough, is_zero, Vanishing::Point, self.budget)?;
        let upper = checked(&on_face.view, Witness::Point(self.with_exposing(point, bits)), bits, self.budget);
        self.keep(upper.into_iter().chain([lower]));
        Ok(())
    }
}
