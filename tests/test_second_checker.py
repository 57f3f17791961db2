"""The second checker and `soscert verify` accept what soscert writes, and reject what is forged."""

import copy
import functools
import json
import os
import random
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

from second_checker import Invalid, Result, check
from second_checker.functions import Function
from second_checker.intervals import Interval

TESTS = Path(__file__).resolve().parent
SOSCERT = os.environ.get("SOSCERT", str(TESTS.parent / "target" / "release" / "soscert"))


def regression(name):
    lines = (TESTS / "regression" / name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line.strip() and not line.startswith("#")]


CLAIMS = regression("claims.txt")
STATEMENTS = regression("statements.txt")


@functools.cache
def output(line):
    verdict, method, statement = line.split(" ", 2)
    command = [SOSCERT, "prove", "--method", method, "--format", "json", "--", statement]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == {"proved": 0, "refuted": 1}[verdict], run.stderr
    return run.stdout


def genuine(line):
    certificate = json.loads(output(line))
    # The times of the search differ from run to run, and would steer the seeded forgeries.
    del (certificate[-1] if isinstance(certificate, list) else certificate)["search"]
    return certificate


def verify(certificate):
    """The verdict of `soscert verify`, and what it printed."""
    text = certificate if isinstance(certificate, str) else json.dumps(certificate)
    run = subprocess.run([SOSCERT, "verify", "-"], input=text, capture_output=True, encoding="utf-8")
    assert run.returncode in (0, 1, 4), run.stderr
    return {0: "proved", 1: "refuted", 4: "invalid"}[run.returncode], run.stdout + run.stderr


def second(certificate):
    """The verdict of the second checker, and its reason."""
    try:
        return check(certificate).verdict, ""
    except Invalid as failure:
        return "invalid", str(failure)


def places(value, path=()):
    """Every value in a JSON document, with the keys that lead to it."""
    yield path, value
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(inner, (*path, key))


DROP = object()


def edited(document, changes):
    """A copy with the values at some paths, such as `proof.steps.0`, replaced or dropped."""
    document = copy.deepcopy(document)
    for path, value in changes.items():
        *keys, last = [int(key) if key.isdigit() else key for key in path.split(".")] if isinstance(path, str) else path
        parent = functools.reduce(lambda inner, key: inner[key], keys, document)
        if value is DROP:
            del parent[last]
        else:
            parent[last] = value
    return document


# Genuine certificates


@pytest.mark.parametrize("line", CLAIMS + STATEMENTS)
def test_accepts_what_soscert_writes(line):
    certificate = genuine(line)
    parts = certificate if isinstance(certificate, list) else [certificate]
    result = check(certificate)
    assert result.verdict == line.split()[0]
    assert len(result.conditions) == sum(len(part.get("conditions", [])) for part in parts)
    assert result.vacuous == all("vacuous" in part.get("notes", []) for part in parts)


def test_the_statements_use_the_whole_format():
    used = set()
    for line in STATEMENTS:
        assert genuine(line)["format"] == "soscert/3", line
        for path, value in places(genuine(line)):
            if path[-1:] in [("rule",), ("kind",), ("function",), ("move",), ("law",)]:
                used.add(f"{path[-1]}:{value}")
            elif path[:1] == ("tree",) and isinstance(value, list) and isinstance(value and value[-1], int):
                used.add(value[0])
    expected = {"in []", "in [)", "in (]", "in ()", "in {}", ">= >"}
    for prefix, names in [
        ("", "pi neg sqrt cbrt abs exp log log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh erf"),
        ("", "+ - * / ^ surd min max ite < <= > >= = != inf not and or => <=> matrix"),
        ("", "erfc expm1 log1p atanh atan2"),
        ("rule:", "steps point path divisor root enclose compose clear cases split lemma closed boxes deduction"),
        ("move:", "absurd cases split law combine name rewrite forget slide leaf"),
        ("law:", "definition cancellation opposite reciprocal sum product logarithm increasing pythagoras"),
        ("law:", "principal range tail-above tail-below"),
        ("kind:", "holds all-hold holds-where-needed nonnegative-where-needed vacuous"),
        ("function:", "pi root exp log sin cos asin atan sinh cosh asinh erf"),
    ]:
        expected |= {prefix + name for name in names.split()}
    assert not expected - used


# At x = -1 the inner choice is 1, so the outer one takes 1/(x + 1)^2, and the claim is undefined.
NESTED_CHOICE = "proved auto ite(ite(x >= 0, sqrt(x), 1) > 0, 1/(x + 1)^2, 1) > 0"


