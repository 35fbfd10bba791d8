"""From a mask, which is only the visible part, to the whole target's box in the user's framing."""

from __future__ import annotations

from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.timebase import blend
from csrdcf_ros.fusion.parameters import FUSION
from csrdcf_ros.scene.remap import Remap

_MAX_SECONDS = 0.5  # that one mask stands for


class Framing(NamedTuple):
    """From the box around a mask to the box that the user would draw, in parts of the first."""

    right: float = 0.0
    down: float = 0.0
    wider: float = 1.0
    taller: float = 1.0

    @classmethod
    def between(cls, mask: Pose, drawn: Pose) -> Framing:
        share = FUSION.framing_share
        return cls(
            right=share * (drawn.x - mask.x) / mask.width,
            down=share * (drawn.y - mask.y) / mask.height,
            wider=(drawn.width / mask.width) ** share,
            taller=(drawn.height / mask.height) ** share,
        )

    def apply(self, mask: Pose) -> Pose:
        moved = mask.moved(self.right * mask.width, self.down * mask.height)
        return moved.scaled(self.wider, self.taller)

    def undo(self, drawn: Pose) -> Pose:
        mask = drawn.scaled(1 / self.wider, 1 / self.taller)
        return mask.moved(-self.right * mask.width, -self.down * mask.height)


class Extent(NamedTuple):
    """A mask's sides and area in the image's pixels."""

    width: float
    height: float
    area: float

    def zoom(self, seen: Extent) -> float:
        """An occluder seldom shortens both sides, so the one that shrank less gives the zoom."""
        return min(max(seen.width / self.width, seen.height / self.height), 1.0)

    def visible_share(self, seen: Extent) -> float:
        """How much of the target a mask shows, if this is its extent in full view."""
        return min(seen.area / self.area / self.zoom(seen) ** 2, 1.0)

    def fitted_into(self, other: Extent) -> Extent:
        """Give it at the largest size at which it fits into another."""
        zoom = min(other.width / self.width, other.height / self.height)
        return Extent(self.width * zoom, self.height * zoom, self.area * zoom**2)

    def remapped(self, remap: Remap) -> Extent:
        pose = remap.apply(Pose(0, 0, self.width, self.height))
        return Extent(pose.width, pose.height, self.area * remap.x_zoom * remap.y_zoom)

    def updated(self, seen: Extent, seconds: float) -> Extent:
        """A partial view counts a little, since the target may have changed its shape for good."""
        rate = 1.0 if self.visible_share(seen) > FUSION.whole_share else FUSION.partial_rate
        if seen.area < self.area:
            rate = min(rate, FUSION.whole_rate)
        return Extent(*blend(self, seen, 1 - (1 - rate) ** min(seconds, _MAX_SECONDS)))


def completed(
    part: Pose, whole: tuple[float, float], near: Pose, image_size: tuple[int, int]
) -> Pose:
    """Give a pose of the `whole` width and height that holds the visible part.

    The hidden part lies beyond the image's edge if the mask reaches that, and else toward `near`.
    """
    width = max(whole[0], part.width)
    height = max(whole[1], part.height)
    toward_right, toward_bottom = part.offset_of(near)
    right = _step(part.x, part.width, width, toward_right, image_size[0])
    down = _step(part.y, part.height, height, toward_bottom, image_size[1])
    moved = part.moved(right, down)
    return Pose(moved.x, moved.y, width, height, part.angle)


def _step(centre: float, side: float, whole: float, wanted: float, image_side: int) -> float:
    """Give how far the whole's centre lies from the part's, along one axis."""
    spare = (whole - side) / 2
    reach = side * (0.5 + FUSION.edge_reach)
    is_cut_before = centre - reach < 0
    is_cut_after = centre + reach > image_side
    if is_cut_before != is_cut_after:
        return spare if is_cut_after else -spare
    return min(max(wanted, -spare), spare)
