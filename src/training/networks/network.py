"""The layers of both networks. `src/listen/network.rs` computes the same functions."""

import io
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

# The library rounds each weight to a multiple of this. Rounded here, the file packs better.
GRAIN = 16
FORMAT = b"SWNN" + struct.pack("<I", 3)

STROKE_WIDTH = 128
STROKE_MEMORY = 96
STROKE_HIDDEN = 192
SUMMARY_WIDTH = 40
LAGS = 16
SHOWN_WIDTH = 16
NOTE_WIDTH = 80
NOTE_MEMORY = 48
NOTE_HIDDEN = 128
# What the first network hands to the bar network: so many numbers each on sound and on belief.
MEMO_WIDTH = 32
BAR_WIDTH = 96
BAR_MEMORY = 64
BAR_HIDDEN = 160
PERIODS = 16


def _has_bfloat16() -> bool:
    processor = Path("/proc/cpuinfo")
    return processor.exists() and "avx512_bf16" in processor.read_text()


# Where the processor has them, large products of 16-bit floats take half the time.
_OPERAND = jnp.bfloat16 if _has_bfloat16() else jnp.float32


def _times(x: Array, y: Array) -> Array:
    return jnp.matmul(x.astype(_OPERAND), y.astype(_OPERAND), preferred_element_type=jnp.float32)


def _outer(x: Array, slopes: Array) -> Array:
    """xᵀ slopes. XLA takes its faster kernel only for operands that are already transposed."""
    return _times(jax.lax.optimization_barrier(x.astype(_OPERAND).T), slopes)


_product = jax.custom_vjp(lambda x, weights: x @ weights)
_product.defvjp(
    lambda x, weights: (_times(x, weights), (x, weights)),
    lambda saved, slopes: (_times(slopes, saved[1].T), _outer(saved[0], slopes)),
)


class Dense(NamedTuple):
    weights: Array
    bias: Array

    def __call__(self, x: Array) -> Array:
        return _product(x, self.weights) + self.bias


Layers = dict[str, Dense]


class Inputs(NamedTuple):
    """Takes laid end to end, and folded into rows that the recurrences run side by side."""

    strokes: Array
    notes: Array
    take_of_stroke: Array
    stroke_of_note: Array
    bass_of_stroke: Array
    top_of_stroke: Array
    # For each lag, the stroke that much earlier and the one that much later, or -1.
    links: Array
    draft: Array
    # Each stroke's time in the draft, and whether it is the first there.
    ticks: Array
    starts: Array


class Plan(NamedTuple):
    """What is the same for every batch."""

    rows: int
    # A bound on the takes' numbers.
    takes: int
    # A fold's periods in ticks, and how many of them it reaches on either side.
    periods: tuple[int, ...]
    teeth: int


def shapes(inputs: Sequence[int], outputs: Sequence[int]) -> dict[str, tuple[int, int]]:
    """Each layer's size, in the file's order. The widths are for a stroke, a note and a draft."""

    def feed(name: str, width: int, hidden: int) -> dict[str, tuple[int, int]]:
        return {f"{name}.in": (width, hidden), f"{name}.out": (hidden, width)}

    def recur(name: str, width: int, memory: int) -> dict[str, tuple[int, int]]:
        sizes = {}
        for way in ("forward", "backward"):
            sizes[f"{name}.{way}.in"] = (width, 3 * memory)
            sizes[f"{name}.{way}.state"] = (memory, 3 * memory)
            sizes[f"{name}.{way}.out"] = (memory, width)
        return sizes

    def comb(name: str) -> dict[str, tuple[int, int]]:
        return {
            f"{name}.shown": (STROKE_WIDTH, SHOWN_WIDTH),
            f"{name}.gates": (STROKE_WIDTH, LAGS),
            f"{name}.out": (LAGS * (SHOWN_WIDTH + 2), STROKE_WIDTH),
        }

    def fold(name: str) -> dict[str, tuple[int, int]]:
        return {
            f"{name}.shown": (BAR_WIDTH, SHOWN_WIDTH),
            f"{name}.gates": (BAR_WIDTH, PERIODS),
            f"{name}.out": (PERIODS * (SHOWN_WIDTH + 2), BAR_WIDTH),
        }

    return {
        "summary": (inputs[1], SUMMARY_WIDTH),
        "stroke": (inputs[0] + 3 * SUMMARY_WIDTH, STROKE_WIDTH),
        **feed("early", STROKE_WIDTH, STROKE_HIDDEN),
        **recur("first", STROKE_WIDTH, STROKE_MEMORY),
        **comb("first_comb"),
        **recur("second", STROKE_WIDTH, STROKE_MEMORY),
        "context": (STROKE_WIDTH, STROKE_HIDDEN),
        **feed("late", STROKE_WIDTH, STROKE_HIDDEN),
        **comb("second_comb"),
        **recur("third", STROKE_WIDTH, STROKE_MEMORY),
        "stroke_heads": (STROKE_WIDTH, outputs[0]),
        "note": (inputs[1], NOTE_WIDTH),
        "stroke_to_note": (STROKE_WIDTH, NOTE_WIDTH),
        **recur("line", NOTE_WIDTH, NOTE_MEMORY),
        **feed("last", NOTE_WIDTH, NOTE_HIDDEN),
        "note_heads": (NOTE_WIDTH, outputs[1]),
        "sound": (STROKE_WIDTH, MEMO_WIDTH),
        "belief": (STROKE_WIDTH, MEMO_WIDTH),
        "draft": (inputs[2] + 2 * MEMO_WIDTH, BAR_WIDTH),
        **feed("bar_early", BAR_WIDTH, BAR_HIDDEN),
        **fold("first_fold"),
        **recur("bar_first", BAR_WIDTH, BAR_MEMORY),
        **fold("second_fold"),
        "bar_context": (BAR_WIDTH, BAR_HIDDEN),
        **feed("bar_late", BAR_WIDTH, BAR_HIDDEN),
        **fold("third_fold"),
        **recur("bar_second", BAR_WIDTH, BAR_MEMORY),
        "bar_heads": (BAR_WIDTH, outputs[2]),
    }


