"""The order of a folder's frames, and their times where the names tell them."""

from __future__ import annotations

import itertools
import re
import statistics
from decimal import Decimal
from pathlib import Path

IMAGE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}
VIDEO_SUFFIXES = {".mp4", ".mpg", ".mpeg", ".avi", ".mov", ".mkv", ".webm", ".m4v", ".wmv"}
_LAST_NUMBER = re.compile(r"(.*?)([0-9]+)(?:[.,]([0-9]+))?([^0-9]*)", re.DOTALL)
_EPOCH_DIGITS = (10, 13, 16, 19)  # of seconds since 1970, and on to nanoseconds
_GAPS = 0.001, 10.0  # seconds


def _natural(path: Path) -> list[object]:
    parts = re.split(r"([0-9]+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _seconds(paths: list[Path]) -> list[Decimal] | None:
    """The names' numbers, if they are decimals or stamps and the rest of the names is the same."""
    found = [match for path in paths if (match := _LAST_NUMBER.fullmatch(path.stem.lower()))]
    if len(found) < len(paths) or len({(each[1], each[4]) for each in found}) != 1:
        return None
    fractions = [each[3] for each in found if each[3]]
    if not fractions:
        digits = {len(each[2].lstrip("0")) for each in found}
        if len(digits) > 1 or not digits <= set(_EPOCH_DIGITS[1:]):
            return None
        return [Decimal(each[2]).scaleb(_EPOCH_DIGITS[0] - max(digits)) for each in found]
    # Beside 1.9, the name 1.10 holds a count: a decimal would be written 1.1.
    is_count = len(set(map(len, fractions))) > 1 and any(f[1:].endswith("0") for f in fractions)
    if is_count and not any(fraction[0] == "0" != fraction for fraction in fractions):
        return None
    return [Decimal(f"{each[2]}.{each[3] or 0}") for each in found]


def files_in(folder: Path, suffixes: set[str]) -> list[Path]:
    """The visible files of these kinds, with 2 before 10, and 1.15 before 1.2."""
    found = [p for p in folder.iterdir() if p.suffix.lower() in suffixes and p.name[0] != "."]
    found.sort(key=lambda path: (_natural(path), path.name))
    seconds = _seconds(found)
    return [path for _, path in sorted(zip(seconds, found, strict=True))] if seconds else found


def images_of(folder: Path) -> list[Path]:
    """A folder's images, which the benchmarks keep in `img` or `color`."""
    for place in (folder / "img", folder / "color", folder):
        if place.is_dir() and (images := files_in(place, IMAGE_SUFFIXES)):
            return images
    return []


def videos_of(folder: Path) -> list[Path]:
    return files_in(folder, VIDEO_SUFFIXES)


def frames_of(images: list[Path], videos: list[Path]) -> Path | list[Path]:
    """A folder's only video, or else its images. One image beside a video is its poster."""
    return videos[0] if len(videos) == 1 and len(images) <= 1 else images


def times_of(images: list[Path]) -> list[float] | None:
    """The times in the names, unless they could be something else, as in take2.01."""
    seconds = _seconds(images) if len(images) > 1 else None
    if not seconds or not (images[0].name[0].isdigit() or seconds[0] > 10**8):
        return None
    gap = statistics.median(later - earlier for earlier, later in itertools.pairwise(seconds))
    return list(map(float, seconds)) if _GAPS[0] < gap <= _GAPS[1] else None
