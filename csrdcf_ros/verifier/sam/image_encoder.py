"""The Hiera backbone and its feature pyramid."""

from __future__ import annotations

from typing import Any

import cv2
import numpy as np

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.sam.graph import Graph, Value, chain
from csrdcf_ros.verifier.sam.layout import WIDTH, WINDOWS

_BACKBONE = "vision_encoder.backbone"
_NECK = "vision_encoder.neck.convs"
_MEAN, _DEVIATION = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]])[..., None, None] * 255
_EPSILON = 1e-6


def image_encoder(graph: Graph, config: dict[str, Any]) -> bytes:
    """From planes of red, green and blue to the features, and two finer maps for the masks."""
    side = graph.layout.side
    cells = graph.layout.mask_side
    pixels = graph.op("Cast", graph.input("planes", 1, 3, side, side, dtype=np.uint8), to=1)
    pixels = graph.op("Div", graph.op("Sub", pixels, _MEAN), _DEVIATION)
    patches = graph.convolve(pixels, f"{_BACKBONE}.patch_embed.projection", stride=4)
    order = graph.layout.token_order(cells)
    x = graph.take(graph.tokens(patches, config["hidden_size"]), order)
    x = graph.add(x, _positions(graph)[order])

    stages = []
    block = 0
    for stage, count in enumerate(config["blocks_per_stage"]):
        for index in range(count):
            pools = stage > 0 and index == 0
            windows = ((cells >> (stage - pools)) // WINDOWS[stage - pools]) ** 2
            windows = 1 if block in config["global_attention_blocks"] else windows
            heads = config["num_attention_heads_per_stage"][stage]
            x = _block(graph, x, f"{_BACKBONE}.blocks.{block}", heads, windows)
            block = block + 1
        stages.append(x)

    coarse = graph.reshape(graph.linear(stages[3], f"{_NECK}.0", exact=True), -1, 1, WIDTH)
    lateral = graph.reshape(graph.linear(stages[2], f"{_NECK}.1", exact=True), -1, 4, WIDTH)
    finest, fine = (
        graph.linear(
            stages[level],
            chain(graph.layer(f"{_NECK}.{3 - level}"), graph.layer(f"mask_decoder.conv_s{level}")),
            exact=True,
        )
        for level in (0, 1)
    )
    features = graph.reshape(graph.add(lateral, coarse), -1, WIDTH)
    return graph.finish(features=features, fine=fine, finest=finest)


def _positions(graph: Graph) -> Array:
    whole, window = (graph.weights[f"{_BACKBONE}.pos_embed{end}"][0] for end in ("", "_window"))
    cells = graph.layout.mask_side
    planes = np.array([cv2.resize(p, (cells, cells), interpolation=cv2.INTER_CUBIC) for p in whole])
    return (planes + np.tile(window, [cells // WINDOWS[0]] * 2)).reshape(len(whole), -1).T


def _block(graph: Graph, x: Value, name: str, heads: int, windows: int) -> Value:
    """The first block of a later stage doubles the channels, and pools four tokens into one."""
    matrix, bias = graph.layer(f"{name}.attn.qkv")
    width = len(bias) // 3
    normed = graph.norm(x, f"{name}.layer_norm1", _EPSILON)
    layers = zip(np.split(matrix, 3), np.split(bias, 3), strict=True)
    parts = [graph.linear(normed, layer) for layer in layers]
    if f"{name}.proj.weight" in graph.weights:
        x, parts[0] = (
            graph.op("ReduceMax", graph.reshape(each, -1, 4, width), axes=[1], keepdims=0)
            for each in (graph.linear(normed, f"{name}.proj"), parts[0])
        )
    x = graph.add(x, graph.linear(graph.attend(parts, width, heads, windows), f"{name}.attn.proj"))
    normed = graph.norm(x, f"{name}.layer_norm2", _EPSILON)
    return graph.add(x, graph.mlp(normed, f"{name}.mlp", "Gelu"))
