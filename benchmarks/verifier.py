"""The cost of one answer on one thread, beside CSRT's frames and Hugging Face's implementation.

It needs torch and transformers.
"""

import argparse
import itertools
import time
from collections.abc import Callable
from pathlib import Path

from common import show  # isort: split

import cv2
import numpy as np
import torch
from reference import reference_model, to_pixels
from transformers import Sam2VideoInferenceSession

from csrdcf_ros.core.box import Box, Pose
from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.verification import CROP_SIDE, Kind, Question
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.fusion.crops import Crop
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.verifier.memory import RECENT_VIEWS
from csrdcf_ros.verifier.network import Network
from csrdcf_ros.verifier.segmenter import Segmenter
from csrdcf_ros.verifier.store import find_graphs


def seconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("--every", type=int, default=8, help="take one sequence of so many")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    network, model, rows = Network(find_graphs(DEFAULT_MODEL), 1), reference_model(), []
    model.num_maskmem = 1 + RECENT_VIEWS  # the same memory as ours
    for sequence in find_sequences(arguments.set)[:: arguments.every]:
        segmenter, csrt = Segmenter(), cv2.TrackerCSRT_create()
        session = Sam2VideoInferenceSession(
            video_height=CROP_SIDE, video_width=CROP_SIDE, dtype=torch.float32
        )
        for index, frame in enumerate(itertools.islice(sequence.frames(), RECENT_VIEWS + 4)):
            pose = Pose.of(Box(*sequence.boxes[index]))
            crop = Crop.around(pose, 3.5, frame.shape[1::-1])
            planes, box = crop.planes(View(Frame(frame), load_kernels(), 1, 0)), crop.box_of(pose)
            if not index:
                csrt.init(frame, tuple(map(round, pose.box)))
                corners = [box[:2], (box.x + box.width, box.y + box.height)]
                prompt = {"point_coords": [[corners]], "point_labels": [[[2, 3]]]}
                prompt = {name: torch.tensor(value) for name, value in prompt.items()}
                prompt["point_coords"] = prompt["point_coords"].float()
                session.add_point_inputs(session.obj_id_to_idx(0), 0, prompt)
                session.obj_with_new_inputs = [0]
            question = Question(0, Kind.FOLLOW if index else Kind.FIRST, planes, box)
            row = [
                seconds(segmenter.answer, network, question),
                seconds(model, session, None, to_pixels(planes)),
                seconds(csrt.update, frame),
            ]
            rows += [row] * (index > RECENT_VIEWS)
    ours, theirs, csrt_frame = np.mean(rows, axis=0)
    head = ["ms", "in CSRT's frames", "of PyTorch's time"]
    show("One answer, with a full memory", head, [[ours * 1e3, ours / csrt_frame, ours / theirs]])


if __name__ == "__main__":
    main()
