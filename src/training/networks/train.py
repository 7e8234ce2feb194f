"""Trains the first network and the bar network together. See docs/training.md."""

import argparse
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import jax
import jax.numpy as jnp
import network
import numpy as np
from batches import Batch, Server
from descent import BATCHES_A_STEP, State, advance, prepare, replace, resumed
from jax import Array
from layers import Layers, decode, encode, initial
from logits import write_logits
from network import GRAIN, ORDER

HEAD_WEIGHTS = {
    "Phase": 1.0,
    "Beat": 1.0,
    "Downbeat": 2.0,
    "Interval": 0.7,
    "Ratio": 0.9,
    "Tempo": 0.25,
    "Meter": 0.4,
    "Halt": 1.0,
    "Style": 0.4,
    "Function": 1.5,
    "Staff": 1.2,
    "Voice": 0.35,
    "Ending": 0.7,
    "Length": 0.25,
    "Covered": 0.5,
    "Sign": 0.2,
}
# Simulated playing teaches less about how pianists hold notes and how composers write them.
SIMULATED_NOTE_WEIGHT = 0.6
DROPOUT = 0.1
# How much the bar network's losses count beside the first network's.
BAR_WEIGHT = 0.8
VALIDATION_BATCHES = 150
STEPS_A_CHECKPOINT = 1000


class Stage(NamedTuple):
    steps: int
    # The learning rate runs along straight lines: shares of the stage, and the rate at each.
    shares: tuple[float, ...]
    rates: tuple[float, ...]
    # Whether the search makes the drafts, with the last checkpoint's networks.
    real_drafts: bool


STAGES = (
    Stage(11000, (26 / 55, 9 / 11, 1.0), (5e-3, 5e-3 * 20 / 39, 0.0), real_drafts=False),
    Stage(18000, (0.0, 0.01, 0.25, 1.0), (0.0, 3e-3, 3e-3, 0.0), real_drafts=True),
    Stage(3000, (0.0, 0.025, 0.4, 1.0), (0.0, 2e-3, 2e-3, 0.0), real_drafts=True),
)
# The last stage learns the new styles but overfits the concerts. A blend of its two ends does both.
BLEND = 0.6
EARLIER = 9 / 11


def tallies(server: Server, layers: Layers, batch: Batch, key: Array, dropout: float) -> Array:
    """The summed loss, hits and labels, for each head and each kind of music."""
    logits = network.forward(layers, batch.inputs, server.plan, key, dropout)
    # Left to itself, XLA folds the transposition below into a slow product.
    logits = jax.lax.optimization_barrier(logits)
    sums = []
    for heads, outputs, kinds, labels in zip(
        server.heads, logits, batch.kinds, batch.labels, strict=True
    ):
        member = jax.nn.one_hot(kinds, len(server.kinds))
        parts = jnp.split(outputs.T, np.cumsum(list(heads.values()))[:-1])
        for part, label in zip(parts, labels.T, strict=True):
            truth = jax.nn.one_hot(label, len(part), axis=0)
            loss = -(jax.nn.log_softmax(part, 0) * truth).sum(0)
            sums.append(jnp.stack([loss, part.argmax(0) == label, label >= 0]) @ member)
    return jnp.stack(sums, 1)


def objective(server: Server, layers: Layers, batch: Batch, key: Array) -> tuple[Array, Array]:
    real = np.array([kind.startswith("Concert") for kind in server.kinds])
    scales = (
        np.ones(len(real)),
        np.where(real, 1.0, SIMULATED_NOTE_WEIGHT),
        np.full(len(real), BAR_WEIGHT),
    )
    weights = [
        HEAD_WEIGHTS[head] * scale / count
        for heads, scale, count in zip(server.heads, scales, server.counts, strict=True)
        for head in heads
    ]
    sums = tallies(server, layers, batch, key, DROPOUT)
    return (sums[0] * np.stack(weights)).sum(), sums


def schedule(stages: list[Stage]) -> list[tuple[Stage, float]]:
    """The stage and the learning rate of each step."""
    return [
        (stage, float(np.interp(step / stage.steps, stage.shares, stage.rates)))
        for stage in stages
        for step in range(stage.steps)
    ]


