"""Frames from image files, and from the pages of one."""

from __future__ import annotations

import functools
import itertools
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from csrdcf_ros.core.frame import Frame, check_size
from csrdcf_ros.core.text import warn
from csrdcf_ros.media.decoding.compressed import check_compressed_size, decode_compressed
from csrdcf_ros.media.sources.folders import times_of
from csrdcf_ros.media.sources.source import DEFAULT_RATE, Source, TimedFrame, plausible_rate

_STACKS = {".tif", ".tiff"}
_SUBFILE_TYPE = 254  # a TIFF tag
_THUMBNAIL = 1  # its bit


def read_image(path: Path) -> Frame:
    try:
        check_compressed_size(path.stat().st_size)
        return decode_compressed(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ValueError(f"{path.name}: {error}") from error


def _is_stack(path: Path) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(path) as image:
                return image.format != "MPO" and getattr(image, "is_animated", False)
    except Exception:  # `read_image` will name the fault
        return False


def _page(stack: Image.Image) -> Frame:
    check_size(*stack.size)
    if stack.mode[0] in "IF" or stack.mode == "L":
        return Frame(np.array(stack))
    return Frame(np.ascontiguousarray(np.array(stack.convert("RGB"))[..., ::-1]))


def _pages(path: Path) -> Iterator[tuple[Frame | None, str]]:
    with Image.open(path) as stack:
        for number in itertools.count():
            try:
                stack.seek(number)
            except EOFError:
                return
            except Exception:  # Pillow raises many kinds on damaged bytes
                warn(f"{path.name} is cut off or damaged after {number} pages")
                return
            if getattr(stack, "tag_v2", {}).get(_SUBFILE_TYPE) == _THUMBNAIL:
                continue
            try:
                yield _page(stack), ""
            except Exception as error:
                yield None, f"{path.name}, page {number + 1}: {error}"


def image_source(paths: list[Path]) -> Source:
    times = times_of(paths)
    rate = plausible_rate((len(times) - 1) / (times[-1] - times[0])) if times else DEFAULT_RATE

    def read() -> Iterator[TimedFrame]:
        clock = (index / rate for index in itertools.count())
        for index, path in enumerate(paths):
            if (len(paths) == 1 or path.suffix.lower() in _STACKS) and _is_stack(path):
                yield from (TimedFrame(frame, next(clock), fault) for frame, fault in _pages(path))
            else:
                time = times[index] if times else next(clock)
                yield TimedFrame(functools.partial(read_image, path), time)

    return Source(read, len(paths), rate, tuple(paths))
