"""The simulated robot, with twins and with faulty sensors."""

import numpy as np
import pytest
from episodes import SETTINGS, Episode, outcome, play

from csrdcf_ros import TrackState
from csrdcf_ros.robot.follower.control_law import Command
from csrdcf_ros.robot.simulation.depth_noise import DepthCamera, DepthFaults
from csrdcf_ros.robot.simulation.world import Crossing, World


@pytest.mark.parametrize("seed", range(1, 21))
def test_the_robot_never_follows_a_twin(seed):
    closest = 0
    for world, report, _ in play(Episode(crossing=Crossing.seeded(seed)), seconds=6):
        result, truth, twin = report.result, world.target()[0], world.distractor()[0]
        closest = max(closest, truth.overlap(twin))
        assert result.state == TrackState.LOST or result.box.overlap(truth) > 0.2, world.time
    assert closest > 0.25 and truth.overlap(twin) == 0
    assert result.state == TrackState.TRACKING and result.box.overlap(truth) > 0.5


@pytest.mark.parametrize("specks", [0, 0.2])
@pytest.mark.parametrize("delay", [0, 0.5])
def test_the_robot_does_not_advance_on_a_target_that_is_too_near_for_depth(specks, delay):
    faults = DepthFaults(depth_least_range=1.0, depth_specks=specks, depth_rate=10)
    result = outcome(Episode(depth=faults, base_lag=0.3, walk_up=1.0, delay=delay))
    assert result.nearest < SETTINGS.distance / 2 < result.nearest_advance < 3


def test_the_robot_follows_through_ordinary_faults():
    faults = DepthFaults(depth_holes=0.2, depth_specks=0.05, depth_delay=0.1, depth_rate=10)
    assert outcome(Episode(depth=faults, base_lag=0.2, delay=0.2)).follows


def test_the_depth_camera_has_the_faults_that_it_is_given():
    faults = DepthFaults(0.5, depth_holes=0.3, depth_specks=0.1, depth_delay=0.2, depth_rate=10)
    camera, truth = DepthCamera(faults), np.full((240, 320), 2000, np.uint16)
    truth[:120] = 400
    arrived = {n: got[0] for n in range(13) if (got := camera.step(n / 30, truth))}
    assert {n: round(30 * taken) for n, (taken, _) in arrived.items()} == {6: 0, 9: 3, 12: 6}
    near, far = np.split(arrived[6][1], 2)
    assert ((near == 0).mean(), (far == 2000).mean()) == pytest.approx((0.9, 0.63), abs=0.03)


def test_the_base_lags():
    world = World(base_lag=0.5)
    world.command = Command(1, 0)
    world.step(0.5)
    assert world.speeds.forward == pytest.approx(0.632, abs=0.001)
