//! A claim in one variable, at the places where boxes cannot prove it.
//!
//! Those are the *hard* points: where it is sharp or undefined, and infinity. The line is cut until each piece has at most
//! one, at an end. From a sharp end the term must rise. Towards an undefined or infinite end it must rise, perhaps after a
//! division, or else the ranges of its atoms must settle it there.

use rug::Rational;

use super::identities::as_symbol;
use super::numeric::{Numeric, moved, plainly};
use super::prover::{Case, Halt, Prover, Try, need};
use crate::algebra::number::simplest_between;
use crate::kernel::elementary::function::Function::*;
use crate::kernel::statement::deduction::atoms::{Atom, Kind};
use crate::kernel::statement::deduction::goal::Signed;
use crate::kernel::statement::deduction::laws::Law;
use crate::kernel::statement::deduction::signs::Signs;
use crate::poly::Poly;

/// Hard points are looked for among the fractions with these denominators, and their products with π, up to this size.
const DENOMINATOR: i32 = 12;
const LARGEST: i32 = 8;
/// A term with more hard points is periodic, or zero throughout.
const MOST_HARD_POINTS: usize = 6;
/// A piece is looked at in so many steps.
const STEPS: i32 = 64;
/// The ranges of the atoms are tried on the tails that start after so many of those steps.
const FAR_STEPS: [usize; 3] = [3, 16, 48];
/// So many other variables pass their bounds on.
const MOST_OTHERS: usize = 3;
const MOST_DIVISORS: usize = 3;

/// An end of a piece. An infinite one has no polynomial.
#[derive(Clone)]
struct End {
    exact: Option<Poly>,
    value: f64,
}

/// A term as a function of its one variable.
struct Graph(Numeric, usize);

impl Graph {
    fn at(&self, x: f64) -> f64 {
        self.0.at(&moved(&[], self.1, x))
    }

    fn is_hard(&self, x: f64) -> bool {
        x.is_infinite() || !plainly(self.at(x), Signs::NOT_ZERO)
    }
}

/// A short number between two floats, which may be infinite or in either order.
fn between(a: f64, b: f64) -> Poly {
    if a.min(b) == a.max(b) {
        return Poly::constant(Rational::from_f64(a.min(b)).unwrap_or_default());
    }
    Poly::constant(simplest_between(Rational::from_f64(a.min(b)).as_ref(), Rational::from_f64(a.max(b)).as_ref()))
}

