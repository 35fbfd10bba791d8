"""Builds the graphs from a folder that holds Hugging Face's two files."""

from __future__ import annotations

import functools
import itertools
import json
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load_file

from csrdcf_ros.core.verification import CROP_SIDES
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.sam.graph import Graph
from csrdcf_ros.verifier.sam.image_encoder import image_encoder
from csrdcf_ros.verifier.sam.layout import WINDOWS, Layout
from csrdcf_ros.verifier.sam.mask_decoder import mask_decoder
from csrdcf_ros.verifier.sam.memory_attention import memory_attention
from csrdcf_ros.verifier.sam.memory_encoder import memory_encoder

_BLOCK = 256  # weights in a row, of which a trained model never has all at zero


def _check_whole(weights: dict[str, Array]) -> None:
    """A copy that breaks off can leave a file of the full size, with zeros in it."""
    for name, values in weights.items():
        blocks = values.ravel()[values.size % _BLOCK :].reshape(-1, _BLOCK)
        if not (blocks.any(axis=1).all() and np.isfinite(values).all()):
            raise ValueError(f"its weights are damaged or cut off at {name}; copy them again")


def build_graphs(config_file: Path, weights_file: Path) -> Iterator[tuple[str, bytes]]:
    """Each graph with its file's name, for each size: in 8 bits for a CPU, and in floats."""
    try:
        text = config_file.read_bytes()
        backbone = json.loads(text)["vision_config"]["backbone_config"]
        if (windows := backbone["window_size_per_stage"]) != WINDOWS:
            raise ValueError(f"its windows are {windows}, and not {WINDOWS}")
        weights = load_file(weights_file)
        _check_whole(weights)
        builders: dict[str, Callable[[Graph], bytes]] = {
            "image_encoder": functools.partial(image_encoder, config=backbone),
            "memory_attention": memory_attention,
            "mask_decoder": mask_decoder,
            "memory_encoder": memory_encoder,
        }
        for name, side, kind in itertools.product(builders, CROP_SIDES, ("int8", "float")):
            graph = Graph(weights, Layout(side), quantise=kind == "int8")
            yield f"{name}.{side}.{kind}.onnx", builders[name](graph)
    except (KeyError, TypeError, ValueError, SafetensorError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{weights_file.parent} holds no SAM 2.1 video model that can be used: {cause}"
        ) from None
