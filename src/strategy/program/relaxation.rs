//! All conditions of a program at one degree, as one system of rows.

use std::sync::Arc;

use rug::Rational;

use super::linear::{Point, Vanishing};
use super::part::{Draft, Part, Row};
use super::setting::{Reach, Setting};
use crate::budget::{Budget, Search};
use crate::gram::block::Block;
use crate::kernel::program::model::{Affine, Model};
use crate::kernel::sdp::matrix::{Sparse, triangle};
use crate::poly::{Monomial, Poly};

/// What stays the same on every face.
pub struct Settings<'a> {
    pub model: &'a Model,
    pub all: Vec<Setting>,
    /// Those of the model, and then the factors of some multiples of equations.
    pub unknowns: usize,
    /// An affine form in the unknowns, to be maximised.
    pub objective: Option<Poly>,
}

/// An objective as an affine form.
pub fn form_of(objective: &Affine) -> Poly {
    let terms = objective.columns.iter().map(|(&unknown, c)| Poly::variable(unknown) * c);
    Poly::sum(terms.chain([objective.constant.clone()]))
}

impl<'a> Settings<'a> {
    /// For some conditions, each with its reach. `None` if some basis is too large.
    pub fn new(model: &'a Model, reaches: &[(usize, Reach)], budget: &Budget) -> Search<Option<Self>> {
        let (mut unknowns, mut all) = (model.unknowns, Vec::new());
        for &(index, reach) in reaches {
            match Setting::new((index, &model.conditions[index]), reach, &mut unknowns, budget)? {
                Some(setting) => all.push(setting),
                None => return Ok(None),
            }
        }
        Ok(Some(Self { model, all, unknowns, objective: model.objective.as_ref().map(form_of) }))
    }

    /// The entries of all Gram matrices.
    pub fn entries(&self) -> usize {
        self.all.iter().flat_map(|setting| &setting.blocks).map(|block| triangle(block.basis.len())).sum()
    }

    pub fn degree(&self) -> u32 {
        self.all.iter().map(|setting| setting.degree).max().unwrap_or(0)
    }

    /// Whether a setting is the second side of an equation, whose rows the first side has already.
    fn is_second_side(&self) -> impl Iterator<Item = bool> {
        self.all.iter().scan(false, |follows_a_first, setting| {
            let is_second = *follows_a_first;
            *follows_a_first = !is_second && self.model.conditions[setting.condition].is_identity;
            Some(is_second)
        })
    }
}

pub struct Relaxation<'a> {
    pub settings: Arc<Settings<'a>>,
    /// One for each setting. If the objective is fixed, one more has only that equation.
    pub parts: Vec<Part>,
    /// The value at which the objective is fixed.
    pub level: Option<Rational>,
    /// Whether the blocks were guessed from a float solution. A bound on them says nothing of the whole relaxation.
    pub is_on_a_face: bool,
}

impl<'a> Relaxation<'a> {
    pub fn whole(settings: Settings<'a>, budget: &Budget) -> Search<Self> {
        let blocks = settings.all.iter().map(|setting| setting.blocks.clone()).collect();
        Self::new(settings.into(), blocks, None, budget)
    }

    /// The same program with smaller blocks, and perhaps with a fixed objective.
    pub fn on_a_face(&self, blocks: Vec<Vec<Block>>, level: Option<Rational>, budget: &Budget) -> Search<Self> {
        Ok(Self { is_on_a_face: true, ..Self::new(self.settings.clone(), blocks, level, budget)? })
    }

    fn new(
        settings: Arc<Settings<'a>>,
        blocks: Vec<Vec<Block>>,
        level: Option<Rational>,
        budget: &Budget,
    ) -> Search<Self> {
        let mut drafts = Vec::new();
        for ((setting, blocks), is_second) in settings.all.iter().zip(blocks).zip(settings.is_second_side()) {
            drafts.push(if is_second { Draft::default() } else { Draft::new(setting, blocks, budget)? });
        }
        if let Some((objective, level)) = settings.objective.as_ref().zip(level.as_ref()) {
            let (functional, goal) = (Poly::term(Monomial::default(), 1), objective - Poly::constant(level));
            drafts.push(Draft::of_one_row(Row { functional, gram: Sparse::zero(), goal }));
        }
        drafts.iter_mut().for_each(|draft| _ = draft.prune(Poly::is_zero));
        // A goal that is zero at a random solution of the equations is almost surely zero at all of them.
        let mut rng = fastrand::Rng::with_seed(0);
        loop {
            let rows = || drafts.iter().flat_map(|draft| &draft.rows);
            let forms = Vec::from_iter(rows().filter(|row| row.is_equation()).map(|row| row.goal.clone()));
            let mut is_tied = vec![false; settings.unknowns];
            forms.iter().flat_map(Poly::variables).for_each(|unknown| is_tied[unknown] = true);
            let may_be_zero = |row: &Row| row.is_definite() && row.goal.variables().iter().all(|&index| is_tied[index]);
            if !rows().any(may_be_zero) {
                break;
            }
            let mut values = Vec::from_iter((0..settings.unknowns).map(|_| Rational::from(rng.i32(..))));
            Vanishing::new(forms, values.len(), |_| 1.0).correct(&mut values, budget)?;
            let point = Point::new(&values);
            let changes = drafts.iter_mut().map(|draft| draft.prune(|goal| point.value(goal).is_zero()));
            if changes.filter(|&is_changed| is_changed).count() == 0 {
                break;
            }
        }
        let parts = drafts.into_iter().map(|draft| draft.finish(budget)).collect::<Search<_>>()?;
        Ok(Self { settings, parts, level, is_on_a_face: false })
    }

    /// The objective, unless there is none or it is fixed.
    pub fn objective(&self) -> Option<&Poly> {
        self.settings.objective.as_ref().filter(|_| self.level.is_none())
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.parts.iter().flat_map(|part| &part.rows)
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.parts.iter().flat_map(|part| &part.blocks)
    }

    /// Roughly the operations of an iteration in f64, where a Schur matrix that is sparse stays so.
    pub fn sparse_work(&self) -> f64 {
        let mut rows = vec![0.0_f64; self.blocks().count()];
        for (first, row) in self.placed_rows() {
            row.gram
                .entries
                .chunk_by(|a, b| a.0.block == b.0.block)
                .for_each(|own| rows[first + own[0].0.block] += 1.0);
        }
        self.work().min(rows.iter().map(|rows| rows.powi(3)).sum::<f64>() + self.work_of_the_blocks())
    }

    /// The same with a dense Schur matrix, in the smaller of the solver's two forms.
    pub fn work(&self) -> f64 {
        let rows = self.rows().count();
        let size = rows.min((self.settings.unknowns + self.entries()).saturating_sub(rows)) as f64;
        size.powi(3) / 3.0 + self.work_of_the_blocks()
    }

    fn work_of_the_blocks(&self) -> f64 {
        self.blocks().map(|block| 16.0 * (block.basis.len() as f64).powi(3)).sum()
    }

    pub fn entries(&self) -> usize {
        self.parts.iter().map(|part| part.entries.len()).sum()
    }

    /// Each row, with the place of its part's first block among all blocks.
    pub fn placed_rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        let firsts = self.parts.iter().scan(0, |next, part| Some(std::mem::replace(next, *next + part.blocks.len())));
        self.parts.iter().zip(firsts).flat_map(|(part, first)| part.rows.iter().map(move |row| (first, row)))
    }
}
