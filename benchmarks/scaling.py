"""How the cost changes with the frame, the target, a loss, and the number of targets and threads.

The two sides of each ratio take turns, 16 frames at a time since frames differ in their work.
The ratio is that of their median times.
"""

import itertools
import logging
import statistics
import time
from collections.abc import Callable

from common import show  # isort: split

import numpy as np
from planted import encode, moved

from csrdcf_ros import Box, Tracker, TrackerConfig, TrackState
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.media.synthetic import backdrop, paste, sprite
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.synchroniser import Synchroniser
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, FrameBuffer, Stamped
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Target
from csrdcf_ros.robot.tracking.track_manager import TrackManager
from csrdcf_ros.robot.world.rigid import Rigid

Step = Callable[[], None]
VGA, HD, UHD = (640, 480), (1920, 1080), (3840, 2160)
SWAY = [0, 1, 2, 3, 4, 3, 2, 1]


def images(size: tuple[int, int], boxes: list[Box]) -> list[np.ndarray]:
    """The same 640x480 scene at every size, so that only the size differs."""
    ground = np.pad(backdrop(), ((0, size[1] - 480), (0, size[0] - 640), (0, 0)), "symmetric")
    frames = [ground.copy() for _ in SWAY]
    for frame, step in zip(frames, SWAY, strict=True):
        for number, box in enumerate(boxes):
            paste(frame, sprite(number), moved(box, step * box.width / 25))
    return frames


def single(size: tuple[int, int], box: Box, encoding: str = "bgr8", lost: bool = False) -> Step:
    """Decoding is part of the step, as it is in the node."""
    tracker, messages = Tracker(), [encode(image, encoding) for image in images(size, [box])]
    tracker.init(decode_raw(messages[0]), box)
    if lost:
        messages = [encode(image) for image in images(size, [])]
    for message in messages:
        tracker.update(decode_raw(message))
    stream = itertools.cycle(messages)

    def step() -> None:
        state = tracker.update(decode_raw(next(stream))).state
        assert state == (TrackState.LOST if lost else TrackState.TRACKING)

    return step


def aided(hints: bool = False, depth: bool = False) -> Step:
    """Five things, with a hint for each on every frame, or with depth that is a fifth holes."""
    box, tracker = Box(290, 200, 56, 64), Tracker()
    others = [moved(box, 90 * n - 250, -130) for n in range(4)]
    steps = []
    for image, sway in zip(images(VGA, [box, *others]), SWAY, strict=True):
        here, metres = moved(box, sway * box.width / 25), np.full(VGA[::-1], 6, np.float32)
        metres[200:264, round(here.x) :][:, :56] = 2
        metres[np.random.default_rng(sway).random(metres.shape) < 0.2] = 0
        steps.append((image, [here, *others] if hints else None, metres if depth else None))
    tracker.init(steps[0][0], box)
    stream = itertools.cycle(steps)

    def step() -> None:
        image, boxes, metres = next(stream)
        assert tracker.update(image, hints=boxes, depth=metres).state == TrackState.TRACKING

    return step


def several(count: int, threads: int) -> Step:
    boxes = [Box(40 + 150 * (n % 4), 80 + 220 * (n // 4), 50, 60) for n in range(8)]
    frames, stream = FrameBuffer(0, 1, 512), itertools.cycle(images(VGA, boxes))
    targets = TrackManager(TrackerConfig(), NodeSettings(threads=threads), frames)
    for number in range(count):
        targets.start(str(number), boxes[number])

    def step() -> None:
        frame = Frame(next(stream))
        frames.add(0, "", 1, lambda: frame)
        assert len(targets.advance(frames.find(0), frame)) == count

    return step


def in_node(fixed_frame: str = "", is_saved: bool = False) -> Step:
    """What the node's worker does for a frame with depth, and with tf for each frame."""
    box = Box(290, 200, 56, 64)
    stream = itertools.cycle(images(VGA, [box]))
    metres = np.full(VGA[::-1], 6, np.float32)
    metres[200:264, 290:356] = 2
    settings = NodeSettings(fixed_frame=fixed_frame, detect_frozen=False)
    sensors = Synchroniser(Health(logging.getLogger()))
    sensors.add_camera(
        Camera.calibrated([500, 0, 320, 0, 500, 240, 0, 0, 1], "", [], Box(0, 0, *VGA))
    )
    sensors.transforms.add("base", "camera", 0, Rigid(), is_static=True)
    numbers = itertools.count(1)
    first = Frame(next(stream))
    target = Target.on_box("", TrackerConfig(), Stamped(0, 0, "camera", 0, lambda: first), box)

    def step() -> None:
        number = next(numbers)
        stamp = number * SECOND // 30
        frame = Frame(next(stream))
        stamped = Stamped(number, stamp, "camera", 0, lambda: frame, arrival=stamp / SECOND)
        sensors.depth.add(stamp, stamped.arrival, "camera", lambda: metres)
        if fixed_frame:
            sensors.transforms.add(fixed_frame, "base", stamp, Rigid(), is_static=False)
        cues, ranging = sensors.read(stamped, frame, settings)
        target.advance(stamped, frame, settings.velocity_smoothing, cues)
        assert bool(target.report(ranging).estimate) == bool(fixed_frame)
        if is_saved:
            target.take_picture(frame, cues)

    return step


def ratio(first: Step, second: Step) -> list[float]:
    times: tuple[list[float], list[float]] = [], []
    for _ in range(25):
        for step, taken in zip((first, second), times, strict=True):
            began = time.perf_counter()
            for _ in range(16):
                step()
            taken.append((time.perf_counter() - began) * 1000 / 16)
    a, b = map(statistics.median, times)
    return [a, b, a / b]


def main() -> None:
    box, small, large = (
        Box(290, 200, 56, 64),
        Box.around(1900, 1100, 40, 48),
        Box.around(1900, 1100, 400, 480),
    )
    threads = sorted((ratio(several(8, 1), several(8, 2)) for _ in range(5)), key=lambda r: r[2])
    rows = [
        ["4K against 640x480", *ratio(single(UHD, box), single(VGA, box))],
        ["the same in nv12", *ratio(single(UHD, box, "nv12"), single(VGA, box, "nv12"))],
        ["the same in mono16", *ratio(single(UHD, box, "mono16"), single(VGA, box, "mono16"))],
        ["a target ten times as wide and high", *ratio(single(UHD, large), single(UHD, small))],
        ["LOST against tracking, 640x480", *ratio(single(VGA, box, lost=True), single(VGA, box))],
        ["LOST against tracking, 1080p", *ratio(single(HD, box, lost=True), single(HD, box))],
        ["five hints on every frame against none", *ratio(aided(hints=True), aided())],
        ["depth against none", *ratio(aided(depth=True), aided())],
        ["fixed_frame against none", *ratio(in_node("odom"), in_node())],
        ["state_directory against none", *ratio(in_node(is_saved=True), in_node())],
        ["eight targets against one, two threads", *ratio(several(8, 2), several(1, 2))],
        ["eight targets against one, one thread", *ratio(several(8, 1), several(1, 1))],
        ["eight targets, one thread against two; median of five runs", *threads[2]],
    ]
    show("Scaling of default", ["comparison", "ms", "against ms", "ratio"], rows)


if __name__ == "__main__":
    main()
