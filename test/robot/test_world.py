"""The target in the fixed frame, with the real tracker on a simulated robot that turns."""

import cmath
import logging
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from csrdcf_ros import Box, TrackerConfig, TrackState
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.sensing.camera_model import Camera
from csrdcf_ros.robot.sensing.synchroniser import Synchroniser
from csrdcf_ros.robot.simulation.world import FOCAL_LENGTH, HEIGHT, WIDTH, World
from csrdcf_ros.robot.tracking.frame_buffer import SECOND, Stamped
from csrdcf_ros.robot.tracking.health import Health
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.robot.tracking.track import Target
from csrdcf_ros.robot.world.position_filter import PositionFilter
from csrdcf_ros.robot.world.rigid import Rigid

MATRIX = [FOCAL_LENGTH, 0, (WIDTH - 1) / 2, 0, FOCAL_LENGTH, (HEIGHT - 1) / 2, 0, 0, 1]
OPTICAL = Rigid(rotation=(-0.5, 0.5, -0.5, 0.5))
SEEDS = range(8)


class Robot:
    """Its tf is up to 10 ms off, and its depth has 1% of noise in each frame."""

    def __init__(self, seed=0, fixed_frame="odom"):
        self.random = np.random.default_rng(seed)
        self.settings = NodeSettings(detect_frozen=False, fixed_frame=fixed_frame)
        self.sensors = Synchroniser(Health(logging.Logger("world", logging.ERROR)))
        self.sensors.add_camera(Camera.calibrated(MATRIX, "", [], Box(0, 0, WIDTH, HEIGHT)))
        self.sensors.transforms.add("base", "optical", 0, OPTICAL, is_static=True)
        self.ahead = self.random.uniform(0, math.tau)  # so each seed has another background
        self.lag = round(self.random.uniform(-0.01, 0.01) * SECOND)
        self.world = World()
        self.target = None
        self.number = 0

    def see(self, place, heading=0.0, is_visible=True, has_tf=True):
        """Give the report on the next frame. `place` is ahead and to the left, as at the start."""
        self.number += 1
        stamp = SECOND + self.number * SECOND // 30
        self.place = self.world._place = place * cmath.rect(1, self.ahead)
        self.world.heading = float(heading) + self.ahead
        image, depth = self.world.view(is_visible)
        depth = np.float32(depth / 1000 * self.random.normal(1, 0.01))
        self.sensors.depth.add(stamp, stamp / SECOND, "optical", lambda: depth)
        self.sensors.depth.note_frame(stamp)
        if has_tf:
            turn = Rigid(rotation=tuple(Rotation.from_euler("z", self.world.heading).as_quat()))
            for each in [stamp - SECOND // 30] * (self.number == 1) + [stamp]:
                self.sensors.transforms.add("odom", "base", each + self.lag, turn, is_static=False)
        frame = Frame(image)
        stamped = Stamped(self.number, stamp, "optical", 0, lambda: frame, arrival=stamp / SECOND)
        if self.target is None:
            self.target = Target.on_box("", TrackerConfig(), stamped, self.world.target()[0])
        cues, ranging = self.sensors.read(stamped, frame, self.settings)
        self.target.advance(stamped, frame, self.settings.velocity_smoothing, cues)
        return self.target.report(ranging)

    def error(self, estimate):
        return abs(complex(*estimate.position[:2]) - self.place)


def sweep(time):
    """Give a heading that goes to and fro by 15 degrees, at 30 degrees a second."""
    return math.radians(30) * (abs((time + 1.5) % 2 - 1) - 0.5)


@pytest.mark.parametrize(("velocity", "bound"), [(0j, 0.15), (0.7 + 0.2j, 0.2)])
def test_the_velocity_is_right_while_the_robot_turns(velocity, bound):
    errors = []
    for seed in SEEDS:
        robot = Robot(seed)
        for time in np.arange(90) / 30:
            report = robot.see(2 + velocity * time, sweep(time))
            if time > 1:
                measured = complex(*report.estimate.velocity[:2]) * cmath.rect(1, -robot.ahead)
                errors.append(abs(measured - velocity))
                assert robot.error(report.estimate) < 0.15
        assert abs(report.velocity[0]) > 80
    assert np.quantile(errors, 0.95) < bound


def test_the_filters_ellipse_holds_a_walker_as_often_as_it_says():
    random = np.random.default_rng(0)
    inside = []
    for _ in range(40):
        position = np.zeros(3)
        velocity = random.normal(0, 0.7, 3)
        filter = PositionFilter(0.0, random.normal(0, 0.05, 3), 0.05**2 * np.eye(3))
        for step in range(1, 90):
            velocity += random.normal(0, 0.1, 3)
            position += velocity / 30
            filter.predict(step / 30)
            if not 50 < step < 70:
                filter.correct(random.normal(position, 0.05), 0.05**2 * np.eye(3))
            error = (filter.mean[:3] - position)[:2]
            inside.append(error @ np.linalg.solve(filter.covariance[:2, :2], error) < 5.99)
    assert 0.9 < np.mean(inside) < 0.99


def test_a_hidden_target_coasts_while_its_covariance_grows():
    robot = Robot()
    for time in np.arange(45) / 30:
        robot.see(3 + 0.5j * (time - 1))
    hidden = [robot.see(3 + 0.5j * (t - 1), is_visible=False) for t in np.arange(45, 69) / 30]
    spreads = [each.estimate.position_covariance.trace() for each in hidden]
    assert hidden[-1].result.state == TrackState.LOST and spreads == sorted(set(spreads))
    assert hidden[-1].estimate.unseen == pytest.approx(0.8, abs=0.05)
    assert robot.error(hidden[-1].estimate) < 0.2


def test_a_twin_that_nobody_could_have_walked_to_is_not_taken():
    def takes_it(seed, fixed_frame):
        robot = Robot(seed, fixed_frame)
        for _ in range(20):
            robot.see(3.5 + 1.3j)
        for _ in range(3):
            robot.see(3.5 + 1.3j, is_visible=False)
        return any(robot.see(3.5 - 1.3j).result.state != TrackState.LOST for _ in range(15))

    assert sum(takes_it(seed, "") for seed in SEEDS) >= 4
    assert not any(takes_it(seed, "odom") for seed in SEEDS)


def test_a_target_is_held_through_a_turn_that_the_picture_cannot_show():
    def holds(seed):
        robot = Robot(seed)
        robot.world._panorama[:] = 128
        for _ in range(20):
            robot.see(3 + 0.8j)
        reports = [robot.see(3 + 0.8j, math.radians(28)) for _ in range(3)]
        return all(each.result.box.overlap(robot.world.target()[0]) > 0.5 for each in reports)

    assert sum(map(holds, SEEDS)) >= 7


def test_late_tf_is_a_caution_that_names_the_frames_and_the_track_goes_on():
    robot = Robot()
    assert [robot.see(2).caution for _ in range(5)] == [None] * 5
    late = [robot.see(2, has_tf=False) for _ in range(9)][-1]
    assert (late.caution, late.estimate, late.may_approach) == (Reason.NO_TF, None, False)
    assert "from 'optical' to 'odom': 'odom' to 'base' is 0." in late.caution_text
    assert robot.see(2).may_approach
