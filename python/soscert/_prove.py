"""Proving, and checking what was stored."""

import json
from collections.abc import Mapping

from . import _native
from ._errors import NoResult, warn
from ._result import Result
from ._statement import Source, settings


def prove(
    claim: object,
    given: object = (),
    *,
    timeout: float | None = None,
    method: str = "auto",
    order: int | None = None,
    solver: str | None = None,
    shortest: bool = False,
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
        limits: Other limits, by name, such as `{"memory": 2**33}`.

    >>> bool(prove("x + 1/x >= 2", given="x > 0"))
    True
    """
    source = Source(claim, given)
    try:
        decision, reason, statement, warnings = _native.decide(
            source.texts, settings(timeout, limits, method, order, solver, shortest)
        )
    except NoResult as error:
        return Result(None, source.symbols, str(source), str(error))
    warn(warnings if source.is_typed else [])
    warn(decision.notes() if decision else [])
    return Result(decision, source.symbols, statement, reason, limits)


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
    limits: Mapping[str, int] | None = None,
) -> Result:
    """Checks a stored certificate, and that it is about `claim` if that is given.

    Raises:
        InvalidCertificate: It does not hold, or is about something else.
    """
    source = None if claim is None else Source(claim, given)
    try:
        decision = _native.verify(stored_text(certificate), source.texts if source else None, settings(timeout, limits))
    except NoResult as error:
        return Result(None, {}, str(source or "a stored certificate"), str(error))
    return Result(decision, source.symbols if source else {}, limits=limits)
