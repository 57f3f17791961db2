//! The optimum of any term: each bound is a statement that is decided, at levels that descent suggests and bisection refines.

use rug::Rational;

use super::decide::decide_within;
use super::decision::Decision;
use super::options::Options;
use crate::algebra::number::{magnitude, midpoint, simplest_near};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::error::Error;
use crate::kernel::{Claim, Fact, Relation, Verdict};
use crate::poly::Poly;
use crate::refute::falsify::{Falsifier, Lowest};
use crate::strategy::effort::{CHEAP_ROUNDS, ROUNDS};
use crate::strategy::optimize::short_guess;
use crate::strategy::search::Choices;
use crate::strategy::statement::eager;
use crate::strategy::statement::setting::Setting;
use crate::syntax::Statement;

/// Descent starts so often in each of at most so many cases.
const STARTS: usize = 20;
const MOST_CASES: usize = 256;
/// A bound is looked for no further away than 2 to this power.
const FARTHEST_BITS: i64 = 256;
/// The search ends after so many levels that could not be decided.
const MOST_FAILURES: usize = 8;

/// Which optimum is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sense {
    /// The infimum.
    Minimize,
    /// The supremum.
    Maximize,
}

/// What is certified of an optimum, over the points where the assumptions are true and the term is defined.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bracket {
    /// The optimum is at least this.
    pub lower: Option<Rational>,
    /// The optimum is at most this.
    pub upper: Option<Rational>,
    /// The proof that no point goes beyond the outer end. With neither end, it proves that there is no point at all.
    pub bound: Option<Decision>,
    /// A point that reaches the inner end, as a counterexample to the claim that none does.
    pub witness: Option<Decision>,
    /// Why the ends are further apart than was asked, if they are.
    pub shortfall: Option<Reason>,
}

/// Encloses the optimum of a statement that is a bare term with assumptions. When time runs out, the best bounds so far
/// are the result.
///
/// ```
/// use soscert::{Options, Sense, optimize};
///
/// let found = optimize(&"x + 4/x given x > 0".parse()?, Sense::Minimize, &(1, 1000).into(), &Options::default())?;
/// assert_eq!((found.lower, found.upper), (Some(4.into()), Some(4.into())));
/// # Ok::<(), soscert::Error>(())
/// ```
pub fn optimize(objective: &Statement, sense: Sense, gap: &Rational, options: &Options) -> Result<Bracket, Error> {
    if *gap <= 0 || objective.has_relation() {
        return Err(Error::Unsupported("this takes a term without a relation, and a positive gap".into()));
    }
    let budget = &options.budget();
    let mut search =
        Bisection { objective, sense, gap, choices: options.choices, budget, best: Bracket::default(), failures: 0 };
    let shortfall = budget.guard(|| search.run()).err();
    let mut found = Bracket { shortfall, ..search.best };
    if sense == Sense::Maximize {
        (found.lower, found.upper) = (found.upper.map(|x| -x), found.lower.map(|x| -x));
    }
    Ok(found)
}

/// Minimises the term, or for a maximum its opposite; `best` is about that.
struct Bisection<'a> {
    objective: &'a Statement,
    sense: Sense,
    gap: &'a Rational,
    choices: Choices,
    budget: &'a Budget,
    best: Bracket,
    failures: usize,
}

