"""One image topic of a recording, which may be split over several files."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from csrdcf_ros.core.text import warn
from csrdcf_ros.media.bags import metadata
from csrdcf_ros.media.bags.part import Part
from csrdcf_ros.media.bags.pictures import frames_in, has_pictures, is_depth
from csrdcf_ros.media.bags.storage import Channel
from csrdcf_ros.media.sources.folders import files_in
from csrdcf_ros.media.sources.source import Source, TimedFrame, plausible_rate

BAG_SUFFIXES = {".bag", ".active", ".db3", ".mcap", ".zstd", ".zst"}
_OUR_IMAGES = re.compile(r"/debug/|/(ignore_)?mask$")


@dataclass(frozen=True)
class BagSource(Source):
    """It has the images of `topic`. `messages` gives any topic's, with the times of recording."""

    topic: str
    channels: frozenset[Channel]
    messages: Callable[[str], Iterator[tuple[Channel, int, bytes]]]


def bag_files(folder: Path) -> list[Path]:
    """Less the packed copy of a file that was being compressed, and the backup of a reindex."""
    files = [path for path in files_in(folder, BAG_SUFFIXES) if path.is_file()]
    return [
        path for path in files if path.with_suffix("") not in files and ".orig." not in path.name
    ]


def _choose(parts: list[Part], wanted: str) -> str:
    channels = {channel for part in parts for channel in part.channels.values()}
    topics = sorted({each.topic for each in channels if has_pictures(each)})
    matches = [topic for topic in topics if not wanted or topic.strip("/") == wanted.strip("/")]
    if len(matches) > 1:
        matches = [each for each in matches if not (is_depth(each) or _OUR_IMAGES.search(each))]
    if len(matches) == 1:
        return matches[0]
    if not topics:
        kinds = sorted({f"{each.kind[:80]} ({each.serialisation[:20]})" for each in channels})
        raise ValueError(f"the bag holds no images that we read, only {', '.join(kinds[:20])}")
    problem = f"has no image topic {wanted!r}" if wanted else "has several image topics"
    raise ValueError(f"the bag {problem}; choose a topic from: {', '.join(topics)}")


def bag_source(path: Path, topic: str = "") -> BagSource:
    """From one file, or from a folder of them. What was lost gets a warning."""
    parts = [Part(file) for file in (bag_files(path) if path.is_dir() else [path])]
    losses = [part.loss for part in parts if part.loss]
    if not any(part.channels for part in parts):
        raise ValueError(f"cannot read the bag {path}: {'; '.join(losses) or 'it has no messages'}")
    for loss in losses + metadata.metadata_faults(path, parts):
        warn(loss)
    chosen = _choose(parts, topic)
    spans = sorted(
        ((span, part) for part in parts if (span := part.span(chosen))), key=lambda x: x[0].first
    )
    kept = spans[:1]
    for (before, earlier), (span, part) in itertools.pairwise(spans):
        if span.first < before.last:
            outcome = "is left out as a copy of" if span == before else "overlaps in time with"
            warn(f"{part.path.name} {outcome} {earlier.path.name}; name one file to read it alone")
        if span != before or span.first == span.last:
            kept.append((span, part))

    def read() -> Iterator[TimedFrame]:
        return frames_in(message for _, part in kept for message in part.messages(chosen))

    def messages(topic: str) -> Iterator[tuple[Channel, int, bytes]]:
        starts = {span.first: part for part in parts if (span := part.span(topic))}
        for first in sorted(starts):
            yield from starts[first].messages(topic)

    count = sum(span.count for span, _ in kept)
    seconds = sum(span.last - span.first for span, _ in kept) * 1e-9
    rate = plausible_rate((count - len(kept)) / seconds if seconds else 0)
    return BagSource(
        read=read,
        length=count,
        rate=rate,
        files=tuple(path.iterdir()) if path.is_dir() else (path,),
        topic=chosen,
        channels=frozenset(each for part in parts for each in part.channels.values()),
        messages=messages,
    )
