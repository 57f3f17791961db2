//! Seeded random claims against the Sturm oracle.

mod common;

use common::oracle::{Dense, is_true};
use common::*;
use fastrand::Rng;
use serde_json::Value;
use soscert::rug::Rational;
use soscert::{Certificate, Claim, Method, Optimum, Outcome, Reason, Relation, Verdict, Width};

/// Set CASES to run more than the quick default.
fn cases(default: u64) -> u64 {
    std::env::var("CASES").map_or(default, |count| count.parse().unwrap())
}

/// A goal and assumptions built from one pool of factors, so that roots repeat and are shared.
fn statement(rng: &mut Rng) -> Vec<(Dense, Relation)> {
    let factor = |rng: &mut Rng| {
        Dense::new(
            (0..rng.usize(1..=3)).map(|_| rng.i32(-4..=4)).collect::<Vec<_>>().into_iter().chain([rng.i32(1..=2)]),
        )
    };
    let pool: Vec<_> = (0..3).map(|_| factor(rng)).collect();
    let count = rng.usize(1..=4);
    let fact = |index: usize| {
        let mut p = Dense::new([if rng.u8(..4) == 0 { -1 } else { 2 }]);
        for _ in 0..rng.usize(1..=2) {
            let base = if rng.u8(..3) == 0 {
                Dense::new([rng.i32(-3..=3), if rng.bool() { 1 } else { -2 }])
            } else {
                pool[rng.usize(..3)].clone()
            };
            p = (0..[1, 1, 2, 3][rng.usize(..4)]).fold(p, |p, _| p.times(&base));
        }
        if index == 0 && rng.bool() {
            p.0[0] += Rational::from((rng.i32(-1..=9), rng.i32(1..=3)));
        }
        (
            p,
            [Relation::NonNegative, Relation::Positive, Relation::NonNegative, Relation::Zero]
                [rng.usize(..if index == 0 { 3 } else { 4 })],
        )
    };
    (0..count).map(fact).collect()
}

fn as_claim(facts: &[(Dense, Relation)]) -> Claim {
    let goal =
        if facts[0].1 == Relation::Positive { Claim::positive } else { Claim::nonnegative }(&facts[0].0.polynomial());
    facts[1..].iter().fold(goal.unwrap(), |claim, (p, relation)| claim.given(&p.polynomial(), *relation).unwrap())
}

#[test]
fn every_statement_in_one_variable_is_settled_as_the_oracle_says() {
    let mut proved = 0;
    for seed in 0..cases(500) {
        let facts = statement(&mut Rng::with_seed(seed));
        let (claim, expected) = (as_claim(&facts), if is_true(&facts) { Verdict::Proved } else { Verdict::Refuted });
        proved += u64::from(expected == Verdict::Proved);
        for method in [
            Method::Auto,
            [Method::Univsos1, Method::Univsos2, Method::Sdp, Method::Lagrange, Method::Perturbed][seed as usize % 5],
        ] {
            match soscert::prove(&claim, &options(method)) {
                Outcome::Unknown(Reason::NotApplicable(_))
                    if matches!(method, Method::Lagrange | Method::Perturbed) =>
                {
                    assert_eq!(expected, Verdict::Proved)
                }
                Outcome::Unknown(Reason::Exhausted(_)) if method == Method::Sdp => {
                    assert_eq!(expected, Verdict::Proved)
                }
                outcome => assert_eq!(outcome.verdict(), Some(expected), "seed {seed}, {method}: {claim}: {outcome:?}"),
            }
        }
    }
    assert!(
        (cases(500) / 5..cases(500) * 4 / 5).contains(&proved),
        "{proved} true claims are too few or too many to test both verdicts"
    );
}

#[test]
fn roots_are_those_of_the_oracle() {
    for seed in 0..cases(200) {
        let p = statement(&mut Rng::with_seed(seed))
            .into_iter()
            .fold(Dense::new([1]), |product, fact| product.times(&fact.0));
        let width = Rational::from((1, 1u64 << 60));
        let roots =
            soscert::real_roots(&p.polynomial(), &Width::AtMost(width.clone()), &options(Method::Auto)).unwrap();
        assert_eq!(roots.len(), p.isolate().len(), "seed {seed}");
        for root in roots {
            let (low, high) = (&root.interval.low, &root.interval.high);
            assert!(
                if low == high {
                    p.sign(low).is_eq()
                } else {
                    p.roots_between(low, high) == 1 && high.clone() - low <= width
                },
                "seed {seed}"
            );
            assert!(low == high || (p.sign(low) != p.sign(high)) == (root.multiplicity % 2 == 1), "seed {seed}");
        }
    }
}

