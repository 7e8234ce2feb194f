#!/usr/bin/env python3
"""The F-measure of the notes that --lead-sheet takes for the tune, on the held-out pop songs.

Each song's tracks are joined into one. Its first track is the truth.
"""

import argparse
import json
import shlex
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean


def notes(program: str, song: Path, *flags: str) -> Counter[tuple[float, int]]:
    command = [*shlex.split(program), str(song), "-q", "-j1", "-f", "json", "-o", "-", *flags]
    score = json.loads(subprocess.check_output(command))
    return Counter((note["time"], note["pitch"]) for note in score["notes"])


def figures(program: str, song: Path) -> tuple[float, float, float]:
    true = notes(program, song, "--tracks", "1", "--no-network")
    found = notes(program, song, "--join", "--lead-sheet")
    right = 100 * (true & found).total()
    return 2 * right / (true + found).total(), right / found.total(), right / true.total()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="with any flags")
    parser.add_argument("songs", type=Path, help="the corpus's folder `pop`")
    arguments = parser.parse_args()
    songs = sorted(arguments.songs.glob("*0.mid"))
    with ThreadPoolExecutor() as pool:
        rows = list(pool.map(partial(figures, arguments.program), songs))
    f, precision, recall = map(mean, zip(*rows, strict=True))
    print(f"F {f:.1f}, precision {precision:.1f}, recall {recall:.1f}, on {len(songs)} songs")
    print(f"the worst has F {min(rows)[0]:.1f}")


if __name__ == "__main__":
    main()