def test_a_choice_on_a_choice_leaves_its_condition_open():
    assert check(genuine(NESTED_CHOICE)).conditions == ("x^2 + 2*x + 1 != 0",)


def test_soscert_lists_the_condition_of_a_choice_on_a_choice():
    assert genuine(NESTED_CHOICE)["conditions"]


def test_the_command(tmp_path):
    def run(text):
        (tmp_path / "certificate.json").write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "second_checker", tmp_path / "certificate.json"]
        return subprocess.run(command, cwd=TESTS, capture_output=True, encoding="utf-8")

    valid = run(output("proved auto x + 1/x >= 2 given x >= 0"))
    assert (valid.returncode, valid.stdout) == (0, "proved\nwherever x != 0\n")
    invalid = run('{"format": "soscert/3"}')
    assert (invalid.returncode, invalid.stderr) == (4, "invalid: $: the key `verdict` is missing\n")


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "asin", "atan", "sinh", "cosh", "asinh", "erf", "root"])
def test_the_bounds_on_an_error_hold_at_sample_points(name):
    f = Function(name, 3 if name == "root" else 0)
    reference = mpmath.cbrt if name == "root" else getattr(mpmath, name)
    first, last = {"log": (1, 64), "root": (1, 64), "asin": (-15, 15)}.get(name, (-64, 64))
    rng = random.Random(name)

    def real(x):
        return mpmath.mpf(x.numerator) / x.denominator

    with mpmath.workprec(300):
        for n in list(range(7)) * 3:
            low, c, high = sorted(Fraction(rng.randint(first, last), 16) for _ in range(3))
            for ours, theirs in zip(f.coefficients(c, 6, 64), mpmath.taylor(reference, real(c), 5), strict=True):
                assert real(ours.low) - 1e-60 <= theirs <= real(ours.high) + 1e-60
            taylor = [a.low for a in f.coefficients(c, 6, 8)[:n]]
            bounds = f.error(Interval(low, high), c, taylor, 0, 64)
            for x in (low + (high - low) * k / 8 for k in range(9)):
                theta = reference(real(x)) - real(sum((t * (x - c) ** k for k, t in enumerate(taylor)), Fraction(0)))
                assert real(bounds.low) - 1e-60 <= theta <= real(bounds.high) + 1e-60


# Certificates made by hand. Each forgery is a valid certificate with one requirement broken.

FORGERIES = []


def forge(valid, *forgeries):
    """Each forgery is a part of the cause that the second checker must give, and the changes that make it."""
    FORGERIES.extend(pytest.param(valid, changes, cause, id=cause) for cause, changes in forgeries)


def polynomial_certificate(goal, given, proof, variables="x", verdict="proved"):
    def fact(text):
        polynomial, relation, _ = text.rsplit(" ", 2)
        return {"polynomial": polynomial, "relation": relation}

    claim = {"variables": variables.split(), **fact(goal), "assumptions": [fact(text) for text in given]}
    return {"format": "soscert/1", "verdict": verdict, "claim": claim, "proof": proof}


def term(weight="1", square=None, **times):
    return {"weight": weight} | ({"square": square} if square else {}) | ({"times": times} if times else {})


def multiple(q, of="a0"):
    return {"multiple": q, "of": of}


def identity(*terms):
    return {"rule": "identity", "steps": [{"sum": list(terms)}]}


def contradiction(*terms):
    return identity(*terms) | {"rule": "contradiction"}


TERM = "proof.steps.0.sum.0"

