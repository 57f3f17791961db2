"""Whatever a caller gives as a statement, as the texts that the extension reads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from . import _native
from ._errors import InputError
from ._names import Symbols, join, sign_relation
from ._numbers import exact, is_number, is_sympy, written
from ._polynomial import Constraint, Polynomial


@dataclass(frozen=True)
class Semidefinite:
    """The claim that a symmetric matrix is positive semidefinite."""

    rows: list[list[object]]


def rows_of(matrix: Any) -> list[list[Any]]:
    """From nested lists, or a matrix of NumPy or SymPy."""
    try:
        return [list(row) for row in (matrix.tolist() if hasattr(matrix, "tolist") else matrix)]
    except TypeError:
        raise InputError("expected a matrix, as a list of rows or an array") from None


def semidefinite(matrix: object) -> Semidefinite:
    """The claim that a symmetric matrix of numbers or terms is positive semidefinite."""
    return Semidefinite(rows_of(matrix))


def each(given: object) -> list[object]:
    """One assumption, or several."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def settings(
    timeout: float | None,
    limits: Mapping[str, int] | None,
    method: str = "auto",
    order: int | None = None,
    solver: str | None = None,
    shortest: bool = False,
) -> _native.Settings:
    try:
        return _native.Settings(timeout, dict(limits or {}), method, order, solver, shortest)
    except OverflowError:
        raise InputError("a limit or an order is out of range") from None


def _text(item: object, symbols: Symbols) -> str:
    if isinstance(item, str):
        # A lone surrogate becomes a character that the reader refuses in its place.
        return item.encode(errors="replace").decode()
    if isinstance(item, Constraint):
        return f"{_text(item.polynomial, symbols)} {item.relation} 0"
    if isinstance(item, Polynomial):
        join(symbols, item._symbols)
        return str(item)
    if isinstance(item, Semidefinite):
        rows = ("[" + ", ".join(f"({_text(entry, symbols)})" for entry in row) + "]" for row in item.rows)
        return f"[{', '.join(rows)}] >= 0"
    if is_sympy(item):
        from ._from_sympy import formula, is_term, term

        try:
            return term(item, symbols) if is_term(item) else formula(item, symbols)
        except RecursionError:
            raise InputError("the expression is nested too deeply") from None
    if is_number(item):
        return written(exact(item))
    refuse(item)


def refuse(item: object) -> NoReturn:
    if isinstance(item, bool):
        raise InputError(f"Python has made this {item} already; for an equation, write `Eq(p, q)` or `p.equals(q)`")
    raise InputError(f"expected a text, a SymPy expression or a constraint, not {type(item).__name__}")


def facts(given: object) -> list[Constraint]:
    """Polynomial relations, one by one. A bare polynomial means `>= 0`."""
    found = []
    for item in each(given):
        if isinstance(item, Polynomial | Constraint):
            found.append(item if isinstance(item, Constraint) else item >= 0)
            continue
        symbols: Symbols = {}
        for value, relation in _native.facts(_text(item, symbols)):
            found.append(Constraint(Polynomial(value), relation))
            found[-1].polynomial._symbols = symbols
    return found


class Source:
    """The text of a claim or term, those of its assumptions, and the symbols in them."""

    def __init__(self, claim: object, given: object) -> None:
        self.symbols: Symbols = {}
        head, assumptions = _text(claim, self.symbols), [_text(item, self.symbols) for item in each(given)]
        for name, symbol in sorted(self.symbols.items()):
            if relation := sign_relation(symbol):
                assumptions.append(f"{name} {relation} 0")
        self.texts = (head, assumptions)
        #: Warnings about names, such as `xy` beside `x` and `y`, are for what was typed.
        self.is_typed = isinstance(claim, str)

    def __str__(self) -> str:
        head, assumptions = self.texts
        return f"{head} given {', '.join(assumptions)}" if assumptions else head
