"""The Gram matrices of another solver, made exact."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from . import _native
from ._errors import InputError, NoResult
from ._polynomial import Polynomial
from ._result import Result
from ._statement import Source, facts, rows_of, settings


@dataclass(frozen=True)
class GramBlock:
    """An approximate b^T Q b, for a basis b and a matrix Q.

    `times` is the assumption that it multiplies, or a list of them; a bare polynomial g stands for `g >= 0`.
    """

    basis: Iterable[object]
    matrix: object
    times: object = ()


class Rounded(Result):
    """The result of `round_gram`. A miss is "unknown", and says nothing about the claim."""

    #: Each matrix, rounded and projected: exact and positive semidefinite.
    matrices: list[list[list[Fraction]]]


def _converted(block: GramBlock) -> tuple[list[_native.Polynomial], list[list[float]], list[_native.Polynomial]]:
    try:
        rows = [[float(entry) for entry in row] for row in rows_of(block.matrix)]
    except (TypeError, OverflowError):
        raise InputError("a Gram matrix holds real numbers within the range of a float") from None
    factors = [fact.polynomial._value for fact in facts(block.times)]
    return [Polynomial(element)._value for element in block.basis], rows, factors


def round_gram(
    claim: object,
    basis: Iterable[object] | None = None,
    matrix: object = None,
    *,
    blocks: Iterable[GramBlock] = (),
    given: object = (),
    timeout: float | None = None,
    limits: Mapping[str, int] | None = None,
) -> Rounded:
    """Makes a proof of float Gram matrices whose sum is near the claim's polynomial, modulo its equations.

    One block can be given as `basis` and `matrix`, and any others as `blocks`.

    >>> round_gram("x^2 + x + 1", basis=["x", "1"], matrix=[[1.001, 0.5], [0.5, 0.999]]).verdict
    'proved'
    """
    listed = [*([] if basis is None else [GramBlock(basis, matrix)]), *blocks]
    if not listed or basis is None and matrix is not None:
        raise InputError("give a basis with its matrix, or some blocks")
    source = Source(claim, given)
    try:
        decision, matrices = _native.round_gram(source.texts, list(map(_converted, listed)), settings(timeout, limits))
        result = Rounded(decision, source.symbols, limits=limits)
    except NoResult as miss:
        result, matrices = Rounded(None, source.symbols, str(source), str(miss)), []
    result.matrices = matrices
    return result
