"""Usage: conic.py scs|clarabel FILE. Solves an SDPA file, and prints the solver's seconds and the optimum."""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.sparse import csc_matrix

# SCS is asked for no more accuracy than a slack of 0.1% needs.
SCS_TOLERANCE = 1e-5


def main(solver: str, path: str) -> None:
    lines = Path(path).read_text().splitlines()
    sizes, costs = np.array(lines[2].split(), dtype=int), np.array(lines[3].split(), dtype=float)
    entries = np.loadtxt(lines[4:])
    matrix, block, row, column = entries[:, :4].astype(int).T - np.array([[0], [1], [1], [1]])

    # Each block is one triangle: by rows for SCS, and by columns for clarabel.
    starts = np.concatenate([[0], np.cumsum(sizes * (sizes + 1) // 2)])
    by_rows, by_columns = column + row * (2 * sizes[block] - row - 1) // 2, row + column * (column + 1) // 2
    places = starts[block] + (by_rows if solver == "scs" else by_columns)
    values = -entries[:, 4] * np.where(row == column, 1, np.sqrt(2))
    columns = csc_matrix((values, (places, matrix)), shape=(starts[-1], len(costs) + 1))
    a, b = columns[:, 1:], columns[:, 0].toarray().ravel()

    if solver == "scs":
        import scs

        start = time.perf_counter()
        data, cones = {"A": a, "b": b, "c": costs}, {"s": sizes.tolist()}
        optimum = scs.solve(data, cones, eps_abs=SCS_TOLERANCE, eps_rel=SCS_TOLERANCE, verbose=False)["info"]["pobj"]
    else:
        import clarabel

        settings, triangles = clarabel.DefaultSettings(), [clarabel.PSDTriangleConeT(size) for size in sizes]
        settings.verbose = False
        start = time.perf_counter()
        no_quadratic_part = csc_matrix((len(costs), len(costs)))
        optimum = clarabel.DefaultSolver(no_quadratic_part, costs, a, b, triangles, settings).solve().obj_val
    print(time.perf_counter() - start, optimum)


if __name__ == "__main__":
    main(*sys.argv[1:])
