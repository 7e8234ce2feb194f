"""The four ways in which a few bars of a performance are cut. docs/corpus.md describes them."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby
from random import Random

from takes import Row, Take

import notation

# In seconds: before the first note, how far a listed moment is rounded, and how far a beat may stray.
LEAD_IN, ROUNDING, CLICK_NOISE = 1.0, 0.006, 0.02
FEWEST_MELODY_NOTES = 24
SEQUENCED_SHARE = 0.95


def written(take: Take) -> list[tuple[Row, notation.Note, notation.Bar]]:
    return [(row, row.note, row.bar) for row in take.rows if row.note and row.bar]


def warped(take: Take, moment: Callable[[float], float]) -> Take:
    return replace(
        take,
        rows=[
            row._replace(time=moment(row.time), release=moment(row.release)) for row in take.rows
        ],
        pedal=[(max(0, moment(time)), value) for time, value in take.pedal],
        beats=[(moment(time), is_down) for time, is_down in take.beats],
    )


def excerpt(take: Take, rows: list[Row]) -> Take:
    """Some rows, from LEAD_IN and from their first bar line, with the pedal and beats under them."""
    first, last = rows[0].time, max(row.release for row in rows)
    origin = min(row.note.onset - row.note.position for row in rows if row.note)
    rows = [
        row._replace(note=row.note and replace(row.note, onset=row.note.onset - origin))
        for row in rows
    ]
    pedal = [own for own in take.pedal if first - LEAD_IN <= own[0] <= last]
    beats = [own for own in take.beats if first - 0.1 <= own[0] <= rows[-1].time + 0.1]
    return warped(Take(rows, pedal, beats), lambda time: time - first + LEAD_IN)


def short(take: Take, first: float, last: float) -> Take:
    inside = (row for row in take.rows if first - ROUNDING <= row.time <= last + ROUNDING)
    return excerpt(take, list(inside))


def melody(take: Take) -> Take | None:
    """The top of the upper staff, without the notes under one that is held."""
    upper = [own for own in written(take) if own[1].staff == 1 and own[1].duration]
    line: list[tuple[Row, notation.Note]] = []
    upper.sort(key=lambda own: own[1].onset)
    for onset, chord in groupby(upper, lambda own: own[1].onset):
        row, note, _ = max(chord, key=lambda own: own[0].pitch)
        if not line or line[-1][1].onset + line[-1][1].duration <= onset:
            line.append((row, note))
    if len(line) < FEWEST_MELODY_NOTES:
        return None
    rows = sorted((row for row, _ in line), key=lambda row: row.time)
    return excerpt(replace(take, pedal=[]), rows)


def on_grid(take: Take) -> tuple[Take, list[float]]:
    """With a true header, and the quarter note of each beat after one empty bar."""
    notes, times = written(take), [time for time, _ in take.beats]
    bar = notes[0][2]
    is_compound = bar.meter[0] % 3 == 0 and bar.meter[0] > 3
    beat = 4 / bar.meter[1] * (3 if is_compound else 1)
    down = next(index for index, own in enumerate(take.beats) if own[1])
    nearest = min(notes, key=lambda own: abs(own[0].time - times[down]))[1]
    line = float(bar.full * (1 + round(nearest.onset / bar.full)))
    pace = round((times[-1] - times[0]) / (len(times) - 1) / beat, 6)
    quarters = [line + beat * (index - down) for index in range(len(times))]
    return replace(take, seconds_a_quarter=pace, meter=bar.meter), quarters


def click(take: Take, seed: str) -> Take:
    (take, quarters), random = on_grid(take), Random(seed)
    played = [time for time, _ in take.beats]
    clicks = [own * take.seconds_a_quarter + random.gauss(0, CLICK_NOISE) for own in quarters]

    def moment(time: float) -> float:
        at = min(max(bisect_left(played, time), 1), len(played) - 1)
        share = (time - played[at - 1]) / (played[at] - played[at - 1])
        return max(0, clicks[at - 1] + share * (clicks[at] - clicks[at - 1]))

    return warped(take, moment)


def sequenced(take: Take) -> Take:
    take, quarters = on_grid(take)
    pace, notes, rows = take.seconds_a_quarter, written(take), []
    for row, note, _ in notes:
        # A grace note is a 32nd before its note.
        time = pace * (float(notes[0][2].full + note.onset) - (0 if note.duration else 1 / 8))
        release = time + pace * SEQUENCED_SHARE * float(note.duration or 1 / 8)
        rows.append(row._replace(time=time, release=release, velocity=80))
    beats = [(pace * own, beat[1]) for own, beat in zip(quarters, take.beats, strict=True)]
    rows.sort(key=lambda row: row.time)
    return replace(take, rows=rows, pedal=[], beats=beats, has_track_a_staff=True)
