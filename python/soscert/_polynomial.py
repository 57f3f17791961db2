"""Exact polynomials with operators, and the constraints that comparing them gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from . import _native
from ._errors import InputError
from ._names import Symbols, is_variable_name, join
from ._numbers import exact, is_number, is_sympy, whole


class Polynomial:
    """A polynomial with rational coefficients, from a number, a text or a SymPy expression.

    `>=`, `>`, `<=` and `<` give a `Constraint`, and so does `equals`. `==` says whether two polynomials are the same.

    >>> x, y = variables("x y")
    >>> (x + y) ** 2 / 2
    Polynomial('1/2*x^2 + x*y + 1/2*y^2')
    """

    __slots__ = ("_symbols", "_value")
    _value: _native.Polynomial
    _symbols: Symbols

    def __init__(self, value: object = 0) -> None:
        self._symbols = {}
        if isinstance(value, Polynomial):
            self._value, self._symbols = value._value, value._symbols
        elif isinstance(value, _native.Polynomial):
            self._value = value
        elif isinstance(value, str):
            self._value = _native.Polynomial.parse(value)
        elif is_sympy(value):
            from ._from_sympy import term

            self._value = _native.Polynomial.parse(term(value, self._symbols))
        else:
            self._value = _native.Polynomial.constant(exact(value))

    def _derived(self, value: _native.Polynomial, *others: Polynomial) -> Polynomial:
        result = Polynomial(value)
        for source in (self, *others):
            join(result._symbols, source._symbols)
        return result

    @staticmethod
    def from_terms(names: Sequence[object], terms: Mapping[tuple[int, ...], object]) -> Polynomial:
        """The sum of these coefficients, each by its exponents of these variables."""
        known = [as_variable(name) for name in names]
        listed = [([whole(e, "an exponent") for e in exponents], exact(c)) for exponents, c in terms.items()]
        return Polynomial()._derived(_native.Polynomial.from_terms([str(x) for x in known], listed), *known)

    @staticmethod
    def from_coefficients(coefficients: Iterable[object], variable: object = "x") -> Polynomial:
        """The constant comes first, as in `numpy.polynomial`."""
        return Polynomial.from_terms([variable], {(k,): c for k, c in enumerate(coefficients)})

    @staticmethod
    def sum(parts: Iterable[object]) -> Polynomial:
        """Adds by halves, which for many parts is much faster than the built-in `sum`."""
        sums = [Polynomial(part) for part in parts] or [Polynomial()]
        while len(sums) > 1:
            sums = [sum(sums[i + 1 : i + 2], sums[i]) for i in range(0, len(sums), 2)]
        return sums[0]

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that occur."""
        return tuple(self._value.variables())

    @property
    def degree(self) -> int:
        """The total degree."""
        return self._value.degree()

    def terms(self) -> dict[tuple[int, ...], Fraction]:
        """Each coefficient, by its exponents of the `variables`."""
        return {tuple(exponents): c for exponents, c in self._value.terms()}

    def diff(self, variable: object) -> Polynomial:
        """The partial derivative."""
        return self._derived(self._value.derivative(str(as_variable(variable))))

    def integrate(self, variable: object, low: object, high: object) -> Polynomial:
        """The integral between two ends."""
        x = as_variable(variable)
        antiderivative = self._derived(self._value.antiderivative(str(x)))
        return antiderivative.subs({x: high}) - antiderivative.subs({x: low})

    def subs(self, images: Mapping[Any, object]) -> Polynomial:
        """Puts numbers or polynomials in the place of some variables, all at once."""
        known = {str(as_variable(name)): Polynomial(image) for name, image in images.items()}
        return self._derived(self._value.substitute([(name, p._value) for name, p in known.items()]), *known.values())

    def to_fraction(self) -> Fraction:
        """The value of a constant."""
        if self.variables:
            raise InputError(f"{self} is not a constant")
        return self.terms().get((), Fraction())

    def to_sympy(self) -> Any:
        """The same polynomial, in the symbols that it was made from."""
        import sympy

        known = [self._symbols.get(name, sympy.Symbol(name)) for name in self.variables]
        return sympy.Add(
            *(sympy.Mul(sympy.Rational(c), *map(pow, known, exponents)) for exponents, c in self.terms().items())
        )

    def __add__(self, other: object) -> Polynomial:
        if not _is_operand(other):
            return NotImplemented
        other = Polynomial(other)
        return self._derived(self._value.plus(other._value), other)

    def __mul__(self, other: object) -> Polynomial:
        if not _is_operand(other):
            return NotImplemented
        other = Polynomial(other)
        return self._derived(self._value.times(other._value), other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Polynomial:
        return self._derived(self._value.negated())

    def __pos__(self) -> Polynomial:
        return self

    def __sub__(self, other: object) -> Polynomial:
        return -(-self + other)

    def __rsub__(self, other: object) -> Polynomial:
        return -self + other

    def __truediv__(self, other: object) -> Polynomial:
        return self * (1 / Polynomial(other).to_fraction())

    def __pow__(self, exponent: int) -> Polynomial:
        return self._derived(self._value.power(whole(exponent, "an exponent")))

    def __ge__(self, other: object) -> Constraint:
        return Constraint(self - other, ">=")

    def __gt__(self, other: object) -> Constraint:
        return Constraint(self - other, ">")

    def __le__(self, other: object) -> Constraint:
        return Constraint(-self + other, ">=")

    def __lt__(self, other: object) -> Constraint:
        return Constraint(-self + other, ">")

    def equals(self, other: object) -> Constraint:
        """The constraint that the two are equal."""
        return Constraint(self - other, "=")

    def __eq__(self, other: object) -> bool:
        if not _is_operand(other):
            return NotImplemented
        try:
            return self._value == Polynomial(other)._value
        except InputError:
            return False

    def __hash__(self) -> int:
        return hash(str(self) if self.variables else self.to_fraction())

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        return float(self.to_fraction())

    def __str__(self) -> str:
        return str(self._value)

    def __repr__(self) -> str:
        return f"Polynomial({str(self)!r})"

    def __getstate__(self) -> tuple[Any, ...]:
        return self._value.variables(), self._value.terms(), self._symbols

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        names, terms, self._symbols = state
        self._value = _native.Polynomial.from_terms(names, terms)


def _is_operand(value: object) -> bool:
    return isinstance(value, Polynomial) or is_number(value) or is_sympy(value)


def as_variable(value: object) -> Polynomial:
    p = Polynomial(value)
    if p.terms() != {(1,): 1}:
        raise InputError(f"{value} is not a variable")
    return p


def variables(names: str) -> tuple[Polynomial, ...]:
    """A polynomial for each name, with spaces or commas between them."""
    listed = names.replace(",", " ").split()
    for name in listed:
        if not is_variable_name(name):
            raise InputError(f"{name!r} cannot be the name of a variable")
    return tuple(map(Polynomial, listed))


@dataclass(frozen=True)
class Constraint:
    """A polynomial is `>=`, `>` or `=` zero."""

    polynomial: Polynomial
    relation: str

    def __bool__(self) -> NoReturn:
        raise TypeError("a constraint has no truth value; write `0 <= x <= 1` as `0 <= x, x <= 1`, or call `prove`")

    def __str__(self) -> str:
        return f"{self.polynomial} {self.relation} 0"
