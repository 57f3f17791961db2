"""What the package does to the process that it lives in."""

import multiprocessing
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import soscert

# Expanding this takes minutes.
SLOW = "(x + y + z + w + 1)^60*(x - y + 2*z - w + 3)^40 >= 0"
LIMITS = {"expanded-size": 2**40, "memory": 2**40}


def python(code):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_timeout_gives_unknown_and_other_threads_run_meanwhile():
    results, turns = [], 0
    worker = threading.Thread(target=lambda: results.append(soscert.prove(SLOW, timeout=0.5, limits=LIMITS)))
    worker.start()
    while worker.is_alive():
        worker.join(0.001)
        turns += 1
    assert results[0].verdict == "unknown" and "time ran out" in results[0].reason and turns > 5


def test_ctrl_c_raises_and_the_package_goes_on():
    child = python(
        "import os, signal, threading, soscert\n"
        f"signal.signal({signal.SIGINT.value}, signal.default_int_handler)\n"
        "threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()\n"
        f"try: soscert.prove({SLOW!r}, limits={LIMITS})\n"
        "except KeyboardInterrupt: print(soscert.prove('x^2').verdict)"
    )
    assert child.communicate(timeout=60) == ("proved\n", "")


def two_sided(_=None):
    return soscert.prove("abs(x^3 - x) <= 1/2 given x in [-1, 1]").verdict


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_has_threads_of_its_own():
    assert two_sided() == "proved"
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(two_sided).get(timeout=60) == "proved"


def test_numpy_and_scipy_compute_the_same_beside_it():
    rng = random.Random(0)
    matrix = [[rng.random() for _ in range(30)] for _ in range(30)]
    ours = "import soscert; assert soscert.prove('x^4 + y^4 + 1 > x*y', method='sdp', solver='clarabel')"
    theirs = "import numpy, scipy.linalg"
    work = (
        f"a = numpy.array({matrix}); print(scipy.linalg.eigh(a @ a.T)[0].tobytes(), numpy.linalg.svd(a)[1].tobytes())"
    )
    orders = ([theirs], [ours, theirs], [theirs, ours])
    outputs = {python("\n".join([*order, work])).communicate(timeout=120) for order in orders}
    assert len(outputs) == 1 and outputs.pop()[1] == ""


@pytest.mark.skipif(sys.platform != "linux", reason="reads ELF")
def test_the_extension_exports_only_its_entry_point():
    symbols = subprocess.check_output(["nm", "--dynamic", "--defined-only", soscert._native.__file__], text=True)
    assert all("_native" in line for line in symbols.splitlines()) and symbols


def test_sympy_and_numpy_are_optional():
    child = python(
        "import sys; sys.modules.update(sympy=None, numpy=None); import soscert; print(soscert.prove('x^2').verdict)"
    )
    assert child.communicate(timeout=60) == ("proved\n", "")


def test_the_command_is_installed():
    run = subprocess.run(
        [Path(sys.executable).with_name("soscert"), "prove", "x^2 >= x"], capture_output=True, text=True
    )
    assert run.returncode == 1 and "x = 1/2" in run.stdout