forge(
    polynomial_certificate("x^2 >= 0", [], identity(term(square="x"))),
    ("not the claim's polynomial", {"claim.polynomial": "x^2 - 1"}),
    ("not strict", {"claim.relation": ">"}),
    ("expected `>=` or `>`", {"claim.relation": "="}),
    ("weight is not positive", {"claim.polynomial": "-x^2", f"{TERM}.weight": "-1"}),
    ("weight is not positive", {"claim.polynomial": "0", "claim.relation": ">", TERM: term("0")}),
    ("unknown key", {f"{TERM}.sign": "1"}),
    ("expected a rational", {f"{TERM}.weight": "1/0"}),
    ("expanded polynomial", {"claim.polynomial": "(x)^2"}),
    ("variable x is not available", {"claim.variables": ["y"]}),
    ("listed twice", {"claim.variables": ["x", "x"]}),
    ("no fact s0", {TERM: term(s0=1)}),
    ("no fact n", {TERM: term(n=1)}),
    ("no step", {"proof.steps": []}),
    ("expected `point`", {"verdict": "refuted"}),
    ("expected `soscert/1`", {"format": "soscert/0"}),
)
forge(
    polynomial_certificate("x > 0", ["x > 0"], identity(term(a0=1))),
    ("not strict", {"claim.assumptions.0.relation": ">="}),
    ("only an equation", {"claim.polynomial": "-x", "claim.relation": ">=", TERM: multiple("-1")}),
    ("at least 1", {f"{TERM}.times.a0": -1}),
)
forge(
    polynomial_certificate(
        "x >= 0",
        ["x^2 = 0"],
        {"rule": "identity", "steps": [{"zero": "x", "power": 2, "sum": [multiple("1")]}, {"sum": [term(s0=1)]}]},
    ),
    ("not that power", {"proof.steps.0.power": 3}),
    ("at least 1", {"claim.assumptions.0.polynomial": "1", "proof.steps.0.power": 0}),
    ("no multiple of an equation", {TERM: term(square="x")}),
)
forge(
    polynomial_certificate("x >= 0", ["x >= 0"], contradiction(term(a0=1), term(n=1))),
    ("not 0 > 0", {"claim.relation": ">"}),
    ("not 0 > 0", {"proof.steps.0.sum.0": DROP}),
)
forge(
    polynomial_certificate(
        "x^2 >= 0",
        [],
        {"rule": "cases", "split": "x", "nonnegative": identity(term(c0=2)), "negative": identity(term(c0=2))},
    ),
    ("nonnegative: the last fact is not strict", {"claim.relation": ">"}),
    (
        "negative: the last fact is not the claim's",
        {"claim.polynomial": "x", "proof.nonnegative": identity(term(c0=1)), "proof.negative": identity(term(c0=1))},
    ),
    ("no fact c1", {"proof.negative": identity(term(c1=2))}),
    ("`negative` is missing", {"proof.negative": DROP}),
)
forge(
    polynomial_certificate("x^2 >= 0", [], {"rule": "perturbed", "sum": [term("9/10", "x")]}),
    ("not close enough", {"claim.polynomial": "x^2 - 1/100"}),
    ("not close enough", {"proof.sum.0.weight": "3/4"}),
    ("not square-free", {"claim.relation": ">"}),
    ("too high a degree", {"proof.sum": [term("1", "x"), term("1/100", "x^2")]}),
    ("one variable", {"claim.variables": ["x", "y"], "claim.polynomial": "x^2 + y^2"}),
    ("a degree above 1", {"claim.polynomial": "x", "proof.sum": []}),
)
forge(
    polynomial_certificate(
        "x^2 >= 0",
        [],
        {
            "rule": "gradient",
            "weights": {"x": 1},
            "leading": identity(term(), multiple("1")),
            "critical": identity(multiple("1/2*x")),
        },
    ),
    ("leading: the last fact", {"claim.polynomial": "-x^2"}),
    ("leading: the last fact is not strict", {"proof.leading": identity(term(square="x"))}),
    ("critical: the last fact", {"claim.polynomial": "x^2 - 1"}),
    ("at least 1", {"proof.weights.x": 0}),
    (
        "no fact a1",
        {"claim.assumptions": [{"polynomial": "x", "relation": ">="}] * 2, "proof.critical": identity(term(a1=2))},
    ),
)
forge(
    polynomial_certificate(
        "1 > 0",
        ["x^2 - 1 = 0"],
        {
            "rule": "parametrization",
            "polynomial": "t^2 - 1",
            "denominator": "1",
            "at": {"x": "t", "y": "0"},
            "form": "x",
            "proof": identity(term()),
        },
        "x y",
    ),
    ("Bezout", {"proof.polynomial": "t - 1"}),
    ("not square-free", {"claim.assumptions.0.polynomial": "x^2", "proof.polynomial": "t^2"}),
    ("not coprime", {"proof.denominator": "t + 1", "proof.at.x": "t + 1"}),
    ("does not give t", {"proof.at.x": "1"}),
    ("not linear", {"proof.form": "x^3"}),
    ("an equation fails", {"proof.polynomial": "t^2 - 4"}),
    ("as many equations", {"claim.polynomial": "y"}),
    ("an equation is constant", {"claim.polynomial": "x", "claim.assumptions.0.polynomial": "0"}),
    ("proof.proof: the last fact", {"claim.polynomial": "x"}),
    (
        # The solutions are the whole line x = y, and the list has one point of it.
        "Jacobian",
        {
            "claim.assumptions": [{"polynomial": "x - y", "relation": "="}] * 2,
            "proof.polynomial": "t - 1",
            "proof.at.y": "t",
        },
    ),
)
forge(
    polynomial_certificate("x > 0", ["x >= 0"], {"rule": "point", "at": {"x": "0"}}, verdict="refuted"),
    ("not shown to fail", {"claim.relation": ">="}),
    ("a0 is not shown to hold", {"proof.at.x": "-1"}),
    ("one value for each", {"proof.at": {}}),
    ("no rule that proves", {"verdict": "proved"}),
)
AT_ROOT_TWO = {"rule": "root", "polynomial": "x^2 - 2", "between": ["1", "3/2"]}
forge(
    polynomial_certificate("x - 2 >= 0", ["x^2 - 2 = 0"], AT_ROOT_TWO, verdict="refuted"),
    ("does not change sign", {"proof.between.1": "5/4"}),
    ("out of order", {"proof.between": ["3/2", "1"]}),
    ("not shown to fail", {"claim.polynomial": "x - 7/5"}),
    ("a0 is not shown to hold", {"claim.assumptions.0.polynomial": "x^2 - 3"}),
    ("one variable", {"claim.variables": ["x", "y"], "claim.polynomial": "y - 2"}),
)
forge(
    polynomial_certificate(
        "y >= 0",
        ["x*y + 2 = 0"],
        AT_ROOT_TWO | {"rule": "algebraic", "polynomial": "t^2 - 2", "at": {"x": "t", "y": "-t"}},
        "x y",
        "refuted",
    ),
    ("not shown to fail", {"proof.at": {"x": "-t", "y": "t"}}),
    ("a0 is not shown to hold", {"proof.at.x": "t + 1"}),
    ("does not change sign", {"proof.polynomial": "t^2 + 2"}),
)
forge(
    polynomial_certificate(
        "x - 2 >= 0",
        ["x^2 - 2*y = 0"],
        {"rule": "box", "between": {"x": ["7/5", "3/2"], "y": ["1", "1"]}, "inverse": {"x": ["1/3"], "y": []}},
        "x y",
        "refuted",
    ),
    ("not shown to hold a solution", {"proof.between.x": ["3/2", "8/5"]}),
    ("not shown to hold a solution", {"proof.inverse.x": ["0"]}),
    ("out of order", {"proof.between.x": ["3/2", "7/5"]}),
    ("as many unknowns", {"proof.between.y": ["1", "2"]}),
    ("wrong length", {"proof.inverse.y": ["1"]}),
    ("not shown to fail", {"claim.polynomial": "x - 141/100"}),
)


