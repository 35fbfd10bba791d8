"""Sends a real node many frames, with random bad frames, bad boxes, re-inits and new parameters.

It fails if the node dies, leaves a good frame unanswered, passes 200 MB or grows by 10 MB.
"""

import argparse
import itertools
import random
import tempfile
from pathlib import Path

from common import show, use_large_image_profile  # isort: split

from planted import GROUND, START, encode, walk
from rig import Ros, TrackerRig, image_message
from tqdm import tqdm

from csrdcf_ros import Box
from csrdcf_ros.ros.conversions.messages import to_header, to_image

WARM_UP = 2000
BAD_FRAMES = [{"data": b"cut"}, {"width": 0}, {"encoding": "h264"}, {"step": 1}, {"height": 70_000}]
BAD_BOXES = [Box(0, 0, 0, 0), Box(9, 9, -5, 9), Box(9, float("nan"), 9, 9), Box(900, 9, 40, 40)]


def disturb(tracker: TrackerRig, box: Box, chance: random.Random) -> None:
    match chance.randrange(5):
        case 0:
            fields = encode(GROUND[:32, :32])
            vars(fields).update(chance.choice(BAD_FRAMES))
            tracker.post(image_message(fields))
        case 1:
            assert not tracker.start(chance.choice(BAD_BOXES)).success
        case 2:
            size = chance.uniform(8, 150), chance.uniform(8, 150)
            assert tracker.start(
                Box.around(*box.centre, *size), chance.choice(["", "", "other"])
            ).success
        case 3:
            rate = chance.uniform(-0.05, 0.1)
            assert tracker.ros.set("csrdcf_tracker", filter_learning_rate=rate).successful == (
                rate >= 0
            )
        case 4:
            tracker.stop("other")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=100_000)
    frames = max(parser.parse_args().frames, 2 * WARM_UP)
    use_large_image_profile()
    images, boxes = walk(30)
    stream = [
        (to_image(image, to_header(0, "")), box) for image, box in zip(images, boxes, strict=True)
    ]
    stream += [*stream[::-1], *[(to_image(GROUND, to_header(0, "")), START)] * 6]
    chance, memory = random.Random(0), []
    with tempfile.TemporaryDirectory() as folder:
        ros = Ros(Path(folder))
        try:
            tracker = ros.tracker()
            tracker.begin(images[0], START)
            for index, (message, box) in zip(
                tqdm(range(1, frames + 1), disable=None), itertools.cycle(stream)
            ):
                assert tracker.send(message), "the track has vanished"
                if chance.random() < 0.03:
                    disturb(tracker, box, chance)
                if index % WARM_UP == 0:
                    memory.append(tracker.process.megabytes())
            peak = tracker.process.megabytes("VmHWM")
            assert tracker.process.stop() == 0 and "Traceback" not in tracker.process.log
        finally:
            ros.close()
    head = ["frames answered", "MB after warm-up", "at 10,000", "at the end", "peak"]
    show(
        "Soak at 640x480",
        head,
        [[frames, *(f"{mb:.1f}" for mb in (memory[0], memory[:5][-1], memory[-1], peak))]],
    )
    assert peak < 200 and max(memory) - memory[0] < 10


if __name__ == "__main__":
    main()
