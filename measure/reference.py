"""Reads a corpus item: what was played, and what the composer wrote for it."""

import csv
import gzip
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path


@dataclass
class Played:
    """A played note. `meter` is empty where the score has no note for it."""

    time: float
    pitch: int
    onset: Fraction = Fraction(0)
    duration: Fraction = Fraction(0)
    position: Fraction = Fraction(0)
    meter: str = ""
    fifths: int = 0
    staff: int = 0
    voice: str = ""
    spelling: str = ""
    grace: bool = False


def notes(midi: Path) -> list[Played]:
    with gzip.open(midi.with_suffix(".notes.tsv.gz"), "rt") as table:
        return [_played(row) for row in csv.DictReader(table, delimiter="\t")]


def _played(row: dict[str, str]) -> Played:
    if not row["onset"]:
        return Played(float(row["time"]), int(row["pitch"]))
    return Played(
        float(row["time"]),
        int(row["pitch"]),
        Fraction(row["onset"]),
        Fraction(row["duration"]),
        Fraction(row["position"]),
        row["meter"],
        int(row["fifths"]),
        int(row["staff"]),
        row["voice"],
        row["spelling"],
        "grace" in row["marks"],
    )


def beats(midi: Path) -> tuple[list[float], list[float]]:
    """All beats and the downbeats among them, in seconds."""
    rows = [line.split("\t") for line in midi.with_suffix(".beats.tsv").read_text().splitlines()]
    return [float(t) for t, _ in rows], [float(t) for t, kind in rows if kind == "db"]