def symbols(text):
    """`x 0 >=:2` is ["x", "0", [">=", 2]], and `_` is a space in a name."""
    words = [word.partition(":") for word in text.split()]
    return [[name.replace("_", " "), int(count)] if count else name for name, _, count in words]


def statement_certificate(claim, given, proof, variables="x s", obligations=()):
    return {
        "format": "soscert/3",
        "verdict": "proved" if isinstance(proof, list) else "refuted",
        "tree": {"claim": symbols(claim), "assumptions": [symbols(text) for text in given]},
        "variables": variables.split(),
        "proof": {"rule": "steps", "steps": proof} if isinstance(proof, list) else proof,
        "obligations": list(obligations),
    }


def closed(goal, given, *terms, variables="x s"):
    return {"rule": "closed", "certificate": polynomial_certificate(goal, given, identity(*terms), variables)}


def by_assumption(fact):
    return closed(fact, [fact], term(a0=1))


# Given FALSE, the step ABSURD closes any branch. So only its own requirements can stop an earlier step.
FALSE = "0 1 >=:2"
ABSURD = closed("1 > 0", [], term())
STEP = "proof.steps.0"
DIVIDE = {"rule": "divisor", "question": 0, "constant": "1", "factors": [{"polynomial": "x", "power": 1}]}
CLEAR = {"rule": "clear", "question": 0}
CASES = {"rule": "cases", "question": 0}
ROOT = {"rule": "root", "question": 0, "variable": "s"}

