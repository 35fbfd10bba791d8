"""Chooses the reader for a video, an image folder, a bag, a camera or a stream."""

from __future__ import annotations

from pathlib import Path

from csrdcf_ros.media.bags import metadata
from csrdcf_ros.media.bags.part import is_bag_file
from csrdcf_ros.media.bags.recording import BAG_SUFFIXES, bag_files, bag_source
from csrdcf_ros.media.sources.folders import (
    IMAGE_SUFFIXES,
    frames_of,
    images_of,
    videos_of,
)
from csrdcf_ros.media.sources.images import image_source
from csrdcf_ros.media.sources.network import DEFAULT_TIMEOUT, is_address, network_source
from csrdcf_ros.media.sources.source import Source
from csrdcf_ros.media.sources.videos import camera_source, video_source


def _folder_source(folder: Path, topic: str) -> Source:
    if bag_files(folder):
        return bag_source(folder, topic)
    videos = videos_of(folder)
    if frames := frames_of(images_of(folder), videos):
        return video_source(frames) if isinstance(frames, Path) else image_source(frames)
    if (folder / metadata.NAME).is_file():
        raise ValueError(f"{folder} has a bag's {metadata.NAME}, but no .mcap or .db3 file")
    raise ValueError(f"{folder} holds no images, no bag and {len(videos)} videos; name one file")


def open_source(
    name: str, topic: str = "", timeout: float = DEFAULT_TIMEOUT, verify: bool = True
) -> Source:
    """Open a path, an address, or a camera by number or device.

    Args:
        topic: chooses among a bag's image topics.
        timeout: the seconds without a frame after which a stream is given up.
        verify: refuse a stream whose TLS certificate is not trusted.
    """
    if not name:
        raise ValueError("no source was given; expected a video, a folder, a bag or a camera")
    if is_address(name):
        return network_source(name, timeout, verify)
    path = Path(name).expanduser()
    if path.is_char_device():
        return camera_source(str(path))
    if not path.exists():
        if name.isascii() and name.isdigit() and len(name) < 4:
            return camera_source(int(name))
        raise ValueError(f"{name} does not exist")
    if path.is_dir() or path.name == metadata.NAME:
        return _folder_source(path if path.is_dir() else path.parent, topic)
    if path.suffix.lower() in BAG_SUFFIXES or (path.is_file() and is_bag_file(path)):
        return bag_source(path, topic)
    return image_source([path]) if path.suffix.lower() in IMAGE_SUFFIXES else video_source(path)
