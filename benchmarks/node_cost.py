"""The tracker node's processor time for a 1080p frame, beside what nobody can avoid."""

import itertools
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from common import show, use_large_image_profile  # isort: split

import cv2
import numpy as np
import rclpy
from planted import moved
from rig import Process, Ros, TrackerRig, compressed_message
from sensor_msgs.msg import Image

from csrdcf_ros import Box, Tracker, TrackState
from csrdcf_ros.media.synthetic import backdrop, paste, sprite
from csrdcf_ros.ros.conversions.messages import to_header, to_image
from csrdcf_ros.ros.runtime.process import run

BOX, PERIOD, FRAMES, ROUNDS = Box(880, 440, 150, 170), 1 / 30, 48, 7


def bare_node() -> object:
    node = rclpy.create_node("bare")
    node.create_subscription(Image, "bare/image", lambda _: None, 5)
    return node


def film() -> list[np.ndarray]:
    """A swaying target, with a camera's noise."""
    ground, images = cv2.resize(backdrop(), (1920, 1080), interpolation=cv2.INTER_CUBIC), []
    for number, step in enumerate([0, 1, 2, 3, 4, 3, 2, 1]):
        image = ground.copy()
        paste(image, sprite(0), moved(BOX, 6 * step))
        noise = np.random.default_rng(number).normal(0, 3, image.shape)
        images.append((image + noise).clip(0, 255).astype(np.uint8))
    return images


def paced(items: list, step: Callable, clock: Callable[[], float]) -> float:
    """Milliseconds of a clock for each item, at a camera's rate."""
    began = clock()
    for item in itertools.islice(itertools.cycle(items), FRAMES):
        due = time.monotonic() + PERIOD
        step(item)
        time.sleep(max(due - time.monotonic(), 0))
    return (clock() - began) / FRAMES * 1000


def of_process(process: Process) -> Callable[[], float]:
    """The seconds of all of its threads."""
    return lambda: time.clock_gettime(~process.popen.pid << 3 | 2)


def of_call(items: list, call: Callable) -> float:
    spent = [0.0]

    def step(item: object) -> None:
        began = time.thread_time()
        call(item)
        spent[0] += time.thread_time() - began

    return paced(items, step, lambda: spent[0])


def of_node(rig: TrackerRig, messages: list, states: list[TrackState]) -> float:
    def step(message: object) -> None:
        assert [track.state for track in rig.send(message)] == states

    return paced(messages, step, of_process(rig.process))


def main() -> None:
    use_large_image_profile()
    images = film()
    jpegs = [cv2.imencode(".jpg", each, (cv2.IMWRITE_JPEG_QUALITY, 85))[1] for each in images]
    raws = [to_image(each, to_header(0, "")) for each in images]
    packed = [compressed_message(each, "jpeg") for each in jpegs]
    with tempfile.TemporaryDirectory() as folder:
        rigs = [Ros(Path(folder)) for _ in range(3)]
        try:
            ros, alone, tracking = rigs[0], Tracker(), [TrackState.TRACKING]
            raw = ros.tracker()
            jpeg, idle = (each.tracker(image_transport="compressed") for each in rigs[1:])
            script = [sys.executable, str(Path(__file__).resolve())]
            bare = ros.run([*script, "--ros-args", "-r", f"__ns:={ros.namespace}"])
            camera = ros.publisher(Image, "bare/image", 10)
            raw.begin(raws[0], BOX)
            jpeg.begin(packed[0], BOX)
            alone.init(images[0], BOX)
            parts = {
                "node, raw": lambda: of_node(raw, raws, tracking),
                "bare subscriber": lambda: paced(raws, camera.publish, of_process(bare)),
                "tracker alone": lambda: of_call(images, alone.update),
                "node, JPEG": lambda: of_node(jpeg, packed, tracking),
                "cv2.imdecode": lambda: of_call(jpegs, lambda each: cv2.imdecode(each, 1)),
                "node, JPEG, no target": lambda: of_node(idle, packed, []),
            }
            rounds = [[part() for part in parts.values()] for _ in range(ROUNDS + 1)][1:]
        finally:
            for each in rigs:
                each.close()
    medians = zip(parts, np.median(rounds, axis=0).tolist(), strict=True)
    show(
        f"A frame at 30 Hz; a JPEG has {len(jpegs[0]) >> 10} kB",
        ["", "ms"],
        list(map(list, medians)),
    )
    ratios = {
        "raw, over the bare subscriber plus the tracker": [r[0] / (r[1] + r[2]) for r in rounds],
        "JPEG, over cv2.imdecode": [r[3] / r[4] for r in rounds],
    }
    rows = [[name, statistics.median(each), min(each), max(each)] for name, each in ratios.items()]
    show(f"Over {ROUNDS} rounds", ["the node", "median", "least", "most"], rows)


if __name__ == "__main__":
    run(bare_node) if "--ros-args" in sys.argv else main()
