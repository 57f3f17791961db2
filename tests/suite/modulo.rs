//! Signs at the real roots of f.

use crate::common::*;
use fastrand::Rng;
use soscert::{Limit, Limits, Method, Note, Outcome, Polynomial, Reason, Verified};

const METHODS: [Method; 4] = [Method::Sdp, Method::Lagrange, Method::Univsos2, Method::Auto];

/// Σ factor·bᵀQb + Σ q·f.
pub fn rebuilt(proof: &Verified) -> Polynomial {
    let gram = proof.gram().unwrap();
    let blocks = gram.blocks.iter().map(|block| {
        let row = |i: usize| sum(block.basis.iter().enumerate().map(|(j, b)| b * block.matrix[(i, j)].clone()));
        &block.factor * sum(block.basis.iter().enumerate().map(|(i, b)| b * row(i)))
    });
    sum(blocks.chain(gram.multiples.iter().map(|(q, f)| q * f)))
}

fn sum(terms: impl Iterator<Item = Polynomial>) -> Polynomial {
    terms.fold(0.into(), |sum, term| sum + term)
}

#[test]
fn the_gram_matrix_and_q_rebuild_the_claim_with_squares_below_the_degree_of_f() {
    let claims = [
        ("x", "x^3 - 2"),
        ("x^3", "x*(x^3 - 2)^2"),
        ("x^50 - 3", "2*x^2 - 5"),
        ("x - 1", "3*x - 4"),
        ("-5", "x^4 + 1"),
        ("(x - 1)*(x + 3)", "(x - 1)*(x^2 - 4*x + 3 + 1/2)^3*(x^2 + 1)^2*(x - 2)"),
        ("x^2*(x + 2)", "x^2*(x^2 - 2)^2"),
    ];
    for ((g, f), method) in
        claims.into_iter().flat_map(|pair| [Method::Sdp, Method::Lagrange].map(|method| (pair, method)))
    {
        let proof = proved(&format!("{g} given {f} = 0"), method);
        assert_eq!((rebuilt(&proof), proof.certificate().method()), (polynomial(g), Some(method.name())));
        assert!(
            proof.gram().unwrap().blocks[0].basis.iter().all(|b| b.degree() < polynomial(f).degree()),
            "{g} modulo {f}"
        );
    }
}

#[test]
fn degenerate_and_shared_moduli_are_settled_by_every_method() {
    let claims = [
        "x > 0 given (x - 1)^3 = 0",
        "x^3 - x given x^2 = 1",
        "x > 0 given x^3 = 2*x^2 + x - 2, x^3 - 2*x^2 + x = 2",
        "(x^2 + 1)*x > 0 given (x^2 + 1)*(x - 3) = 0",
    ];
    for (text, method) in claims.into_iter().flat_map(|text| METHODS.map(|method| (text, method))) {
        assert_eq!(rule(&proved(text, method)), "identity", "{text} by {method}");
    }
    for method in METHODS {
        assert_eq!(proved("x > 9 given 5 = 0", method).certificate().notes(), [soscert::Note::Vacuous], "{method}");
    }
    assert_eq!(rule(&proved("x^2 - x + 1 given 0 = 0", Method::Sdp)), "identity");
    assert_eq!(rule(&refuted("x given x^2 = 3", Method::Sdp)), "root");
}

#[test]
fn outside_the_hypothesis_the_proof_passes_to_the_radical_and_says_so() {
    for method in METHODS {
        let proof = proved("x given x^2 = 0", method);
        assert_eq!(
            (proof.certificate().notes(), &json(&proof)["proof"]["steps"][0]["zero"]),
            (&[Note::Radical][..], &"x".into())
        );
    }
}

#[test]
fn ill_conditioned_programs_are_solved_in_the_basis_of_interpolants() {
    let close =
        "x > 1.25992104989487316476721060727822835057025146470150798008197511215529967651395948372939656 given x^3 = 2";
    for text in
        [close.into(), format!("x >= 1/2 given {} = 0", wilkinson(40)), format!("x > -1 given {} = 0", chebyshev(60))]
    {
        for method in METHODS {
            assert_eq!(rule(&proved(&text, method)), "identity");
        }
    }
}

#[test]
fn certificates_modulo_a_high_power_stay_short() {
    for method in [Method::Sdp, Method::Lagrange] {
        let proof = proved(&format!("x^3 + x + 2 >= 0 given ({})^3 = 0", chebyshev(20)), method);
        assert!(rule(&proof) == "identity" && proof.certificate().size().total_bits < 100_000);
    }
}

#[test]
fn values_at_the_roots_may_differ_by_hundreds_of_bits() {
    let mut rng = Rng::with_seed(5);
    let (low, s) = (random_polynomial(&mut rng, 32, 99), random_polynomial(&mut rng, 33, 99));
    // The first g is huge at one root, and the second is tiny at one.
    for text in [
        format!("({s})^2 + 1 > 0 given x^33*(x - 10^15) + {low} = 0"),
        format!("x^2*(({s})^2 + 1) > 0 given x^34 + x*({low}) = 10^-40"),
    ] {
        assert_eq!(rule(&proved(&text, Method::Sdp)), "identity");
    }
}

#[test]
fn certificates_at_high_degree_stay_linear() {
    let mut rng = Rng::with_seed(3);
    let (f, s) = (random_polynomial(&mut rng, 300, 9), random_polynomial(&mut rng, 20, 9));
    for text in
        [format!("({s})^2 + 1 + 7*x*({f}) > 0 given {f} = 0"), format!("(x^2 + 1)*(x + 20) given (x + 20)*({f}) = 0")]
    {
        let size = proved(&text, Method::Univsos2).certificate().size();
        assert!(size.squares < 700 && size.bits < 200, "{size:?}");
    }
}

#[test]
fn a_block_that_will_not_fit_is_refused() {
    let small = options(Method::Sdp).limits(Limits::default().with(Limit::Memory, 1 << 20));
    let outcome = soscert::prove(&claim("x given x^301 = 2"), &small);
    assert!(matches!(outcome, Outcome::Unknown(Reason::Limit(error)) if error.limit == Limit::Memory));
}
