"""Reads batches from `examples/batches.rs`, which computes every feature and label."""

import json
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from network import Inputs

PROGRAM = Path(__file__).parent.parent / "target/release/examples/batches"


class Batch(NamedTuple):
    inputs: Inputs
    # These pairs are for the strokes and for the notes. A label of -1 is not known.
    kinds: tuple[Array, Array]
    labels: tuple[Array, Array]


def read_manifest(program: Path) -> Any:
    return json.loads(subprocess.check_output([program]))


class Server:
    def __init__(self, program: Path, corpus: Path) -> None:
        process = subprocess.Popen([program, corpus], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert process.stdin and process.stdout
        self._requests, self._answers = process.stdin, process.stdout
        manifest = read_manifest(program)
        self.rows: int = manifest["rows"]
        self.takes: int = manifest["takes"]
        self.links: int = manifest["links"]
        self.kinds: list[str] = manifest["kinds"]
        self.counts: list[int] = manifest["counts"]
        self.widths: tuple[int, int] = tuple(manifest["widths"])
        self.heads: list[dict[str, int]] = [dict(heads) for heads in manifest["heads"]]

    def _read(self, rows: int, columns: int, kind: str) -> np.ndarray:
        data = self._answers.read(4 * rows * columns)
        if len(data) < 4 * rows * columns:
            raise SystemExit("the server of batches has stopped")
        return np.frombuffer(data, kind).reshape(rows, columns)

    def draw(self, split: str, seed: int, real_share: float) -> Batch:
        self._requests.write(f"{split} {seed} {real_share}\n".encode())
        self._requests.flush()
        rows = [self._read(*size, "<f4") for size in zip(self.counts, self.widths, strict=True)]
        strokes = self._read(self.counts[0], 2 + len(self.heads[0]) + self.links, "<i4")
        notes = self._read(self.counts[1], 1 + len(self.heads[1]), "<i4")
        kinds = strokes[:, 1], strokes[:, 1].take(notes[:, 0], mode="clip")
        return Batch(
            inputs_of(rows[0], rows[1], strokes[:, 0], notes[:, 0], strokes[:, -self.links :]),
            (jnp.asarray(kinds[0]), jnp.asarray(kinds[1])),
            (jnp.asarray(strokes[:, 2 : -self.links]), jnp.asarray(notes[:, 1:])),
        )


def inputs_of(
    strokes: np.ndarray,
    notes: np.ndarray,
    take_of_stroke: np.ndarray,
    stroke_of_note: np.ndarray,
    links: np.ndarray,
) -> Inputs:
    numbers = np.arange(len(strokes))
    bass = np.minimum(np.searchsorted(stroke_of_note, numbers), len(notes) - 1)
    top = np.maximum(np.searchsorted(stroke_of_note, numbers, "right") - 1, bass)
    return Inputs(
        *map(jnp.asarray, (strokes, notes, take_of_stroke, stroke_of_note, bass, top, links))
    )
