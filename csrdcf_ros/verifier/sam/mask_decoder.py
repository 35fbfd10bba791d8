"""The prompt encoder and the mask decoder. They are small, so all their layers stay exact."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.verifier.sam.graph import Graph, Value
from csrdcf_ros.verifier.sam.layout import WIDTH

_DECODER = "mask_decoder"
_HEADS = 8
_MASKS = 4


def mask_decoder(graph: Graph) -> bytes:
    """Give four masks as logits, each with its predicted IoU and its object pointer.

    Mask 0 is for a prompt that leaves no doubt. A point's label is -1 for none, 1 for a click, and
    2 and 3 for a box's corners. `no_memory` is 1 for features that no memory has conditioned.
    """
    weights = graph.weights
    layout = graph.layout
    image = graph.input("features", layout.grid**2, WIDTH)
    fine = graph.input("fine", 4 * layout.grid**2, WIDTH // 4)
    finest = graph.input("finest", 16 * layout.grid**2, WIDTH // 8)
    shift = graph.op("Mul", graph.input("no_memory", 1), weights["no_memory_embedding"][0])
    image = graph.add(image, graph.add(shift, weights["prompt_encoder.no_mask_embed.weight"]))
    kinds = ("obj_score_token", "iou_token", "mask_tokens")
    outputs = np.vstack([weights[f"{_DECODER}.{kind}.weight"] for kind in kinds])
    tokens, image = _transformer(graph, graph.op("Concat", outputs, _prompt(graph), axis=0), image)

    image = graph.add(_upsampled(graph, image, "upscale_conv1"), fine)
    image = graph.op("Gelu", graph.norm(image, f"{_DECODER}.upscale_layer_norm", 1e-6))
    image = graph.op("Gelu", graph.add(_upsampled(graph, image, "upscale_conv2"), finest))

    def head(name: str, *rows: int) -> Value:
        return graph.mlp(graph.take(tokens, rows), name, exact=True)

    kernels = [head(f"{_DECODER}.output_hypernetworks_mlps.{n}", 2 + n) for n in range(_MASKS)]
    raster = graph.take(image, np.argsort(layout.token_order(layout.mask_side)))
    masks = graph.op("Gemm", graph.op("Concat", *kernels, axis=0), raster, transB=1)
    return graph.finish(
        masks=graph.reshape(masks, _MASKS, layout.mask_side, layout.mask_side),
        ious=graph.reshape(graph.op("Sigmoid", head(f"{_DECODER}.iou_prediction_head", 1)), -1),
        pointers=head("object_pointer_proj", *range(2, 2 + _MASKS)),
        presence=head(f"{_DECODER}.pred_obj_score_head", 0),
    )


def _positions(graph: Graph, points: Value | np.ndarray, name: str) -> Value:
    """Random Fourier features of x and y from 0 to 1."""
    directions = 2 * np.pi * graph.weights[f"{name}.positional_embedding"]
    angles = graph.op("Gemm", points, 2 * directions, -directions.sum(axis=0))
    return graph.op("Concat", graph.op("Sin", angles), graph.op("Cos", angles), axis=1)


def _prompt(graph: Graph) -> Value:
    points = graph.input("points", "n", 2)
    labels = graph.input("labels", "n", dtype=np.int64)
    kinds = [graph.weights[f"prompt_encoder.{n}_embed.weight"] for n in ("point", "not_a_point")]
    points = graph.op("Div", points, float(graph.layout.side))
    placed = _positions(graph, points, "prompt_encoder.shared_embedding")
    is_point = graph.take(np.array([[1.0]] * len(kinds[0]) + [[0.0]]), labels)
    return graph.add(graph.op("Mul", placed, is_point), graph.take(np.vstack(kinds), labels))


def _transformer(graph: Graph, prompt: Value, image: Value) -> tuple[Value, Value]:
    """The tokens and the image attend to each other in turn."""
    centres = (np.stack(graph.layout.token_cells()[::-1], axis=1) + 0.5) / graph.layout.grid
    places = _positions(graph, centres, "shared_image_embedding")
    tokens = prompt

    def attend(name: str, *inputs: Value) -> Value:
        layers = [graph.layer(f"{name}.{part}_proj") for part in "qkv"]
        parts = [graph.linear(*pair, exact=True) for pair in zip(inputs, layers, strict=True)]
        attended = graph.attend(parts, len(layers[0][1]), _HEADS)
        return graph.linear(attended, f"{name}.o_proj", exact=True)

    def from_image(name: str) -> Value:
        seen = attend(name, graph.add(tokens, prompt), graph.add(image, places), image)
        return graph.add(tokens, seen)

    for index in range(2):
        name = f"{_DECODER}.transformer.layers.{index}"
        placed = graph.add(tokens, prompt) if index else tokens
        mixed = attend(f"{name}.self_attn", placed, placed, tokens)
        tokens = graph.norm(graph.add(tokens, mixed) if index else mixed, f"{name}.layer_norm1")
        tokens = graph.norm(from_image(f"{name}.cross_attn_token_to_image"), f"{name}.layer_norm2")
        tokens = graph.add(tokens, graph.mlp(tokens, f"{name}.mlp", exact=True))
        tokens = graph.norm(tokens, f"{name}.layer_norm3")
        inputs = graph.add(image, places), graph.add(tokens, prompt), tokens
        image = graph.add(image, attend(f"{name}.cross_attn_image_to_token", *inputs))
        image = graph.norm(image, f"{name}.layer_norm4")
    tokens = from_image(f"{_DECODER}.transformer.final_attn_token_to_image")
    return graph.norm(tokens, f"{_DECODER}.transformer.layer_norm_final_attn"), image


def _upsampled(graph: Graph, image: Value, name: str) -> Value:
    """A transposed convolution of 2x2 pixels, which makes four tokens of each."""
    kernel, bias = (graph.weights[f"{_DECODER}.{name}.{part}"] for part in ("weight", "bias"))
    layer = kernel.transpose(2, 3, 1, 0).reshape(-1, len(kernel)), np.tile(bias, 4)
    return graph.reshape(graph.linear(image, layer, exact=True), -1, len(bias))
