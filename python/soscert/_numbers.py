"""Numbers of any kind as exact fractions."""

import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _native
from ._errors import InputError

Number: TypeAlias = int | float | Fraction | Decimal


def is_sympy(value: object) -> bool:
    """SymPy is optional, and whoever has one of its objects has imported it."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def exact(value: Any) -> Fraction:
    """A float is the binary fraction that it holds, so 0.1 is a little more than 1/10."""
    if is_sympy(value) and (value.is_Rational or value.is_Float):
        rational = sys.modules["sympy"].Rational(value)
        return Fraction(int(rational.p), int(rational.q))
    if not is_number(value):
        raise InputError(f"expected a real number, not {value!r}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        return Fraction(*value.as_integer_ratio())
    except (AttributeError, OverflowError, ValueError):
        raise InputError(f"{value!r} has no exact finite value") from None


def written(value: Fraction) -> str:
    """Its decimal digits, however many. Python's own `str` refuses long integers."""
    return str(_native.Polynomial.constant(value))


def whole(value: Any, what: str) -> int:
    """A count that the extension can take."""
    if not isinstance(value, numbers.Integral) or not 0 <= int(value) < 2**32:
        raise InputError(f"{what} must be a whole number from 0 to 2^32 - 1")
    return int(value)
