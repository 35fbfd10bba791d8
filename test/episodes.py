"""The tracker node's decisions, the follower and the simulated robot in one loop, without ROS."""

import logging
from collections import deque
from typing import NamedTuple

import numpy as np

from csrdcf_ros import Box, TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.robot.follower.controller import Follower
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.synchroniser import Synchroniser
from csrdcf_ros.robot.simulation.depth_noise import DepthCamera, DepthFaults
from csrdcf_ros.robot.simulation.world import FOCAL_LENGTH, HEIGHT, WIDTH, Crossing, World
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, Stamped
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Target

STEP, SETTINGS = 1 / 30, FollowerSettings()
_MATRIX = [FOCAL_LENGTH, 0, (WIDTH - 1) / 2, 0, FOCAL_LENGTH, (HEIGHT - 1) / 2, 0, 0, 1]
_DEPTH_FAULTS = {
    "depth_least_range": (0.3, 1.1),
    "depth_holes": (0.05, 0.7),
    "depth_specks": (0.01, 0.2),
    "depth_delay": (0.03, 0.4),
    "depth_rate": (3, 15),
}
_OTHER_FAULTS = {"base_lag": (0.1, 0.4), "walk_up": (0.5, 1.2), "delay": (0.05, 0.5)}
_QUIET = logging.Logger("episodes", logging.ERROR)


class Episode(NamedTuple):
    seed: int = 0
    depth: DepthFaults = DepthFaults()
    base_lag: float = 0.0
    walk_up: float = 0.0
    delay: float = 0.0  # from the camera to the follower
    crossing: Crossing | None = None
    heading: float = 0.0

    @classmethod
    def seeded(cls, seed):
        """Every fifth has no fault. The others have each with a chance of a half."""
        random = np.random.default_rng([seed, 4])

        def some(ranges):
            drawn = {name: random.uniform(*limits) for name, limits in ranges.items()}
            return {name: value for name, value in drawn.items() if seed % 5 and random.integers(2)}

        depth, heading = DepthFaults(**some(_DEPTH_FAULTS)), random.uniform(-0.3, 0.3)
        return cls(seed, depth, heading=heading, **some(_OTHER_FAULTS))

    @property
    def is_faultless(self):
        return self == Episode(self.seed, heading=self.heading)


def play(episode, seconds=9):
    """For each frame give the world, the newest report and the follower."""
    world = World(episode.crossing, episode.base_lag, episode.walk_up)
    world.heading = episode.heading
    camera, sensors = DepthCamera(episode.depth, episode.seed), Synchroniser(Health(_QUIET))
    sensors.add_camera(Camera.calibrated(_MATRIX, "", [], Box(0, 0, WIDTH, HEIGHT)))
    follower = Follower(SETTINGS)
    settings = NodeSettings(detect_frozen=False)
    under_way = deque()
    target = None
    for number in range(1, round(seconds / STEP)):
        world.step(STEP)
        now, (image, depth) = world.time, world.view()
        for taken, pixels in camera.step(now, depth):
            sensors.depth.add(round(taken * SECOND), now, "", lambda pixels=pixels: pixels)
        frame = Frame(image)
        stamped = Stamped(number, round(now * SECOND), "", 0, lambda: frame, arrival=now)
        sensors.depth.note_frame(stamped.stamp)
        target = target or Target.on_box("", TrackerConfig(), stamped, world.target()[0])
        cues, ranging = sensors.read(stamped, frame, settings)
        target.advance(stamped, frame, settings.velocity_smoothing, cues)
        report = target.report(ranging)
        under_way.append(
            (now, report, ranging.clearance((WIDTH, HEIGHT), settings.clearance_width))
        )
        if now - under_way[0][0] >= episode.delay:
            taken, late, clearance = under_way.popleft()
            follower.clearance.take(clearance, now)
            follower.cautions.take({late.id: late.caution} if late.caution else {})
            follower.observe([late], (WIDTH, HEIGHT), taken, now, now)
        world.command = follower.command(now)
        yield world, report, follower


class Outcome(NamedTuple):
    nearest: float  # metres
    nearest_advance: float  # the least distance at which the robot was told to advance
    follows: bool  # at the end: it has no objection, is on the target, and keeps its distance


def outcome(episode):
    steps = []
    for step in play(episode):
        world, report, follower = step
        steps.append((world.distance, world.command.forward))
    seen = world.target()
    on_target = seen is not None and report.result.box.overlap(seen[0]) > 0.3
    return Outcome(
        min(distance for distance, _ in steps),
        min((distance for distance, forward in steps if forward > 0), default=np.inf),
        on_target and follower.reason is None and abs(world.distance - SETTINGS.distance) < 0.6,
    )
