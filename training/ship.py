"""Builds a run's weights into the crate, with the logits that the crate's test must find."""

import argparse
from pathlib import Path

import jax
import network
import numpy as np
from batches import PROGRAM, inputs_of, read_manifest

ROOT = Path(__file__).parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that train.py wrote to")
    weights = (parser.parse_args().folder / "network.weights").read_bytes()
    example = read_manifest(PROGRAM)["example"]
    sizes = np.array(example["sizes"])
    inputs = inputs_of(
        np.reshape(example["strokes"], (len(sizes), -1)),
        np.reshape(example["notes"], (sizes.sum(), -1)),
        np.zeros(len(sizes), int),
        np.repeat(np.arange(len(sizes)), sizes),
        np.reshape(example["links"], (len(sizes), -1)),
    )
    forward = jax.jit(network.forward, static_argnums=(2, 3))
    logits = forward(network.decode(weights), inputs, 1, 1, jax.random.key(0), 0.0)
    with (ROOT / "fixtures/network-logits.txt").open("w") as fixture:
        for rows in logits:
            np.savetxt(fixture, rows, "%.2f")
    (ROOT / "src/listen/network.weights").write_bytes(weights)


if __name__ == "__main__":
    main()