ORDER = list(shapes((0, 0, 0), (0, 0, 0)))


def initial(sizes: dict[str, tuple[int, int]], seed: int) -> Layers:
    random = np.random.default_rng(seed)
    layers = {}
    for name, (rows, columns) in sizes.items():
        gain = 0.3 if name.endswith((".out", "_heads", "context")) else 1.0
        bias = np.zeros(columns)
        if name.endswith(".state"):
            # Units start with memories of two to thirty steps.
            bias[: columns // 3] = np.linspace(0.0, 3.4, columns // 3)
        weights = random.normal(0.0, gain / rows**0.5, (rows, columns))
        layers[name] = Dense(jnp.asarray(weights, jnp.float32), jnp.asarray(bias, jnp.float32))
    return layers


def encode(layers: Layers) -> bytes:
    """The weights file: for each layer its size, a scale, 16-bit weights and 32-bit biases."""
    parts = [FORMAT]
    for name in ORDER:
        weights, bias = (np.asarray(array) for array in layers[name])
        scale = np.abs(weights).max() / (32768 - GRAIN)
        parts.append(struct.pack("<IIf", *weights.shape, scale))
        parts.append((GRAIN * np.round(weights / scale / GRAIN)).astype("<i2").tobytes())
        parts.append(bias.astype("<f4").tobytes())
    return b"".join(parts)


def decode(content: bytes) -> Layers:
    if not content.startswith(FORMAT):
        raise ValueError("not a weights file of this version")
    file, layers = io.BytesIO(content[len(FORMAT) :]), {}
    for name in ORDER:
        rows, columns, scale = struct.unpack("<IIf", file.read(12))
        weights = np.frombuffer(file.read(2 * rows * columns), "<i2").reshape(rows, columns)
        bias = np.frombuffer(file.read(4 * columns), "<f4")
        layers[name] = Dense(jnp.asarray(weights * scale), jnp.asarray(bias))
    return layers


class _Trace(NamedTuple):
    """What a GRU computed at each step."""

    state: Array
    gates: Array
    new: Array
    new_echo: Array


def _run_gru(
    backward: bool, layer: Dense, drives: tuple[Array, Array], keeps: Array
) -> tuple[Array, tuple[Dense, Array, _Trace]]:
    """`drives` are for the hold and reset gates, and for the new state."""
    units = len(layer.weights)

    def step(state: Array, given: tuple[Array, Array, Array]) -> tuple[Array, _Trace]:
        gate_drive, new_drive, keep = given
        state = state * keep
        gate_echo, new_echo = jnp.split(state @ layer.weights + layer.bias, [2 * units], -1)
        gates = 0.5 + 0.5 * jnp.tanh(0.5 * (gate_drive + gate_echo))
        new = jnp.tanh(new_drive + gates[:, units:] * new_echo)
        state = new + gates[:, :units] * (state - new)
        return state, _Trace(state, gates, new, new_echo)

    trace = jax.lax.scan(step, 0 * drives[1][0], (*drives, keeps), reverse=backward)[1]
    return trace.state, (layer, keeps, trace)


def _unwind_gru(
    backward: bool, saved: tuple[Dense, Array, _Trace], slopes: Array
) -> tuple[Dense, tuple[Array, Array], None]:
    """Written out so that the weights' gradient is one large product, not one a step."""
    layer, keeps, trace = saved
    previous = jnp.roll(trace.state, -1 if backward else 1, 0) * keeps
    transposed = layer.weights.T

    def step(carried: Array, given: tuple[Array, ...]) -> tuple[Array, tuple[Array, Array]]:
        slope, before, keep, gates, new, new_echo = given
        hold, reset = jnp.split(gates, 2, -1)
        slope = slope + carried
        by_new = slope * (1 - hold) * (1 - new * new)
        by_hold = slope * (before - new) * hold * (1 - hold)
        by_reset = by_new * new_echo * reset * (1 - reset)
        by_echo = jnp.concatenate([by_hold, by_reset, by_new * reset], -1)
        return (slope * hold + by_echo @ transposed) * keep, (by_echo, by_new)

    given = (slopes, previous, keeps, *trace[1:])
    by_echo, by_new = jax.lax.scan(step, 0 * slopes[0], given, reverse=not backward)[1]
    by_layer = Dense(_outer(_flat(previous), _flat(by_echo)), by_echo.sum((0, 1)))
    return by_layer, (by_echo[..., : trace.gates.shape[-1]], by_new), None


_gru = jax.custom_vjp(lambda *given: _run_gru(*given)[0], nondiff_argnums=(0,))
_gru.defvjp(_run_gru, _unwind_gru)


def _flat(x: Array) -> Array:
    return x.reshape(-1, x.shape[-1])


def _normal(x: Array) -> Array:
    return x * jax.lax.rsqrt((x * x).mean(-1, keepdims=True) + 1e-5)


def _interleave(x: Array, rows: int) -> Array:
    """Reorders `rows` sequences laid end to end so that their steps come together."""
    return x.reshape(rows, -1, *x.shape[1:]).swapaxes(0, 1).reshape(x.shape)


def _teeth(inputs: Inputs, plan: Plan) -> Array:
    """By row and stroke: its weight in the sum for each period and stroke."""
    ticks, take, starts = (
        x.reshape(plan.rows, -1) for x in (inputs.ticks, inputs.take_of_stroke, inputs.starts)
    )
    apart = jnp.abs(ticks[:, :, None] - ticks[:, None, :]).astype(jnp.float32)
    heard = (take[:, :, None] == take[:, None, :]) & (starts[:, None, :] > 0) & (apart > 0)
    apart = jax.lax.optimization_barrier(jnp.where(heard, apart, 1e7))
    tooth = apart[:, :, None, :] * jnp.asarray(1 / np.array(plan.periods), jnp.float32)[:, None]
    whole = jnp.abs(tooth - jnp.floor(tooth + 0.5)) < 1e-4
    weight = jnp.maximum(plan.teeth + 1 - tooth, 0) / (plan.teeth * (plan.teeth + 1))
    return jnp.where(whole, weight, 0).reshape(plan.rows, -1, ticks.shape[1])


def forward(
    layers: Layers, inputs: Inputs, plan: Plan, key: Array, dropout: float
) -> tuple[Array, Array, Array]:
    """The logits for each stroke and each note, and the bar network's for each stroke. Strokes
    fold into the plan's rows, and notes into twice as many if that is above one."""
    keys, rows = iter(jax.random.split(key, 16)), plan.rows

    def drop(x: Array, rows: int) -> Array:
        # A row loses the same units at every step, so neighbours cannot fill in for them.
        kept = jax.random.bernoulli(next(keys), 1 - dropout, (rows, x.shape[-1])) / (1 - dropout)
        return _flat(x.reshape(-1, rows, x.shape[-1]) * kept)

    def feed(name: str, x: Array, rows: int, context: Array | float = 0.0) -> Array:
        hidden = jax.nn.relu(layers[f"{name}.in"](_normal(x)) + context)
        return x + layers[f"{name}.out"](drop(hidden, rows))

    def recur(name: str, x: Array, rows: int, take: Array) -> Array:
        normal, take = drop(_normal(x), rows), take.reshape(-1, rows, 1)
        for way, shift, edge in (("forward", 1, 0), ("backward", -1, -1)):
            keeps = (take == jnp.roll(take, shift, 0)).astype(jnp.float32).at[edge].set(0.0)
            weights, bias = layers[f"{name}.{way}.in"]
            parts = slice(None, 2 * len(bias) // 3), slice(2 * len(bias) // 3, None)
            drives = tuple(
                Dense(weights[:, part], bias[part])(normal).reshape(len(take), rows, -1)
                for part in parts
            )
            states = _gru(way == "backward", layers[f"{name}.{way}.state"], drives, keeps)
            x = x + layers[f"{name}.{way}.out"](_flat(states))
        return x

    def comb(name: str, x: Array, links: Array) -> Array:
        normal = _normal(x)
        shown = layers[f"{name}.shown"](normal)
        gates = jax.nn.sigmoid(layers[f"{name}.gates"](normal))
        others = jnp.pad(shown, ((0, 1), (0, 0))).at[links].get(mode="promise_in_bounds")
        others = jax.lax.optimization_barrier(others)
        sums = others.reshape(len(x), LAGS, 2, -1).sum(2) * gates[..., None]
        likenesses = (others * shown[:, None]).mean(-1)
        seen = jnp.concatenate([sums.reshape(len(x), -1), likenesses], -1)
        return x + layers[f"{name}.out"](seen)

    def fold(name: str, x: Array) -> Array:
        normal = _normal(x)
        shown = layers[f"{name}.shown"](normal)
        shown = shown - member @ mean_by_take(shown)
        gates = jax.nn.sigmoid(layers[f"{name}.gates"](normal))
        sums = teeth @ _interleave(shown, count // rows).reshape(rows, -1, SHOWN_WIDTH)
        sums = _interleave(sums.reshape(count, PERIODS, SHOWN_WIDTH), rows)
        likenesses = (sums * shown[:, None]).mean(-1)
        gated = (sums * gates[..., None]).reshape(count, -1)
        seen = jnp.concatenate([gated, likenesses, member @ mean_by_take(likenesses)], -1)
        return x + layers[f"{name}.out"](seen)

    def mean_by_take(x: Array) -> Array:
        return member.T @ x / jnp.maximum(member.sum(0), 1)[:, None]

    count, owner = len(inputs.strokes), inputs.stroke_of_note
    summary = jax.nn.relu(layers["summary"](inputs.notes))
    size = inputs.top_of_stroke - inputs.bass_of_stroke + 1
    mean = jax.ops.segment_sum(summary, owner, count) / size[:, None]
    parts = [inputs.strokes, summary[inputs.bass_of_stroke], summary[inputs.top_of_stroke], mean]
    x = _interleave(layers["stroke"](jnp.concatenate(parts, -1)), rows)
    take = _interleave(inputs.take_of_stroke, rows)
    row, step = jnp.divmod(inputs.links, count // rows)
    links = _interleave(jnp.where(inputs.links < 0, count, step * rows + row), rows)
    member = jax.nn.one_hot(take, plan.takes)
    x = feed("early", x, rows)
    sound = jnp.tanh(layers["sound"](_normal(x)))
    x = recur("first", x, rows, take)
    x = recur("second", comb("first_comb", x, links), rows, take)
    x = feed("late", x, rows, member @ layers["context"](mean_by_take(_normal(x))))
    x = _normal(recur("third", comb("second_comb", x, links), rows, take))

    # Now and then the bar network gets no belief to lean on, so that it learns to count itself.
    believed = member @ jax.random.bernoulli(next(keys), 1 - 2 * dropout, (plan.takes, 1))
    belief = believed * jnp.tanh(layers["belief"](x))
    teeth = jax.lax.optimization_barrier(_teeth(inputs, plan))
    z = layers["draft"](jnp.concatenate([_interleave(inputs.draft, rows), sound, belief], -1))
    z = recur("bar_first", fold("first_fold", feed("bar_early", z, rows)), rows, take)
    z = fold("second_fold", z)
    z = feed("bar_late", z, rows, member @ layers["bar_context"](mean_by_take(_normal(z))))
    z = recur("bar_second", fold("third_fold", z), rows, take)
    x, z = _interleave(x, count // rows), _interleave(_normal(z), count // rows)

    note_rows = 2 * rows if rows > 1 else 1
    y = layers["note"](inputs.notes) + layers["stroke_to_note"](x).at[owner].get(mode="clip")
    take = _interleave(inputs.take_of_stroke.at[owner].get(mode="clip"), note_rows)
    y = feed("last", recur("line", _interleave(y, note_rows), note_rows, take), note_rows)
    y = _interleave(_normal(y), len(y) // note_rows)
    return layers["stroke_heads"](x), layers["note_heads"](y), layers["bar_heads"](z)
