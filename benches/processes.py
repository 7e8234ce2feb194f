#!/usr/bin/env python3
"""Times whole processes on a folder of MIDI files: transcribe beside MuseScore 3, then batches.

The two programs take turns on each file, so that both meet the same load on the machine.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Run:
    seconds: float
    megabytes: float


def timed(command: list[str | Path], output: Path) -> Run | None:
    """Wall time and peak memory, or None if the command fails or leaves no output."""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    quiet = subprocess.DEVNULL
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=quiet, stderr=quiet, env=environment) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    run = Run(seconds, usage.ru_maxrss * bytes_a_unit / 1e6)
    return run if status == 0 and output.exists() else None


def fastest(command: list[str | Path], output: Path, runs: int) -> Run | None:
    """Each run starts with no output in place."""
    results = []
    for _ in range(runs):
        result = timed(command, output)
        if output.is_dir():
            shutil.rmtree(output)
        output.unlink(missing_ok=True)
        if result is None:
            return None
        results.append(result)
    return min(results, key=lambda result: result.seconds)


def file_by_file(programs: dict[str, Path], files: list[Path], score: Path, runs: int) -> None:
    results: dict[str, list[Run]] = {name: [] for name in programs}
    for midi in files:
        turn = {
            name: fastest([program, "-o", score, midi], score, runs)
            for name, program in programs.items()
        }
        finished = {name: run for name, run in turn.items() if run}
        if failed := sorted(turn.keys() - finished.keys()):
            print(f"{midi.name} is left out: {' and '.join(failed)} failed", file=sys.stderr)
            continue
        for name, run in finished.items():
            results[name].append(run)
    ours, theirs = results.values()
    if not ours:
        sys.exit("no file was converted by both programs")
    print(f"| {len(ours)} files, one at a time | mean s | median s | longest s | peak MB |")
    print("| --- | --: | --: | --: | --: |")
    for name, measured in results.items():
        times = [run.seconds for run in measured]
        peak = max(run.megabytes for run in measured)
        print(
            f"| {name} | {mean(times):.3f} | {median(times):.3f} | {max(times):.3f} | {peak:.0f} |"
        )
    whole = sum(run.seconds for run in theirs) / sum(run.seconds for run in ours)
    ratios = [b.seconds / a.seconds for a, b in zip(ours, theirs, strict=True)]
    print(f"\n{whole:.1f} times as fast in all; {min(ratios):.1f} to {max(ratios):.1f} by file.\n")


def batches(transcribe: Path, folder: Path, scores: Path, runs: int) -> None:
    print("| batch | s | against one core | peak MB |\n| --- | --: | --: | --: |")
    alone = None
    for jobs in sorted({1, 2, os.cpu_count() or 1}):
        run = fastest([transcribe, folder, "-o", scores, "--jobs", str(jobs)], scores, runs)
        if run is None:
            sys.exit("the batch failed")
        alone = alone or run.seconds
        print(
            f"| --jobs {jobs} | {run.seconds:.2f} | {alone / run.seconds:.2f} | {run.megabytes:.0f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of .mid files")
    parser.add_argument("--transcribe", default=str(ROOT / "target/release/transcribe"))
    parser.add_argument("--musescore", default="mscore3")
    parser.add_argument("--runs", type=int, default=3, help="the fastest of so many counts")
    args = parser.parse_args()
    programs = {}
    for name, command in {"transcribe": args.transcribe, "MuseScore 3": args.musescore}.items():
        programs[name] = Path(shutil.which(command) or sys.exit(f"{command} was not found"))
    files = sorted(args.folder.resolve().glob("*.mid"))
    if not files or args.runs < 1:
        sys.exit(f"nothing to time in {args.folder}")
    with tempfile.TemporaryDirectory() as scratch:
        score = Path(scratch, "score.musicxml")
        # Untimed: MuseScore's first start builds its caches.
        for program in programs.values():
            fastest([program, "-o", score, files[0]], score, 1)
        file_by_file(programs, files, score, args.runs)
        batches(programs["transcribe"], args.folder, Path(scratch, "scores"), args.runs)


if __name__ == "__main__":
    main()
