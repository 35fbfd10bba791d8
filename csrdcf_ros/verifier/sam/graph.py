"""Writes an ONNX graph from layers that are named as in the weights' file.

Values are matrices with a row for each token, unless said otherwise.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.sam.layout import Layout

Value = str  # the name of a tensor in the graph
Layer = tuple[Array, Array]  # a matrix of (outputs, inputs), and a bias

_RUNTIME = "com.microsoft"  # the domain of ONNX Runtime's fused operators
_FUSED = {"DynamicQuantizeMatMul", "Gelu", "MultiHeadAttention"}
# Without VNNI, x86 adds pairs of 8-bit products in 16 bits, where larger weights would saturate.
_MAX_WEIGHT = 63


def chain(first: Layer, second: Layer) -> Layer:
    """Two linear layers as one."""
    return second[0] @ first[0], second[0] @ first[1] + second[1]


class Graph:
    """With `quantise`, the large linear layers multiply 8-bit integers."""

    def __init__(self, weights: Mapping[str, Array], layout: Layout, quantise: bool) -> None:
        self.weights = weights
        self.layout = layout
        self._quantise = quantise
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []
        self._inputs: list[onnx.ValueInfoProto] = []

    def input(self, name: str, *shape: int | str, dtype: type = np.float32) -> Value:
        kind = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def finish(self, **outputs: Value) -> bytes:
        self._nodes += [helper.make_node("Identity", [v], [name]) for name, v in outputs.items()]
        kinds = [helper.make_tensor_value_info(n, onnx.TensorProto.FLOAT, None) for n in outputs]
        graph = helper.make_graph(self._nodes, "sam", self._inputs, kinds, self._constants)
        versions = [helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME, 1)]
        return helper.make_model(graph, opset_imports=versions, ir_version=8).SerializeToString()

    def op(self, kind: str, *inputs: Any, **attributes: Any) -> Value:
        """Add an operator. An input that is not a `Value` becomes a constant."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        output = f"{kind}{len(self._nodes)}"
        domain = _RUNTIME if kind in _FUSED else ""
        self._nodes.append(helper.make_node(kind, names, [output], domain=domain, **attributes))
        return output

    def _constant(self, value: Any) -> Value:
        array = np.asarray(value)
        array = array.astype(np.float32) if array.dtype.kind == "f" else array
        self._constants.append(numpy_helper.from_array(array, f"constant{len(self._constants)}"))
        return self._constants[-1].name

    def add(self, first: Any, second: Any) -> Value:
        return self.op("Add", first, second)

    def reshape(self, x: Value, *shape: int) -> Value:
        return self.op("Reshape", x, shape)

    def take(self, x: Any, rows: Any) -> Value:
        return self.op("Gather", x, rows)

    def layer(self, name: str) -> Layer:
        """A linear layer, or a convolution of one pixel."""
        matrix = self.weights[f"{name}.weight"]
        return matrix.reshape(len(matrix), -1), self.weights[f"{name}.bias"]

    def linear(self, x: Value, layer: str | Layer, exact: bool = False) -> Value:
        matrix, bias = self.layer(layer) if isinstance(layer, str) else layer
        if exact or not self._quantise:
            return self.op("Gemm", x, matrix.T, bias)
        scales = np.maximum(abs(matrix).max(axis=1), 1e-12) / _MAX_WEIGHT
        integers = np.rint(matrix.T / scales).astype(np.int8)
        return self.op("DynamicQuantizeMatMul", x, integers, scales, "", bias)

    def norm(self, x: Value, name: str, epsilon: float = 1e-5) -> Value:
        scale = self.weights[f"{name}.weight"]
        bias = self.weights[f"{name}.bias"]
        return self.op("LayerNormalization", x, scale, bias, epsilon=epsilon)

    def mlp(self, x: Value, name: str, activation: str = "Relu", exact: bool = False) -> Value:
        for part in ("proj_in", "layers.0"):
            if f"{name}.{part}.weight" in self.weights:
                x = self.op(activation, self.linear(x, f"{name}.{part}", exact))
        return self.linear(x, f"{name}.proj_out", exact)

    def convolve(self, image: Value, name: str, stride: int = 1, groups: int = 1) -> Value:
        """Of a (1, channels, height, width) image."""
        kernel = self.weights[f"{name}.weight"]
        bias = self.weights[f"{name}.bias"]
        pads = [kernel.shape[-1] // 2] * 4
        return self.op("Conv", image, kernel, bias, strides=[stride] * 2, pads=pads, group=groups)

    def tokens(self, image: Value, channels: int) -> Value:
        """An image's pixels, in raster order."""
        return self.op("Transpose", self.reshape(image, channels, -1))

    def image(self, tokens: Value, side: int) -> Value:
        return self.reshape(self.op("Transpose", tokens), 1, -1, side, side)

    def attend(self, parts: list[Value], width: int, heads: int, windows: int = 1) -> Value:
        """Multi-head attention of queries, keys and values, within each window."""
        batches = [self.reshape(part, windows, -1, width) for part in parts]
        return self.reshape(self.op("MultiHeadAttention", *batches, num_heads=heads), -1, width)
