"""The recent transforms of tf. It stands in for tf2's buffer, since a bag is read with no ROS."""

from __future__ import annotations

import bisect
import threading
from collections import deque
from dataclasses import dataclass
from typing import Any

from csrdcf_ros.robot.tracking.frame_buffer import SECOND
from csrdcf_ros.robot.world.rigid import Rigid

MAX_FRAMES = 1000
_MAX_SAMPLES = 2000  # of one frame, which is 2 s at 1 kHz
_MAX_LEAD = SECOND // 10  # by which an image may be ahead of the last transform
_RESTART = SECOND  # a larger step back is a new clock


@dataclass
class _Link:
    """A frame's place in its parent."""

    parent: str
    is_static: bool
    stamps: deque[int]
    samples: deque[Rigid]

    def add(self, stamp: int, rigid: Rigid) -> None:
        if self.stamps and (self.is_static or stamp < self.stamps[-1] - _RESTART):
            self.stamps.clear()
            self.samples.clear()
        if not self.stamps or stamp > self.stamps[-1]:
            self.stamps.append(stamp)
            self.samples.append(rigid)

    def at(self, stamp: int, child: str) -> Rigid:
        stamps = self.stamps
        if self.is_static or stamp == stamps[-1]:
            return self.samples[-1]
        late = (stamp - stamps[-1]) / SECOND
        if stamp < stamps[0] or len(stamps) < 2 or stamp > stamps[-1] + _MAX_LEAD:
            when = f"is {late:.2f} s late" if late > 0 else "begins after the image's stamp"
            raise ValueError(f"{self.parent[:80]!r} to {child[:80]!r} {when}")
        index = min(bisect.bisect_right(stamps, stamp), len(stamps) - 1)
        share = (stamp - stamps[index - 1]) / (stamps[index] - stamps[index - 1])
        return self.samples[index - 1].toward(self.samples[index], share)


class TransformBuffer:
    """Thread-safe. Stamps are in nanoseconds."""

    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}  # by the child's name
        self._lock = threading.Lock()

    def add(self, parent: str, child: str, stamp: int, rigid: Rigid, is_static: bool) -> None:
        parent = parent.lstrip("/")
        child = child.lstrip("/")
        with self._lock:
            link = self._links.get(child)
            if link is None and len(self._links) >= MAX_FRAMES:
                raise ValueError(f"tf has more than {MAX_FRAMES} frames")
            if link is None or link.parent != parent or link.is_static != is_static:
                link = _Link(
                    parent, is_static, deque(maxlen=_MAX_SAMPLES), deque(maxlen=_MAX_SAMPLES)
                )
                self._links[child] = link
            link.add(stamp, rigid)

    def add_message(self, message: Any, is_static: bool) -> str:
        """Take a `tf2_msgs/TFMessage`. Give why one of its transforms is refused, if any is."""
        fault = ""
        for each in message.transforms:
            step = each.transform.translation
            turn = each.transform.rotation
            stamp = each.header.stamp.sec * SECOND + each.header.stamp.nanosec
            try:
                rigid = Rigid.checked((step.x, step.y, step.z), (turn.x, turn.y, turn.z, turn.w))
                self.add(each.header.frame_id, each.child_frame_id, stamp, rigid, is_static)
            except ValueError as error:
                fault = f"the transform to {each.child_frame_id[:80]!r} is refused: {error}"
        return fault

    def lookup(self, target: str, source: str, stamp: int) -> Rigid:
        """Give what takes points from `source` to `target`. A ValueError names the frames."""
        with self._lock:
            ups = self._ancestors(source)
            downs = self._ancestors(target)
            common = next((each for each in ups if each in downs), None)
            try:
                if common is None:
                    raise ValueError("they are not connected")
                up = self._along(ups[: ups.index(common)], stamp)
                down = downs[: downs.index(common)]
                return self._along(down, stamp).inverse().after(up) if down else up
            except ValueError as error:
                raise ValueError(f"from {source[:80]!r} to {target[:80]!r}: {error}") from None

    def _ancestors(self, frame: str) -> list[str]:
        """Give the frame and all above it. A loop ends where it closes."""
        chain = [frame.lstrip("/")]
        while (link := self._links.get(chain[-1])) and link.parent not in chain:
            chain.append(link.parent)
        return chain

    def _along(self, children: list[str], stamp: int) -> Rigid:
        rigid = Rigid()
        for child in children:
            rigid = self._links[child].at(stamp, child).after(rigid)
        return rigid
