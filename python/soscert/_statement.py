"""Whatever a caller gives as a statement, as the texts and trees that the extension takes."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from . import _native
from ._errors import InputError
from ._floats import Floats, Reading, readings_for
from ._names import Symbols, join, sign_relation
from ._numbers import is_number, is_sympy
from ._polynomial import Constraint, Polynomial
from ._tree import Text, Tree, as_read, safe_text, typed_in

#: A search that starts with no time left gets this many seconds, in which it notices that.
_LEAST_SECONDS = 1e-3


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


class Settings:
    """The settings of one call. All the searches of that call share its `timeout`."""

    def __init__(
        self,
        timeout: float | None,
        limits: Mapping[str, int] | None,
        method: str = "auto",
        order: int | None = None,
        solver: str | None = None,
        shortest: bool = False,
        where_defined: bool = False,
        prefer_exportable: bool = False,
        poll: Callable[[], None] | None = None,
    ) -> None:
        self._timeout, self._start = timeout, time.monotonic()
        self._others = (dict(limits or {}), method, order, solver, shortest, where_defined, prefer_exportable, poll)

    def now(self) -> _native.Settings:
        """For a search that starts now."""
        left = self._timeout
        if left is not None and left > 0:
            left = max(left - (time.monotonic() - self._start), _LEAST_SECONDS)
        try:
            return _native.Settings(left, *self._others)
        except OverflowError:
            raise InputError("a limit or an order is out of range") from None


def _part(item: object, symbols: Symbols) -> str | Tree:
    """A text as it is, and anything else as a tree."""
    if isinstance(item, str):
        return safe_text(item)
    if isinstance(item, Constraint):
        return _compared_with_zero(_term(item.polynomial, symbols), item.relation)
    if isinstance(item, Semidefinite):
        if any(len(row) != len(item.rows) for row in item.rows):
            raise InputError("a matrix must be square")
        entries = [symbol for row in item.rows for entry in row for symbol in _term(entry, symbols)]
        return _compared_with_zero([*entries, ("matrix", len(item.rows) ** 2)], ">=")
    return _term(item, symbols)


def _compared_with_zero(term: Tree, relation: str) -> Tree:
    return [*term, Fraction(0), (relation, 2)]


def _term(item: object, symbols: Symbols) -> Tree:
    if is_sympy(item):
        from ._from_sympy import tree_of

        return tree_of(item, symbols)
    if isinstance(item, str):
        return [Text(safe_text(item))]
    if not isinstance(item, Polynomial) and not is_number(item):
        refuse(item)
    p = Polynomial(item)
    join(symbols, p._symbols)
    return p._as_tree()


def refuse(item: object) -> NoReturn:
    if isinstance(item, bool):
        raise InputError(f"Python has made this {item} already; for an equation, write `Eq(p, q)` or `p.equals(q)`")
    raise InputError(f"expected a text, a SymPy expression or a constraint, not {type(item).__name__}")


def facts(given: object, declared: Iterable[str] = ()) -> list[Constraint]:
    """Polynomial relations, one by one. A bare polynomial means `>= 0`. The `declared` names are variables."""
    found = []
    for item in each(given):
        if isinstance(item, Polynomial | Constraint):
            found.append(item if isinstance(item, Constraint) else item >= 0)
            continue
        symbols: Symbols = {}
        part = _part(item, symbols)
        readings = {
            reading: _native.facts((list(declared), [as_read(part, reading)]))
            for reading in readings_for(typed_in(part), None)
        }
        for index, (_, relation) in enumerate(readings["binary"]):
            p = Polynomial()
            p._set({reading: listed[index][0] for reading, listed in readings.items()}.__getitem__, typed_in(part))
            p._symbols = symbols
            found.append(Constraint(p, relation))
    return found


class Source:
    """A claim or a term, its assumptions, and the symbols in them."""

    def __init__(self, claim: object, given: object, floats: Floats = None) -> None:
        self.symbols: Symbols = {}
        self._parts = [_part(item, self.symbols) for item in [claim, *each(given)]]
        for name, symbol in sorted(self.symbols.items()):
            if relation := sign_relation(symbol):
                self._parts.append(_compared_with_zero([name], relation))
        #: A float in it that was probably typed, and the readings under which an answer must hold.
        self.typed = next(filter(None, map(typed_in, self._parts)), None)
        self.readings = readings_for(self.typed, floats)

    def as_read(self, reading: Reading) -> _native._Source:
        """For the extension. The variables of the trees are declared in the texts too."""
        parts = [as_read(part, reading) for part in self._parts]
        symbols = [symbol for part in parts if isinstance(part, list) for symbol in part]
        declared = {symbol for symbol in symbols if isinstance(symbol, str)}
        declared.update(name for p in symbols if isinstance(p, _native.Polynomial) for name in p.variables())
        return list(declared), parts

    def __str__(self) -> str:
        """What can be said of a statement that there was no time to read."""
        head, *assumptions = (part if isinstance(part, str) else "..." for part in self._parts)
        return f"{head} given {', '.join(assumptions)}" if assumptions else head
