"""Questions and answers as messages. What cannot be read raises ValueError."""

from __future__ import annotations

import array
import io
import math

import cv2
import numpy as np
from PIL import Image

from csrdcf_ros.core.verification import CROP_SIDES, MASK_SIDE, Answer, Kind, Question
from csrdcf_ros.msg import VerifierAnswer, VerifierQuestion
from csrdcf_ros.ros.conversions.messages import from_box, to_box, to_bytes

QUESTIONS = "csrdcf_verifier/questions"
ANSWERS = "csrdcf_verifier/answers"
_QUALITY = 95


def to_question(id: int, question: Question) -> VerifierQuestion:
    target, kind, planes, box, number, remember = question
    jpeg = cv2.imencode(".jpg", cv2.merge(list(planes[::-1])), [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])
    return VerifierQuestion(
        id=id,
        target=target,
        kind=int(kind),
        number=number,
        remember=remember,
        box=to_box(box),
        jpeg=to_bytes(jpeg[1]),
    )


def from_question(message: VerifierQuestion) -> Question:
    box = from_box(message.box)
    if not all(abs(value) < 1e6 for value in box) or min(box.width, box.height) < 0:
        raise ValueError(f"the box {box} is not usable")
    try:
        with Image.open(io.BytesIO(message.jpeg), formats=["JPEG"]) as image:
            if image.width != image.height or image.width not in CROP_SIDES:
                raise ValueError(f"the crop is {image.size}; expected a side from {CROP_SIDES}")
            planes = np.asarray(image.convert("RGB")).transpose(2, 0, 1).copy()
    except (OSError, Image.DecompressionBombError) as error:
        raise ValueError("the crop is no usable JPEG") from error
    return Question(
        message.target, Kind(message.kind), planes, box, message.number, message.remember
    )


def to_answer(id: int, answer: Answer) -> VerifierAnswer:
    return VerifierAnswer(
        id=id,
        masks=array.array("b", answer.masks.tobytes()),
        ious=array.array("f", answer.ious),
        presence=answer.presence,
        fault=answer.fault,
    )


def from_answer(message: VerifierAnswer) -> Answer:
    """One that makes no sense counts as failed."""
    count = len(message.ious)
    scores = (*message.ious, message.presence)
    is_whole = count and len(message.masks) == count * MASK_SIDE**2
    if message.fault or not (is_whole and all(map(math.isfinite, scores))):
        return Answer.failed(message.fault[:200] or "the verifier's answer cannot be read")
    masks = np.array(message.masks, np.int8).reshape(count, MASK_SIDE, MASK_SIDE)
    return Answer(masks, tuple(message.ious), message.presence)
