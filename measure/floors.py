#!/usr/bin/env python3
"""Holds a program to the figures in floors.tsv, each within its own relative leeway."""

import argparse
import csv
import json
import shlex
import subprocess
import sys
from itertools import groupby
from pathlib import Path

HERE = Path(__file__).resolve().parent
HIGHER_IS_BETTER = {"beat", "down", "barred", "voice", "held", "rest"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("program")
    args = parser.parse_args()
    with (HERE / "floors.tsv").open(encoding="utf-8", newline="") as table:
        floors = list(csv.DictReader(table, delimiter="\t"))
    faults = [] if floors else ["floors.tsv has no figures"]
    for name, rows in groupby(floors, lambda row: row["set"]):
        command = f"{shlex.quote(args.program)} {{midi}} -j1 -o {{xml}}"
        words = [HERE / "accuracy.py", args.corpus / "dev" / name, "--json", "--run", command]
        found = json.loads(subprocess.check_output([sys.executable, *words]))
        for row in rows:
            figure, value = row["figure"], float(row["value"])
            loss = (found[figure] - value) * (-1 if figure in HIGHER_IS_BETTER else 1)
            # Sums differ in their last bits between processors, and a close call may go the other way.
            if loss > value * float(row["leeway"]):
                faults.append(f"{name}: {figure} is {found[figure]:.2f}, against {value}")
        print(f"{name}: checked")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
