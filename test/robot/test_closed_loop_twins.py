"""The tracker, the follower and the simulated robot in one loop, with a twin in the way."""

import pytest

from csrdcf_ros import TrackerConfig, TrackState
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.robot.follower import FollowerSettings, steer
from csrdcf_ros.robot.frame_buffer import SECOND, Stamped
from csrdcf_ros.robot.simulation import HEIGHT, WIDTH, Crossing, Simulation
from csrdcf_ros.robot.target import Aids, Target


@pytest.mark.parametrize("seed", range(1, 21))
def test_the_robot_never_follows_a_twin(seed):
    world, settings = Simulation(Crossing.seeded(seed)), FollowerSettings(target_height=0.27)
    first = Frame(world.view()[0])
    target = Target("", TrackerConfig(), Stamped(1, 0, "", 0, lambda: first), world.target()[0])
    closest = 0
    for number in range(2, 180):
        world.step(1 / 30)
        image, depth = world.view()
        stamped = Stamped(number, round(world.time * SECOND), "", 0, None)
        target.advance(stamped, Frame(image), 0.15, Aids(depth=depth))
        world.command = steer(target.report(), (WIDTH, HEIGHT), settings)
        result, truth, twin = target.result, world.target()[0], world.twin()[0]
        closest = max(closest, truth.overlap(twin))
        assert result.state == TrackState.LOST or result.box.overlap(truth) > 0.2, number
    assert closest > 0.25 and truth.overlap(twin) == 0
    assert result.state == TrackState.TRACKING and result.box.overlap(truth) > 0.5