impl Prover<'_> {
    fn graph(&self, p: &Poly, variable: usize) -> Graph {
        Graph(self.numeric(p), variable)
    }

    /// The hard points strictly between two ends, among the simple numbers and the constants of the term.
    fn hard_points(&mut self, term: &Poly, variable: usize, [low, high]: [f64; 2]) -> Try<Vec<Poly>> {
        let (graph, mut found) = (self.graph(term, variable), Vec::<(Poly, f64)>::new());
        let constants = Vec::from_iter(
            self.atoms.below([term]).into_iter().map(Poly::variable).filter(|own| self.variables([own]).is_empty()),
        );
        let mut consider = |prover: &mut Self, make: &dyn Fn(&mut Self) -> Try<Poly>| {
            prover.attempt(|prover| {
                let point = make(prover)?;
                let x = prover.numeric(&point).at(&[]);
                let is_apart = |other: f64| (x - other).abs() > 1e-9;
                let is_new =
                    low < x && x < high && [low, high].into_iter().chain(found.iter().map(|own| own.1)).all(is_apart);
                // Far out, a term can be zero or undefined in floats alone, and then stays so.
                let is_lost = x.abs() > 2.0 && [1.1, 1.37].iter().all(|factor| graph.is_hard(x * factor));
                need(is_new && graph.is_hard(x) && !is_lost)?;
                found.push((point, x));
                Ok(())
            })
        };
        for k in (0..=LARGEST * DENOMINATOR).flat_map(|k| [k, -k]) {
            let (fraction, share) = (Rational::from((k, DENOMINATOR)), f64::from(k) / f64::from(DENOMINATOR));
            if graph.is_hard(share) {
                consider(self, &|_| Ok(Poly::constant(&fraction)))?;
            }
            if graph.is_hard(share * std::f64::consts::PI) {
                consider(self, &|prover| Ok(prover.atoms.pi()?.scaled(&fraction)))?;
            }
        }
        for constant in &constants {
            consider(self, &|_| Ok(constant.clone()))?;
            consider(self, &|_| Ok(-constant.clone()))?;
            consider(self, &|prover| Ok(prover.atoms.apply(Kind::Inverse, constant.clone())?))?;
        }
        consider(self, &|prover| {
            let slope = prover.atoms.derivative(term, variable)?;
            prover.critical_point(&slope, variable)
        })?;
        Ok(found.into_iter().map(|(point, _)| point).collect())
    }

    pub fn along_the_line(&mut self, mut case: Case, depth: usize) -> Try {
        let [variable] = Vec::from_iter(self.variables([&case.target.polynomial]))[..] else { return Err(Halt::Stuck) };
        let others = self.variables(self.context(&case).iter().map(|fact| &fact.polynomial));
        for other in others.into_iter().filter(|&own| own != variable).take(MOST_OTHERS) {
            self.compare_bounds(&mut case, other)?;
        }
        self.tidy(&mut case)?;
        need(self.atoms.depends(&case.target.polynomial, variable))?;
        let (term, x) = (self.claimed_term(&case, &self.samples(&case)), Poly::variable(variable));
        let [low, high] = self.constant_bounds(&self.context(&case), variable);
        let ends = [(low, f64::NEG_INFINITY), (high, f64::INFINITY)].map(|(bound, infinity)| {
            let (exact, value) = bound.unzip();
            End { exact, value: value.unwrap_or(infinity) }
        });
        need(ends[0].value < ends[1].value)?;
        let inside = self.hard_points(&term, variable, [ends[0].value, ends[1].value])?;
        need(inside.len() <= MOST_HARD_POINTS)?;
        if let Some(point) = inside.first() {
            return self.by_sign(case, &(&x - point), |prover, own, side| match side {
                Signs::ZERO => prover.at_equality(own, variable, point, 0),
                _ => prover.refute(own, depth - 1),
            });
        }
        let graph = self.graph(&term, variable);
        let [low, high] = &ends;
        match (graph.is_hard(low.value), graph.is_hard(high.value)) {
            (true, true) => {
                let (width, x) = ((high.value - low.value).min(3.0), &x);
                let middle = between(low.value + width / 3.0, high.value - width / 3.0);
                self.split(&case, Signed::new(x - &middle, Signs::NOT_POSITIVE))?
                    .into_iter()
                    .try_for_each(|own| self.refute(own, depth - 1))
            }
            (false, false) => self.by_boxes(case, self.effort.boxes),
            (is_low, _) => {
                let (hard, soft) = if is_low { (low, high) } else { (high, low) };
                match &hard.exact {
                    Some(anchor) if graph.at(hard.value) == 0.0 => {
                        self.at_a_sharp_end(case, &term, variable, anchor, [hard.value, soft.value], depth)
                    }
                    _ => self.on_a_tail(case, variable, [soft.value, hard.value], depth),
                }
            }
        }
    }

    /// Splits at a place, proves the claim by boxes on the side away from a hard end, and gives the other side.
    fn beyond(&mut self, case: Case, variable: usize, place: &Poly, is_upwards: bool) -> Try<Case> {
        let side = if is_upwards { Signs::NOT_POSITIVE } else { Signs::NOT_NEGATIVE };
        let [soft, hard] = self.split(&case, Signed::new(Poly::variable(variable) - place, side))?;
        self.by_boxes(soft, self.effort.boxes)?;
        Ok(hard)
    }

    fn at_a_sharp_end(
        &mut self,
        mut case: Case,
        term: &Poly,
        variable: usize,
        anchor: &Poly,
        [sharp, soft]: [f64; 2],
        depth: usize,
    ) -> Try {
        let (slope, way) = (self.atoms.derivative(term, variable)?, soft - sharp);
        let graph = self.graph(&slope, variable);
        // The steps grow, so that a slope that turns close to the end is noticed.
        let places = (-16 * STEPS..=0).map(|step| sharp + way * (f64::from(step) / f64::from(STEPS)).exp2());
        let mut doubtful =
            places.skip_while(|&x| graph.at(x) == 0.0).filter(|&x| !plainly(way * graph.at(x), Signs::POSITIVE));
        if let Some(turn) = doubtful.next() {
            let place = between(sharp + (turn - sharp) * 0.4, sharp + (turn - sharp) * 0.7);
            case = self.beyond(case, variable, &place, way < 0.0)?;
        }
        self.by_rising(case, term, variable, anchor, depth - 1)
    }

    fn on_a_tail(&mut self, case: Case, variable: usize, [soft, hard]: [f64; 2], depth: usize) -> Try {
        let towards = |step: i32| match hard.is_finite() {
            true => hard + (soft - hard) * (-f64::from(step) / 2.0).exp2(),
            false => soft + (f64::from(step) / 2.0).exp2().copysign(hard) - hard.signum(),
        };
        let (places, is_upwards) = (Vec::from_iter((0..=STEPS).map(towards)), hard > soft);
        let far = |prover: &mut Self, step: usize| {
            let place = between(places[step + 1], places[step + 2]);
            let side = if is_upwards { Signs::POSITIVE } else { Signs::NEGATIVE };
            let [tail, rest] = prover.split(&case, Signed::new(Poly::variable(variable) - &place, side))?;
            prover.far_out(tail, variable, [places[step + 1], places[STEPS as usize]], depth)?;
            prover.by_boxes(rest, prover.effort.boxes)
        };
        let has_limit = self.call_at_its_limit(&case, variable, [places[1], places[STEPS as usize]]).is_some();
        let (early, late) = FAR_STEPS.split_at(usize::from(has_limit));
        for &step in early {
            if self.attempt(|prover| far(prover, step))? {
                return Ok(());
            }
        }
        let divisors = self.coefficients_of_calls(&case.target.polynomial, variable);
        for divisor in divisors.iter().map(Some).chain([None]) {
            let divided = |prover: &mut Self| {
                let mut own = case.clone();
                divisor.map_or(Ok(()), |divisor| prover.divide_on_a_tail(&mut own, divisor, variable, &places))?;
                prover.rising_on_a_tail(own, variable, &places, depth)
            };
            if self.attempt(divided)? {
                return Ok(());
            }
        }
        for &step in late {
            if self.attempt(|prover| far(prover, step))? {
                return Ok(());
            }
        }
        Err(Halt::Stuck)
    }

    /// The target's last call of atan or erf whose operand grows between two places on a tail.
    fn call_at_its_limit(&self, case: &Case, variable: usize, [near, far]: [f64; 2]) -> Option<usize> {
        case.target.polynomial.variables().into_iter().rfind(|&symbol| {
            let graph = self.graph(&self.atom(symbol).operand, variable);
            matches!(self.kind(symbol), Kind::Call(Atan | Erf))
                && graph.at(far).abs() > 1e3 * graph.at(near).abs().min(1.0)
        })
    }

    /// With p = a·f + b for a call f, the derivative of p/a has no f if that is a logarithm or the like, and the derivative
    /// of p/b is a multiple of f if that is an exponential.
    fn coefficients_of_calls(&self, p: &Poly, variable: usize) -> Vec<Poly> {
        let is_moving = |p: &Poly| self.atoms.depends(p, variable);
        let coefficient = |own: usize| match self.kind(own) {
            _ if p.degree_in(own) > 1 || !is_moving(&Poly::variable(own)) => None,
            Kind::Call(Exp) => Some(p.coefficient_of(own, 0)),
            Kind::Call(Log | Asin | Atan | Asinh | Erf) => Some(p.coefficient_of(own, 1)),
            _ => None,
        };
        p.variables().into_iter().rev().filter_map(coefficient).filter(is_moving).take(MOST_DIVISORS).collect()
    }

    /// Goes as far out as it takes for a graph to keep a sign, by boxes. Gives the place, unless it need not move.
    fn past_the_last_change(
        &mut self,
        case: &mut Case,
        variable: usize,
        places: &[f64],
        is_wrong: impl Fn(f64) -> bool,
    ) -> Try<Poly> {
        let first = places.iter().rposition(|&x| is_wrong(x)).map_or(0, |last| last + 1);
        let [near, far] =
            [first, first + 1].map(|step| places.get(step).copied().filter(|_| first < places.len() * 3 / 4));
        let (near, far) = near.zip(far).ok_or(Halt::Stuck)?;
        let place = between(near + (far - near) / 4.0, far);
        *case = self.beyond(case.clone(), variable, &place, far > near)?;
        Ok(place)
    }

    fn divide_on_a_tail(&mut self, case: &mut Case, divisor: &Poly, variable: usize, places: &[f64]) -> Try {
        let graph = self.graph(divisor, variable);
        let last =
            places.iter().map(|&x| graph.at(x)).rfind(|&value| plainly(value, Signs::NOT_ZERO)).ok_or(Halt::Stuck)?;
        self.past_the_last_change(case, variable, places, |x| plainly(graph.at(x) * last.signum(), Signs::NEGATIVE))?;
        self.ensure(case, divisor, if last > 0.0 { Signs::POSITIVE } else { Signs::NEGATIVE })?;
        let (inverse, p) = (self.atoms.apply(Kind::Inverse, divisor.clone())?, case.target.polynomial.clone());
        self.add_up(case, [(inverse.clone(), p.clone())])?;
        self.retarget(case, inverse * p)
    }

    fn rising_on_a_tail(&mut self, mut case: Case, variable: usize, places: &[f64], depth: usize) -> Try {
        let (term, outwards) = (self.claimed_term(&case, &self.samples(&case)), (places[1] - places[0]).signum());
        let slope = self.atoms.derivative(&term, variable)?;
        let graph = self.graph(&slope, variable);
        // Floats give out on a tail, so the last slope that they show must be a rising one.
        need(
            places
                .iter()
                .map(|&x| outwards * graph.at(x))
                .rfind(|&own| plainly(own, Signs::NOT_ZERO))
                .is_some_and(|own| own > 0.0),
        )?;
        let start =
            self.constant_bounds(&self.context(&case), variable)[usize::from(outwards < 0.0)].as_ref().map(|own| own.1);
        let is_passed = |x: f64| start.is_some_and(|bound| (bound - x) * outwards > 0.0);
        let place = self.past_the_last_change(&mut case, variable, places, |x| {
            is_passed(x) || plainly(outwards * graph.at(x), Signs::NEGATIVE)
        })?;
        self.by_rising(case, &term, variable, &place, depth.saturating_sub(2))
    }

    /// A tail on which the term falls to a limit. A call of atan or erf with a growing operand is replaced by a bound that
    /// has the same limit.
    fn far_out(&mut self, case: Case, variable: usize, [near, far]: [f64; 2], depth: usize) -> Try {
        if self.attempt(|prover| prover.by_algebra(case.clone(), false))? {
            return Ok(());
        }
        let mut own = case;
        if let Some(symbol) = self.call_at_its_limit(&own, variable, [near, far]) {
            let Atom { kind, operand } = self.atom(symbol);
            let u = if self.graph(&operand, variable).at(far) > 0.0 { operand } else { -operand };
            let (symbol, bounds) = self.expand_at_infinity(&mut own, symbol, kind, &u)?;
            let [first, second] = &bounds;
            if !self.attempt_on(&mut own, |prover, own| prover.use_bound(own, symbol, first))? {
                self.use_bound(&mut own, symbol, second)?;
            }
            bounds.iter().try_for_each(|bound| self.forget(&mut own, bound))?;
        } else {
            self.square_a_root(&mut own)?;
        }
        self.refute(own, depth.saturating_sub(2))
    }

    /// `u` is the atom's operand or its opposite, whichever is positive. Gives the atom that takes its place, and two
    /// positive polynomials that bound that one.
    fn expand_at_infinity(&mut self, case: &mut Case, symbol: usize, kind: Kind, u: &Poly) -> Try<(usize, [Poly; 2])> {
        self.ensure(case, u, Signs::POSITIVE)?;
        let upright = as_symbol(&self.atoms.apply(kind, u.clone())?).ok_or(Halt::Stuck)?;
        if upright != symbol {
            self.by_law(case, symbol, Law::Opposite, kind, &[u])?;
        }
        if kind == Kind::Call(Erf) {
            let [above, below] = [Law::TailAbove, Law::TailBelow].map(|law| self.law(case, law, kind, &[u]));
            return Ok((upright, [above?.polynomial, below?.polynomial]));
        }
        self.by_law(case, upright, Law::Reciprocal, kind, &[u])?;
        // For a positive w, atan w lies between w − w³/3 and w. The lemmas are about a new variable, which then becomes 1/u.
        let inverse = self.atoms.apply(Kind::Inverse, u.clone())?;
        let name = self.name(case, inverse.clone())?;
        let (w, one) = (Poly::variable(name), Poly::constant(1));
        self.add_up(case, [(one.clone(), &w - &inverse), (one, inverse.clone())])?;
        let angle = self.atoms.call(Atan, &w)?;
        let gaps = [&w - &angle, angle - &w + w.pow(3).scaled(&(1, 3).into())];
        for gap in &gaps {
            self.lemma(case, Signed::new(gap.clone(), Signs::POSITIVE), |prover, mut denied| {
                prover.forget(&mut denied, &(&w - &inverse))?;
                prover.by_rising(denied, gap, name, &Poly::default(), 0)
            })?;
        }
        self.rewrite(case, name, inverse.clone())?;
        let [above, below] = gaps.map(|gap| self.atoms.substituted(&gap, name, &inverse));
        Ok((as_symbol(&self.atoms.call(Atan, &inverse)?).ok_or(Halt::Stuck)?, [above?, below?]))
    }
}
