//! Real root isolation by continued fractions, with Hong's bound for the partial quotients.

use std::sync::Arc;

use rug::{Integer, Rational};

use super::Root;
use super::hong;
use crate::algebra::number::power_of_two;
use crate::algebra::square_free::SquareFree;
use crate::budget::{Budget, Search};
use crate::parallel;
use crate::poly::ZPoly;

/// From this degree the two half-lines are worth a thread each.
const PARALLEL_DEGREE: usize = 100;

/// The real roots, ascending, in disjoint intervals.
pub fn isolate(f: &SquareFree, budget: &Budget) -> Search<Vec<Root>> {
    let p = (**f).clone().lowered(f.valuation());
    let mirrored = p.mirrored();
    let (positive, negative) = if mirrored == p {
        let positive = positive_roots(mirrored, budget)?;
        (positive.clone(), positive)
    } else if p.degree() >= PARALLEL_DEGREE {
        let (positive, negative) = parallel::join(|| positive_roots(p, budget), || positive_roots(mirrored, budget));
        (positive?, negative?)
    } else {
        (positive_roots(p, budget)?, positive_roots(mirrored, budget)?)
    };
    let mut intervals: Vec<_> = negative.into_iter().map(|(low, high)| (-high, -low)).chain(positive).collect();
    intervals.extend((f.valuation() > 0).then(Default::default));
    intervals.sort();

    // Without the roots that were hit exactly, no end of an open interval is a root.
    let hit = intervals.iter().filter(|(low, high)| low == high).map(|(x, _)| ZPoly::vanishing_at(x));
    let rest = if intervals.iter().all(|(low, high)| low == high) {
        None
    } else {
        f.divided_by(&hit.fold(ZPoly::one(), |a, b| a * b))
    };
    let rest = Arc::new(rest.unwrap_or_default());
    let root = |(low, high): (Rational, Rational)| {
        let polynomial = if low == high { Arc::new(ZPoly::vanishing_at(&low)) } else { rest.clone() };
        (Root::new(polynomial, low, high), ())
    };
    let mut roots: Vec<_> = intervals.into_iter().map(root).collect();
    separate(&mut roots, budget)?;
    Ok(roots.into_iter().map(|root| root.0).collect())
}

/// Sorts distinct roots, refining them until their closed intervals are disjoint.
pub fn separate<T>(roots: &mut [(Root, T)], budget: &Budget) -> Search<()> {
    loop {
        roots.sort_by(|a, b| (&a.0.low, &a.0.high).cmp(&(&b.0.low, &b.0.high)));
        let mut disjoint = true;
        for i in 1..roots.len() {
            if roots[i - 1].0.high >= roots[i].0.low {
                budget.check()?;
                let wider = if roots[i - 1].0.width() > roots[i].0.width() { i - 1 } else { i };
                roots[wider].0.refine();
                disjoint = false;
            }
        }
        if disjoint {
            return Ok(());
        }
    }
}

/// The map y ↦ (a·y + b)/(c·y + d), which takes the positive roots of a node to roots of the input.
#[derive(Clone)]
struct Moebius([Integer; 4]);

impl Moebius {
    fn at(&self, y: &Rational) -> Rational {
        let [a, b, c, d] = &self.0;
        (Rational::from(y * a) + b) / (Rational::from(y * c) + d)
    }

    /// y ↦ 2ᵏ·y.
    fn stretch(&mut self, k: u32) {
        self.0[0] <<= k;
        self.0[2] <<= k;
    }

    /// y ↦ y + step.
    fn shift(&mut self, step: &Integer) {
        let [a, b, c, d] = &mut self.0;
        *b += &*a * step;
        *d += &*c * step;
    }

    /// y ↦ 1/y.
    fn invert(&mut self) {
        self.0.swap(0, 1);
        self.0.swap(2, 3);
    }

    fn interval(&self, p: &ZPoly) -> (Rational, Rational) {
        let [a, _, c, _] = &self.0;
        let near = self.at(&Rational::new());
        let far = if c.is_zero() { self.at(&power_of_two(hong::upper_exponent(p))) } else { Rational::from((a, c)) };
        if near < far { (near, far) } else { (far, near) }
    }
}

/// Open intervals with one root each, and points, for a square-free p with p(0) ≠ 0.
fn positive_roots(p: ZPoly, budget: &Budget) -> Search<Vec<(Rational, Rational)>> {
    let mut found = Vec::new();
    let mut nodes = vec![(p, Moebius([1, 0, 0, 1].map(Integer::from)))];
    while let Some((mut p, mut map)) = nodes.pop() {
        budget.check()?;
        let mut variations = p.variations();
        if variations > 1
            && let Ok(exponent) = u32::try_from(hong::lower_exponent(&p))
        {
            // A large partial quotient is taken by scaling first (Akritas and Strzeboński).
            let scale = if exponent >= 4 { exponent } else { 0 };
            let step = Integer::from(1) << (exponent - scale);
            p = p.stretched(&power_of_two(scale.into())).shifted(&step);
            map.stretch(scale);
            map.shift(&step);
            variations = p.variations();
            if scale > 0 {
                nodes.push((p.primitive(), map));
                continue;
            }
        }
        if variations <= 1 {
            found.extend((variations == 1).then(|| map.interval(&p)));
            continue;
        }
        let (mut above, mut above_map) = (p.clone().shifted(Integer::ONE), map.clone());
        above_map.shift(Integer::ONE);
        let hit = above.valuation();
        if hit > 0 {
            let one = map.at(Rational::ONE);
            found.push((one.clone(), one));
            above = above.lowered(1);
        }
        map.invert();
        map.shift(Integer::ONE);
        // Budan's theorem bounds the roots in (0, 1), with their parity, and often spares the second shift.
        match variations - above.variations() - hit {
            0 => {}
            1 => found.push(map.interval(&p)),
            _ => {
                let degree = p.degree();
                nodes.push((p.reversed(degree).shifted(Integer::ONE).lowered(hit), map));
            }
        }
        nodes.push((above, above_map));
    }
    Ok(found)
}
