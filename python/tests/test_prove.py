import doctest
import importlib
import json
import pickle
import pkgutil
from fractions import Fraction

import numpy as np
import pytest

import soscert


@pytest.mark.parametrize("module", [found.name for found in pkgutil.iter_modules(soscert.__path__)])
def test_docstrings(module):
    assert doctest.testmod(importlib.import_module(f"soscert.{module}")).failed == 0


def test_only_a_proof_is_true():
    results = [
        soscert.prove("x^2 + 1 > 0"),
        soscert.prove("x^2 > 0"),
        soscert.prove("x^2 + y^2 >= x*y", method="lagrange"),
    ]
    assert [(result.verdict, bool(result)) for result in results] == [
        ("proved", True),
        ("refuted", False),
        ("unknown", False),
    ]
    assert results[1].counterexample == {"x": 0} and "one variable" in results[2].reason
    for result in results:
        copy = pickle.loads(pickle.dumps(result))
        assert (str(copy), repr(copy)) == (str(result), repr(result))


def test_an_irrational_counterexample_is_not_given_as_exact():
    result = soscert.prove("x > 0 given x^2 = 2")
    assert result.counterexample is None and float(result.approximate_counterexample["x"]) == pytest.approx(-(2**0.5))


def test_a_certificate_is_checked_against_its_claim():
    stored = soscert.prove("x + 1/x >= 2 given x >= 0").to_json()
    for form in (stored, stored.encode("utf-16"), json.loads(stored)):
        assert soscert.verify(form).conditions == ["x != 0"]
    assert soscert.verify(stored, "x+1/x >= 2", given="x >= 0")
    forged = json.loads(stored)
    forged["tree"] = json.loads(soscert.prove("x + 1/x >= 1 given x >= 0").to_json())["tree"]
    for arguments in [(stored, "x + 1/x >= 3 given x >= 0"), (forged,), ("{",)]:
        with pytest.raises(soscert.InvalidCertificate):
            soscert.verify(*arguments)


def test_a_forged_pickle_is_rejected():
    with pytest.raises(soscert.InvalidCertificate):
        pickle.loads(pickle.dumps(soscert.prove("x^2 - 2*x + 1 >= 0")).replace(b"2*x", b"3*x"))


def test_numbers_are_exact_at_any_length():
    (x,) = soscert.variables("x")
    assert soscert.prove(x > Fraction(1, 10), given=x >= 0.1, floats="binary")
    assert soscert.prove(x > np.float32(0.1), given=x >= np.float64(0.1), floats="binary").verdict == "refuted"
    assert soscert.prove(x > 10**6000, given=x.equals(10**6000)).counterexample == {"x": 10**6000}


def test_a_typed_float_gets_a_verdict_only_if_both_readings_give_it():
    (x,) = soscert.variables("x")
    square = x**2 - 0.2 * x + 0.01 >= 0
    with pytest.raises(soscert.InputError, match=r"the float 0\.(2|01) "):
        soscert.prove(square)
    assert soscert.prove(square, floats="decimal")
    assert soscert.prove(square, floats="binary").verdict == "refuted"
    assert soscert.prove(x**2 - 0.2 * x + 0.02 > 0)
    assert soscert.prove(x**2 - 0.2 * x > 0).verdict == "refuted"
    # A computed float, with all its digits, is the binary fraction that it is.
    assert soscert.prove(x > Fraction(3, 10), given=x >= 0.1 + 0.2)
    with pytest.raises(soscert.InputError, match="decimal"):
        soscert.prove(square, floats="exact")


def test_a_claim_must_be_defined_where_it_is_assumed():
    for call in (soscert.prove, soscert.minimize, soscert.maximize):
        with pytest.raises(soscert.InputError, match="assume x >= 0"):
            call("sqrt(x) + 1", given="x in [-2, 1]")
    assert soscert.prove("sqrt(x) >= 0", where_defined=True).conditions == ["x >= 0"]
    assert soscert.prove("x < 0 or sqrt(x) >= 0")


def test_a_vacuous_proof_says_so():
    with pytest.warns(soscert.StatementWarning) as warned:
        result = soscert.prove("x > 5 given x > 1, x < 0")
    assert warned[0].filename == __file__
    assert str(result).startswith("Proved vacuously") and result.notes


@pytest.mark.parametrize(
    "call",
    [
        lambda x: soscert.prove("x +* 1"),
        lambda x: soscert.prove("\ud800"),
        lambda x: soscert.prove("(" * 10**6),
        lambda x: soscert.Polynomial("(x + y + z)^100000"),
        lambda x: soscert.prove(None),
        lambda x: soscert.prove(x >= 0, given=[x == 1]),
        lambda x: soscert.prove(x >= float("nan")),
        lambda x: soscert.prove("x", method="guess"),
        lambda x: soscert.prove("x", timeout=-1),
        lambda x: soscert.prove("x", limits={"degree": -1}),
        lambda x: x ** (10**9),
        lambda x: x**-1,
        lambda x: soscert.minimize("x >= 0"),
        lambda x: soscert.minimize("x", gap=0),
        lambda x: soscert.roots([1, 0, -2]),
        lambda x: soscert.round_gram("x^2", ["x"], np.eye(2)),
        lambda x: soscert.round_gram("x^2", ["x"], [[np.inf]]),
        lambda x: soscert.solve("find a, b\nrequire a*b >= 1"),
    ],
)
def test_bad_input_is_a_value_error(call):
    with pytest.raises(ValueError):
        call(soscert.Polynomial("x"))


