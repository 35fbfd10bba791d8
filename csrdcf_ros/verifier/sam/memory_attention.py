"""Conditions a crop's features on the memory of a target."""

from __future__ import annotations

from typing import Any

import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.sam.graph import Graph, Layer, Value, chain
from csrdcf_ros.verifier.sam.layout import MEMORY_WIDTH, WIDTH, Layout

_BASE = 10000.0  # of the wavelengths of every position encoding
_POINTER_PARTS = WIDTH // MEMORY_WIDTH
_MAX_POINTER_AGE = 15


def memory_attention(graph: Graph) -> bytes:
    """Any subset of the memories' tokens may be given.

    Each has the index of its `cell`, its `age` in answers (0 for the first frame's), and the
    logarithm of the number of tokens that it stands for. The object pointers have ages too.
    """
    layout = graph.layout
    features = graph.input("features", layout.grid**2, WIDTH)
    tokens = graph.input("tokens", "n", MEMORY_WIDTH)
    counts = graph.input("log_counts", "n")
    cells, ages = (graph.input(name, "n", dtype=np.int64) for name in ("cells", "ages"))
    pointers = graph.reshape(graph.input("pointers", "p", WIDTH), -1, MEMORY_WIDTH)
    pointer_ages = graph.input("pointer_ages", "p")

    by_age = np.roll(graph.weights["memory_temporal_positional_encoding"][:, 0, 0], 1, axis=0)
    placed = graph.add(graph.take(_sines(layout, MEMORY_WIDTH), cells), graph.take(by_age, ages))
    placed = graph.add(tokens, placed)
    timed = graph.add(pointers, _pointer_times(graph, pointer_ages))
    values = graph.op("Concat", tokens, pointers, axis=0)
    zeros = graph.op("ConstantOfShape", graph.op("Shape", pointers, end=1))
    counts = graph.op("Concat", counts, zeros, axis=0)
    turns = _rotations(layout)
    memory_turns = [graph.take(each, cells) for each in turns]

    x = graph.add(features, 0.1 * _sines(layout, WIDTH))
    for index in range(4):
        name = f"memory_attention.layers.{index}"
        own = f"{name}.self_attn"
        cross = f"{name}.cross_attn_image"
        normed = graph.norm(x, f"{name}.layer_norm1")
        parts = [
            _rotated(graph, graph.linear(normed, _in_halves(graph, f"{own}.{part}")), turns)
            for part in ("q_proj", "k_proj")
        ]
        attended = graph.attend([*parts, graph.linear(normed, f"{own}.v_proj")], WIDTH, 1)
        x = graph.add(x, graph.linear(attended, f"{own}.o_proj"))

        normed = graph.norm(x, f"{name}.layer_norm2")
        to_key = _in_halves(graph, f"{cross}.k_proj")
        queries = _rotated(graph, graph.linear(normed, _in_halves(graph, f"{cross}.q_proj")), turns)
        keys = _rotated(graph, graph.linear(placed, to_key, exact=True), memory_turns)
        keys = graph.op("Concat", keys, graph.linear(timed, to_key, exact=True), axis=0)
        scores = graph.op("Gemm", queries, keys, counts, transB=1, alpha=WIDTH**-0.5)
        # The values are mixed before their projection, while they have a quarter of the channels.
        mixed = graph.op("MatMul", graph.op("Softmax", scores), values)
        projection = chain(graph.layer(f"{cross}.v_proj"), graph.layer(f"{cross}.o_proj"))
        x = graph.add(x, graph.linear(mixed, projection, exact=True))

        hidden = graph.linear(graph.norm(x, f"{name}.layer_norm3"), f"{name}.linear1")
        x = graph.add(x, graph.linear(graph.op("Relu", hidden), f"{name}.linear2"))
    return graph.finish(conditioned=graph.norm(x, "memory_attention.layer_norm"))


def _frequencies(count: int) -> Array:
    return _BASE ** -(np.arange(count) / count)


def _sines(layout: Layout, width: int) -> Array:
    """Each token's position, as pairs of a sine and a cosine: of its row, then of its column."""
    angles = (np.stack(layout.token_cells(), axis=1)[..., None] + 1) * 2 * np.pi / layout.grid
    angles = angles * _frequencies(width // 4)
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1).reshape(-1, width)


def _pointer_times(graph: Graph, ages: Value) -> Value:
    frequencies = _frequencies(WIDTH // 4).repeat(2) / _MAX_POINTER_AGE
    angles = graph.op("Mul", graph.reshape(ages, -1, 1), frequencies)
    waves = graph.op("Concat", graph.op("Sin", angles), graph.op("Cos", angles), axis=1)
    times = graph.linear(waves, "temporal_positional_encoding_projection_layer", exact=True)
    return graph.reshape(graph.op("Tile", times, [1, _POINTER_PARTS]), -1, MEMORY_WIDTH)


def _rotations(layout: Layout) -> list[Array]:
    """The cosines and the signed sines of the rotary position encoding, for `_rotated`."""
    rows, columns = layout.token_cells()
    angles = np.hstack([np.outer(each, _frequencies(WIDTH // 4)) for each in (columns, rows)])
    return [np.cos(np.hstack([angles, angles])), np.sin(np.hstack([-angles, angles]))]


def _in_halves(graph: Graph, name: str) -> Layer:
    """A layer with its even outputs before its odd ones, so that a rotation swaps two blocks."""
    matrix, bias = graph.layer(name)
    order = np.r_[0:WIDTH:2, 1:WIDTH:2]
    return matrix[order], bias[order]


def _rotated(graph: Graph, x: Value, turns: list[Any]) -> Value:
    swapped = graph.op("Gather", graph.reshape(x, -1, 2, WIDTH // 2), [1, 0], axis=1)
    swapped = graph.reshape(swapped, -1, WIDTH)
    return graph.add(graph.op("Mul", x, turns[0]), graph.op("Mul", swapped, turns[1]))
