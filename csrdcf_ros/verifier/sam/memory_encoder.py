"""Makes a memory of a crop's features and the target's mask."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.verifier.sam.graph import Graph
from csrdcf_ros.verifier.sam.layout import WIDTH

_ENCODER = "memory_encoder"
_EPSILON = 1e-6


def memory_encoder(graph: Graph) -> bytes:
    """The mask is a probability for each pixel of the crop."""
    side = graph.layout.side
    grid = graph.layout.grid
    features = graph.input("features", grid**2, WIDTH)
    order = graph.layout.token_order(grid)
    image = graph.op("Sub", graph.op("Mul", graph.input("mask", 1, 1, side, side), 20.0), 10.0)
    for index in range(4):
        name = f"{_ENCODER}.mask_downsampler.layers.{index}"
        x = graph.tokens(graph.convolve(image, f"{name}.conv", stride=2), 4 ** (index + 1))
        x = graph.op("Gelu", graph.norm(x, f"{name}.layer_norm", _EPSILON))
        image = graph.image(x, side >> (index + 1))
    mask = graph.linear(x, f"{_ENCODER}.mask_downsampler.final_conv", exact=True)
    raster = graph.take(features, np.argsort(order))
    x = graph.add(graph.linear(raster, f"{_ENCODER}.feature_projection", exact=True), mask)
    for index in range(2):
        name = f"{_ENCODER}.memory_fuser.layers.{index}"
        mixed = graph.convolve(graph.image(x, grid), f"{name}.depthwise_conv", groups=WIDTH)
        mixed = graph.norm(graph.tokens(mixed, WIDTH), f"{name}.layer_norm", _EPSILON)
        hidden = graph.op("Gelu", graph.linear(mixed, f"{name}.pointwise_conv1"))
        mixed = graph.linear(hidden, f"{name}.pointwise_conv2")
        x = graph.add(x, graph.op("Mul", mixed, graph.weights[f"{name}.scale"]))
    tokens = graph.linear(x, f"{_ENCODER}.projection", exact=True)
    return graph.finish(tokens=graph.take(tokens, order))
