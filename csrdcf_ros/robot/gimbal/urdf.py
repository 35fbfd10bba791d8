"""A head's limits, from the robot's description."""

from __future__ import annotations

import math
from xml.etree import ElementTree

from csrdcf_ros.robot.gimbal.trajectory import Limits

_MAX_CHARACTERS = 16 << 20


def joint_limits(description: str, name: str, sign: float, limits: Limits, is_open: bool) -> Limits:
    """Narrow an axis's limits to those of its joint in a URDF.

    Args:
        sign: of the joint's angles, against ours.
        is_open: the user has set no limits of angle, so a continuous joint has none.
    """
    if len(description) > _MAX_CHARACTERS:
        raise ValueError(f"it is past the limit of {_MAX_CHARACTERS >> 20} MB")
    try:
        joints = ElementTree.fromstring(description.strip()).findall("joint")
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not XML: {error}") from None
    joint = next((each for each in joints if each.get("name") == name), None)
    if joint is None:
        raise ValueError(f"it has no joint {name!r}")
    element = joint.find("limit")
    given = {} if element is None else element.attrib
    velocity = float(given.get("velocity", 0))
    if velocity > 0:
        limits = limits._replace(speed=min(limits.speed, velocity))
    if joint.get("type") == "continuous":
        return limits._replace(lowest=-math.inf, highest=math.inf) if is_open else limits
    lowest, highest = sorted(sign * float(given.get(end, 0)) for end in ("lower", "upper"))
    lowest = max(lowest, limits.lowest)
    highest = min(highest, limits.highest)
    if not lowest < highest:
        raise ValueError(f"it leaves the joint {name!r} no room within this node's limits")
    return limits._replace(lowest=lowest, highest=highest)
