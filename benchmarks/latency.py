"""From published image to received track at 640x480, against a node that only answers."""

import itertools
import statistics
import sys
import tempfile
import time
from pathlib import Path

from common import show, use_large_image_profile  # isort: split

import rclpy
from planted import START, walk
from rig import Ros
from sensor_msgs.msg import Image

from csrdcf_ros import Tracker
from csrdcf_ros.msg import TrackArray
from csrdcf_ros.ros.conversions.messages import to_header, to_image
from csrdcf_ros.ros.runtime.process import run


def echo_node() -> object:
    node = rclpy.create_node("echo")
    answers = node.create_publisher(TrackArray, "echo/tracks", 10)
    node.create_subscription(
        Image, "echo/image", lambda m: answers.publish(TrackArray(header=m.header)), 5
    )
    return node


def main() -> None:
    use_large_image_profile()
    images = walk(10)[0]
    with tempfile.TemporaryDirectory() as folder:
        ros = Ros(Path(folder))
        try:
            tracker, alone = ros.tracker(), Tracker()
            ros.run(
                [
                    sys.executable,
                    str(Path(__file__).resolve()),
                    "--ros-args",
                    "-r",
                    f"__ns:={ros.namespace}",
                ]
            )
            paths = {
                "echo": (ros.publisher(Image, "echo/image"), ros.listen(TrackArray, "echo/tracks")),
                "node": (tracker.camera, tracker.tracks),
            }
            tracker.begin(images[0], START)
            alone.init(images[0], START)
            ros.spin(1)
            times: dict[str, list[float]] = {"echo": [], "node": [], "tracker": []}
            for image in itertools.islice(itertools.cycle(images + images[::-1]), 400):
                for name, taken in times.items():
                    message = to_image(image, to_header(time.time_ns(), ""))
                    ros.spin(0.01)  # as between the frames of a camera
                    began = time.perf_counter()
                    if name == "tracker":
                        alone.update(image)
                    else:
                        camera, answers = paths[name]
                        answers.clear()
                        camera.publish(message)
                        ros.until(answers.__len__)
                    taken.append((time.perf_counter() - began) * 1000)
        finally:
            ros.close()
    echo, node, own = map(statistics.median, times.values())
    head = ["tracker node", "answering node", "tracker alone", "twice the answer plus the tracker"]
    show("Median milliseconds", head, [[node, echo, own, 2 * echo + own]])


if __name__ == "__main__":
    run(echo_node) if "--ros-args" in sys.argv else main()