forge(
    statement_certificate("x 0 >=:2", [FALSE], [ABSURD]),
    *(
        (cause, {"tree.claim": symbols(claim)})
        for cause, claim in [
            ("do not form one tree", "x x"),
            ("too few operands", "x +:2"),
            ("without a sign", "x -1 >=:2"),
            ("no `sec`", "x sec:1"),
            ("no `min`", "x min:1"),
            ("no `<= <`", "x 0 <=_<:2"),
            ("expected a term", "x 0 >=:2 1 +:2"),
            ("expected a formula", "x not:1"),
            ("found: inf", "x inf:0 <:2"),
            ("found: inf", "x inf:0 1 in_[]:3"),
            ("division by 0", "x 0 /:2"),
            ("root of a negative", "x 1 neg:1 sqrt:1 +:2"),
            ("logarithm", "x 0 log:1 +:2"),
            ("arcsine", "x 2 asin:1 +:2"),
            ("index is no whole number", "x 1 surd:2"),
        ]
    ),
    ("expected a formula", {"tree.assumptions": [symbols(FALSE), ["x"]]}),
    ("do not come first", {"variables": ["s", "x"], f"{STEP}.certificate.claim.variables": ["s", "x"]}),
    ("listed twice", {"variables": ["x", "x"], f"{STEP}.certificate.claim.variables": ["x", "x"]}),
    ("left open", {"proof.steps": []}),
    ("no branch is left", {"proof.steps": [ABSURD, ABSURD]}),
    ("no step `trust`", {f"{STEP}.rule": "trust"}),
    ("expected `point`", {"verdict": "refuted"}),
)
forge(
    statement_certificate(
        "x 1 1 x matrix:4 0 >=:2", [FALSE], [closed("1 > 0", [], term(), variables="x y1 y2")], "x y1 y2"
    ),
    ("not symmetric", {"tree.claim.1": "2"}),
    ("not square", {"tree.claim": symbols("x 1 x matrix:3 0 >=:2")}),
    ("compared with a term", {"tree.claim.5": "1"}),
    ("differ in size", {"tree.claim": symbols("x 1 1 x matrix:4 x matrix:1 >=:2")}),
    ("not the whole claim", {"tree.claim": symbols("x 1 1 x matrix:4 0 >=:2 not:1")}),
)
forge(
    statement_certificate("x 0 >=:2", ["x 2 *:2 0 >=:2"], [closed("x >= 0", ["2*x >= 0"], term("1/2", a0=1))]),
    ("assumption 2*x >= 0 is not known", {"tree.assumptions": []}),
    ("assumption 2*x > 0 is not known", {f"{STEP}.certificate.claim.assumptions.0.relation": ">"}),
    ("negation of x >= 0 is not known", {"tree.claim": symbols("x 0 >:2")}),
    ("not those of the file", {f"{STEP}.certificate.claim.variables": ["x"]}),
    ("not the claim's polynomial", {f"{STEP}.certificate.{TERM}.weight": "2"}),
    (
        "expected `proved`",
        {
            f"{STEP}.certificate": polynomial_certificate(
                "x >= 0", [], {"rule": "point", "at": {"x": "-1", "s": "0"}}, "x s", "refuted"
            )
        },
    ),
)
forge(
    statement_certificate("x", [FALSE], [closed("x^2 >= 0", [], term(square="x")) | {"rule": "lemma"}, ABSURD]),
    ("not in use", {f"{STEP}.certificate.claim.polynomial": "s^2", f"{STEP}.certificate.{TERM}.square": "s"}),
    ("is not known", {f"{STEP}.certificate.claim.assumptions": [{"polynomial": "x", "relation": "="}]}),
)
forge(
    statement_certificate("x", [FALSE], [{"rule": "split", "polynomial": "x - 1"}, ABSURD, ABSURD]),
    ("variable s is not available", {f"{STEP}.polynomial": "s"}),
    ("left open", {"proof.steps.2": DROP}),
)
forge(
    statement_certificate("1 x /:2", [FALSE], [DIVIDE, CLEAR, ABSURD]),
    ("do not multiply", {f"{STEP}.constant": "-1"}),
    ("do not multiply", {f"{STEP}.factors.0.power": 2}),
    ("constant is 0", {f"{STEP}.constant": "0"}),
    ("at least 1", {f"{STEP}.factors": [*DIVIDE["factors"], {"polynomial": "x - 1", "power": 0}]}),
    ("no such question", {f"{STEP}.question": 1}),
    ("another kind: divisor", {STEP: DROP}),
    ("another kind: clearing", {"proof.steps.1": CASES}),
    ("another kind: value", {"tree.claim": symbols("x sqrt:1")}),
)
forge(
    # Clearing multiplies by a factor of unknown sign. If it did not, the branch would learn -1 > 0.
    statement_certificate("1 x /:2", ["x 0 >=:2"], [DIVIDE, CLEAR, closed("1 >= 0", [], term())]),
    ("negation of 1 >= 0 is not known", {"tree.assumptions": []}),
)
forge(
    statement_certificate("x sqrt:1", [], [ROOT, by_assumption("s >= 0")]),
    ("assumption s >= 0 is not known", {"tree.claim.1": ["cbrt", 1]}),
    ("x is no spare variable", {f"{STEP}.variable": "x"}),
    ("z is no spare variable", {f"{STEP}.variable": "z"}),
    ("not about a root", {"tree.claim.1": ["log", 1]}),
)
forge(
    statement_certificate("x abs:1", [], [CASES, by_assumption("x >= 0"), by_assumption("-x >= 0")]),
    ("left open", {"proof.steps.2": DROP}),
    ("is not known", {"tree.claim": symbols("x 0 >=:2 x x ite:3")}),
)
forge(
    statement_certificate("x", ["x 0 >=:2 x 0 >:2 or:2"], [CASES, ABSURD, by_assumption("x >= 0")]),
    ("left open", {"proof.steps.2": DROP}),
    ("is not known", {"tree.assumptions.0.5": ["<", 2]}),
)


