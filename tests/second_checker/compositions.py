"""The `result` of a step `compose`, in exact arithmetic."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from .branches import Branch, Value
from .intervals import Interval
from .polynomials import ONE, ZERO, Poly, constant, variable
from .reading import Json, require

#: A polynomial in h, and a bound on its error at |h| = r.
Estimate = tuple[Poly, Fraction]
#: The centre, the coefficients, the power and the error of the function's own model.
Model = tuple[Fraction, list[Fraction], int, Interval]

H = variable("h")


def in_h(coefficients: list[Fraction]) -> Poly:
    return sum(((H**k).scaled(c) for k, c in enumerate(coefficients)), ZERO)


def factors_of_h(p: Poly, most: int) -> int:
    return min([most, *(k for k, c in enumerate(p.coefficients()) if c)])


def bounds_of(branch: Branch, name: str) -> tuple[Fraction, Fraction]:
    linear = [f.p for f in branch.facts if f.relation != "=" and f.p.variables() == {name} and f.p.degree() == 1]
    ends = [(slope > 0, -offset / slope) for offset, slope in map(Poly.coefficients, linear)]
    lower, upper = ([end for is_lower, end in ends if is_lower == wanted] for wanted in (True, False))
    require(lower and upper and max(lower) <= min(upper), f"{name} is not known to lie between two numbers")
    return max(lower), min(upper)


@dataclass
class Arithmetic:
    radius: Fraction
    order: int

    def norm(self, p: Poly) -> Fraction:
        return sum((abs(c) * self.radius**k for k, c in enumerate(p.coefficients())), Fraction(0))

    def cut(self, p: Poly, error: Fraction) -> Estimate:
        kept = in_h(p.coefficients()[: self.order])
        return kept, error + self.norm(p - kept)

    def times(self, a: Estimate, b: Estimate) -> Estimate:
        return self.cut(a[0] * b[0], self.norm(a[0]) * b[1] + a[1] * (self.norm(b[0]) + b[1]))

    def substituted(self, outer: Poly, w: Estimate, power: int, bound: Fraction) -> Estimate:
        p, error = ZERO, Fraction(0)
        for t in reversed(outer.coefficients()):
            p, error = self.times((p, error), w)
            p += constant(t)
        return self.cut(p, error + bound * (self.norm(w[0]) + w[1]) ** power)

    def inverse(self, d: Estimate) -> Estimate:
        d0 = d[0].at({"h": Fraction(0)})
        require(d0 != 0, "the denominator is 0 at the centre")
        z = ONE - d[0].scaled(1 / d0), d[1] / abs(d0)
        room = 1 - self.norm(z[0]) - z[1]
        require(room > 0, "the denominator may be 0")
        return self.substituted(in_h([1 / d0] * self.order), z, self.order, 1 / (abs(d0) * room))


def check_composition(branch: Branch, operand: Value, model: Model, result: Json, stated: Interval) -> None:
    x, centre, m = result["variable"].text(), result["centre"].rational(), result["power"].integer()
    coefficients = [t.rational() for t in result["coefficients"].items()]
    result["bits"].integer()
    low, high = bounds_of(branch, x)
    arithmetic = Arithmetic(max(high - centre, centre - low), len(coefficients))
    require(arithmetic.radius > 0 and m <= arithmetic.order, "the radius is 0, or the power is above the order")

    def estimate(p: Poly) -> Estimate:
        images = {x: variable(x) + constant(centre)}
        for name in p.variables() - {x}:
            low, high = bounds_of(branch, name)
            images[name] = constant((low + high) / 2) + variable(name).scaled((high - low) / 2)
        main, others = ZERO, defaultdict[int, Fraction](Fraction)
        for monomial, c in p.substituted(images).terms.items():
            k = dict(monomial).get(x, 0)
            if all(name == x for name, _ in monomial):
                main += (H**k).scaled(c)
            else:
                others[k] += abs(c)
        require(all(k >= m for k in others), "an error of the operand lacks a factor h")
        return arithmetic.cut(main, sum((size * arithmetic.radius**k for k, size in others.items()), Fraction(0)))

    w = estimate(operand.numerator)
    if operand.factors:
        w = arithmetic.times(w, arithmetic.inverse(estimate(operand.denominator())))
    own_centre, taylor, power, theta = model
    w = w[0] - constant(own_centre), w[1]
    require(factors_of_h(w[0], m) * power >= m, "the model's remainder lacks a factor h")
    require(isinstance(theta.low, Fraction) and isinstance(theta.high, Fraction), "the model's error is unbounded")
    least, greatest = Fraction(theta.low), Fraction(theta.high)
    outer = in_h(taylor) + (H**power).scaled((least + greatest) / 2)
    p, error = arithmetic.substituted(outer, w, power, (greatest - least) / 2)
    gap = p - in_h(coefficients)
    require(factors_of_h(gap, m) == m, "a coefficient below the power is not exact")
    size = (error + arithmetic.norm(gap)) / arithmetic.radius**m
    require(Interval(-size, size).within(stated), "the result's error does not contain the bounds computed for it")
