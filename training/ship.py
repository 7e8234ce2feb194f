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
    folder = parser.parse_args().folder
    weights = (folder / "network.weights").read_bytes()
    manifest = read_manifest(PROGRAM)
    example = manifest["example"]
    sizes = np.array(example["sizes"])
    widths = zip(example["rows"], manifest["widths"], strict=True)
    inputs = inputs_of(
        [np.reshape(rows, (-1, width)) for rows, width in widths],
        np.zeros(len(sizes), int),
        np.repeat(np.arange(len(sizes)), sizes),
        np.reshape(example["links"], (len(sizes), -1)),
        np.array([example["ticks"], example["starts"]]),
    )
    plan = network.Plan(1, 1, tuple(manifest["periods"]), manifest["teeth"])
    forward = jax.jit(network.forward, static_argnums=2)
    logits = forward(network.decode(weights), inputs, plan, jax.random.key(0), 0.0)
    with (ROOT / "fixtures/network-logits.txt").open("w") as fixture:
        for rows in logits:
            np.savetxt(fixture, rows, "%.2f")
    (ROOT / "model/network.weights").write_bytes(weights)
    (ROOT / "model/earlier.weights").write_bytes((folder / "earlier.weights").read_bytes())


if __name__ == "__main__":
    main()
