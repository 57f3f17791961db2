"""The identities of a checked certificate, in SymPy."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import sympy

from ._errors import InputError
from ._names import Symbols

#: The polynomial of each fact, by its name in the certificate.
Facts = dict[str, Any]


def _factor(text: str, symbols: Symbols) -> Any:
    if text[0].isdigit():
        # Unlike int, Decimal reads any number of digits.
        return sympy.Rational(*(int(Decimal(part)) for part in text.split("/")))
    name, _, exponent = text.partition("^")
    return symbols.get(name, sympy.Symbol(name)) ** int(exponent or 1)


def _polynomial(text: str, symbols: Symbols) -> Any:
    terms = []
    for term in text.replace(" - ", " + -").split(" + "):
        product = sympy.Mul(*(_factor(factor, symbols) for factor in term.removeprefix("-").split("*")))
        terms.append(-product if term.startswith("-") else product)
    return sympy.Add(*terms)


def _product(factors: list[Any]) -> Any:
    """Unevaluated, or SymPy would multiply a weight into a sum."""
    return sympy.Mul(*[factor for factor in factors if factor != 1], evaluate=False)


def _term(term: dict[str, Any], facts: Facts, symbols: Symbols) -> Any:
    if "multiple" in term:
        return _product([_polynomial(term["multiple"], symbols), facts[term["of"]]])
    factors = [_factor(term["weight"], symbols), _polynomial(term.get("square", "1"), symbols) ** 2]
    return _product(factors + [facts[name] ** power for name, power in term.get("times", {}).items()])


def _sum(terms: list[dict[str, Any]], facts: Facts, symbols: Symbols) -> Any:
    return sympy.Add(*(_term(term, facts, symbols) for term in terms), evaluate=False)


def _derive(steps: list[dict[str, Any]], facts: Facts, symbols: Symbols) -> Iterator[Any]:
    """Adds each step to the facts, and gives the equation of each that shows a polynomial to be zero."""
    for index, step in enumerate(steps):
        facts[f"s{index}"] = total = _sum(step["sum"], facts, symbols)
        if "zero" in step:
            facts[f"s{index}"] = root = _polynomial(step["zero"], symbols)
            yield sympy.Eq(root ** step["power"], total, evaluate=False)


def _walk(proof: dict[str, Any], facts: Facts, symbols: Symbols) -> Iterator[Any]:
    if proof["rule"] == "cases":
        name, split = f"c{sum(name.startswith('c') for name in facts)}", _polynomial(proof["split"], symbols)
        yield from _walk(proof["nonnegative"], facts | {name: split}, symbols)
        yield from _walk(proof["negative"], facts | {name: -split}, symbols)
    elif "steps" in proof:
        yield from _derive(proof["steps"], facts, symbols)
        left = -facts["n"] if proof["rule"] == "identity" else 0
        yield sympy.Eq(left, facts[f"s{len(proof['steps']) - 1}"], evaluate=False)
    else:
        raise InputError(f"the rule `{proof['rule']}` is more than identities; `to_json` has it")


def _facts(claim: dict[str, Any], symbols: Symbols) -> Facts:
    assumptions = {f"a{i}": _polynomial(fact["polynomial"], symbols) for i, fact in enumerate(claim["assumptions"])}
    return assumptions | {"n": -_polynomial(claim["polynomial"], symbols)}


def _parts(stored: Any) -> list[dict[str, Any]]:
    """The certificates of polynomial claims."""
    if isinstance(stored, dict) and stored.get("format") == "soscert/1":
        return [stored]
    inner = stored.values() if isinstance(stored, dict) else stored if isinstance(stored, list) else ()
    return [part for item in inner for part in _parts(item)]


def identities(stored: Any, symbols: Symbols) -> list[Any]:
    return [found for part in _parts(stored) for found in _walk(part["proof"], _facts(part["claim"], symbols), symbols)]


def decomposition(stored: Any, symbols: Symbols) -> Any:
    if _parts(stored) == [stored]:
        proof, facts = stored["proof"], _facts(stored["claim"], symbols)
        if proof["rule"] == "identity":
            return list(_walk(proof, facts, symbols))[-1].rhs
        # With a multiplier h, the proof is h*(-p) + S = 0 wherever h is positive.
        if proof["rule"] == "cases":
            proof, facts["c0"] = proof["negative"], -_polynomial(proof["split"], symbols)
        if proof["rule"] == "contradiction":
            *earlier, last = proof["steps"]
            negated = _negated(last)
            if {term["times"]["n"] for term in negated} == {1} and not any(_negated(step) for step in earlier):
                list(_derive(earlier, facts, symbols))
                others = _sum([term for term in last["sum"] if term not in negated], facts, symbols)
                return _product([others, sympy.Pow(_sum(negated, facts | {"n": sympy.S.One}, symbols), -1)])
    raise InputError("this certificate is not one sum of squares; `identities` lists the parts of a proof")


def _negated(step: dict[str, Any]) -> list[dict[str, Any]]:
    """The terms that hold the negated claim."""
    return [term for term in step["sum"] if "n" in term.get("times", {})]
