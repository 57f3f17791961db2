"""Real roots, and every method on one claim."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from . import _native
from ._errors import NoResult
from ._numbers import whole
from ._polynomial import Polynomial
from ._result import Verdict
from ._statement import Source, settings


@dataclass(frozen=True)
class Root:
    """An interval that holds one real root and no other. The ends of a rational root are equal."""

    low: Fraction
    high: Fraction
    multiplicity: int

    def __float__(self) -> float:
        return float((self.low + self.high) / 2)


def roots(
    polynomial: object, *, digits: int = 16, timeout: float | None = None, limits: Mapping[str, int] | None = None
) -> list[Root]:
    """The real roots of a polynomial in one variable, ascending, to so many significant digits.

    For an array of coefficients, whose order differs between libraries, there is `Polynomial.from_coefficients`.

    Raises:
        NoResult: Time ran out.
    """
    found = _native.roots(Polynomial(polynomial)._value, whole(digits, "digits"), settings(timeout, limits))
    return [Root(*root) for root in found]


@dataclass(frozen=True)
class Run:
    """What one method made of a claim."""

    method: str
    verdict: Verdict
    seconds: float
    reason: str | None


@dataclass(frozen=True)
class Crosscheck:
    """A run for each method that applies. It is true if they agree on a proof."""

    runs: list[Run]

    @property
    def agrees(self) -> bool:
        """Whether no two verdicts differ."""
        return len({run.verdict for run in self.runs} - {"unknown"}) <= 1

    @property
    def verdict(self) -> Verdict:
        """That of the checked certificates. Root isolation, which has none, can only disagree."""
        checked = [run.verdict for run in self.runs if run.verdict != "unknown" and run.method != "isolation"]
        return checked[0] if checked and self.agrees else "unknown"

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def __str__(self) -> str:
        lines = (f"{run.method:16}{run.verdict:9}{run.seconds:8.3f} s  {run.reason or ''}" for run in self.runs)
        return "\n".join(line.rstrip() for line in lines)


def crosscheck(
    claim: object, given: object = (), *, timeout: float | None = None, limits: Mapping[str, int] | None = None
) -> Crosscheck:
    """Runs every method that applies. They share `timeout`, or get 10 seconds each."""
    try:
        runs = _native.crosscheck(Source(claim, given).texts, settings(timeout, limits))
    except NoResult:
        runs = []
    return Crosscheck(
        [Run(method, cast(Verdict, verdict), seconds, reason) for method, verdict, seconds, reason in runs]
    )
