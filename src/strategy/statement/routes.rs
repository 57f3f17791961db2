//! The routes for a statement that is more than one polynomial claim. They are steps of one walk and not entries of a table,
//! so each is run where its turn comes, through `Setting::route`.

pub struct StatementRoute {
    pub name: &'static str,
    /// A statement that this route helps to settle, and that takes more work or a longer certificate without it.
    pub example: &'static str,
}

pub const STATEMENT_ROUTES: &[StatementRoute] = &[
    WRITTEN_SQUARES,
    GUESSED_POINTS,
    CASES,
    DIVISOR_SIGNS,
    EARLY_ENDING,
    DESCENT_WITH_ROOTS,
    ROOT_REMOVAL,
    ROOTS_IN_ORDER,
    CAUCHY_SCHWARZ,
    FEWER_FACTS,
    ENCLOSURES,
    BOXES,
    DEDUCTION,
];

/// Takes the squares of a claim as they were written. It helps where an SDP would have to find them again after expansion. In many
/// variables, the squares of quadratics in an assumption get names, which keeps the problem quadratic.
pub const WRITTEN_SQUARES: StatementRoute =
    StatementRoute { name: "written-squares", example: "(x^2 + y - 11)^2 + (x + y^2 - 7)^2 >= 0" };

/// Evaluates the statement at small numbers. It refutes a plainly false one without going through its cases.
pub const GUESSED_POINTS: StatementRoute = StatementRoute {
    name: "guessed-points",
    example: "abs(a*b - c) + abs(b*c - a) + abs(c*a - b) <= a^2 + b^2 + c^2 + 1/a",
};

/// Splits on connectives, `abs`, `min` and `max`, clears divisors and names roots, until each case is a polynomial claim.
pub const CASES: StatementRoute = StatementRoute { name: "cases", example: "abs(x + y) <= abs(x) + abs(y)" };

/// Proves the sign of a divisor from the assumptions. It saves a split on that sign, which would double the cases.
pub const DIVISOR_SIGNS: StatementRoute =
    StatementRoute { name: "divisor-signs", example: "1/(x^2 - x + 1) + 1/(x^2 + x + 1) <= 3" };

/// Before a split, looks for a contradiction among the facts so far. It closes at once all the cases that would follow.
pub const EARLY_ENDING: StatementRoute =
    StatementRoute { name: "early-ending", example: "abs(a) + abs(b) + abs(c) <= a + b + c given a, b, c >= 1" };

/// Descends on a case with roots, and rounds only the statement's own variables. It helps because a root is irrational almost
/// everywhere, so that an exact point for it would be costly.
pub const DESCENT_WITH_ROOTS: StatementRoute = StatementRoute {
    name: "descent-with-roots",
    example: "sqrt(x^2 + 1) + sqrt(y^2 + 2) + sqrt((x + y - 7)^2 + 3) >= 8.137",
};

/// Removes roots by squaring, or bounds them by rational functions. It helps because each root that stays is one more variable
/// and one more equation for the SDP.
pub const ROOT_REMOVAL: StatementRoute = StatementRoute {
    name: "root-removal",
    example: "sqrt(a^2 + b^2) + sqrt(c^2 + d^2) >= sqrt((a + c)^2 + (b + d)^2)",
};

/// Removes the roots of a symmetric or cyclic claim for one order of its variables. It helps because simple bounds on the
/// roots are closer on the smaller domain, and coefficients such as a² − b·c have a sign there.
pub const ROOTS_IN_ORDER: StatementRoute = StatementRoute {
    name: "roots-in-order",
    example: "(a - b)*(a - c)*sqrt(a^2 + b*c) + (b - c)*(b - a)*sqrt(b^2 + c*a) + (c - a)*(c - b)*sqrt(c^2 + a*b) >= 0 \
              given a, b, c >= 0",
};

/// Bounds a sum of quotients by one quotient. It helps in many variables, where the cleared claim is too large.
pub const CAUCHY_SCHWARZ: StatementRoute = StatementRoute {
    name: "cauchy-schwarz",
    example: "a/(b + c) + b/(c + d) + c/(d + e) + d/(e + f) + e/(f + a) + f/(a + b) >= 3 given a, b, c, d, e, f > 0",
};

/// Tries a case without the facts that only keep divisors from zero. Few claims need them, and they make every search larger.
pub const FEWER_FACTS: StatementRoute =
    StatementRoute { name: "fewer-facts", example: "x^2 + 1/x^2 + y^2 + 1/y^2 >= 4" };

/// Cuts the domain into cells, and encloses each elementary function between polynomials on each.
pub const ENCLOSURES: StatementRoute =
    StatementRoute { name: "enclosures", example: "abs(exp(1) - 2.71828182845904523536028747) <= 10^-25" };

/// Cuts the domain into boxes until interval arithmetic and Taylor forms decide each. It suits claims with some room in several
/// variables, whose polynomials would be too large.
pub const BOXES: StatementRoute = StatementRoute {
    name: "boxes",
    example: "sin(x*y) + cos(y*z)*sin(z + w) + exp(sin(x*w)) <= 4.8 given x, y, z, w in [-9, 9]",
};

/// Takes each call as an atom, and reasons with the laws of the functions and with derivatives. It suits identities, long sums,
/// tails, and claims that are sharp at an irrational point.
pub const DEDUCTION: StatementRoute = StatementRoute { name: "deduction", example: "cos(2*x) = 1 - 2*sin(x)^2" };
