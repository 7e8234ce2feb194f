"""One reading of a recording. Its fields are those of the JSON form in docs/formats.md."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Literal

from . import _native
from .hints import FilePath, read

SYNONYMS = {"xml": "musicxml", "midi": "mid", "txt": "word", "htm": "html"}
FORMATS = ("musicxml", "mxl", "mid", "aligned", "json", "word", "html")


@dataclass(frozen=True)
class Note:
    """A played note and its place in the score. Lengths are exact numbers of quarter notes."""

    time: float
    release: float
    pitch: int
    velocity: int
    bar: int
    position: Fraction
    onset: Fraction
    duration: Fraction
    part: int
    staff: int
    voice: int
    spelling: str
    form: str
    slip: bool = False


@dataclass(frozen=True)
class Chord:
    """A chord symbol, which holds until the next. `kind` is MusicXML's word."""

    time: float
    bar: int
    position: Fraction
    root: str
    kind: str
    bass: str | None
    symbol: str


@dataclass(frozen=True)
class Bar:
    """Numbered from 1, or 0 for a pickup."""

    number: int
    time: float
    onset: Fraction
    duration: Fraction
    meter: str
    key: str
    confidence: float
    doubtful: bool
    piece: int
    repeated: bool = False


@dataclass(frozen=True)
class Beat:
    """`beat` is 1 on a downbeat."""

    time: float
    bar: int
    beat: int


@dataclass(frozen=True)
class Part:
    """One instrument."""

    name: str
    staves: int
    drums: bool


@dataclass(frozen=True)
class LeftOut:
    """A note that the score does not hold, with the cause."""

    time: float
    release: float
    pitch: int
    velocity: int
    cause: str


@dataclass(frozen=True)
class Barring:
    """The chance that the score needs no barring again, and what to try if that is low."""

    confidence: float
    doubt: str | None


@dataclass(frozen=True, repr=False)
class Score:
    """A finished score. `meter`, `key` and `tempo` are those of the opening."""

    summary: str
    title: str | None
    composer: str | None
    meter: str
    key: str
    tempo: float
    swing: bool
    grid: Literal["file", "free"]
    confidence: float
    barring: Barring
    warnings: list[str]
    parts: list[Part]
    bars: list[Bar]
    beats: list[Beat]
    notes: list[Note]
    left_out: list[LeftOut]
    _files: _native.Score | dict[str, bytes] = field(compare=False)
    style: Literal["classical", "pop", "swing"] = "classical"
    transposition: int = 0
    chords: list[Chord] = field(default_factory=list)

    def __setstate__(self, state: dict[str, object]) -> None:
        """An earlier release's pickle has no chords."""
        vars(self).update({"chords": [], **state})

    def __repr__(self) -> str:
        return f"<Score: {self.summary}>"

    def to_bytes(self, format: str = "musicxml") -> bytes:
        """The contents of a file: musicxml, mxl, mid, aligned, json, word, or the html report."""
        name = SYNONYMS.get(format.lower(), format.lower())
        if name not in FORMATS:
            raise ValueError(f"{format!r} is none of the formats {', '.join(FORMATS)}")
        return self._files[name]

    def save(self, path: FilePath, *, force: bool = False, format: str | None = None) -> None:
        """Writes the format that is given or that the extension names, whole or not at all.

        A recording is not replaced, unless `force` is given.
        """
        contents, target = self.to_bytes(format or Path(path).suffix[1:]), Path(path).resolve()
        if not force and target.is_file():
            if not os.access(target, os.W_OK):
                raise PermissionError(errno.EACCES, "it is read-only", str(path))
            if _is_recording(read(target)):
                cause = "it holds a recording; force=True replaces it"
                raise FileExistsError(errno.EEXIST, cause, str(path))
        draft = target.with_name(f".transcribe-{secrets.token_hex(6)}.tmp")
        try:
            draft.write_bytes(contents)
            if target.is_file():
                # A file system that refuses this has no permissions to keep.
                with suppress(OSError):
                    shutil.copymode(target, draft)
            draft.replace(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        finally:
            draft.unlink(missing_ok=True)


def _is_recording(contents: bytes) -> bool:
    return contents.startswith((b"MThd", b"RIFF")) and not _native.Score.is_own_midi(contents)


@lru_cache(maxsize=1 << 14)
def _quarters(ratio: tuple[int, int]) -> Fraction:
    return Fraction(*ratio)


def score_of(native: _native.Score) -> Score:
    own = native.fields()
    own["barring"] = Barring(*own["barring"])
    for name, kind in (("parts", Part), ("beats", Beat), ("left_out", LeftOut)):
        own[name] = [kind(*row) for row in own[name]]
    for name, timed in (("bars", Bar), ("notes", Note), ("chords", Chord)):
        rows = ([*row[0], *map(_quarters, row[1]), *row[2]] for row in own[name])
        own[name] = [timed(*row) for row in rows]
    return Score(**own, _files=native)
