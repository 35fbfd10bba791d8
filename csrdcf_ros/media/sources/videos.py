"""Frames from a video file or a camera, through OpenCV."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from csrdcf_ros.core.frame import Frame, check_size
from csrdcf_ros.core.text import warn
from csrdcf_ros.media.decoding.video_packets import LIMITS, load_av, quarter_turns, to_frame
from csrdcf_ros.media.sources.source import Source, TimedFrame, plausible_rate

_MAX_BROKEN_RUN = 100  # frames of a video that may fail in a row before we call it the end
_SHORT_BY = 4  # frames; a header's length is often a little off


@contextlib.contextmanager
def _capture(name: str | int) -> Iterator[cv2.VideoCapture]:
    capture = cv2.VideoCapture(name)
    try:
        if not capture.isOpened():
            cause = "; one that was cut off while recording has no index, and needs a repair tool"
            is_mp4 = str(name).lower().endswith((".mp4", ".mov", ".m4v"))
            raise ValueError(f"cannot open {name} as a video or a camera{cause * is_mp4}")
        size = capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT)
        check_size(max(int(size[0]), 1), max(int(size[1]), 1))
        yield capture
    finally:
        capture.release()


def _quarter_turns(capture: cv2.VideoCapture) -> int:
    """To the left. We turn the frames, since whether OpenCV does depends on its version."""
    capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 0)
    degrees = capture.get(cv2.CAP_PROP_ORIENTATION_META)
    return round(degrees / 90) * (1 if cv2.__version__.startswith("4.6.") else -1)


def _timed_frames(name: str | int, rate: float, max_broken: int) -> Iterator[TimedFrame]:
    with _capture(name) as capture:
        turns = _quarter_turns(capture)
        origin = None
        time = -1 / rate
        broken = 0
        step = 1 / rate
        for index in itertools.count():
            # A failed read is either the end or a broken frame; only reading on tells which.
            success, pixels = capture.read()
            if not success:
                if (broken := broken + 1) > max_broken:
                    return
                continue
            stamp = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
            origin = stamp - index / rate if origin is None else origin
            if stamp - origin > time:  # some files have no times, and OpenCV 4.6 loses a few
                step = (stamp - origin - time) / (broken + 1)
            for _ in range(broken):
                yield TimedFrame(None, time := time + step, "the video frame cannot be decoded")
            time = time + step
            broken = 0
            yield TimedFrame(Frame(np.ascontiguousarray(np.rot90(pixels, turns))), max(time, 0.0))


def _timed_frames_by_av(path: Path, rate: float) -> Iterator[TimedFrame]:
    """For a codec that OpenCV's build lacks, such as AV1."""
    av = load_av(f"{path.name}, of which OpenCV decodes no frame,")
    origin = None
    with contextlib.suppress(av.error.FFmpegError, IndexError), av.open(str(path)) as container:
        container.streams.video[0].codec_context.options = dict(LIMITS)
        turns = quarter_turns(container.streams.video[0])
        for index, picture in enumerate(container.decode(video=0)):
            stamp = index / rate if picture.time is None else picture.time
            origin = stamp if origin is None else origin
            yield TimedFrame(to_frame(picture, turns), stamp - origin)


def camera_source(name: str | int) -> Source:
    with _capture(name) as probe:
        rate = plausible_rate(probe.get(cv2.CAP_PROP_FPS))
    return Source(lambda: _timed_frames(name, rate, 1), None, rate, ())


def video_source(path: Path) -> Source:
    path = path.resolve()
    with _capture(str(path)) as probe:
        rate = plausible_rate(probe.get(cv2.CAP_PROP_FPS))
        length = max(int(probe.get(cv2.CAP_PROP_FRAME_COUNT)), 0)

    def read() -> Iterator[TimedFrame]:
        timed_frames = _timed_frames(str(path), rate, _MAX_BROKEN_RUN)
        count = 0
        time = 0.0
        gap = 0.0
        first = next(timed_frames, None)
        for timed in (
            itertools.chain([first], timed_frames) if first else _timed_frames_by_av(path, rate)
        ):
            count += 1
            gap = timed.time - time
            time = timed.time
            yield timed
        if count < length and time + _SHORT_BY * max(gap, 1 / rate) < length / rate:
            warn(f"{path.name} ends at {time:.2f} of its {length / rate:.2f} s; it may be cut off")

    return Source(read, length, rate, (path,))
