"""Exceptions and warnings."""

import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """The input is not of a kind that the function takes."""


class ParseError(InputError):
    """A text could not be read. `line` and `column` count from 1."""

    def __init__(self, message: str, line: int, column: int) -> None:
        super().__init__(message, line, column)
        self.line = line
        self.column = column

    def __str__(self) -> str:
        return str(self.args[0])


class LimitError(InputError):
    """The input is past a limit, which `limits=` can raise."""


class InvalidCertificate(InputError):
    """The kernel rejected a certificate."""


class NoResult(RuntimeError):
    """The work ended without a result, in a function that cannot answer "unknown"."""


class StatementWarning(UserWarning):
    """A text was read, but perhaps not as it was meant."""


def warn(messages: Iterable[str], depth: int = 1) -> None:
    """Warns at the line that called into the package, `depth` calls above this one's caller."""
    for message in messages:
        warnings.warn(message, StatementWarning, stacklevel=depth + 2)
