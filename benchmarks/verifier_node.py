"""Plays a sequence at 30 Hz through the real tracker and `verifier_node`.

It gives the IoU at the end, the verifier's memory, and the tracks' rate once the verifier is
stopped and killed.
"""

import argparse
import signal
import tempfile
import time
from pathlib import Path

from common import show, use_large_image_profile  # isort: split

from rig import Ros, TrackerRig

from csrdcf_ros import Box, TrackState
from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.msg import VerifierAnswer
from csrdcf_ros.ros.conversions.messages import from_box


def play(tracker: TrackerRig, frames: list[Array]) -> float:
    """Give the tracks a second."""
    tracker.tracks.clear()
    began = time.monotonic()
    for index, frame in enumerate(frames, 1):
        tracker.post(frame)
        tracker.ros.spin(max(began + index / 30 - time.monotonic() - 0.01, 0.001))
    return len(tracker.tracks) / (time.monotonic() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequence", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    (sequence,), rows = find_sequences(arguments.sequence), []
    frames, first, last = list(sequence.frames()), Box(*sequence.boxes[0]), Box(*sequence.boxes[-1])
    use_large_image_profile()
    with tempfile.TemporaryDirectory() as folder:
        ros = Ros(Path(folder))
        try:
            verifier, tracker = ros.launch("verifier_node"), ros.tracker(preset="verified")
            answers = ros.listen(VerifierAnswer, "csrdcf_verifier/answers")
            ros.until(lambda: ros.node.count_publishers("csrdcf_verifier/answers"))
            for run in range(arguments.runs):
                tracker.begin(frames[0], first)
                answers.clear()
                rate, (track,) = play(tracker, frames[1:]), tracker.tracks[-1].tracks
                end = TrackState(track.state).name, from_box(track.box).overlap(last)
                memory = verifier.megabytes(), verifier.megabytes("VmHWM")
                rows.append([run, *end, rate, len(answers) * 30 / len(frames), *memory])
            head = ["run", "state", "IoU", "tracks a second", "answers a second", "MB", "peak MB"]
            show("At the end of each run", head, rows)
            tracker.begin(frames[0], first)
            rates = [play(tracker, frames[1:60])]
            for index, number in enumerate((signal.SIGSTOP, signal.SIGKILL)):
                verifier.popen.send_signal(number)
                rates.append(play(tracker, frames[60 + 120 * index :][:120]))
            show("Tracks a second", ["verifier running", "stopped", "killed"], [rates])
        finally:
            ros.close()


if __name__ == "__main__":
    main()
