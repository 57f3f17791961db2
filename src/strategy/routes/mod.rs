//! The routes for a claim in several variables, one to a file. `docs/routes.md` says how to add one.

pub mod given_order;

use super::solver::Route;

/// Declares each module, and lists its `ROUTE` in `ROUTES`.
macro_rules! routes {
    ($($module:ident,)*) => {
        $(pub mod $module;)*

        /// Cheapest first. The first route that settles the claim wins.
        pub const ROUTES: &[Route] = &[$($module::ROUTE),*];
    };
}

routes! {
    // Before the problem is simplified, in the first round.
    evident_signs,
    linear,
    simple_points,
    completed_squares,
    quadratic_sdp,
    term_bounds,
    small_values,
    symmetry,
    early_descent,
    lowest_sdp,
    // Once it is simplified.
    vanishing_terms,
    vanishing_squares,
    rescaling,
    fewer_assumptions,
    division,
    impossible_variable,
    ratios,
    ordering,
    descent,
    exchange,
    rays,
    far_points,
    bernstein,
    small_sdp,
    more_descent,
    substitution,
    even_powers,
    cones,
    constant_root,
    more_small_values,
    without_equations,
    parameter,
    discriminant,
    branching,
    equation_removal,
    sdp,
    // On the problem as it was given, at the end of a round.
    boxes,
    finite,
    algebra,
    whole_sdp,
}
