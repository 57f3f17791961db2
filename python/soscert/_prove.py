"""Proving, and checking what was stored."""

import contextlib
import json
import warnings
from collections.abc import Mapping

from . import _native
from ._errors import InvalidCertificate, NoResult, StatementWarning
from ._floats import Floats, Reading, disagreement
from ._result import Result
from ._statement import Settings, Source


def prove(
    claim: object,
    given: object = (),
    *,
    timeout: float | None = None,
    method: str = "auto",
    order: int | None = None,
    solver: str | None = None,
    shortest: bool = False,
    where_defined: bool = False,
    prefer_exportable: bool = False,
    floats: Floats = None,
    limits: Mapping[str, int] | None = None,
) -> Result:
    """Proves or refutes a claim for all real values of its variables.

    Args:
        claim: A text, a SymPy relation, a `Constraint` or `semidefinite(matrix)`. A bare term means `>= 0`.
        given: An assumption or a list of them. A sign that a symbol is assumed to have is one too.
        timeout: Seconds, after which the verdict is "unknown".
        method: A method's name, as for the command.
        order: Only the relaxation of twice this degree is tried.
        solver: "clarabel", "schur" or "first-order", for every SDP.
        shortest: Spends about a second on making the proof short.
        where_defined: Proves a claim wherever it is defined, though it leaves the domain of a root or a function.
        prefer_exportable: Looks for a proof that `to_coq` and `to_lean` can write, even if that takes longer.
        floats: "decimal" or "binary", for a float such as 0.1 that is not the short decimal that it prints as.
            By default a verdict must hold under both readings.
        limits: Other limits, by name, such as `{"memory": 2**33}`.

    >>> bool(prove("x + 1/x >= 2", given="x > 0"))
    True
    """
    source = Source(claim, given, floats)
    chosen = Settings(timeout, limits, method, order, solver, shortest, where_defined, prefer_exportable)
    return agreed(source, [decided(source, reading, chosen, limits) for reading in source.readings])


def decided(source: Source, reading: Reading, chosen: Settings, limits: Mapping[str, int] | None) -> Result:
    try:
        found = _native.decide(source.as_read(reading), chosen.now())
    except NoResult as error:
        return Result(None, source.symbols, str(source), str(error))
    return (
        Result(None, source.symbols, *found)
        if isinstance(found, tuple)
        else Result(found, source.symbols, limits=limits)
    )


def agreed(source: Source, results: list[Result]) -> Result:
    """The first of the results for each reading of a source's floats, if they have one verdict."""
    if len({result.verdict for result in results}) > 1:
        raise disagreement(
            source.typed, dict(zip(source.readings, (result.verdict for result in results), strict=True))
        )
    if "vacuous" in results[0].notes:
        warnings.warn("the assumptions contradict each other, so the claim is vacuous", StatementWarning, stacklevel=3)
    return results[0]


def stored_text(certificate: object) -> str:
    """JSON as a text, as bytes, or already loaded."""
    if isinstance(certificate, bytes):
        return certificate.decode(json.detect_encoding(certificate))
    return certificate if isinstance(certificate, str) else json.dumps(certificate)


def verify(
    certificate: object,
    claim: object = None,
    given: object = (),
    *,
    timeout: float | None = None,
    where_defined: bool = False,
    floats: Floats = None,
    limits: Mapping[str, int] | None = None,
) -> Result:
    """Checks a stored certificate. With a `claim`, it must be about that, and the rules and options of `prove` apply.

    Raises:
        InvalidCertificate: It does not hold, or is about something else.
    """
    text, chosen = stored_text(certificate), Settings(timeout, limits, where_defined=where_defined)
    source = None if claim is None else Source(claim, given, floats)
    try:
        if source is None:
            return Result(_native.verify(text, None, chosen.now()), {}, limits=limits)
        stored, reading = _verified(text, source, chosen)
    except NoResult as error:
        return Result(None, {}, str(source or "a stored certificate"), str(error))
    # The certificate is about one reading of the floats, and the other needs a search.
    checked = Result(stored, source.symbols, limits=limits)
    agreed(source, [checked if own == reading else decided(source, own, chosen, limits) for own in source.readings])
    return checked


def _verified(text: str, source: Source, chosen: Settings) -> tuple[_native.Decision, Reading]:
    """The checked certificate, and the reading of the source that it is about."""
    for reading in source.readings[:-1]:
        with contextlib.suppress(InvalidCertificate):
            return _native.verify(text, source.as_read(reading), chosen.now()), reading
    return _native.verify(text, source.as_read(source.readings[-1]), chosen.now()), source.readings[-1]
