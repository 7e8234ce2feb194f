#!/usr/bin/env python3
"""Fails unless each of some built files holds the model `open`, and no part of `standard`."""

import sys
from pathlib import Path

MODELS = Path(__file__).resolve().parent.parent / "models"
PIECE = 256


def pieces(model: str) -> dict[str, bytes]:
    """A few from each file, since a linker may keep some of one and drop the rest."""
    found = {}
    for path in (MODELS / model).rglob("*.*"):
        content = path.read_bytes()
        for start in range(0, len(content) - PIECE, max(len(content) // 4, PIECE)):
            found[f"{path.relative_to(MODELS)} at {start}"] = content[start : start + PIECE]
    return {name: piece for name, piece in found.items() if "logits" not in name}


def faults(built: bytes) -> list[str]:
    shared = b"".join(path.read_bytes() for path in (MODELS / "open").rglob("*.*"))
    lacking = [f"lacks {name}" for name, piece in pieces("open").items() if piece not in built]
    others = {name: piece for name, piece in pieces("standard").items() if piece not in shared}
    return lacking + [f"holds {name}" for name, piece in others.items() if piece in built]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit("usage: check_open.py FILE...")
    lines = [f"{name} {own}" for name in sys.argv[1:] for own in faults(Path(name).read_bytes())]
    sys.exit("\n".join(lines) or None)
