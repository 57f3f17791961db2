#!/usr/bin/env python3
"""Times the Lean tactic on a random sample of the statements that soscert proves and that have no root or function.

Each statement becomes a theorem over `Rat`. Its time is that of the whole declaration: Lean's reading of the statement,
the search, and the kernel's check. `lake` must be on PATH.

    benches/lean_goals.py target/release/soscert first.jsonl second.jsonl
"""

import json
import re
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from corpora import Line, parser_with, shuffled_lines
from lean_syntax import Goal, NoGoal, goal_of

PACKAGE = Path(__file__).resolve().parent.parent / "lean"
MOST_MEGABYTES = 8000

#: The command `#timed` prints whether a theorem was proved, and in how many milliseconds.
PREAMBLE = """import Soscert
import Lean.Elab.Command
set_option Elab.async false
set_option linter.unusedVariables false
open Lean Elab Command in
elab "#timed " index:num declaration:command : command => do
  let start ← IO.monoMsNow
  elabCommand declaration
  logInfo m!"timed {index.getNat} {!(← get).messages.hasErrors} {(← IO.monoMsNow) - start}"
"""


def proved_goals(command: Path, lines: list[Line], timeout: str) -> Iterator[tuple[Line, Goal]]:
    for line in lines:
        if line.kind in ("radical", "elementary"):
            continue
        arguments = [str(command.resolve()), "prove", "--file", "-", "--timeout", timeout]
        run = subprocess.run(arguments, input=line.statement, capture_output=True, text=True, check=False)
        if run.returncode != 0:
            continue
        try:
            yield line, goal_of(run.stdout.splitlines()[0].split(": ")[-1])
        except NoGoal:
            continue


def main() -> int:
    arguments = parser_with(__doc__, count=100).parse_args()
    lines = shuffled_lines(arguments.corpora, arguments.seed)
    sample = list(islice(proved_goals(arguments.command, lines, arguments.timeout), arguments.count))
    text = PREAMBLE + f"set_option soscert.command {json.dumps(str(arguments.command.resolve()), ensure_ascii=False)}\n"
    for index, (_, goal) in enumerate(sample):
        text += f"\n#timed {index}\n{goal.as_theorem(f'goal{index}', 'soscert')}\n"
    with tempfile.TemporaryDirectory() as scratch:
        file = (arguments.keep or Path(scratch)).resolve() / "Goals.lean"
        file.write_text(text)
        subprocess.run(["lake", "build", "--quiet"], cwd=PACKAGE, check=True)
        lean = ["lake", "env", "lean", f"--memory={MOST_MEGABYTES}", str(file)]
        run = subprocess.run(lean, cwd=PACKAGE, capture_output=True, text=True, check=False)

    seconds, closed = [], 0
    for messages, index, is_closed, milliseconds in re.findall(r"(.*?)timed (\d+) (\w+) (\d+)\n", run.stdout, re.S):
        seconds.append(int(milliseconds) / 1000)
        closed += is_closed == "true"
        outcome = "" if is_closed == "true" else f"  FAILED: {messages.strip()}"
        print(f"{index:>4} {sample[int(index)][0].name:44.44} {seconds[-1]:6.2f} s{outcome}")
    if len(seconds) < max(len(sample), 2):
        print(f"Lean timed only {len(seconds)} of {len(sample)} goals.\n{run.stderr}")
        return 1
    median, ninth_decile = statistics.median(seconds), statistics.quantiles(seconds, n=10)[-1]
    print(f"{closed} of {len(sample)} closed; median {median:.2f} s, nine in ten within {ninth_decile:.2f} s")
    return 0 if closed == len(sample) else 1


if __name__ == "__main__":
    raise SystemExit(main())
