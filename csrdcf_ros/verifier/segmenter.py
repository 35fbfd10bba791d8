"""Answers questions, and keeps a memory for each target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.verification import (
    FULL_SIDE,
    LOGIT_STEPS,
    MASK_SIDE,
    UNKNOWN_TARGET,
    Answer,
    Kind,
    Question,
    outline_of,
)
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.verifier.memory import Memory, View
from csrdcf_ros.verifier.network import Features, Masks, Network

MAX_TARGETS = 64  # the one that was asked about longest ago is forgotten
# The labels of a prompt's points
_CLICK = 1
_TOP_LEFT = 2
_BOTTOM_RIGHT = 3
_MIN_IOU = 0.6  # predicted, of an answer that may be remembered
_MIN_PRESENCE = 0.0  # the same in log odds
_MIN_ANCHOR_IOU = 0.8  # the same for an anchor
_MAX_ANCHOR_SHARE = (
    0.7  # of the box around all masks; if the best fills less, there is a distractor
)
_MOTION_WEIGHT = 0.25  # of a mask's IoU with the expected box, beside its predicted IoU


class _Offer(NamedTuple):
    """An answer that becomes a memory if the tracker accepts it."""

    number: int
    seen: Features
    logits: Array
    pointer: Array
    has_distractor: bool


@dataclass
class _Target:
    memory: Memory
    offer: _Offer | None = None


class Segmenter:
    """It holds no network, so it can be pickled."""

    def __init__(self) -> None:
        self.targets: dict[int, _Target] = {}

    def answer(self, network: Network, question: Question) -> Answer:
        if question.kind != Kind.FOLLOW and question.planes.shape[-1] != FULL_SIDE:
            return Answer.failed(f"a {question.kind.name} question needs a crop of the full size")
        if question.kind == Kind.CLICK:
            found = network.decode(
                network.encode(question.planes), [(*question.box.centre, _CLICK)]
            )
            return _answer(found, 1 + np.argsort(-found.ious[1:]))
        if question.kind == Kind.FIRST:
            target, answer = _begin(network, question)
        elif question.target in self.targets:
            target = self.targets[question.target]
            answer = _follow(network, question, target)
        else:
            return Answer.failed(UNKNOWN_TARGET)
        self.targets.pop(question.target, None)
        self.targets[question.target] = target
        if len(self.targets) > MAX_TARGETS:
            del self.targets[next(iter(self.targets))]
        return answer


def _begin(network: Network, question: Question) -> tuple[_Target, Answer]:
    seen = network.encode(question.planes)
    x, y, width, height = question.box
    found = network.decode(seen, [(x, y, _TOP_LEFT), (x + width, y + height, _BOTTOM_RIGHT)])
    boxes = _boxes(found, range(4), seen.side)
    best = max(boxes, key=lambda index: found.ious[index] + question.box.overlap(boxes[index]))
    tokens = network.memorise(seen, found.logits[best], is_prompted=True)
    memory = Memory(View.thinned(tokens, found.logits[best]), found.pointers[best])
    return _Target(memory), _answer(found, np.array([best]))


def _follow(network: Network, question: Question, target: _Target) -> Answer:
    """Of the three masks, motion helps to choose, as in SAMURAI (Yang et al., 2024)."""
    offer = target.offer
    target.offer = None
    if offer and offer.number == question.remember:
        tokens = network.memorise(offer.seen, offer.logits, is_prompted=False)
        view = View.thinned(tokens, offer.logits)
        target.memory.add(view, offer.pointer, offer.has_distractor)
    seen = network.encode(question.planes)
    found = network.decode(network.condition(seen, target.memory.inputs(seen.side)), [])
    boxes = _boxes(found, range(1, 4), seen.side)

    def merit(index: int) -> float:
        return found.ious[index] + _MOTION_WEIGHT * question.box.overlap(boxes[index])

    best = max(boxes, key=merit)
    is_good = found.ious[best] > _MIN_IOU and found.presence > _MIN_PRESENCE
    if is_good and question.kind == Kind.FOLLOW and seen.side == FULL_SIDE:
        is_sure = found.ious[best] > _MIN_ANCHOR_IOU
        target.offer = _Offer(
            number=question.number,
            seen=seen._replace(fine=None, finest=None),
            logits=found.logits[best],
            pointer=found.pointers[best],
            has_distractor=is_sure and _has_distractor(boxes[best], list(boxes.values())),
        )
    return _answer(found, np.array([best]))


def _boxes(found: Masks, choices: range, side: int) -> dict[int, Box]:
    """Give the box of each mask, in the crop's pixels."""
    return {index: outline_of(found.logits[index])[1].scaled(side, side) for index in choices}


def _has_distractor(best: Box, boxes: list[Box]) -> bool:
    """The model's other masks reach for a distractor before its best one does."""
    shown = [each for each in boxes if each.area]
    if not shown:
        return False
    near = min(each.x for each in shown), min(each.y for each in shown)
    far = max(each.x + each.width for each in shown), max(each.y + each.height for each in shown)
    return best.area < _MAX_ANCHOR_SHARE * Box.between(near, far).area


def _answer(found: Masks, chosen: Array) -> Answer:
    logits = np.array([cv2.resize(each, (MASK_SIDE, MASK_SIDE)) for each in found.logits[chosen]])
    masks = np.rint(logits * LOGIT_STEPS).clip(-127, 127).astype(np.int8)
    return Answer(masks, tuple(found.ious[chosen].tolist()), found.presence)
