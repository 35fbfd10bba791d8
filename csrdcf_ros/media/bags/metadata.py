"""Compares a bag's metadata.yaml with the files that are there. Nothing else depends on it."""

from __future__ import annotations

from pathlib import Path

from csrdcf_ros.core.plain_yaml import load_yaml
from csrdcf_ros.core.text import read_text
from csrdcf_ros.media.bags.part import Part

NAME = "metadata.yaml"
_MAX_BYTES = 1 << 20


def _plain(name: str) -> str:
    return Path(name).name.removesuffix(".zstd")


def metadata_faults(folder: Path, parts: list[Part]) -> list[str]:
    if not (folder / NAME).is_file():
        return []
    try:
        facts = load_yaml(read_text(folder / NAME, _MAX_BYTES))["rosbag2_bagfile_information"]
        listed = set(map(_plain, facts["relative_file_paths"]))
        count = int(facts["message_count"])
    except (ValueError, TypeError, LookupError, OverflowError):
        return [f"{NAME} is empty or broken, so the bag's files are read without it"]
    found = sum(part.count for part in parts)
    if found >= count:
        return []
    if missing := sorted(listed - {_plain(part.path.name) for part in parts}):
        return [f"{NAME} lists {', '.join(missing[:5])}, whose frames are missing"]
    return [f"{NAME} counts {count} messages, but the files hold {found}"]
