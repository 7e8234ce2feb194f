#!/usr/bin/env python3
"""How well transcribe knows when its bar lines are wrong, and how well they can be mended.

Each folder holds NAME.mid with NAME.notes.tsv.gz and NAME.beats.tsv, as the corpus's sets do.
"""

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import metrics
import reference

import notation

ROOT = Path(__file__).resolve().parent.parent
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


def true_hints(midi: Path, played: list[reference.Played]) -> list[str]:
    """The main meter, the median tempo of the bars, and the first and the middle downbeat."""
    meter = Counter(note.meter for note in played if note.meter).most_common(1)[0][0]
    beats, downbeats = metrics.beat_count(int(meter.split("/")[0])), reference.beats(midi)[1]
    tempo = 60 * beats / median(b - a for a, b in pairwise(downbeats))
    ends = (min(max(tempo * (1 + side * TEMPO_RANGE), 20), 400) for side in (-1, 1))
    moments = f"{downbeats[0]},{downbeats[len(downbeats) // 2]}"
    return ["-m", meter, "-t", "{:.1f}-{:.1f}".format(*ends), "--downbeat", moments]


def judge(binary: Path, midi: Path) -> Verdict:
    played, command = reference.notes(midi), [str(binary), str(midi), "-q", "-j1"]

    def barred(*flags: str) -> list[bool]:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([*command, "-o", f"{folder}/take.musicxml", *flags], check=False)
            paths = sorted(Path(folder).glob("*.musicxml"), key=lambda path: path.stem)
            return [metrics.is_barred(played, notation.read(path)) for path in paths]

    result = json.loads(subprocess.check_output([*command, "-f", "json", "-o", "-"]))
    three, hinted = barred("--alternatives", "3"), barred(*true_hints(midi, played))
    return Verdict(midi.stem, result["barring"]["confidence"], three[0], any(three), any(hinted))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/transcribe")
    parser.add_argument("--each", action="store_true", help="a line for each take")
    args = parser.parse_args()
    takes = [midi for folder in args.folders for midi in sorted(folder.glob("*.mid"))]
    with ProcessPoolExecutor() as pool:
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
