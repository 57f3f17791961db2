"""Many claims at once, on this machine's cores or on the workers of an executor."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from . import _native
from ._errors import InputError, NoResult
from ._floats import Floats
from ._prove import agreed, decided
from ._result import Result
from ._statement import Settings, Source, each

#: It is called with the number of claims that are done, and the number of all.
Progress: TypeAlias = Callable[[int, int], object]


@dataclass(frozen=True)
class _Reply:
    """What a worker sends back for one reading of a claim. Nothing in it is believed."""

    certificate: str | None
    statement: str
    reason: str | None


class _Readings(NamedTuple):
    """A claim, and a result for each reading of its floats."""

    source: Source
    results: list[Result]


@dataclass(frozen=True)
class _Task:
    claim: object
    given: list[object]
    floats: Floats
    #: The arguments of `Settings`.
    options: dict[str, Any]

    def source(self) -> Source:
        return Source(self.claim, self.given, self.floats)

    def searched(self, poll: Callable[[], None] | None = None) -> _Readings:
        source, settings = self.source(), Settings(**self.options, poll=poll)
        results = [decided(source, reading, settings, self.options["limits"]) for reading in source.readings]
        return _Readings(source, results)

    def checked(self, replies: list[_Reply]) -> _Readings:
        """The same from a worker's replies, each of which must hold and be about this claim."""
        source, settings, results = self.source(), Settings(**self.options), []
        for reading, reply in zip(source.readings, replies, strict=True):
            try:
                if reply.certificate is None:
                    raise NoResult(reply.reason)
                decision = _native.verify(reply.certificate, source.as_read(reading), settings.now())
                results.append(Result(decision, source.symbols, limits=self.options["limits"]))
            except NoResult as error:
                results.append(Result(None, source.symbols, reply.statement, str(error)))
        return _Readings(source, results)

    def failed(self, error: BaseException) -> Result:
        statement = self.claim if isinstance(self.claim, str) else repr(self.claim)
        result = Result(None, {}, statement, str(error) or type(error).__name__)
        result.error = error
        return result


def _work(task: _Task) -> list[_Reply]:
    """Runs on a worker."""
    return [
        _Reply(None if result.verdict == "unknown" else result.to_json(), result.statement, result.reason)
        for result in task.searched().results
    ]


def _show(done: int, total: int) -> None:
    print(f"\r{done} of {total} claims", end="\n" if done == total else "", file=sys.stderr, flush=True)


def _own_threads(stack: ExitStack) -> Callable[[_Task], Future[Any]]:
    """A way to start a task on one thread for each core. Leaving the stack stops the searches that still run."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool, is_over = stack.enter_context(ThreadPoolExecutor(cores)), threading.Event()
    stack.callback(is_over.set)

    def poll() -> None:
        if is_over.is_set():
            raise CancelledError

    return lambda task: pool.submit(task.searched, poll)


def _workers(executor: Any) -> Callable[[_Task], Future[Any]]:
    """A way to start a task on the caller's executor or Dask client."""
    chosen: Executor = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    if not callable(getattr(chosen, "submit", None)):
        raise InputError(
            f"expected an executor of `concurrent.futures` or a Dask client, not {type(executor).__name__}"
        )
    return lambda task: chosen.submit(_work, task)


def prove_many(
    claims: Iterable[object],
    given: object = (),
    *,
    executor: Any = None,
    progress: bool | Progress | None = None,
    timeout: float | None = None,
    method: str = "auto",
    order: int | None = None,
    solver: str | None = None,
    shortest: bool = False,
    where_defined: bool = False,
    prefer_exportable: bool = False,
    floats: Floats = None,
    limits: Mapping[str, int] | None = None,
) -> list[Result]:
    """Proves or refutes each claim, and returns the results in the same order.

    A claim that is refused, or whose worker fails, gets the verdict "error", with the exception as its `error`.

    Args:
        claims: Each is a claim as for `prove`, or a pair of a claim and its own assumptions.
        given: The assumptions that all claims share.
        executor: An executor of `concurrent.futures`, or a Dask client. What it sends back is checked again here.
            By default the work runs on this machine's cores.
        progress: Whether to count the claims on standard error, which by default happens on a terminal. Or a function
            of the number that are done and the number of all.
        timeout: Seconds for each claim, from when its work starts. The other options are as for `prove`.

    >>> [result.verdict for result in prove_many(["x^2 >= 0", ("x^2 >= x", "x >= 0"), "x >="])]
    ['proved', 'refuted', 'error']
    """
    if isinstance(claims, str) or not isinstance(claims, Iterable):
        raise InputError("expected a list of claims; for one claim, call `prove`")
    options: dict[str, Any] = {"timeout": timeout, "limits": limits and dict(limits), "method": method, "order": order}
    options |= {"solver": solver, "shortest": shortest, "where_defined": where_defined}
    options |= {"prefer_exportable": prefer_exportable}
    shared = each(given)
    # A fault in what all claims share is the caller's, and no claim's.
    Settings(**options).now()
    Source("0", shared, floats)
    pairs = (item if isinstance(item, tuple) and len(item) == 2 else (item, ()) for item in claims)
    tasks = [_Task(claim, [*shared, *each(own)], floats, options) for claim, own in pairs]
    is_shown = sys.stderr is not None and sys.stderr.isatty() if progress is None else progress
    report = progress if callable(progress) else _show if is_shown else None

    results: dict[int, Result] = {}

    def keep(index: int, result: Result) -> None:
        results[index] = result
        if report:
            report(len(results), len(tasks))

    with ExitStack() as stack:
        start = _own_threads(stack) if executor is None else _workers(executor)
        running: dict[Future[Any], int] = {}
        stack.callback(lambda: [future.cancel() for future in running])
        for index, task in enumerate(tasks):
            try:
                running[start(task)] = index
            except Exception as error:
                keep(index, task.failed(error))
        for future in as_completed(list(running)):
            task = tasks[index := running.pop(future)]
            try:
                result = agreed(*(future.result() if executor is None else task.checked(future.result())))
            except Exception as error:
                result = task.failed(error)
            keep(index, result)
    return [results[index] for index in range(len(tasks))]
