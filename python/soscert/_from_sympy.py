"""SymPy's trees in the statement language. Only their structure is read, and never their printed form."""

from typing import Any

import sympy

from ._errors import InputError
from ._names import Symbols, join, name_of
from ._numbers import exact, written

_ELEMENTARY = ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "erf")
_FUNCTIONS = {sympy.Abs: "abs", sympy.Min: "min", sympy.Max: "max"} | {getattr(sympy, f): f for f in _ELEMENTARY}
_CONSTANTS = {sympy.pi: "\\pi", sympy.E: "exp(1)"}
_RELATIONS = {sympy.Ge: ">=", sympy.Gt: ">", sympy.Le: "<=", sympy.Lt: "<", sympy.Eq: "=", sympy.Ne: "!="}
_CONNECTIVES = {sympy.And: " and ", sympy.Or: " or ", sympy.Implies: " => "}


def is_term(node: Any) -> bool:
    return isinstance(node, sympy.Expr | sympy.Poly)


def formula(node: Any, symbols: Symbols) -> str:
    """A relation, or several with connectives. Its symbols are added to `symbols`."""
    if node.func in _RELATIONS:
        return f"{term(node.lhs, symbols)} {_RELATIONS[node.func]} {term(node.rhs, symbols)}"
    if node.func in _CONNECTIVES:
        return _CONNECTIVES[node.func].join(f"({formula(part, symbols)})" for part in node.args)
    if node.func is sympy.Not:
        return f"not ({formula(node.args[0], symbols)})"
    if node.func is sympy.Contains:
        return f"{term(node.args[0], symbols)} in {_set(node.args[1], symbols)}"
    if node is sympy.true or node is sympy.false:
        return "0 >= 0" if node else "0 > 0"
    raise InputError(f"expected a relation, not {node}")


def _set(node: Any, symbols: Symbols) -> str:
    if isinstance(node, sympy.FiniteSet):
        return "{" + ", ".join(term(element, symbols) for element in node.args) + "}"
    if not isinstance(node, sympy.Interval):
        raise InputError(f"expected an interval or a finite set, not {node}")
    low = "-inf" if node.start is sympy.S.NegativeInfinity else term(node.start, symbols)
    high = "inf" if node.end is sympy.oo else term(node.end, symbols)
    return f"{'(' if node.left_open else '['}{low}, {high}{')' if node.right_open else ']'}"


def term(node: Any, symbols: Symbols) -> str:
    """A term. Its symbols are added to `symbols`."""
    if isinstance(node, sympy.Poly) and node.domain.characteristic() == 0:
        return term(node.as_expr(), symbols)
    if isinstance(node, sympy.Symbol) or isinstance(node, sympy.Indexed) and all(i.is_Integer for i in node.indices):
        join(symbols, {name_of(node): node})
        return name_of(node)
    if not isinstance(node, sympy.Expr):
        raise InputError(f"expected a real term, not {node}")
    if node.is_Rational or node.is_Float:
        return written(exact(node))
    if node in _CONSTANTS:
        return _CONSTANTS[node]
    if node.is_Add:
        parts = [term(part, symbols) for part in reversed(node.args)]
        return parts[0] + "".join(f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])
    if node.is_Mul:
        return _product(node.args, symbols)
    if node.is_Pow and node.exp == sympy.S.Half:
        return f"sqrt({term(node.base, symbols)})"
    if node.is_Pow:
        return f"{_tight(node.base, symbols)}^{_tight(node.exp, symbols)}"
    if node.func in _FUNCTIONS and (node.func is not sympy.log or len(node.args) == 1):
        return f"{_FUNCTIONS[node.func]}({', '.join(term(argument, symbols) for argument in node.args)})"
    raise InputError(f"{node} is not a term that soscert takes")


def _tight(node: Any, symbols: Symbols) -> str:
    """A term that can be a base, an exponent or a divisor."""
    text = term(node, symbols)
    return text if node.is_Symbol or node.is_Function or text.isdigit() else f"({text})"


def _product(factors: tuple[Any, ...], symbols: Symbols) -> str:
    above, below = [], []
    for index, factor in enumerate(factors):
        if factor.is_Pow and factor.exp == -1:
            below.append(_tight(factor.base, symbols))
        elif factor.is_Pow or index == 0 and factor.is_Number:
            above.append(term(factor, symbols))
        else:
            above.append(_tight(factor, symbols))
    text = "/".join(["*".join(above) or "1", *below])
    return "-" + text.removeprefix("-1*") if text.startswith("-1*") else text