def report(server: Server, title: str, sums: np.ndarray) -> None:
    print(f"{title:14}", *(f"{head:>9}" for heads in server.heads for head in heads))
    for kind, (losses, hits, counts) in zip(server.kinds, sums.transpose(2, 0, 1), strict=True):
        cells = (
            f"{loss / count:4.2f} {100 * hit / count:4.1f}" if count else "-"
            for loss, hit, count in zip(losses, hits, counts, strict=True)
        )
        print(f"{kind:14}", *(f"{cell:>9}" for cell in cells), flush=True)


def train(server: Server, folder: Path, seed: int, stages: list[Stage]) -> None:
    outputs = [sum(heads.values()) for heads in server.heads]
    sizes = network.shapes(server.widths, outputs)
    checkpoint, weights = folder / "checkpoint.pickle", folder / "network.weights"
    layers, before = initial(sizes, seed), folder / "earlier.weights"
    ends = np.cumsum([stage.steps for stage in stages if stage.steps])
    # The earlier networks are those from before the last stage, or from late in the only one.
    earlier = int(ends[-2] if len(ends) > 1 else EARLIER * ends[-1])
    state = resumed(layers, checkpoint)
    learn = jax.jit(jax.grad(partial(objective, server), has_aux=True))
    update = jax.jit(advance)
    measure = jax.jit(partial(tallies, server, key=jax.random.key(0), dropout=0.0))
    steps = schedule(stages)

    def draw(step: int) -> list[tuple[Batch, Array]]:
        seeds = [(seed << 24) + step * BATCHES_A_STEP + part for part in range(BATCHES_A_STEP)]
        return [(server.draw("train", seed, 0.0), jax.random.key(seed)) for seed in seeds]

    def learn_now(layers: Layers, given: tuple[Batch, Array]) -> tuple[Layers, Array]:
        gradient, sums = jax.block_until_ready(learn(layers, *given))
        return gradient, sums

    def run(state: State, pool: ThreadPoolExecutor) -> tuple[State, np.ndarray]:
        """Up to the next checkpoint."""
        first, seen = int(state.step), []
        stop = min(own for own in (first + STEPS_A_CHECKPOINT, earlier, *ends) if own > first)
        coming = pool.submit(draw, first)
        for step, (_, rate) in enumerate(steps[first:stop], first):
            batches, coming = coming.result(), pool.submit(draw, step + 1)
            results = list(pool.map(partial(learn_now, state.layers), batches))
            state = update(state, [gradient for gradient, _ in results], rate)
            seen += [np.asarray(sums) for _, sums in results]
        coming.result()
        return state, np.sum(seen, 0)

    started = time.monotonic()
    with ThreadPoolExecutor(BATCHES_A_STEP + 1) as pool:
        while int(state.step) < len(steps):
            if int(state.step) == earlier:
                replace(before, encode(state.average, ORDER, GRAIN))
            if steps[int(state.step)][0].real_drafts:
                replace(weights, encode(state.average, ORDER, GRAIN))
                server.use_drafts()
            state, seen = run(state, pool)
            replace(checkpoint, pickle.dumps(jax.tree.leaves(jax.device_get(state))))
            replace(weights, encode(state.average, ORDER, GRAIN))
            print(f"step {state.step} of {len(steps)}, {time.monotonic() - started:.0f} s")
            report(server, "trained on", seen)
            validation = (server.draw("validate", seed, 0.6) for seed in range(VALIDATION_BATCHES))
            measured = [measure(state.average, batch) for batch in validation]
            report(server, "held out", np.sum(measured, 0))
    last = state.average
    if stages[-1].steps:
        last = jax.tree.map(
            lambda a, b: a + BLEND * (b - a), decode(before.read_bytes(), ORDER), last
        )
    replace(weights, encode(last, ORDER, GRAIN))
    write_logits(server, weights.read_bytes(), folder / "logits.txt")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the weights and a checkpoint to resume from")
    parser.add_argument("server", nargs="+", help="the command that serves the batches")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--stages", default=",".join(str(stage.steps) for stage in STAGES))
    arguments = parser.parse_args()
    prepare()
    lengths = zip(STAGES, map(int, arguments.stages.split(",")), strict=True)
    stages = [stage._replace(steps=steps) for stage, steps in lengths]
    train(Server(arguments.server), arguments.folder, arguments.seed, stages)


if __name__ == "__main__":
    main()