def enclosure(call, **fields):
    step = {"rule": "enclose", "question": 0, "variable": "s", "range": ["0", "1"], "centre": "0", "bits": 64}
    step |= {"coefficients": [], "power": 0} | fields
    return statement_certificate(call, [FALSE, "x 0 1 in_[]:3"], [step, ABSURD])


ENCLOSURES = [
    enclosure("x exp:1", function="exp", coefficients=["1", "1"], power=2, error=["1/2", "7/5"]),
    enclosure("x cbrt:1", function="root", index=3, error=["0", "1"]),
    enclosure("x log:1", function="log", error=["-inf", "0"]),
    enclosure("x pi:0 +:2", function="pi", range=["0", "0"], error=["3", "22/7"]),
    enclosure("x sin:1", function="sin", coefficients=["0", "9/10"], power=1, error=["-1/2", "1/5"]),
]
forge(
    ENCLOSURES[0],
    ("does not contain", {f"{STEP}.error.1": "1359/1000"}),
    ("does not contain", {f"{STEP}.error.0": "501/1000"}),
    ("does not contain", {f"{STEP}.error": ["7/5", "1/2"]}),
    ("does not contain", {f"{STEP}.range.1": "inf"}),
    ("expected a rational", {f"{STEP}.error.0": "inf"}),
    ("not exact", {f"{STEP}.coefficients.1": "1001/1000"}),
    ("not exact", {f"{STEP}.centre": "1/2"}),
    ("power is above", {f"{STEP}.power": 3}),
    ("centre is outside", {"tree.assumptions.1.1": "1/2", f"{STEP}.range.0": "1/2"}),
    ("not known to be in the range", {f"{STEP}.range.1": "1/2"}),
    ("not known to be in the range", {"tree.assumptions.1": symbols("x 1 <=:2")}),
    ("expected `sin`", {"tree.claim.1": ["sin", 1]}),
    ("x is no spare variable", {f"{STEP}.variable": "x"}),
)
forge(
    ENCLOSURES[1],
    ("not that of the root", {f"{STEP}.index": 2}),
    ("reaches below 0", {f"{STEP}.range.0": "-inf"}),
    ("not inside the domain", {f"{STEP}.coefficients": ["0"], f"{STEP}.error": ["-inf", "inf"]}),
)
forge(ENCLOSURES[2], ("does not contain", {f"{STEP}.error.0": "-1000"}))
forge(
    ENCLOSURES[3],
    ("does not contain", {f"{STEP}.error.1": "333/106"}),
    ("no Taylor coefficients", {f"{STEP}.coefficients": ["3"], f"{STEP}.error": ["-inf", "inf"]}),
)
forge(ENCLOSURES[4], ("does not contain", {f"{STEP}.error.1": "1/11"}))
forge(
    statement_certificate("1 x /:2 1 >:2", ["x 0 >=:2"], {"rule": "point", "at": {"x": "1"}, "bits": 32}, "x"),
    *(
        ("not shown to be a counterexample", changes)
        for changes in [
            {"proof.at.x": "1/2"},
            {"proof.at.x": "-1"},
            {"proof.at.x": "0"},
            {"tree.claim": symbols("x 1 -:2 log:1 1 >:2")},
            {"tree.claim": symbols("x neg:1 sqrt:1 0 *:2 1 >:2")},
            {"tree.claim": symbols("x 1 +:2 asin:1 9 >:2")},
            {"tree.claim": symbols("x 2 >:2 x neg:1 sqrt:1 0 <:2 or:2")},
            {"tree.claim": symbols("x 2 >:2 x 3 >:2 =>:2")},
            {"tree.claim": symbols("x sin:1 2 ^:2 x cos:1 2 ^:2 +:2 1 >=:2")},
        ]
    ),
    ("one value for each", {"proof.at": {}}),
    ("expected `steps`", {"verdict": "proved"}),
)
WITNESS = polynomial_certificate(
    "x >= 0", ["x^2 > 0"], {"rule": "point", "at": {"x": "-1", "s": "0"}}, "x s", "refuted"
)
forge(
    statement_certificate(
        "1 x /:2", [], {"rule": "path", "steps": [DIVIDE | {"case": 0}, CLEAR | {"case": 0}], "witness": WITNESS}
    ),
    ("still has a question", {"proof.steps.1": DROP}),
    ("no such case", {"proof.steps.1.case": 1}),
    ("leaves out x - 1 >= 0", {"tree.assumptions": [symbols("x 1 >=:2")]}),
    ("not shown to fail", {"proof.witness.proof.at.x": "1"}),
    ("not those of the file", {"variables": ["x"]}),
    ("expected `refuted`", {"proof.witness": by_assumption("x >= 0")["certificate"]}),
    (
        "expected `divisor`",
        {
            "tree.claim": symbols("x exp:1"),
            "proof.steps": [
                ENCLOSURES[2]["proof"]["steps"][0]
                | {"function": "exp", "range": ["-inf", "inf"], "error": ["-inf", "inf"], "case": 0}
            ],
            "proof.witness.claim.polynomial": "s",
            "proof.witness.proof.at.s": "-1",
        },
    ),
)

