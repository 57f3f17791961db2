"""The time of a small call from Python, and the rate and median time beside `triples`.

Needs soscert, sympy and triples. The problems are the true polynomial claims in several variables among the
regression tests, or among the lines of a JSON Lines file with `statement` and `expect`.
"""

import json
import multiprocessing
import statistics
import sys
import time
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sympy
import triples

import soscert

SECONDS = 5
#: The last three need an SDP.
SMALL_CLAIMS = [
    "x^2 + y^2 >= 2*x*y",
    "x^4 - 3*x + 3 > 0",
    "x*y <= 1 given x^2 + y^2 <= 2",
    "x^4 + y^4 + 1 >= 2*x*y + x/3",
    "x + y <= 2 given x^4 + y^4 <= 2",
]
#: A polynomial that is not negative, and the inequalities and equations that are given.
Problem = tuple[Any, list[Any], list[Any]]


def statements() -> list[str]:
    if len(sys.argv) > 1:
        records = map(json.loads, Path(sys.argv[1]).read_text().splitlines())
        return [record["statement"] for record in records if record["expect"] == "proved"]
    lines = (Path(__file__).parents[1] / "tests/regression/claims.txt").read_text().splitlines()
    return [line.removeprefix("proved auto ") for line in lines if line.startswith("proved auto ")]


def problem(statement: str) -> Problem | None:
    """The peer has no strict claims, quotients or logic."""
    claim, _, given = statement.partition(" given ")
    try:
        (goal,), facts = soscert._statement.facts(claim), soscert._statement.facts([given] if given else [])
    except ValueError:
        return None
    if goal.relation != ">=" or len(goal.polynomial.variables) < 2 or any(fact.relation == ">" for fact in facts):
        return None
    inequalities, equations = ([f.polynomial.to_sympy() for f in facts if f.relation == kind] for kind in (">=", "="))
    return goal.polynomial.to_sympy(), inequalities, equations


def ours(p: Any, inequalities: list[Any], equations: list[Any]) -> bool:
    given = [g >= 0 for g in inequalities] + [sympy.Eq(h, 0) for h in equations]
    return bool(soscert.prove(p, given, timeout=SECONDS))


def peer(p: Any, inequalities: list[Any], equations: list[Any]) -> bool:
    return triples.sum_of_squares(p, inequalities, equations, time_limit=SECONDS) is not None


def timed(solver: Callable[..., bool], case: Problem) -> float | None:
    start = time.perf_counter()
    try:
        return time.perf_counter() - start if solver(*case) else None
    except Exception:
        return None


def seconds(solver: Callable[..., bool], case: Problem) -> float | None:
    """In a child process, which can be stopped."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(timed, (solver, case)).get(SECONDS)
        except multiprocessing.TimeoutError:
            return None


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Call | Time |\n| --- | --- |")
    for text in SMALL_CLAIMS:
        times = timeit.repeat(f"assert prove({text!r})", "from soscert import prove", number=1, repeat=500)
        print(f"| `{text}` | {statistics.median(times) * 1e3:.2f} ms |")

    cases = [case for case in map(problem, statements()) if case]
    # Each loads what it needs before it is timed.
    assert all(solver(*cases[0]) for solver in (ours, peer))
    rows = {"soscert": [seconds(ours, case) for case in cases], "triples": [seconds(peer, case) for case in cases]}
    common = [all(row[i] is not None for row in rows.values()) for i in range(len(cases))]
    print(f"\n| | Proved of {len(cases)} | Median on the {sum(common)} that both prove |\n| --- | --- | --- |")
    for name, row in rows.items():
        median = statistics.median(found or 0 for found, is_common in zip(row, common, strict=True) if is_common)
        print(f"| {name} | {sum(found is not None for found in row)} | {median * 1e3:.1f} ms |")


if __name__ == "__main__":
    main()
