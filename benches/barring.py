#!/usr/bin/env python3
"""How well transcribe knows when its bar lines are wrong, and how well they can be mended.

Each folder holds NAME.mid with NAME.notes.tsv.gz and NAME.beats.tsv, as the corpus's sets do.
"""

import argparse
import csv
import gzip
import json
import subprocess
import tempfile
from bisect import bisect_left
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
# A take needs no barring again if no more than this share of the notes on a beat are astray.
WELL_BARRED = 0.1
SURE = 0.8
# A hinted range of tempo reaches this far either side of the true one.
TEMPO_RANGE = 0.1


class Verdict(NamedTuple):
    name: str
    confidence: float
    barred: bool
    # Whether one of three readings is barred, and whether the one under true hints is.
    among_three: bool
    with_hints: bool


def beats_in(meter: str) -> int:
    upper = int(meter.split("/")[0])
    return upper // 3 if upper in (6, 9, 12, 24) else upper


def is_barred(result: Any, rows: list[dict[str, str]]) -> bool:
    """Forgives one respelling of each true meter: other values, or bars split or joined."""
    meters = {bar["number"]: bar["meter"] for bar in result["bars"]}
    by_pitch = defaultdict(list)
    for note in result["notes"]:
        by_pitch[note["pitch"]].append(note)
    votes: dict[str, Counter[tuple[str, Fraction]]] = defaultdict(Counter)
    total = 0
    for row in rows:
        true, count = Fraction(row["position"]) / 4 / Fraction(row["meter"]), beats_in(row["meter"])
        if (true * count).denominator == 1:
            alike = by_pitch[int(row["pitch"])]
            note = alike[bisect_left(alike, float(row["time"]) - 0.002, key=lambda n: n["time"])]
            meter, ways = meters[note["bar"]], votes[row["meter"]]
            bar, odd = 4 * Fraction(meter), beats_in(meter) % 2
            found = Fraction(note["position"]) / bar
            ways["same", bar] += found == true and odd == count % 2
            ways["split", bar] += count % 2 == 0 and found == 2 * true % 1
            ways["joined", bar] += not odd and 2 * found % 1 == true
            total += 1
    return 1 - sum(max(ways.values()) for ways in votes.values()) / total <= WELL_BARRED


def true_hints(midi: Path, rows: list[dict[str, str]]) -> list[str]:
    """The main meter, the median tempo of the bars, and the first and the middle downbeat."""
    meter = Counter(row["meter"] for row in rows).most_common(1)[0][0]
    beats = [line.split() for line in midi.with_suffix(".beats.tsv").read_text().splitlines()]
    downbeats = [float(beat[0]) for beat in beats if beat[1] == "db"]
    tempo = 60 * beats_in(meter) / median(b - a for a, b in pairwise(downbeats))
    ends = (min(max(tempo * (1 + side * TEMPO_RANGE), 20), 400) for side in (-1, 1))
    moments = f"{downbeats[0]},{downbeats[len(downbeats) // 2]}"
    return ["-m", meter, "-t", "{:.1f}-{:.1f}".format(*ends), "--downbeat", moments]


def judge(binary: Path, midi: Path) -> Verdict:
    with gzip.open(midi.with_suffix(".notes.tsv.gz"), "rt") as table:
        every = csv.DictReader(table, delimiter="\t")
        rows = [row for row in every if row["onset"] and "grace" not in row["marks"]]

    def readings(*flags: str) -> list[Any]:
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "take.json")
            subprocess.run([binary, midi, "-q", "-j1", "-o", output, *flags], check=False)
            paths = sorted(Path(folder).iterdir(), key=lambda path: path.stem)
            return [json.loads(path.read_text()) for path in paths]

    three = readings("--alternatives", "3")
    barred = [is_barred(result, rows) for result in three]
    hinted = [is_barred(result, rows) for result in readings(*true_hints(midi, rows))]
    confidence = three[0]["barring"]["confidence"]
    return Verdict(midi.stem, confidence, barred[0], any(barred), any(hinted))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/transcribe")
    parser.add_argument("--each", action="store_true", help="a line for each take")
    args = parser.parse_args()
    takes = [midi for folder in args.folders for midi in sorted(folder.glob("*.mid"))]
    with ThreadPoolExecutor(2) as pool:
        verdicts = list(pool.map(partial(judge, args.binary), takes))
    if args.each:
        print(*verdicts, sep="\n")
    right, wrong = ([v for v in verdicts if v.barred == barred] for barred in (True, False))
    gaps = [a.confidence - b.confidence for a in right for b in wrong]
    sure = [verdict.barred for verdict in verdicts if verdict.confidence > SURE]
    print(f"{len(right)} of {len(verdicts)} takes are barred")
    print(f"AUC of the confidence: {mean((gap > 0) + (gap == 0) / 2 for gap in gaps):.3f}")
    print(f"of the {len(sure)} rated above {SURE}, barred: {mean(sure):.1%}")
    print(f"of the {len(wrong)} wrong, among three: {mean(v.among_three for v in wrong):.1%}")
    print(f"with true hints, barred: {mean(v.with_hints for v in verdicts):.1%}")


if __name__ == "__main__":
    main()
