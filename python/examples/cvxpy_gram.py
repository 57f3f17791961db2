"""CVXPY finds float Gram matrices for a bound on the unit disc, and soscert makes them a proof."""

from fractions import Fraction

import cvxpy as cp
import numpy as np

import soscert

x, y = soscert.variables("x y")
p, disc = x**4 + x * y**3 - 2 * x * y + y, 1 - x**2 - y**2
one = soscert.Polynomial(1)
bases, factors = [[one, x, y, x**2, x * y, y**2], [one, x, y]], [one, disc]
matrices = [cp.Variable((len(basis), len(basis)), PSD=True) for basis in bases]


def value(q: soscert.Polynomial, point: list[float]) -> float:
    return float(q.subs({x: point[0], y: point[1]}))


# Two quartics that agree at enough random points are the same.
bound, equations = cp.Variable(), []
for point in np.random.default_rng(0).uniform(-1, 1, (15, 2)).tolist():
    vectors = [np.array([value(element, point) for element in basis]) for basis in bases]
    squares = sum(value(g, point) * (b @ q @ b) for g, b, q in zip(factors, vectors, matrices, strict=True))
    equations.append(value(p, point) - bound == squares)

# Rounding needs room, so the matrices keep away from the edge of the cone.
margins = [q >> 1e-4 * np.eye(q.shape[0]) for q in matrices]
cp.Problem(cp.Maximize(bound), equations + margins).solve(solver=cp.CLARABEL)

lower = Fraction(int(np.floor(bound.value * 10**6)), 10**6)
blocks = [soscert.GramBlock(bases[0], matrices[0].value), soscert.GramBlock(bases[1], matrices[1].value, times=disc)]
proof = soscert.round_gram(p >= lower, blocks=blocks, given=disc >= 0)
assert proof, proof.reason
print(proof)