# Where the goal x >= 0 is an assumption too, the first branch is absurd at once.
HOLDS = {"kind": "holds", "condition": 0, "steps": [ABSURD]}
NEEDED = {"kind": "holds-where-needed", "condition": 0, "steps": [by_assumption("x >= 0")]}
ROOT_IS_NONNEGATIVE = [ROOT, by_assumption("s >= 0")]
forge(
    statement_certificate("x sqrt:1", ["x 0 >=:2"], ROOT_IS_NONNEGATIVE, obligations=[HOLDS]),
    ("is not known", {"tree.assumptions": []}),
    ("is not known", {"tree.assumptions": [], "obligations.0": NEEDED}),
    ("no such condition", {"obligations.0.condition": 1}),
    ("there twice", {"obligations": [HOLDS, HOLDS]}),
    ("left open", {"obligations.0.steps": []}),
    ("not of the form u > 0", {"obligations.0.kind": "nonnegative-where-needed"}),
    ("is not known", {"obligations.0": {"kind": "vacuous", "steps": HOLDS["steps"]}}),
    ("expected `holds`", {"obligations.0.kind": "trusted"}),
)
forge(
    statement_certificate("x 0 <:2 x sqrt:1 0 >=:2 or:2", [], ROOT_IS_NONNEGATIVE, obligations=[NEEDED]),
    ("is not known", {"obligations.0": HOLDS}),
    ("is not known", {"tree.claim.2": [">", 2]}),
)
forge(
    statement_certificate(
        "x log:1",
        [FALSE],
        [ABSURD],
        obligations=[{"kind": "nonnegative-where-needed", "condition": 0, "steps": [ABSURD]}],
    ),
    ("needed nowhere", {"tree.claim": ["x"], "tree.assumptions": [symbols(FALSE), symbols("x log:1 0 >:2")]}),
)
forge(
    statement_certificate(f"{FALSE} x 0 >:2 =>:2", [], [ABSURD], obligations=[{"kind": "vacuous", "steps": [ABSURD]}]),
    ("obligations[0].steps[0]: the negation", {"tree.claim": symbols(f"{FALSE} not:1 x 0 >:2 or:2")}),
)


@pytest.mark.parametrize(("valid", "changes", "cause"), FORGERIES)
def test_both_reject_a_forgery(valid, changes, cause):
    assert check(valid).verdict == verify(valid)[0] == valid["verdict"]
    forged = edited(valid, changes)
    with pytest.raises(Invalid, match=re.escape(cause)):
        check(forged)
    assert verify(forged)[0] == "invalid"


def test_both_reject_a_repeated_key_and_a_bad_array():
    valid = json.dumps(ABSURD["certificate"])
    for text in [valid.replace('"weight"', '"weight": "1", "weight"'), "[]", f"[{valid}, {{}}]", valid[:-1]]:
        assert second(text)[0] == verify(text)[0] == "invalid"


@pytest.mark.parametrize("valid", ENCLOSURES)
@pytest.mark.parametrize("changes", [{f"{STEP}.error.1": "10"}, {f"{STEP}.error": ["-inf", "inf"]}])
def test_both_accept_a_wider_error(valid, changes):
    wider = edited(valid, changes)
    assert second(wider)[0] == verify(wider)[0] == "proved"


