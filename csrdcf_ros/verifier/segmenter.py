"""Answers questions, and keeps a memory for each target."""

from __future__ import annotations

import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.verification import (
    LOGIT_STEPS,
    UNKNOWN_TARGET,
    Answer,
    Kind,
    Question,
    outline_of,
)
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.memory import Memory, View
from csrdcf_ros.verifier.network import Masks, Network

MAX_TARGETS = 64  # the one that was asked about longest ago is forgotten
# The labels of a prompt's points
_CLICK = 1
_TOP_LEFT = 2
_BOTTOM_RIGHT = 3
_MIN_IOU = 0.6  # of an answer that may be remembered
_MIN_PRESENCE = 0.0  # the same
_BOX_WEIGHT = 0.25  # of a mask's IoU with the tracker's box, beside its predicted IoU


class Segmenter:
    """It holds no network, so it can be pickled."""

    def __init__(self) -> None:
        self.memories: dict[int, Memory] = {}

    def answer(self, network: Network, question: Question) -> Answer:
        target, kind, planes, box, number, accepted = question
        if kind >= Kind.FOLLOW and target not in self.memories:
            return Answer.failed(UNKNOWN_TARGET)
        seen = network.encode(planes)
        if kind == Kind.CLICK:
            found = network.decode(seen, [(*box.centre, _CLICK)])
            return _answer(found, 1 + np.argsort(-found.ious[1:]))
        if kind == Kind.FIRST:
            far = box.x + box.width, box.y + box.height
            found = network.decode(seen, [(box.x, box.y, _TOP_LEFT), (*far, _BOTTOM_RIGHT)])
            best = _best(found, range(4), box, 1.0)
            tokens = network.memorise(seen, found.logits[best], is_prompted=True)
            memory = Memory(View.thinned(tokens, found.logits[best]), found.pointers[best])
        else:
            memory = self.memories[target]
            memory.accept(accepted)
            found = network.decode(network.condition(seen, memory.inputs()), [])
            best = _best(found, range(1, 4), box, _BOX_WEIGHT)
            is_good = found.ious[best] > _MIN_IOU and found.presence > _MIN_PRESENCE
            if is_good and kind == Kind.FOLLOW:
                tokens = network.memorise(seen, found.logits[best], is_prompted=False)
                memory.offer(number, View.thinned(tokens, found.logits[best]), found.pointers[best])
        self.memories.pop(target, None)
        self.memories[target] = memory
        if len(self.memories) > MAX_TARGETS:
            del self.memories[next(iter(self.memories))]
        return _answer(found, np.array([best]))


def _best(found: Masks, choices: range, box: Box, box_weight: float) -> int:
    def merit(index: int) -> float:
        return found.ious[index] + box_weight * box.overlap(outline_of(found.logits[index])[1])

    return max(choices, key=merit)


def _answer(found: Masks, chosen: Array) -> Answer:
    masks = np.rint(found.logits[chosen] * LOGIT_STEPS).clip(-127, 127).astype(np.int8)
    return Answer(masks, tuple(found.ious[chosen].tolist()), found.presence)
