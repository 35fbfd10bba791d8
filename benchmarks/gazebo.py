"""The real tracker, follower and head follow a person in real headless Gazebo.

It runs in a network namespace of its own, since Gazebo's transport multicasts.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import show, use_large_image_profile  # isort: split

import cv2
import numpy as np
from gazebo_episode import Episode, EstimateError, Outcome, seconds
from rig import Ros
from sensor_msgs.msg import Image

from csrdcf_ros.media.drawing import draw_tracks
from csrdcf_ros.robot.simulation.gazebo_world import write_world
from csrdcf_ros.robot.simulation.walks import SECONDS, STANDING, walks
from csrdcf_ros.ros.conversions.messages import from_track, to_box
from csrdcf_ros.srv import Start

FILES = Path(__file__).parents[1] / "gazebo"
ISOLATE = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"'


class Picked:
    """The nodes run by themselves, and the target is given by its box."""

    def __init__(self, episode: Episode, seed: int, parameters: Path, verify: bool) -> None:
        self._episode = episode
        ros = episode.ros
        shared = ["--params-file", str(parameters)]
        ros.launch("tracker_node", extra=shared)
        for name in ("follower_node", "gimbal_node"):
            ros.launch(name, ["tracks:=csrdcf_tracker/tracks"], shared)
        if verify:
            ros.launch("verifier_node")

    def play(self) -> None:
        episode = self._episode
        tracks = episode.tracks[-1]
        box = to_box(episode.true_box(episode.people[0], seconds(tracks)))
        reply = episode.ros.call(Start, "csrdcf_tracker/start", header=tracks.header, box=box)
        assert reply.success, reply.message
        assert episode.time < STANDING, "the target has walked off before its box was given"
        episode.wait_until(SECONDS)


def play(arguments: argparse.Namespace, episode: Episode, seed: int) -> None:
    """The nodes come first, and Gazebo once they listen."""
    ros = episode.ros
    prefix = arguments.gazebo.resolve()
    environment = os.environ | {
        "GZ_IP": "127.0.0.1",
        "OGRE2_RESOURCE_PATH": f"{prefix}/lib/OGRE-Next",
        "EGL_PLATFORM": "surfaceless",
    }
    packages = next(prefix.glob("lib/python3.*/site-packages"))
    bridge = [sys.executable, Path(__file__).with_name("gazebo_bridge.py"), packages]
    ros.run([*bridge, "--ros-args", "-r", f"__ns:={ros.namespace}"], env=environment)
    kind = Picked
    if arguments.deployed:
        from gazebo_deployed import Deployed as kind
    robot = kind(episode, seed, FILES / "nodes.yaml", arguments.verify)
    topics = ["true_pose", "cmd_vel", "joint_trajectory", "csrdcf_tracker/tracks"]
    for topic in topics + ["csrdcf_verifier/answers"] * arguments.verify:
        ros.until(lambda name=topic: ros.node.count_publishers(name))
    world = write_world(ros.folder, FILES / "robot.sdf", episode.people, arguments.walker)
    server = next(prefix.glob("libexec/gz/sim*/gz-sim-main"))
    environment.pop("LD_LIBRARY_PATH", None)
    # A robot's computer does not render its world, so the nodes come first for the processor.
    gazebo = ros.run(
        ["nice", "-n", "19", server, "-s", "-r", "--headless-rendering", world], env=environment
    )
    ros.until(lambda: episode.infos and episode.joints.times and episode.tracks)
    episode.wait_until(1.0)
    robot.play()
    gazebo.popen.kill()  # it sometimes hangs when it is asked to end


def save_pictures(episode: Episode, images: list[Image], path: Path) -> None:
    """One a second."""
    tracks = {seconds(each): each.tracks for each in episode.tracks}
    shown = {int(seconds(each)): each for each in images if seconds(each) in tracks}
    pictures = []
    for image in list(shown.values())[-24:]:
        pixels = np.frombuffer(image.data, np.uint8).reshape(image.height, image.width, 3)
        found = {each.id: from_track(each).result for each in tracks[seconds(image)]}
        pictures.append(draw_tracks(pixels[..., ::-1].copy(), found))
    pictures += [0 * pictures[0]] * (24 - len(pictures))
    cv2.imwrite(str(path), np.vstack([np.hstack(pictures[n : n + 6]) for n in range(0, 24, 6)]))


def run_episode(arguments: argparse.Namespace, seed: int) -> Episode:
    with tempfile.TemporaryDirectory() as folder:
        ros = Ros(Path(folder))
        try:
            episode = Episode(ros, walks(seed))
            images = ros.listen(Image, "image") if arguments.pictures else []
            play(arguments, episode, seed)
        finally:
            ros.processes.reverse()  # so that nothing sends to a bridge that has ended
            ros.close()
            if arguments.pictures:
                logs = "\n".join(each.log for each in ros.processes)
                (arguments.pictures / f"{seed}.log").write_text(logs)
    if arguments.pictures:
        save_pictures(episode, images, arguments.pictures / f"{seed}.png")
    return episode


def show_outcomes(outcomes: list[Outcome]) -> None:
    columns = {
        "episodes": len(outcomes),
        "nearest advance, m": min(each.nearest_advance for each in outcomes),
        "advance on another": sum(each.wrong_frames > 0 for each in outcomes),
        "and end so": sum(each.ends_wrong for each in outcomes),
        "following at the end": sum(each.is_following for each in outcomes),
        "within 5 degrees": np.mean([each.centred for each in outcomes]),
    }
    show("Following in Gazebo", list(columns), [list(columns.values())])


def show_errors(errors: list[EstimateError]) -> None:
    seen = [each for each in errors if not each.unseen]
    groups = {
        "standing": [each for each in seen if each.is_standing],
        "walking": [each for each in seen if not each.is_standing],
        "unseen": [each for each in errors if each.unseen],
        "all": errors,
    }
    rows = [
        [
            name,
            len(group),
            *np.quantile([each.speed for each in group], [0.5, 0.9]),
            np.mean([each.is_inside for each in group]),
        ]
        for name, group in groups.items()
        if group
    ]
    head = ["target", "frames", "median error, m/s", "90%", "inside the 95% ellipse"]
    show("The estimate in the fixed frame", head, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("gazebo", type=Path, help="the conda environment that has it")
    add("--walker", type=Path, help="walk.dae, for people who move their limbs")
    add("--verify", action="store_true", help="with the verifier")
    add("--deployed", action="store_true", help="see gazebo_deployed.py")
    add("--seeds", type=int, nargs="+", default=range(20))
    add("--pictures", type=Path, help="a folder for each episode's pictures and log")
    arguments = parser.parse_args()
    if not os.getenv("ISOLATED"):
        command = ["unshare", "-rn", "sh", "-c", ISOLATE, "sh", sys.executable, *sys.argv]
        sys.exit(subprocess.call(command, env=os.environ | {"ISOLATED": "1"}))
    use_large_image_profile()
    outcomes = []
    errors = []
    for seed in arguments.seeds:
        began = time.monotonic()
        episode = run_episode(arguments, seed)
        outcomes.append(episode.outcome())
        errors += episode.estimate_errors()
        print(seed, outcomes[-1], f"in {time.monotonic() - began:.0f} s", flush=True)
    show_outcomes(outcomes)
    if errors:
        show_errors(errors)


if __name__ == "__main__":
    main()