def test_both_accept_a_genuine_error_widened_at_the_end_that_is_not_used():
    wider = edited(genuine("proved auto pi in (3.14, 3.15)"), {"proof.steps.1.error.1": "4"})
    assert second(wider)[0] == verify(wider)[0] == "proved"


def test_both_accept_a_range_outside_the_domain():
    certificate = enclosure("x 2 -:2 log:1", function="log", range=["-2", "-1"], centre="-1", error=["-inf", "inf"])
    assert second(certificate)[0] == verify(certificate)[0] == "proved"


def test_neither_repeats_what_the_file_says_for_people():
    certificate = genuine("proved auto x + 1/x >= 2 given x >= 0") | {"conditions": [], "notes": ["vacuous"]}
    assert check(certificate) == Result("proved", ("x != 0",), False)
    assert verify(certificate)[1].startswith("Proved: x + 1/x >= 2 given x >= 0 wherever x != 0")


def test_holds_does_not_settle_a_condition_of_a_premise():
    certificate = statement_certificate(
        "x sqrt:1 0 >=:2 x 0 >=:2 and:2 x 0 >=:2 =>:2", [], [ABSURD], obligations=[HOLDS]
    )
    assert check(certificate).conditions == ("x >= 0",)
    assert "wherever x >= 0" in verify(certificate)[1]


# Seeded mutations of genuine certificates

ALIKE = [
    ["<", "<=", ">", ">=", "=", "!="],
    ["+", "-", "*", "/"],
    ["and", "or", "=>", "<=>"],
    ["in []", "in [)", "in (]", "in ()"],
    ["min", "max"],
    ["neg", "abs", "sqrt", "cbrt", "exp", "log", "sin", "cos", "tan", "asin", "atan", "sinh", "cosh", "asinh", "erf"],
    ["holds", "holds-where-needed", "nonnegative-where-needed"],
    ["proved", "refuted"],
    ["lemma", "closed"],
    ["identity", "contradiction"],
]
UNREAD = {"statement", "conditions", "notes", "method", "solver", "gram", "format", "bits"}
NUMBER = re.compile(r"(?<![\w^/])[0-9]+(/[0-9]+)?")


def mutations(certificate, rng):
    """For each kind of mutation, the changes of that kind that this certificate allows."""
    kinds = {}
    for path, value in places(certificate):
        if not path or UNREAD.intersection(path):
            continue
        keys = [key for key in path if isinstance(key, str)]
        if isinstance(value, dict) and path[-2:-1] in [
            ("steps",),
            ("moves",),
            ("obligations",),
            ("assumptions",),
            ("sum",),
        ]:
            kind, new = f"drop from {path[-2]}", DROP
        elif isinstance(value, int):
            kind, new = keys[-1], abs(value + rng.choice([-1, 1]))
        elif not isinstance(value, str):
            continue
        elif group := next((group for group in ALIKE if value in group), None):
            kind, new = f"name in {keys[-1]}", rng.choice([name for name in group if name != value])
        elif value in ("inf", "-inf") and keys[0] != "tree":
            kind, new = keys[-1], value.replace("inf", "1000")
        elif numbers := list(NUMBER.finditer(value)):
            number = rng.choice(numbers)
            other = rng.choice([Fraction(number[0]) + 1, Fraction(number[0]) * 2, Fraction(number[0]) / 2])
            kind, new = keys[-1], f"{value[: number.start()]}{other}{value[number.end() :]}"
        else:
            continue
        if new != value:
            kinds.setdefault((keys[0], kind), []).append({path: new})
    return list(kinds.values())


@pytest.mark.parametrize("line", CLAIMS + STATEMENTS)
def test_the_checkers_agree_on_mutations(line):
    certificate, rng = genuine(line), random.Random(line)
    if len(json.dumps(certificate)) > 20_000 or "^400" in line:
        return  # exact arithmetic in Python is slow, and the small certificates have every rule
    kinds = mutations(certificate, rng)
    for kind in rng.sample(kinds, min(len(kinds), 10 if line in STATEMENTS else 3)):
        changes = rng.choice(kind)
        mutant = edited(certificate, changes)
        (ours, reason), (theirs, printed) = second(mutant), verify(mutant)
        if ours == "proved" and "not shown to lie within its enclosure" in printed:
            continue  # the format lets soscert's bounds be wider than the table's, so a narrowed error may fall between
        assert ours == theirs, (changes, reason, printed)
        if ours == "proved":
            headline, result = printed.splitlines()[0], check(mutant)
            assert bool(result.conditions) == (" wherever " in headline), (changes, headline)
            assert result.vacuous == ("vacuously" in headline), (changes, headline)
