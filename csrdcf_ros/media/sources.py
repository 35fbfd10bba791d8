"""Frames from a video, an image folder, a camera or a bag."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path

import cv2

from csrdcf_ros.core.frame import Frame, check_size
from csrdcf_ros.media.bags import bag_source
from csrdcf_ros.media.compressed import check_compressed_size, decode_compressed
from csrdcf_ros.media.stream import DEFAULT_RATE, Shot, Source

IMAGE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}
VIDEO_SUFFIXES = {".mp4", ".mpg", ".mpeg", ".avi", ".mov", ".mkv", ".webm", ".m4v", ".wmv"}
BAG_SUFFIXES = {".bag", ".db3", ".mcap"}
_MAX_BROKEN_RUN = 100  # frames of a video that may fail in a row before we call it the end


def _natural(path: Path) -> list[object]:
    parts = re.split(r"([0-9]+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def files_in(folder: Path, suffixes: set[str]) -> list[Path]:
    """The visible files of these kinds, with 2 before 10."""
    found = [p for p in folder.iterdir() if p.suffix.lower() in suffixes and p.name[0] != "."]
    return sorted(found, key=lambda path: (_natural(path), path.name))


def images_of(folder: Path) -> list[Path]:
    """A folder's images, which the benchmarks keep in `img` or `color`."""
    for place in (folder / "img", folder / "color", folder):
        if place.is_dir() and (images := files_in(place, IMAGE_SUFFIXES)):
            return images
    return []


def read_image(path: Path) -> Frame:
    try:
        check_compressed_size(path.stat().st_size)
        return decode_compressed(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ValueError(f"{path.name}: {error}") from error


def image_source(paths: list[Path]) -> Source:
    def read() -> Iterator[Shot]:
        for index, path in enumerate(paths):
            try:
                yield Shot(read_image(path), index / DEFAULT_RATE)
            except ValueError as error:
                yield Shot(None, index / DEFAULT_RATE, str(error))

    return Source(read, len(paths), DEFAULT_RATE, tuple(paths))


def _capture(name: str | int) -> cv2.VideoCapture:
    capture = cv2.VideoCapture(name)
    if not capture.isOpened():
        raise ValueError(f"cannot open {name} as a video or a camera")
    size = capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT)
    check_size(max(int(size[0]), 1), max(int(size[1]), 1))
    return capture


def video_source(name: str | int, live: bool = False) -> Source:
    probe = _capture(name)
    rate, count = probe.get(cv2.CAP_PROP_FPS), int(probe.get(cv2.CAP_PROP_FRAME_COUNT))
    probe.release()
    rate = rate if math.isfinite(rate) and 0 < rate <= 1000 else DEFAULT_RATE

    def read() -> Iterator[Shot]:
        capture, broken = _capture(name), 0
        try:
            for index in itertools.count():
                # A failed read is either the end or a broken frame; only reading on tells which.
                success, pixels = capture.read()
                if success:
                    for missed in range(index - broken, index):
                        yield Shot(None, missed / rate, "the video frame cannot be decoded")
                    yield Shot(Frame(pixels), index / rate)
                broken = 0 if success else broken + 1
                if broken > (1 if live else _MAX_BROKEN_RUN):
                    return
        finally:
            capture.release()

    return Source(read, None if live else max(count, 0), rate, () if live else (Path(str(name)),))


def open_source(name: str, topic: str = "") -> Source:
    """Open a path, or a camera by number or device. `topic` chooses among a bag's image topics."""
    if not name:
        raise ValueError("no source was given; expected a video, a folder, a bag or a camera")
    path = Path(name).expanduser()
    if path.is_char_device():
        return video_source(str(path), live=True)
    if not path.exists():
        if name.isascii() and name.isdigit() and len(name) < 4:
            return video_source(int(name), live=True)
        raise ValueError(f"{name} does not exist")
    if path.is_file() and path.suffix.lower() in BAG_SUFFIXES:
        return bag_source([path], topic)
    if path.is_dir() and files_in(path, BAG_SUFFIXES | {".zstd"}):
        # A recording that was cut off has no metadata, and ROS 1 has none at all.
        whole = (path / "metadata.yaml").is_file()
        return bag_source([path] if whole else files_in(path, BAG_SUFFIXES), topic)
    if not path.is_dir():
        is_image = path.suffix.lower() in IMAGE_SUFFIXES
        return image_source([path]) if is_image else video_source(str(path.resolve()))
    videos, images = files_in(path, VIDEO_SUFFIXES), images_of(path)
    if len(videos) == 1 and len(images) <= 1:
        return video_source(str(videos[0].resolve()))
    if not images:
        raise ValueError(f"{name} holds no images and {len(videos)} videos; name one file")
    return image_source(images)
