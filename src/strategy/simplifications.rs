//! The routes that lose nothing. The first that applies takes the place of the problem, which is not tried again.

use crate::kernel::Problem;
use crate::presolve::bounds;
use crate::presolve::reduction::Reduction;

pub struct Simplification {
    pub name: &'static str,
    pub example: &'static str,
    pub simplify: fn(&Problem) -> Option<Reduction>,
}

pub const SIMPLIFICATIONS: &[Simplification] = &[
    // An equation in one variable with a repeated root. A certificate modulo it would need a high degree.
    Simplification {
        name: "square-free",
        example: "x*y <= 2 given (x^2 - 2)^3 = 0, y^2 <= 2",
        simplify: Reduction::radical,
    },
    // An equation that gives a variable without raising the degree, as a linear one does.
    Simplification {
        name: "elimination",
        example: "x^2 + y^2 + z^2 >= 1/3 given x + y + z = 1",
        simplify: Reduction::substituted,
    },
    // An interval that is written (x − a)·(b − x) ≥ 0. The routes for boxes look for linear bounds.
    Simplification {
        name: "factored-bounds",
        example: "x^9*y^7 - 2*x^4*y^9 + x*y^3 + 1.1 > 0 given x*(1 - x) >= 0, y*(1 - y) >= 0",
        simplify: bounds::factored,
    },
    // Polynomials in fewer linear forms than variables. Their Gram matrices are all singular.
    Simplification {
        name: "constant-direction",
        example: "(x + y - z)^4 + (x + y - z) + 1 > 0",
        simplify: Reduction::without_constant_direction,
    },
];
