"""The parameters of every controller."""

from __future__ import annotations

from dataclasses import dataclass

from csrdcf_ros.core.settings import Settings, setting


@dataclass(frozen=True)
class ControlSettings(Settings):
    target_id: str = setting(
        "", "The target to follow; empty means the first that you choose.", live=True
    )
    timeout: float = setting(
        0.2, "Stop after these seconds, or 2.5 frames, without tracks.", (0.02, 10), live=True
    )
    max_age: float = setting(
        1.0, "Stand still on images that are older than these seconds.", (0.02, 600), live=True
    )
    accept_clock_offset: bool = setting(
        False, "Take the age of the first image for an offset between the camera's clock and ours."
    )
    require_cautions: bool = setting(
        False,
        "Stand still without cautions even if the tracks come from a relay or another program.",
        live=True,
    )
    state_directory: str = setting(
        "", "Where it notes a pause, so that it is still paused after a crash; empty keeps nothing."
    )
    field_of_view: float = setting(
        60.0, "Without `camera_info`: the image's width in degrees.", (1, 179), live=True
    )
    camera_roll: float = setting(
        0.0,
        "Degrees that the camera is mounted clockwise, seen from behind it.",
        (-360, 360),
        live=True,
    )


@dataclass(frozen=True)
class JointSettings(Settings):
    reverse_pan: bool = setting(False, "The joint's positive angles turn right, not left.")
    reverse_tilt: bool = setting(False, "The joint's positive angles turn up, not down.")
