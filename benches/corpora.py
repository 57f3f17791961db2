"""What the benchmarks of the Lean tactic and of the exports share: their arguments, and a seeded order of lines."""

import argparse
import json
import random
import re
from dataclasses import dataclass
from pathlib import Path

#: A statement with one of these is of the kind `elementary`, whatever its corpus calls it.
ELEMENTARY = re.compile(r"\b(pi\b|(exp|expm1|ln|log\w*|erfc?|atan2|(a|arc)?(sin|cos|tan)h?)\s*\()")


@dataclass
class Line:
    name: str
    kind: str
    statement: str


def parser_with(description: str | None, count: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", type=Path, help="the soscert command")
    parser.add_argument("corpora", type=Path, nargs="+", help="JSON Lines with a `statement`, an `id` and a `kind`")
    parser.add_argument("--count", type=int, default=count, help="the size of the sample")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", default="5", help="the seconds in which `soscert prove` must settle a line")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the files that are written")
    return parser


def kind_of(record: dict[str, str]) -> str:
    return "elementary" if ELEMENTARY.search(record["statement"]) else record.get("kind", "any")


def shuffled_lines(corpora: list[Path], seed: int) -> list[Line]:
    records = [json.loads(text) for path in corpora for text in path.read_text().splitlines() if text.strip()]
    lines = [
        Line(str(record.get("id", number)), kind_of(record), record["statement"])
        for number, record in enumerate(records)
    ]
    random.Random(seed).shuffle(lines)
    return lines
