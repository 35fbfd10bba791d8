"""Finds sequences in the folders of OTB, VOT, UAV123, LaSOT, GOT-10k, MOT and users."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from csrdcf_ros.core.text import read_text
from csrdcf_ros.evaluation.labels.fields import read_flags
from csrdcf_ros.evaluation.labels.footage import Footage
from csrdcf_ros.evaluation.labels.truth import LabelOptions, read_truth
from csrdcf_ros.evaluation.mot import mot_trials
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.sources.folders import files_in, frames_of, images_of, videos_of

_MAX_DEPTH = 3
_TRUTH = re.compile(r"groundtruth(?:_rect)?(\.\d+)?\.(?:txt|csv)", re.IGNORECASE)
# OTB ships more images than rows for these; the rows start at this image.
_OTB_FIRST = {"David": 300, "Diving": 1, "Football1": 1, "Freeman3": 1, "Freeman4": 1}
_ABSENCE_FILES = {"absence.label", "full_occlusion.txt", "out_of_view.txt"}  # GOT-10k and LaSOT
_UAV_ENTRY = re.compile(r"'name','([^']+)','path','([^']+)','startFrame',(\d+),'endFrame',(\d+)")
_UAV_ATTRIBUTES = (
    "scale variation",
    "aspect ratio change",
    "low resolution",
    "fast motion",
    "full occlusion",
    "partial occlusion",
    "out of view",
    "background clutter",
    "illumination variation",
    "viewpoint change",
    "camera motion",
    "similar object",
)


def _frame_flags(path: Path, frames: int) -> Array:
    """VOT leaves trailing zeros out of a tag file; the other benchmarks never do."""
    flags = read_flags(path)
    if len(flags) > frames or (len(flags) < frames and path.name in _ABSENCE_FILES):
        raise ValueError(f"{path} has {len(flags)} flags, but there are {frames} rows of boxes")
    return np.r_[flags, np.zeros(frames - len(flags), bool)]


def _folder_sequence(folder: Path, truth: Path, name: str, choice: LabelOptions | None) -> Sequence:
    images = images_of(folder)
    videos = videos_of(folder)
    if not (frames := frames_of(images, videos)):
        raise ValueError(f"{folder} has {truth.name}, but neither images nor one video")
    regions, hidden = read_truth(truth, Footage(frames), choice)
    count = len(regions)
    attributes = {}
    for path in sorted(folder.iterdir()):
        if path.name in _ABSENCE_FILES:
            regions[_frame_flags(path, count)] = np.nan
        elif path.suffix in (".tag", ".label") and path.name != "cover.label":
            attributes[path.stem] = _frame_flags(path, count)
        elif path.name == "attrs.txt":
            attributes |= dict.fromkeys(re.findall(r"\w+", read_text(path)), np.ones(count, bool))
    if len(videos) == 1 and len(images) != count:
        return Sequence(name, videos[0], regions, attributes, hidden=hidden)
    if folder.name in _OTB_FIRST and "rect" in truth.name and len(images) > count:
        images = images[_OTB_FIRST[folder.name] - 1 :][:count]
    return Sequence(name, images, regions, attributes, hidden=hidden)


def _uav_sequences(root: Path) -> Iterator[Sequence]:
    """UAV123 cuts its videos into sequences, and lists the cuts in a Matlab file."""
    config = root / "configSeqs.m"
    entries = _UAV_ENTRY.findall(re.sub(r"\s", "", read_text(config))) if config.is_file() else []
    for subset in sorted(path for path in (root / "data_seq").iterdir() if path.is_dir()):
        cuts = {}
        for name, path, first, last in entries:
            *parents, video = re.split(r"[\\/]+", path.rstrip("\\/"))
            if parents[-1:] in ([], [subset.name]):
                cuts[name] = video, slice(int(first) - 1, int(last))
        annotations = root / "anno" / subset.name
        for truth in files_in(annotations, {".txt"}) if annotations.is_dir() else ():
            video, cut = cuts.get(truth.stem, (truth.stem, slice(None)))
            if not (subset / video).is_dir():
                raise ValueError(f"{truth.stem}: neither {subset} nor {config} names its frames")
            images = images_of(subset / video)[cut]
            listed = annotations / "att" / truth.name
            regions = read_truth(truth, Footage(images)).regions
            flags = zip(
                _UAV_ATTRIBUTES, read_flags(listed) if listed.is_file() else (), strict=False
            )
            attributes = {name: np.ones(len(regions), bool) for name, flag in flags if flag}
            yield Sequence(truth.stem, images, regions, attributes)


def _walk(folder: Path, depth: int, choice: LabelOptions | None) -> Iterator[Sequence]:
    if (folder / "anno").is_dir() and (folder / "data_seq").is_dir():
        yield from _uav_sequences(folder)
        return
    if (folder / "gt" / "gt.txt").is_file():
        yield from mot_trials(folder)
        return
    entries = sorted(path for path in folder.iterdir() if path.name[0] != ".")
    truths = [(path, match) for path in entries if (match := _TRUTH.fullmatch(path.name))]
    for truth, match in truths:
        if len(truths) == 1 or read_text(truth).strip():  # OTB's Human4 has an empty first file
            yield _folder_sequence(folder, truth, folder.name + (match[1] or ""), choice)
    if not truths:
        for path in entries:
            if path.is_dir() and depth < _MAX_DEPTH:
                yield from _walk(path, depth + 1, choice)


def find_sequences(
    path: Path, boxes: Path | None = None, choice: LabelOptions | None = None
) -> list[Sequence]:
    """Read a data set, one of its sequences, or a video or image folder with a file of `boxes`."""
    if not path.exists():
        raise ValueError(f"{path} does not exist")
    path = path.resolve()
    if boxes is not None or path.is_file():
        truth = boxes or path.with_suffix(".txt")
        if boxes is None and not truth.is_file():
            raise ValueError(f"{path.name} needs its boxes: give --boxes, or save {truth.name}")
        images = images_of(path) if path.is_dir() else []
        regions, hidden = read_truth(truth, Footage(images or path), choice)
        return [Sequence(path.stem, images or path, regions, hidden=hidden)]
    sequences = list(_walk(path, 0, choice))
    if not sequences:
        raise ValueError(f"{path} holds no folder with frames and a groundtruth.txt or gt/gt.txt")
    return sequences


def find_trials(
    paths: list[Path],
    starts: int = 1,
    boxes: Path | None = None,
    choice: LabelOptions | None = None,
) -> list[Sequence]:
    """The sequences of several data sets, each from `starts` frames. Names tell them apart."""
    trials: dict[str, Sequence] = {}
    for path in paths:
        for sequence in find_sequences(path, boxes, choice):
            for trial in sequence.starts(starts):
                if trials.setdefault(trial.name, trial) is not trial:
                    raise ValueError(f"{path} holds a second sequence named {trial.name}")
    return list(trials.values())
