//! Programs: the values of some unknowns under which several claims hold.
//!
//! A program is relaxed to one semidefinite program. Each condition is a *part*, which matches the coefficients of its goal with
//! those of some sums of squares, in one *row* for each monomial. The unknowns are free variables of these rows.
//!
//! | Step | Files |
//! | --- | --- |
//! | choose the degree | `solve`, `level`, `rays` |
//! | write the rows | `frames`, `basis`, `setting`, `part`, `relaxation` |
//! | bring them to the solver | `scaling`, `columns`, `conic` |
//! | solve | `follow`, `faces`, `attack`, `record`, `sample` |
//! | make the answer exact | `values`, `lattice`, `gram`, `dual`, `matrices` |

pub mod answer;
pub mod attack;
mod basis;
mod columns;
mod conic;
pub mod dual;
mod faces;
mod follow;
mod frames;
mod gram;
mod lattice;
pub mod level;
mod linear;
mod matrices;
mod part;
pub mod rays;
pub mod record;
pub mod relaxation;
mod sample;
mod scaling;
pub mod setting;
pub mod solve;
mod values;
