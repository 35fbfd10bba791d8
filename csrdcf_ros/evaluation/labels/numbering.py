"""Finds the frame that each number or name in a file of labels means."""

from __future__ import annotations

import re
from pathlib import PureWindowsPath

from csrdcf_ros.evaluation.labels.annotations import Labels
from csrdcf_ros.evaluation.labels.footage import Footage


def without_upload_prefix(name: str) -> str:
    """Label Studio puts eight hexadecimal digits before the name of an upload."""
    return re.sub(r"^[0-9a-f]{8}(-|__)", "", name)


def _stem(name: str) -> str:
    """Without folders and suffix, nor what Roboflow adds."""
    plain = re.sub(r"_(jpe?g|png)\.rf\.\w+", "", PureWindowsPath(name).name.lower())
    return re.sub(r"\.[a-z]\w{1,3}$", "", plain)


def _number_in(name: str) -> int:
    if not (found := re.findall(r"[0-9]{1,30}", _stem(name))):
        raise ValueError(f"{name[:80]!r} is the name of none of the images, and holds no number")
    return int(found[-1])


def _first(numbers: set[int], footage: Footage, notes: list[str]) -> int:
    """Whether the numbers start at 0 or at 1."""
    if min(numbers) == 0 or max(numbers) == footage.length:
        return min(*numbers, 1)
    first = int(min(numbers) == 1)
    notes.append(f"the first frame is taken to be number {first}; if not, give --first-frame")
    return first


def frame_indices(labels: Labels, footage: Footage, first: int | None) -> dict[int | str, int]:
    """From each frame that the marks name, to its place from 0. The user may give the `first`."""
    frames = {mark.frame for mark in labels.marks}
    places = {_stem(path.name): index for index, path in enumerate(footage.images)}
    stems = {each: _stem(each) for each in frames if isinstance(each, str)}
    stems = {n: s if s in places else without_upload_prefix(s) for n, s in stems.items()}
    places = {name.replace(" ", "_"): index for name, index in places.items()} | places
    if known := {name for name, stem in stems.items() if stem in places}:
        if unmatched := frames - known:
            labels.notes.append(
                f"{len(unmatched)} names match no image, such as {min(map(str, unmatched))!r:.80}"
            )
        return {name: places[stems[name]] for name in known}
    numbers = {each: _number_in(each) if isinstance(each, str) else each for each in frames}
    distinct = set(numbers.values())
    if len(distinct) < len(frames):
        raise ValueError("two of its images have the same number; give the labels of one video")
    first = labels.first if first is None else first
    if first is None and len(distinct) == footage.length:
        ranks = {number: rank for rank, number in enumerate(sorted(distinct))}
        return {frame: ranks[number] for frame, number in numbers.items()}
    first = _first(distinct, footage, labels.notes) if first is None else first
    for number in (min(distinct), max(distinct)):
        if not 0 <= number - first < footage.length:
            raise ValueError(
                f"it names frame {number}, but the frames are {first} to "
                f"{first + footage.length - 1}; is it this video's, or does it need --first-frame?"
            )
    return {frame: number - first for frame, number in numbers.items()}
