#!/usr/bin/env python3
"""Scores a transcriber on one set of the corpus.

    measure/accuracy.py SET --run 'target/release/transcribe {midi} -o {xml}'
    measure/accuracy.py SET --scores DIR        # DIR/NAME.musicxml for each SET/NAME.mid

In the command, {meter} is the reference's main time signature (3/4) and {grammar} the same as
a file stem (3-4). A file that fails counts with every note wrong.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean
from xml.etree.ElementTree import ParseError

import metrics
import reference

import notation


def judge(midi: Path, command: str | None, folder: Path) -> dict[str, float]:
    played = reference.notes(midi)
    xml = folder / f"{midi.stem}.musicxml"
    seconds = 0.0
    if command:
        meter = Counter(p.meter for p in played if p.meter).most_common(1)[0][0]
        words = [
            w.format(midi=midi, xml=xml, meter=meter, grammar=meter.replace("/", "-"))
            for w in shlex.split(command)
        ]
        xml.unlink(missing_ok=True)
        started = time.perf_counter()
        done = subprocess.run(words, check=False, capture_output=True, text=True, errors="replace")
        seconds = time.perf_counter() - started
        if done.returncode:
            print(
                f"{midi.name}: exit {done.returncode}: {done.stderr.strip()[-200:]}",
                file=sys.stderr,
            )
    try:
        score = notation.read(xml)
    except (OSError, ParseError):
        score = notation.Score(faults=["no readable score"])
    figures = metrics.measure(played, *reference.beats(midi), score)
    return figures | {"faulty": 100.0 * bool(score.faults), "secs": seconds}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("set", type=Path)
    parser.add_argument("--run", help="the command that transcribes {midi} to {xml}")
    parser.add_argument("--scores", type=Path, help="where the scores are, or are kept with --run")
    parser.add_argument("--each", action="store_true", help="a row for each file")
    parser.add_argument("--json", action="store_true", help="the means as one JSON object")
    args = parser.parse_args()
    files = sorted(args.set.glob("*.mid"))
    if not files or not (args.run or args.scores):
        parser.error("give a folder of .mid files, and --run or --scores")
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor() as pool:
        folder = args.scores or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        rows = list(pool.map(partial(judge, command=args.run, folder=folder), files))
    means = {name: mean(row[name] for row in rows) for name in rows[0]}
    if args.json:
        print(json.dumps(means))
        return
    print("".join(f"{name:>7}" for name in means))
    listed = [(row, midi.stem) for row, midi in zip(rows, files, strict=False) if args.each]
    for row, label in [*listed, (means, f"mean of {len(rows)}")]:
        print("".join(f"{value:7.2f}" for value in row.values()), "", label)


if __name__ == "__main__":
    main()
