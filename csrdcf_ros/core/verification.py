"""What passes between a tracker and its verifier: a crop, and the target's mask in it."""

from __future__ import annotations

import enum
from concurrent.futures import Future
from typing import NamedTuple, Protocol

import cv2
import numpy as np

from csrdcf_ros.core.box import Box
from csrdcf_ros.kernels.interface import Array

FULL_SIDE = 448  # pixels of a crop that tells neighbours apart
SMALL_SIDE = 224  # the same to FOLLOW a lone target; an answer costs a quarter
CROP_SIDES = FULL_SIDE, SMALL_SIDE
SMALL_SPAN = 0.7  # the part of a full crop's side that a small crop of the same target shows
MASK_SIDE = 112
LOGIT_STEPS = 8  # a mask's bytes for one unit of log odds
TIMEOUT = 3.0  # seconds after its frame, from which an answer is of no use
MAX_CLICK_SECONDS = 15.0  # for each of a click's two questions
NO_BOX = Box(0, 0, 0, 0)
UNKNOWN_TARGET = "the verifier does not know this target"
_OUTLINE_SIDE = 2 * MASK_SIDE
_MIN_PART = 0.1  # of a mask's largest part; a smaller one is a speck


class Kind(enum.IntEnum):
    """The values are those of the `VerifierQuestion` message."""

    CLICK = 0  # which objects hold the middle of the box? Nothing is remembered.
    FIRST = 1  # the box is a new target
    FOLLOW = 2  # where is the target? The box is where it is expected, if anywhere.
    SEARCH = 3  # the same, and it is not remembered


class Question(NamedTuple):
    target: int  # a random number, new for each start
    kind: Kind
    planes: Array  # (3, side, side) bytes of red, green and blue, with a side from CROP_SIDES
    box: Box  # in the crop's pixels
    number: int = 0  # counts the target's questions
    remember: int = 0  # the number of an earlier question whose mask the tracker has accepted


class Answer(NamedTuple):
    """A click gets three masks, the best first. Any other question gets one, unless it failed."""

    masks: Array  # (count, MASK_SIDE, MASK_SIDE) int8 log odds over the crop, times LOGIT_STEPS
    ious: tuple[float, ...] = ()  # that the model expects each mask to have with the truth
    presence: float = 0.0  # the log odds that the target is in the crop
    fault: str = ""

    @classmethod
    def failed(cls, fault: str) -> Answer:
        return cls(np.zeros((0, MASK_SIDE, MASK_SIDE), np.int8), fault=fault)


class Link(Protocol):
    """A way to a verifier, in this process or another. No call waits."""

    def is_free_for(self, target: int, need: float) -> bool:
        """Whether a question would be answered now, and no other target has a greater need."""

    def ask(self, question: Question) -> Future[Answer]: ...


def answer_of(asked: Future[Answer], timeout: float | None = None) -> Answer:
    """Wait for it. An exception of the verifier becomes an answer with a fault."""
    error = asked.exception(timeout)
    return Answer.failed(str(error) or repr(error)) if error else asked.result()


def outline_of(logits: Array) -> tuple[Array, Box]:
    """Give a mask as 0 and 255 without its specks, and its box in parts of the crop's sides."""
    fine = cv2.resize(logits.astype(np.float32), (_OUTLINE_SIDE, _OUTLINE_SIDE)) > 0
    outline = fine.view(np.uint8) * np.uint8(255)
    count, labels = cv2.connectedComponents(outline)
    if count > 2:
        areas = np.bincount(labels[fine])
        outline = ((areas > _MIN_PART * areas.max()) * np.uint8(255))[labels]
    return outline, Box(*cv2.boundingRect(outline)).scaled(1 / _OUTLINE_SIDE, 1 / _OUTLINE_SIDE)
