"""Builds the graphs from a folder that holds Hugging Face's two files."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load_file

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.sam.graph import Graph
from csrdcf_ros.verifier.sam.image_encoder import image_encoder
from csrdcf_ros.verifier.sam.layout import WINDOWS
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
    """Each graph with its file's name: in 8 bits for a CPU, and in floats for a GPU."""
    try:
        text = config_file.read_bytes()
        backbone = json.loads(text)["vision_config"]["backbone_config"]
        if (windows := backbone["window_size_per_stage"]) != WINDOWS:
            raise ValueError(f"its windows are {windows}, and not {WINDOWS}")
        weights = load_file(weights_file)
        _check_whole(weights)
        for kind in ("int8", "float"):
            quantise = kind == "int8"
            yield f"image_encoder.{kind}.onnx", image_encoder(Graph(weights, quantise), backbone)
            for build in (memory_attention, mask_decoder, memory_encoder):
                yield f"{build.__name__}.{kind}.onnx", build(Graph(weights, quantise))
    except (KeyError, TypeError, ValueError, SafetensorError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{weights_file.parent} holds no SAM 2.1 video model that can be used: {cause}"
        ) from None
