#!/usr/bin/env python3
"""Holds a program to the figures that docs/accuracy.md gives for the `short` and `salon` sets."""

import argparse
import json
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
SETS = ("short", "salon")
HIGHER_IS_BETTER = {"beat", "down", "barred", "voice", "held", "rest"}
# In points. Sums differ in their last bits between processors, and a close call may go the other way.
LEEWAY = 2


def documented(name: str) -> Iterator[tuple[str, float]]:
    columns: list[str] = []
    for line in (HERE.parent / "docs/accuracy.md").read_text(encoding="utf-8").splitlines():
        cells = [cell.strip(" `") for cell in line.split("|")[1:-1]]
        if cells[:2] == ["set", "run"]:
            columns = cells
        elif cells[:2] == [name, "no hints"]:
            yield from ((a, float(b)) for a, b in zip(columns[2:], cells[2:], strict=True) if b)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("program")
    args = parser.parse_args()
    faults = []
    for name in SETS:
        command = f"{shlex.quote(args.program)} {{midi}} -j1 -o {{xml}}"
        words = [HERE / "accuracy.py", args.corpus / "dev" / name, "--json", "--run", command]
        found = json.loads(subprocess.check_output([sys.executable, *words]))
        floors = dict(documented(name)) or sys.exit(f"docs/accuracy.md has no row for {name}")
        for figure, wanted in floors.items():
            loss = (found[figure] - wanted) * (-1 if figure in HIGHER_IS_BETTER else 1)
            if loss > LEEWAY:
                faults.append(
                    f"{name}: {figure} is {found[figure]:.1f}, and documented as {wanted}"
                )
        if found["faulty"]:
            faults.append(f"{name}: {found['faulty']:.0f}% of the scores are faulty")
        print(f"{name}: {len(floors)} figures checked")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
