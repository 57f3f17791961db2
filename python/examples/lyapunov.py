"""A Lyapunov function for dynamics that are written in SymPy."""

import sympy

import soscert

x, y = sympy.symbols("x y", real=True)
dynamics = {x: -y - 3 * x**2 / 2 - x**3 / 2, y: 3 * x - y}

program = soscert.Program()
v = program.polynomial("V", [x, y], degree=4, lowest=2)
program.require(v >= x**2 + y**2)
program.require(soscert.Polynomial.sum(v.diff(state) * rate for state, rate in dynamics.items()) <= -(x**2 + y**2))
solution = program.solve()
assert solution, solution.reason

found = solution.values["V"].to_sympy()
print("V =", found)

# SymPy can check the second certificate by expanding it.
change = sum(found.diff(state) * rate for state, rate in dynamics.items())
assert sympy.expand(solution.certificates[1].to_sympy() + change + x**2 + y**2) == 0
