"""The real `verifier_node` with a stand-in for its model: it takes so many seconds, and then
answers a click with a square around it."""

import sys
import time
from unittest import mock

import numpy as np

from csrdcf_ros.core.verification import FULL_SIDE, MASK_SIDE, Answer, Kind
from csrdcf_ros.ros import verifier_node

HALF_SIDE = 9  # cells of the mask


def answer(segmenter, network, question):
    time.sleep(float(sys.argv[1]))
    if question.kind != Kind.CLICK:
        return Answer.failed("this model knows only clicks")
    x, y = (round(each * MASK_SIDE / FULL_SIDE) for each in question.box.centre)
    masks = np.full((3, MASK_SIDE, MASK_SIDE), -100, np.int8)
    masks[:, y - HALF_SIDE : y + HALF_SIDE, x - HALF_SIDE : x + HALF_SIDE] = 100
    return Answer(masks, (0.9, 0.9, 0.9), 5.0)


if __name__ == "__main__":
    with (
        mock.patch.multiple(verifier_node, Network=mock.Mock(), find_graphs=mock.Mock()),
        mock.patch.object(verifier_node.Segmenter, "answer", answer),
    ):
        sys.exit(verifier_node.main())
