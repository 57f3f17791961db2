#!/usr/bin/env python3
"""Has Coq and Lean check the exports of a random sample of statements of each kind, and prints their CPU times.

A statement that soscert does not settle in time, or that has no export, is passed over. All the statements with
elementary functions count as one kind.
`coqc` and `lean` must be on PATH.

    benches/exports.py target/release/soscert first.jsonl second.jsonl
"""

import resource
import statistics
import subprocess
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from corpora import Line, parser_with, shuffled_lines

#: For each format, the prover and the extension of its files. Lean may use so many megabytes.
PROVERS = {"coq": (["coqc"], "v"), "lean": (["lean", "--memory=6000"], "lean")}
#: The exit statuses of a proof and a refutation.
VERDICTS = (0, 1)
QUICK_SECONDS = 20


@dataclass
class Check:
    is_accepted: bool
    seconds: float


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def exported(command: Path, line: Line, language: str, timeout: str) -> str | None:
    arguments = [str(command.resolve()), "prove", "--file", "-", "--format", language, "--timeout", timeout]
    run = subprocess.run(arguments, input=line.statement, capture_output=True, text=True, check=False)
    return run.stdout if run.returncode in VERDICTS else None


def checked(prover: list[str], file: Path, limit: float) -> Check:
    start = children_seconds()
    try:
        run = subprocess.run([*prover, file.name], cwd=file.parent, capture_output=True, timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        return Check(False, limit)
    return Check(run.returncode == 0, children_seconds() - start)


def summary(checks: list[Check]) -> str:
    accepted = [check for check in checks if check.is_accepted]
    quick = sum(check.seconds <= QUICK_SECONDS for check in accepted)
    median = statistics.median(check.seconds for check in checks)
    return f"{len(accepted)} of {len(checks)} accepted, {quick} within {QUICK_SECONDS} s; median {median:.1f} s"


def main() -> int:
    parser = parser_with(__doc__, count=10)
    parser.add_argument("--format", choices=PROVERS, action="append", help="only this prover")
    parser.add_argument("--kind", action="append", help="only the lines of this kind")
    parser.add_argument("--limit", type=float, default=120, help="the seconds that a prover gets for a file")
    arguments = parser.parse_args()
    checks: dict[tuple[str, str], list[Check]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for number, line in enumerate(shuffled_lines(arguments.corpora, arguments.seed)):
            for language in arguments.format or PROVERS:
                if line.kind not in (arguments.kind or [line.kind]):
                    break
                if len(checks.get((line.kind, language), [])) == arguments.count:
                    continue
                text = exported(arguments.command, line, language, arguments.timeout)
                if text is None:
                    break
                prover, extension = PROVERS[language]
                file = (arguments.keep or Path(scratch)) / f"Line{number}.{extension}"
                file.write_text(text)
                check = checked(prover, file, arguments.limit)
                checks[line.kind, language].append(check)
                outcome = "" if check.is_accepted else "  NOT ACCEPTED"
                print(f"{file.name:14} {line.kind:11} {line.name:36.36} {check.seconds:6.1f} s{outcome}", flush=True)
    for (kind, language), own in sorted(checks.items()):
        print(f"{kind}, {language}: {summary(own)}")
    return 0 if all(check.is_accepted for own in checks.values() for check in own) else 1


if __name__ == "__main__":
    raise SystemExit(main())
