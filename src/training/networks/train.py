"""Trains both networks together. See docs/training.md."""

import argparse
import ctypes
import pickle
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import jax
import jax.numpy as jnp
import network
import numpy as np
import optax
from batches import Batch, Server
from jax import Array
from logits import write_logits
from network import Layers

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
WEIGHT_DECAY = 0.1
DROPOUT = 0.1
WARM_UP_STEPS = 60
# How much the bar network's losses count beside the first network's.
BAR_WEIGHT = 0.8
# What the running average of the weights, which is what ships, keeps of itself at each step.
AVERAGING = 0.995
BATCHES_A_STEP = 2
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


class State(NamedTuple):
    layers: Layers
    average: Layers
    optimiser: optax.OptState
    step: Array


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


def optimiser() -> optax.GradientTransformation:
    """Muon for the matrices and Adam for the biases, at a rate of one."""
    muon = optax.contrib.muon(1.0, weight_decay=WEIGHT_DECAY, consistent_rms=0.2, beta=0.92)
    return optax.chain(optax.clip_by_global_norm(5.0), muon)


def schedule(stages: list[Stage]) -> list[tuple[Stage, float]]:
    """The stage and the learning rate of each step."""
    return [
        (stage, float(np.interp(step / stage.steps, stage.shares, stage.rates)))
        for stage in stages
        for step in range(stage.steps)
    ]


def advance(state: State, gradients: list[Layers], rate: float) -> State:
    step = state.step + 1
    warm = rate * jnp.minimum(step / WARM_UP_STEPS, 1)
    gradient = jax.tree.map(lambda *parts: sum(parts) / len(parts), *gradients)
    updates, moments = optimiser().update(gradient, state.optimiser, state.layers)
    layers = jax.tree.map(lambda old, update: old + warm * update, state.layers, updates)
    kept = jnp.minimum(AVERAGING, step / (step + 9))
    average = jax.tree.map(lambda old, new: new + kept * (old - new), state.average, layers)
    return State(layers, average, moments, step)


def report(server: Server, title: str, sums: np.ndarray) -> None:
    print(f"{title:14}", *(f"{head:>9}" for heads in server.heads for head in heads))
    for kind, (losses, hits, counts) in zip(server.kinds, sums.transpose(2, 0, 1), strict=True):
        cells = (
            f"{loss / count:4.2f} {100 * hit / count:4.1f}" if count else "-"
            for loss, hit, count in zip(losses, hits, counts, strict=True)
        )
        print(f"{kind:14}", *(f"{cell:>9}" for cell in cells), flush=True)


def replace(path: Path, content: bytes) -> None:
    draft = path.with_suffix(".part")
    draft.write_bytes(content)
    draft.replace(path)


def keep_freed_memory() -> None:
    """Stops glibc from handing back, and then faulting in again, each step's scratch memory."""
    if sys.platform == "linux":
        trim_threshold, mmap_max, arena_max = -1, -4, -8
        for option, value in ((trim_threshold, 2**30), (mmap_max, 0), (arena_max, 1)):
            ctypes.CDLL(None).mallopt(option, value)


def train(server: Server, folder: Path, seed: int, stages: list[Stage]) -> None:
    outputs = [sum(heads.values()) for heads in server.heads]
    sizes = network.shapes(server.widths, outputs)
    checkpoint, weights = folder / "checkpoint.pickle", folder / "network.weights"
    layers, before = network.initial(sizes, seed), folder / "earlier.weights"
    ends = np.cumsum([stage.steps for stage in stages if stage.steps])
    # The earlier networks are those from before the last stage, or from late in the only one.
    earlier = int(ends[-2] if len(ends) > 1 else EARLIER * ends[-1])
    state = State(layers, layers, optimiser().init(layers), jnp.array(0))
    if checkpoint.exists():
        state = jax.tree.unflatten(jax.tree.structure(state), pickle.loads(checkpoint.read_bytes()))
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
                replace(before, network.encode(state.average))
            if steps[int(state.step)][0].real_drafts:
                replace(weights, network.encode(state.average))
                server.use_drafts()
            state, seen = run(state, pool)
            replace(checkpoint, pickle.dumps(jax.tree.leaves(jax.device_get(state))))
            replace(weights, network.encode(state.average))
            print(f"step {state.step} of {len(steps)}, {time.monotonic() - started:.0f} s")
            report(server, "trained on", seen)
            validation = (server.draw("validate", seed, 0.6) for seed in range(VALIDATION_BATCHES))
            measured = [measure(state.average, batch) for batch in validation]
            report(server, "held out", np.sum(measured, 0))
    last = state.average
    if stages[-1].steps:
        last = jax.tree.map(
            lambda a, b: a + BLEND * (b - a), network.decode(before.read_bytes()), last
        )
    replace(weights, network.encode(last))
    write_logits(server, weights.read_bytes(), folder / "logits.txt")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the weights and a checkpoint to resume from")
    parser.add_argument("server", nargs="+", help="the command that serves the batches")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--stages", default=",".join(str(stage.steps) for stage in STAGES))
    arguments = parser.parse_args()
    keep_freed_memory()
    # Lets a step's batches run side by side, each on the thread that asks for it.
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    lengths = zip(STAGES, map(int, arguments.stages.split(",")), strict=True)
    stages = [stage._replace(steps=steps) for stage, steps in lengths]
    train(Server(arguments.server), arguments.folder, arguments.seed, stages)


if __name__ == "__main__":
    main()
