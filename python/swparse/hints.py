"""The keywords that steer a transcription."""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypedDict

from . import _native
from .errors import HintError

FilePath = str | os.PathLike[str]
Recording = FilePath | bytes | bytearray | memoryview


class Hints(TypedDict, total=False):
    """Each is the command's flag of that name. Moments are in seconds, and `None` is no hint."""

    meter: str | None
    """The opening time signature: "3/4"."""
    meter_changes: Mapping[float, str] | None
    """Moments at which a bar of another time signature starts: {62.0: "6/8"}."""
    tempo: float | tuple[float, float] | None
    """Beats a minute, or a range."""
    pickup: float | Fraction | str | None
    """A number of quarter notes, or a note value as text: "1/8"."""
    downbeat: float | Iterable[float] | None
    """Moments at which a bar starts."""
    taps: FilePath | Iterable[float] | None
    """Moments at which each bar or each beat was tapped, or a file with one on each line."""
    tap_with: str | int | None
    """The pedal or key that tapped them in the recording: "soft", "A0", 21."""
    style: Literal["classical", "pop", "swing"] | None
    key: str | None
    shortest: int | None
    tuplets: bool
    swing: bool | None
    """True asks for swing and False forbids it."""
    scale: float | Fraction | str | None
    grid: Literal["auto", "file", "free"]
    start: float | None
    """The flag --from."""
    end: float | None
    """The flag --to."""
    tracks: int | Iterable[int] | None
    join: bool
    clean: bool
    drums: bool
    concert_pitch: bool
    plain: bool
    chords: bool
    lead_sheet: bool
    simple: bool
    repeats: bool
    transpose: str | int | None
    """To a key ("Bb"), by semitones (-2) or by an interval ("+M2")."""
    encoding: str | None
    staves: int | None
    max_voices: int | None
    title: str | None
    composer: str | None
    grammar: FilePath | Iterable[FilePath] | None
    """.vpa files, or built-in grammars such as "4-4"."""
    hints: FilePath | bool | None
    """A file of corrections. By default it is the one beside the recording; False reads none."""
    model: FilePath | None
    """A built-in model such as "open", or the folder of your own."""
    network: bool
    thorough: bool
    exact: bool
    threads: int
    """For one recording; 1 by default."""


DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(Hints.__annotations__),
    **dict.fromkeys(["tuplets", "drums", "network", "hints"], True),
    **dict.fromkeys(["join", "clean", "concert_pitch", "plain", "thorough", "exact"], False),
    **dict.fromkeys(["chords", "lead_sheet", "simple", "repeats"], False),
    "grid": "auto",
    "threads": 1,
}
LARGEST_COUNT = 255


def read(path: FilePath) -> bytes:
    """No more than shows the library that a file is too large."""
    with open(path, "rb") as file:
        return file.read(_native.MAX_BYTES + 1)


def opened(recording: Recording) -> tuple[Path | None, bytes]:
    if isinstance(recording, bytes | bytearray | memoryview):
        return None, bytes(recording)
    return Path(recording), read(recording)


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    return [value] if isinstance(value, Real | str | os.PathLike) else list(value)


def _fraction(keyword: str, value: Any) -> Fraction:
    try:
        number = Fraction(value).limit_denominator(1 << 16)
    except (ValueError, OverflowError, ZeroDivisionError):
        raise HintError(f"{keyword}: {value!r} is no number") from None
    if not 0 <= number <= LARGEST_COUNT:
        raise HintError(f"{keyword}: {value!r} is out of range")
    return number


def _corrections(named: FilePath | bool, recording: Path | None) -> tuple[str, bytes] | None:
    if not isinstance(named, bool):
        return str(named), read(named)
    beside = recording and recording.with_name(f"{recording.name}.hints")
    return _corrections(beside, None) if named and beside and beside.is_file() else None


def prepared(hints: Hints, recording: Path | None) -> dict[str, Any]:
    """Every keyword, in the one form that the compiled half takes."""
    if unknown := hints.keys() - DEFAULTS.keys():
        raise TypeError(f"no such hint: {', '.join(sorted(unknown))}")
    own = DEFAULTS | {name: value for name, value in hints.items() if value is not None}
    for name in ("shortest", "staves", "max_voices", "threads", "tracks"):
        counts = _several(own[name])
        if any(count < 0 or (count > LARGEST_COUNT and name != "tracks") for count in counts):
            raise HintError(f"{name}: {own[name]!r} is out of range")
        own[name] = counts if name == "tracks" else own[name]
    if isinstance(own["tempo"], Real):
        own["tempo"] = [own["tempo"]] * 2
    if own["tempo"] is not None:
        own["tempo"] = tuple(own["tempo"])
    if (pickup := own["pickup"]) is not None:
        is_value = isinstance(pickup, str) and "/" in pickup
        own["pickup"] = (_fraction("pickup", pickup) * (4 if is_value else 1)).as_integer_ratio()
    if own["scale"] is not None:
        own["scale"] = str(_fraction("scale", own["scale"]))
    own["meter_changes"] = list((own["meter_changes"] or {}).items())
    own["downbeat"] = _several(own["downbeat"])
    is_file = isinstance(taps := own["taps"], str | os.PathLike)
    own["taps"] = [] if is_file else _several(taps)
    own["taps_file"] = (str(taps), read(taps)) if is_file else None
    own["tap_with"] = None if own["tap_with"] is None else str(own["tap_with"])
    if isinstance(own["transpose"], int):
        own["transpose"] = f"{own['transpose']:+}"
    own["file_name"] = recording and os.fsencode(recording.name).decode(errors="replace")
    own["grammar"] = [
        (str(name), read(name) if Path(name).is_file() else None)
        for name in _several(own["grammar"])
    ]
    own["corrections"] = _corrections(own.pop("hints"), recording)
    return own