#[test]
fn minima_are_enclosed_as_the_oracle_says() {
    let gap = Rational::from((1, 1u64 << 40));
    for seed in 0..cases(120) {
        let facts = statement(&mut Rng::with_seed(seed));
        let above = |level: &Rational, relation| {
            let mut shifted = facts.clone();
            shifted[0].0.0[0] -= level;
            shifted[0].1 = relation;
            is_true(&shifted)
        };
        match soscert::minimize(&as_claim(&facts), &gap, &options(Method::Auto))
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"))
        {
            Optimum::Enclosed(found) => {
                assert!(found.upper.clone() - &found.lower <= gap, "seed {seed}");
                assert!(
                    above(&found.lower, Relation::NonNegative) && !above(&found.upper, Relation::Positive),
                    "seed {seed}"
                );
            }
            Optimum::Unbounded(_) => assert!(!above(&Rational::from(i128::MIN), Relation::NonNegative), "seed {seed}"),
            _ => assert!(above(&Rational::from(i128::MAX), Relation::NonNegative), "seed {seed}"),
        }
    }
}

fn leaves<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| leaves(item, found)),
        Value::Object(fields) => fields.values_mut().for_each(|field| leaves(field, found)),
        leaf => found.push(leaf),
    }
}

fn mutate(certificate: &mut Value, rng: &mut Rng) {
    const WORDS: [&str; 16] = [
        "0",
        "1",
        "-1",
        "x",
        ">",
        ">=",
        "=",
        "a0",
        "a1",
        "s0",
        "n",
        "c0",
        "identity",
        "contradiction",
        "proved",
        "refuted",
    ];
    let mut found = Vec::new();
    leaves(certificate, &mut found);
    let leaf = found.swap_remove(rng.usize(..found.len()));
    *leaf = match (leaf.as_str(), rng.u8(..4)) {
        (None, _) => rng.u8(..4).into(),
        (Some(text), 0) => text.strip_prefix('-').map_or(format!("-{text}"), String::from).into(),
        (Some(text), 1) => format!("{text} - 1").into(),
        _ => WORDS[rng.usize(..WORDS.len())].into(),
    };
}

/// The coefficients from Taylor's formula at zero.
fn dense(p: &soscert::Polynomial) -> Dense {
    let derivatives = std::iter::successors(Some((p.clone(), 1u32)), |(p, k)| {
        Some((p.derivative("x") * Rational::from((1, *k)), k + 1))
    });
    Dense::new(derivatives.take(p.degree() as usize + 1).map(|(p, _)| p.evaluate(&[0.into()]).unwrap()))
}

#[test]
fn no_mutated_certificate_is_accepted_with_a_false_verdict() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in 0..cases(150) {
        let mut rng = Rng::with_seed(seed);
        let original =
            json(soscert::prove(&as_claim(&statement(&mut rng)), &options(Method::Auto)).verified().unwrap());
        for _ in 0..30 {
            let mut mutant = original.clone();
            (0..rng.u8(1..=3)).for_each(|_| mutate(&mut mutant, &mut rng));
            let read = serde_json::from_value::<Certificate>(mutant.clone()).ok();
            let Some(verified) = read.and_then(|certificate| soscert::verify(certificate, &options(Method::Auto)).ok())
            else {
                rejected += 1;
                continue;
            };
            let claim = verified.claim();
            let facts = [(claim.polynomial(), claim.relation())].into_iter().chain(claim.assumptions());
            let facts: Vec<_> = facts.map(|(p, relation)| (dense(&p), relation)).collect();
            assert_eq!(is_true(&facts), verified.verdict() == Verdict::Proved, "{mutant}");
            accepted += 1;
        }
    }
    assert!(accepted > 100 && rejected > accepted, "{accepted} accepted, {rejected} rejected");
}
