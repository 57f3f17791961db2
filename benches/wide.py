"""The Python column of `cargo bench -- wide`: prints the seconds that one call takes on a file.

Usage: benches/wide.py CALL FILE
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import soscert

#: A call is repeated for so long, and its fastest time counts.
SECONDS = 0.1


def lyapunov_by_cvxpy(program: str) -> Callable[[], object]:
    """The peer of `solve`, on the matrix of that program. Its time includes building the model."""
    import cvxpy as cp
    import numpy as np

    a = np.array(json.loads(program.splitlines()[1].removeprefix("let A = ")))

    def solve() -> object:
        p = cp.Variable(a.shape, symmetric=True)
        return cp.Problem(cp.Minimize(cp.trace(p)), [a.T @ p + p @ a + np.eye(len(a)) << 0]).solve(solver="CLARABEL")

    # The first call loads the solver.
    solve()
    return solve


def call_for(name: str, text: str) -> Callable[[], object]:
    """Each call gives something true if it has done what was asked. Any other name is a method of `prove`."""
    calls: dict[str, Callable[[], object]] = {
        "verify": lambda: soscert.verify(text),
        "coq": lambda: soscert.verify(text).to_coq(),
        "lean": lambda: soscert.verify(text).to_lean(),
        "latex": lambda: soscert.verify(text).to_latex(),
        "crosscheck": lambda: soscert.crosscheck(text).agrees,
        "minimize": lambda: soscert.minimize(text, relative_gap=1e-6).reason is None,
        "supnorm": lambda: soscert.supnorm(text).reason is None,
        "solve": lambda: soscert.solve(text),
        "sdpa": lambda: soscert.sdp(text),
        "roots": lambda: soscert.roots(text, digits=38) is not None,
        "many": lambda: all(soscert.prove_many(text.splitlines())),
    }
    return lyapunov_by_cvxpy(text) if name == "cvxpy" else calls.get(name, partial(soscert.prove, text, method=name))


def main() -> None:
    name, file = sys.argv[1:]
    call, times = call_for(name, Path(file).read_text()), list[float]()
    while sum(times) < SECONDS:
        start = time.perf_counter()
        if not call():
            raise SystemExit(f"{name} failed")
        times.append(time.perf_counter() - start)
    print(min(times))


if __name__ == "__main__":
    main()
