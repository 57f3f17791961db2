"""Certified bounds on an optimum."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from . import _native
from ._errors import NoResult, warn
from ._names import label
from ._numbers import Number, exact
from ._polynomial import Polynomial
from ._result import Result
from ._statement import Source, settings


@dataclass(frozen=True)
class Bounds:
    """What is certified of an optimum. It is true if both ends are as close as was asked."""

    #: The optimum lies between these. An end that was not found is `None`.
    lower: Fraction | None = None
    upper: Fraction | None = None
    #: The proof that no point goes beyond the outer end, or that there is no point at all.
    certificate: Result | None = field(default=None, repr=False)
    #: The inner end is reached at the counterexample of this.
    witness: Result | None = field(default=None, repr=False)
    #: Where the term is unbounded, each variable in `t` and `t_inverse`, for `t` from `start` up.
    curve: dict[str, Polynomial] | None = None
    start: Fraction | None = None
    #: Why the ends are further apart than was asked.
    reason: str | None = None

    @property
    def status(self) -> Literal["exact", "enclosed", "bounded", "unbounded", "infeasible", "unknown"]:
        """As in the command's JSON."""
        if self.lower is not None and self.upper is not None:
            return "exact" if self.lower == self.upper else "enclosed"
        if self.reason is not None:
            return "unknown"
        if self.lower is None and self.upper is None:
            return "infeasible" if self.curve is None else "unbounded"
        return "bounded"

    @property
    def point(self) -> dict[str, Fraction] | None:
        """A rational point that reaches the inner end."""
        return None if self.witness is None else self.witness.counterexample

    def __bool__(self) -> bool:
        return self.reason is None and self.status in ("exact", "enclosed")

    def __str__(self) -> str:
        ends = ", ".join("?" if end is None else str(Polynomial(end)) for end in (self.lower, self.upper))
        found = self.status if self.status in ("unbounded", "infeasible") else f"{self.status}: [{ends}]"
        return f"{found}; {self.reason}" if self.reason else found


def _bounds(source: Source, limits: Mapping[str, int] | None, search: Callable[[], _native._Bracket]) -> Bounds:
    try:
        found = search()
    except NoResult as error:
        return Bounds(reason=str(error))
    warn(found["warnings"] if source.is_typed else [], depth=2)
    bound, witness = (
        Result(part, source.symbols, limits=limits) if part else None for part in (found["bound"], found["witness"])
    )
    curve = {label(name, source.symbols): Polynomial(x) for name, x in found["curve"]}
    return Bounds(found["lower"], found["upper"], bound, witness, curve or None, found["start"], found["shortfall"])


def minimize(
    term: object,
    given: object = (),
    *,
    gap: Number = Fraction(1, 10**9),
    relative_gap: Number = 0,
    timeout: float | None = None,
    order: int | None = None,
    solver: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> Bounds:
    """Encloses the infimum of a term, to within `gap` or `relative_gap` times its size.

    When time runs out, the best ends so far are the result. The other arguments are those of `prove`.

    >>> minimize("x + 4/x", given="x > 0").lower
    Fraction(4, 1)
    """
    source, chosen = Source(term, given), settings(timeout, limits, order=order, solver=solver)
    return _bounds(
        source, limits, lambda: _native.optimize(source.texts, False, exact(gap), exact(relative_gap), chosen)
    )


def maximize(
    term: object,
    given: object = (),
    *,
    gap: Number = Fraction(1, 10**9),
    relative_gap: Number = 0,
    timeout: float | None = None,
    order: int | None = None,
    solver: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> Bounds:
    """Encloses the supremum, as `minimize` does the infimum."""
    source, chosen = Source(term, given), settings(timeout, limits, order=order, solver=solver)
    return _bounds(
        source, limits, lambda: _native.optimize(source.texts, True, exact(gap), exact(relative_gap), chosen)
    )


def supnorm(
    term: object,
    given: object = (),
    *,
    bits: int = 20,
    timeout: float | None = None,
    limits: Mapping[str, int] | None = None,
) -> Bounds:
    """Encloses the supremum of a term's absolute value, with ends that agree to so many bits.

    >>> f"{float(supnorm('sin(x) - x', given='x in [0, 1]').upper):.4f}"
    '0.1585'
    """
    source, chosen = Source(term, given), settings(timeout, limits)
    return _bounds(source, limits, lambda: _native.supnorm(source.texts, min(max(bits, 0), 2**31), chosen))