impl Bisection<'_> {
    fn signed(&self, value: &Rational) -> Rational {
        if self.sense == Sense::Minimize { value.clone() } else { -value.clone() }
    }

    fn statement(&self, relation: &str) -> Search<Statement> {
        Statement::parse(&self.objective.text_with(relation), &self.budget.limits)
            .map_err(|error| Reason::NotApplicable(error.to_string()))
    }

    /// Decides that the objective is at least, or above, a level.
    fn probe(&mut self, level: &Rational, relation: Relation) -> Search<Option<Verdict>> {
        let symbol =
            if self.sense == Sense::Minimize { relation.symbol().into() } else { relation.symbol().replace('>', "<") };
        let statement = self.statement(&format!(" {symbol} {}", self.signed(level)))?;
        let Some(decision) = attempt(decide_within(&statement, self.choices, CHEAP_ROUNDS, self.budget))? else {
            self.failures += 1;
            return Ok(None);
        };
        let verdict = decision.verdict();
        if verdict == Verdict::Proved && self.best.lower.as_ref().is_none_or(|lower| lower < level) {
            (self.best.lower, self.best.bound) = (Some(level.clone()), Some(decision));
        } else if verdict == Verdict::Refuted && self.best.upper.as_ref().is_none_or(|upper| level < upper) {
            (self.best.upper, self.best.witness) = (Some(level.clone()), Some(decision));
        }
        Ok(Some(verdict))
    }

    /// The lowest value that descent reaches in any case of "the term equals a new variable".
    fn estimate(&self) -> Search<Option<Rational>> {
        let name = format!("{}_level", self.objective.variables().concat()).replacen('_', "v", 1);
        let statement = self.statement(&format!(" != {name}"))?;
        let (sentence, factors) = (statement.sentence(), statement.written_factors());
        let Some(level) = sentence.variables.iter().position(|variable| *variable == name) else { return Ok(None) };
        let setting = Setting::new(&sentence, &factors, self.choices, self.budget);
        let mut values = Vec::new();
        for Claim { mut problem, .. } in attempt(eager::claims(&setting, MOST_CASES))?.unwrap_or_default() {
            problem.assumptions.push(problem.goal.negated());
            problem.goal = Fact::new(Poly::variable(level).scaled(&self.signed(&1.into())), Relation::NonNegative);
            let mut falsifier = Falsifier::new(&problem, 0, self.budget);
            for _ in 0..STARTS {
                let start = falsifier.random_start();
                falsifier.descend(&start)?;
                // Descent can slide onto a pole, where the new variable is free, so the term is evaluated.
                let Some(Lowest { mut point, .. }) = falsifier.lowest.take() else { continue };
                point.truncate(sentence.variables.len());
                point.remove(level);
                values.extend(self.objective.sample(&point).ok().and_then(|mut sample| sample.sides.pop()?.1));
            }
        }
        Ok(values.iter().map(|value| self.signed(&value.rational)).min())
    }

    fn run(&mut self) -> Search<()> {
        let term = self.objective.draft.sides.first().map_or("0", |side| &side.text);
        let nowhere =
            decide_within(&self.statement(&format!(" < {term}"))?, Choices::default(), ROUNDS.len(), self.budget)?;
        let Some(feasible) = nowhere.counterexample() else {
            self.best.bound = Some(nowhere);
            return Ok(());
        };
        let reached = feasible.sides.first().map(|(_, value)| self.signed(&value.rational)).unwrap_or_default();
        self.probe(&(reached.clone().floor() + 2u32), Relation::Positive)?;
        let estimate = self.estimate()?.unwrap_or(reached);
        if let Some(guess) = short_guess(&estimate)
            && self.probe(&guess, Relation::NonNegative)? == Some(Verdict::Proved)
            && self.probe(&guess, Relation::Positive)? == Some(Verdict::Refuted)
        {
            return Ok(());
        }
        let mut unprovable = None;
        let (mut above, mut below) = (self.gap.clone() / 4u32, self.gap.clone() / 2u32);
        // The two ends move away from the estimate ever faster, until each is certified.
        let widened = |distance: &Rational| (distance.clone() * 64u32).max(distance.clone().square());
        let near = |offset: Rational| simplest_near(&(offset.clone() + &estimate), &(offset.abs() / 4u32));
        while self.best.upper.as_ref().is_none_or(|upper| near(above.clone()) < *upper)
            && magnitude(&above) < FARTHEST_BITS
        {
            self.probe(&near(above.clone()), Relation::Positive)?;
            above = if self.best.upper == Some(near(above.clone())) { break } else { widened(&above) };
        }
        while self.best.lower.is_none() && magnitude(&below) < FARTHEST_BITS && self.failures < MOST_FAILURES {
            if self.probe(&near(-below.clone()), Relation::NonNegative)?.is_none() {
                unprovable = Some(near(-below.clone()));
            }
            below = widened(&below);
        }
        self.bisect(unprovable)
    }

    /// `unprovable` is the lowest level that could not be decided.
    fn bisect(&mut self, mut unprovable: Option<Rational>) -> Search<()> {
        loop {
            let (Some(lower), Some(upper)) = (self.best.lower.clone(), self.best.upper.clone()) else {
                return Err(Reason::Exhausted("no bound was proved, and the term may be unbounded".into()));
            };
            if Rational::from(&upper - &lower) <= *self.gap {
                return Ok(());
            }
            let ceiling = unprovable.clone().into_iter().fold(upper, Rational::min);
            let room = Rational::from(&ceiling - &lower);
            if self.failures >= MOST_FAILURES || room.clone() * 2u32 <= *self.gap {
                return Err(Reason::Exhausted("no narrower enclosure could be certified".into()));
            }
            let level = simplest_near(&midpoint(&lower, &ceiling), &(room / 8u32));
            if self.probe(&level, Relation::NonNegative)?.is_none() {
                unprovable = Some(level);
            }
        }
    }
}
