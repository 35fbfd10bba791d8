"""Each graph against Hugging Face's implementation, and the command that prepares them."""

import os
import shutil
import subprocess
import sys
from unittest import mock

import numpy as np
import onnxruntime
import pytest
import torch
from reference import reference_model, to_pixels, weights_folder

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.verification import FULL_SIDE
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.verifier import memory
from csrdcf_ros.verifier.network import Features, Network
from csrdcf_ros.verifier.sam.layout import Layout
from csrdcf_ros.verifier.store import find_graphs


def ours(tokens, side):
    """From (tokens, 1, channels) in raster order."""
    return tokens[:, 0].numpy()[Layout(side).token_order(round(len(tokens) ** 0.5))]


def error(found, expected):
    return np.linalg.norm(found - np.asarray(expected)) / np.linalg.norm(expected)


@pytest.fixture(scope="module", params=[448, 224])
def expected(sequences, request):
    """A click on a real person, and the memory of it."""
    side = request.param
    (sequence,), model = find_sequences(sequences / "otb_Crossing"), reference_model(side)
    view = View(Frame(next(sequence.frames())), load_kernels(), 1.0, 0.0)
    planes = Crop(Pose(213, 176, 110, 110), side).planes(view)
    with torch.no_grad():
        seen = model.get_image_features(to_pixels(planes))
        tokens = seen.fpn_hidden_states
        maps = [t.permute(1, 2, 0).unflatten(2, (round(len(t) ** 0.5), -1)) for t in tokens]
        clicked = model._single_frame_forward(
            image_embeddings=[*maps[:2], maps[2] + model.no_memory_embedding.view(1, -1, 1, 1)],
            input_points=torch.tensor([[[[side / 2 - 0.5] * 2]]]),
        )
        stored = model.memory_encoder(maps[2], clicked.high_res_masks.sigmoid() * 20 - 10)
        stored, places = (each.flatten(2).permute(2, 0, 1) for each in stored)
        pointers = model._process_object_pointers(
            [2, 1], [*clicked.object_pointer] * 2, 16, 1, 256, "cpu"
        )
        timed = [places + model.memory_temporal_positional_encoding[age] for age in (-1, 0)]
        conditioned = model.memory_attention(
            tokens[2],
            torch.cat([stored, stored, pointers[0]]),
            seen.fpn_position_encoding[2],
            torch.cat([*timed, pointers[1]]),
            len(pointers[0]),
        )
    features = Features(*(ours(each, side) for each in tokens[::-1]), side)
    conditioned = conditioned.reshape(Layout(side).grid ** 2, 1, -1)
    return planes, features, clicked, ours(stored, side), ours(conditioned, side)


@pytest.mark.parametrize(
    ("exact", "encoder_limit", "limit"), [(True, 1e-4, 1e-4), (False, 0.2, 0.03)]
)
def test_each_graph_gives_what_pytorch_does(expected, exact, encoder_limit, limit):
    (planes, features, clicked, stored, conditioned) = expected
    network = Network(find_graphs(DEFAULT_MODEL), exact=exact)
    assert max(map(error, network.encode(planes)[:3], features)) < encoder_limit

    masks = network.decode(features, [(features.side / 2, features.side / 2, 1)])
    best, pointer = 1 + masks.ious[1:].argmax(), clicked.object_pointer[0, 0].numpy()
    assert error(masks.logits[best], clicked.pred_masks[0, 0].numpy()) < 1e-4
    assert error(masks.pointers[best], pointer) < 1e-4
    assert masks.ious[1:] == pytest.approx(clicked.iou_scores[0, 0].numpy(), abs=1e-4)
    assert masks.presence == pytest.approx(clicked.object_score_logits.item(), abs=1e-3)
    assert error(network.memorise(features, masks.logits[best], False), stored) < limit

    kept = memory.Memory(memory.View.whole(stored), pointer)
    kept.add(memory.View.whole(stored), pointer)
    # The views are of the crop's own size here, so they go in as they are.
    assert error(network.condition(features, kept.inputs(FULL_SIDE)).features, conditioned) < limit


def model_command(tmp_path, *arguments, **environment):
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")} | environment
    command = [sys.executable, "-m", "csrdcf_ros", "model", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_a_folder_prepares_the_model_once_and_without_the_hub(tmp_path):
    assert "is now prepared" in model_command(tmp_path, weights_folder(), HF_HUB_OFFLINE="1").stdout
    assert "already" in model_command(tmp_path, HF_HUB_OFFLINE="1").stdout


def test_no_hub_and_broken_weights_get_a_message_and_leave_nothing(tmp_path):
    done = model_command(tmp_path, HF_HUB_OFFLINE="1", HF_HUB_CACHE=str(tmp_path / "hub"))
    assert done.returncode == 1 and "csrdcf model FOLDER" in done.stderr
    (folder := tmp_path / "weights").mkdir()
    assert "has no config.json" in model_command(tmp_path, folder).stderr
    for name in ("config.json", "model.safetensors"):
        with (weights_folder() / name).open("rb") as whole:
            (folder / name).write_bytes(whole.read(1 << 20))
    assert "holds no SAM 2.1 video model" in model_command(tmp_path, folder).stderr
    assert not list((tmp_path / "cache" / "csrdcf_ros").iterdir())


def test_weights_that_end_in_zeros_are_refused_and_a_damaged_model_is_built_again(tmp_path):
    folder = tmp_path / "weights"
    shutil.copytree(weights_folder(), folder)
    weights = folder / "model.safetensors"
    size = weights.stat().st_size
    weights.chmod(0o644)
    os.truncate(weights, size - 100_000)
    os.truncate(weights, size)
    assert "damaged or cut off" in model_command(tmp_path, folder).stderr
    shutil.copyfile(weights_folder() / weights.name, weights)
    assert "is now prepared" in model_command(tmp_path, folder).stdout
    graph = next((tmp_path / "cache").glob("*/facebook*/mask_decoder.448.int8.onnx"))
    whole = graph.read_bytes()
    graph.write_bytes(whole[:-1000] + bytes(1000))
    assert "is now prepared" in model_command(tmp_path, folder).stdout
    assert graph.read_bytes() == whole


def test_a_gpu_that_is_listed_but_unusable_leaves_the_8_bit_graphs(monkeypatch):
    listed = ["MIGraphXExecutionProvider", "CPUExecutionProvider"]
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: listed)
    with mock.patch("onnxruntime.InferenceSession", wraps=onnxruntime.InferenceSession) as spy:
        assert Network(find_graphs(DEFAULT_MODEL)).provider == "CPUExecutionProvider"
    assert spy.call_args_list[0].kwargs["providers"] == listed
    assert all("int8" in str(call.args[0]) for call in spy.call_args_list[1:])


def test_too_little_memory_is_named_in_one_line():
    failure = RuntimeError("[ONNXRuntimeError] : 1 : FAIL :\nException: std::bad_alloc")
    with (
        mock.patch("onnxruntime.InferenceSession", side_effect=failure),
        pytest.raises(ValueError) as error,
    ):
        Network(find_graphs(DEFAULT_MODEL))
    assert "too little memory" in str(error.value) and "delete" not in str(error.value)