def test_an_error_names_its_place_and_a_slip_is_refused():
    with pytest.raises(soscert.ParseError) as caught:
        soscert.prove("x^2\n + ) > 0")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.line, copy.column) == (2, 4) and str(copy).startswith("line 2")
    with pytest.raises(soscert.ParseError, match="x\\*y"):
        soscert.prove("x^2 + y^2 >= xy")


def test_a_chain_of_constraints_is_not_cut_in_half():
    (x,) = soscert.variables("x")
    with pytest.raises(TypeError):
        soscert.prove(x >= 0, given=0 <= x <= 1)


def test_optima():
    found = pickle.loads(pickle.dumps(soscert.minimize("x^4 - 3*x", gap=1e-9)))
    assert found and found.certificate and 0 <= found.upper - found.lower <= 1e-9
    assert found.point["x"] ** 4 - 3 * found.point["x"] <= found.upper
    assert soscert.maximize("x*y", given="x + y = 2").status == "exact"
    assert soscert.maximize("x^2").status == "unbounded"
    assert soscert.minimize("x", given="x^2 < 0").status == "infeasible"


def test_roots_and_crosscheck():
    found = soscert.roots(
        soscert.Polynomial.from_coefficients(np.array([-2.0, 0, 1])) * soscert.Polynomial("3x - 1") ** 2
    )
    assert [float(root) for root in found] == pytest.approx([-(2**0.5), 1 / 3, 2**0.5])
    assert found[1] == soscert.Root(Fraction(1, 3), Fraction(1, 3), 2)
    compared = soscert.crosscheck("x > 0 given x^3 = 2")
    assert compared and {"sdp", "lagrange", "isolation"} <= {run.method for run in compared.runs}


def test_gram_matrices():
    exact = soscert.round_gram("x^2 + x + 1", basis=["x", "1"], matrix=np.array([[1.01, 0.49], [0.5, 1]]))
    assert pickle.loads(pickle.dumps(exact)).matrices == [[[1, Fraction(1, 2)], [Fraction(1, 2), 1]]]
    assert soscert.round_gram("x^2 + 3*x + 1", ["x", 1], np.eye(2)).verdict == "unknown"
    blocks = [soscert.GramBlock(["x", 1], [[1, 0.5], [0.5, 1]]), soscert.GramBlock([1], [[0.999]], times="x^2 <= 1")]
    assert soscert.round_gram("x + 2 > 0", blocks=blocks, given="x^2 <= 1")


def test_a_matrix_inequality():
    (x,) = soscert.variables("x")
    matrix = np.array([[x**2 + 1, 2 * x], [2 * x, 1]])
    result = soscert.prove(soscert.semidefinite(matrix))
    assert (result.vector @ matrix @ result.vector).subs(result.counterexample).to_fraction() < 0
    assert soscert.prove(soscert.semidefinite(matrix), given=3 * x**2 <= 1)


def test_programs():
    text = "find c\nrequire x^2 - 2*x + c >= 0\nminimize c"
    solution = pickle.loads(pickle.dumps(soscert.solve(text)))
    assert solution.values == {"c": 1} and soscert.verify_solution(solution.to_json(), text).objective == 1
    with pytest.raises(soscert.InvalidCertificate):
        soscert.verify_solution(solution.to_json(), text.replace("2*x", "3*x"))
    assert not soscert.solve("find c\nrequire c >= x")

    (x,), program = soscert.variables("x"), soscert.Program()
    p, level = program.polynomial("p", [x], degree=2), program.number("level")
    program.require([p >= -1, p <= 1], given="x in [-1, 1]")
    program.require(p.integrate(x, 0, 1).equals(Fraction(-1, 3)))
    program.require(soscert.semidefinite([[p.diff(x).subs({x: 1}), level], [level, 1]]))
    program.maximize(level)
    for copy in (program, pickle.loads(pickle.dumps(program))):
        assert float(copy.solve().objective) == pytest.approx(2, abs=1e-5)


def test_every_public_object_pickles():
    (x,) = soscert.variables("x")
    objects = [
        x**2 - 0.1,
        x >= 1,
        soscert.semidefinite([[x, 1], [1, x]]),
        soscert.prove("exp(x) >= 1 + x"),
        soscert.minimize("x^2 - x"),
        soscert.supnorm("sin(x) - x", given="x in [0, 1]"),
        soscert.roots(x**2 - 2)[0],
        soscert.crosscheck("x^2 >= 0"),
        soscert.GramBlock(["x"], [[1]]),
        soscert.solve("find c\nrequire c >= 1\nminimize c"),
    ]
    for original in objects:
        assert repr(pickle.loads(pickle.dumps(original))) == repr(original)


def test_exports_take_a_name_and_notebooks_get_latex():
    proof = soscert.prove("x + 1/x >= 2 given x > 0", shortest=True)
    assert "Theorem am_gm" in proof.to_coq("am_gm")
    assert "Module Soscert" in soscert.checker("coq")
    assert r"\frac{1}{x}" in proof._repr_latex_()
    with pytest.raises(ValueError, match="must be a letter"):
        proof.to_lean("two words")


def test_a_proof_with_an_export_can_be_asked_for():
    claim = "abs(exp(sin(x)) - (1 + x + x^2/2 - x^4/8 - x^5/15)) <= 3e-10 given x in [-1/16, 1/16]"
    with pytest.raises(soscert.InputError):
        soscert.prove(claim).to_coq()
    assert "Theorem" in soscert.prove(claim, prefer_exportable=True).to_coq()
