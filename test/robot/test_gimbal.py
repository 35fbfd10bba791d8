"""The head's controller in a closed loop, with late video and a head that lags."""

import itertools
import math

import numpy as np
import pytest
from head import Head, bearing, off_axis
from hypothesis import given, settings
from hypothesis import strategies as st

from csrdcf_ros import Box, TrackResult, TrackState
from csrdcf_ros.robot.control.directions import Angles, Ray
from csrdcf_ros.robot.control.joint_history import JointHistory
from csrdcf_ros.robot.gimbal.controller import Gimbal
from csrdcf_ros.robot.gimbal.predictions import Prediction
from csrdcf_ros.robot.gimbal.settings import GimbalSettings
from csrdcf_ros.robot.gimbal.trajectory import STEP, Limits, Motion, plan, sample
from csrdcf_ros.robot.gimbal.urdf import joint_limits
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.track import Report

EPOCH, SIZE, TICK = 1e6, (640, 480), 0.01


def report(ray, state=TrackState.TRACKING, started=0):
    return Report("a", TrackResult(Box(300, 220, 40, 40), state, 0.5, 1), started, 0, bearing=ray)


class Loop:
    """Joint states come at 50 Hz, and video at 25 Hz with 0.1 degrees of noise."""

    def __init__(
        self,
        head=None,
        delay=0.3,
        stamp_error=0.0,
        seed=0,
        axes=(True, True),
        start=(0, 0),
        zoom=1.0,
        **changes,
    ):
        self.zoom = zoom  # by which the offsets are larger than the field of view says
        self.sign = 1.0
        self.wraps = False
        self.hidden_since = None  # the head's time; from then the tracker sends its estimate
        self.joint_ticks = 2
        self.head, self.gimbal = head or Head(), Gimbal(GimbalSettings(**changes), axes)
        self.delay, self.stamp_error, self.ticks = delay, stamp_error, 0
        self.random, self.sent = np.random.default_rng(seed), []
        self.run(lambda time: start, 1)

    def run(self, degrees, seconds, state=TrackState.TRACKING, missing="", caution=None):
        """`degrees` gives the target by the time since this call. Give the head's, and errors."""
        head, gimbal, began, rows = self.head, self.gimbal, self.head.time, []
        for _ in range(round(seconds / TICK)):
            head.run(TICK)
            self.ticks, now, taken = self.ticks + 1, head.time, head.time - self.delay
            if self.ticks % self.joint_ticks == 0 and missing != "joints":
                pan = math.remainder(head.angles[0], math.tau) if self.wraps else head.angles[0]
                gimbal.joints.add(EPOCH + now, Angles(pan, head.angles[1]), now)
            if self.ticks % 4 == 0 and missing != "tracks":
                seen = np.radians(degrees(taken - began) + self.random.normal(0, 0.1, 2))
                gimbal.cautions.take({"a": caution} if caution else {})
                x, y, z = bearing(seen, np.multiply(head.at(taken), (self.sign, 1)))
                tracks = [report((x * self.zoom, y * self.zoom, z), state)]
                if self.hidden_since is not None:
                    estimate = Prediction((x, y, z), now - self.hidden_since)
                    gimbal.predictions.take(EPOCH + taken, {"a": estimate})
                gimbal.observe(tracks, SIZE, EPOCH + taken + self.stamp_error, EPOCH + now, now)
            if (
                self.ticks % 5 == 0
                and (points := gimbal.command(EPOCH + now, now))
                and (points := points.trajectory)
            ):
                self.sent.append(now)
                angles, speeds = np.moveaxis(points[1:], 2, 0)
                head.take(STEP * np.arange(1, len(points)), angles, speeds)
            error = off_axis(np.radians(degrees(now - began)), head.angles)
            rows.append((*np.degrees(head.angles), error))
        return np.transpose(rows)


def step(pan, tilt=0):
    return lambda time: (pan, tilt) if time >= 0 else (0, 0)


@pytest.mark.parametrize("from_measured", [False, True])
@pytest.mark.parametrize("goal", [(25, 0), (0, 25), (-17.7, -17.7)])
def test_a_step_of_25_degrees_settles_within_2_seconds(goal, from_measured):
    for seed in range(5):
        pan, tilt, errors = Loop(Head(0.15, from_measured), seed=seed).run(step(*goal), 3.5)
        assert errors[200:].max() < 1 and np.hypot(pan, tilt).max() < 25 * 1.15


@pytest.mark.parametrize(
    ("head", "delay", "stamp_error"),
    [((0.15,), 0.3, 0), ((0.15, True), 0.3, 0), ((0.0,), 0.03, 0), ((0.3,), 0.6, 0)]
    + [((0.15,), 0.3, error) for error in (-0.04, 0.04)],
)
def test_it_leads_a_target_at_20_degrees_a_second(head, delay, stamp_error):
    """Late video cannot show that the target has set off, so the first seconds do not count."""
    loop = Loop(Head(*head), delay, stamp_error)
    errors = loop.run(lambda time: (20 * max(time, 0), 10 * (time >= 0)), 8)[2]
    assert errors[200 if delay <= 0.3 else 300 :].max() < 3


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"state": TrackState.LOST}, Reason.LOST),
        ({"missing": "tracks"}, Reason.NO_TRACKS),
        ({"missing": "joints"}, Reason.NO_JOINTS),
        ({"caution": Reason.FROZEN}, Reason.FROZEN),
        ({}, Reason.PAUSED),
    ],
)
def test_it_stops_on_bad_input_falls_silent_and_goes_on_afterwards(fault, reason):
    loop = Loop()
    loop.run(lambda time: (20 * max(time, 0), 0), 2)
    loop.gimbal.pause(not fault)
    pan = loop.run(lambda time: (40 + 20 * time, 0), 2, **fault)[0]
    assert loop.gimbal.reason == reason and pan[-1] < 55 and np.ptp(pan[-50:]) < 0.02
    assert loop.sent[-1] < loop.head.time - 1
    loop.gimbal.pause(False)
    assert loop.run(lambda time: (70, 0), 3)[2, -1] < 0.5


def test_it_goes_home_after_a_while_if_asked_to():
    loop = Loop(home_after=2.0, home_tilt=10.0)
    loop.run(step(25), 3)
    pan, tilt, _ = loop.run(lambda time: (25, 0), 6, TrackState.LOST)
    assert pan[190] == pytest.approx(25, abs=0.5)
    assert (pan[-1], tilt[-1]) == pytest.approx((0, 10), abs=0.2)
    assert loop.sent[-1] < loop.head.time - 2


def test_it_stops_at_a_limit_and_leaves_a_missing_axis_alone():
    pan, tilt, _ = Loop(max_pan=15.0, axes=(True, False)).run(step(25, 10), 3)
    assert 14.8 < pan[-1] <= pan.max() <= 15 and not tilt.any()


def test_stamps_of_another_clock_and_a_head_past_its_limits_get_a_reason():
    loop = Loop(stamp_error=-100, accept_clock_offset=True)
    assert not loop.run(step(25), 2)[0].any() and loop.gimbal.reason == Reason.NO_JOINTS_AT_STAMP
    loop = Loop(min_pan=10.0)
    assert not loop.run(step(25), 2)[0].any() and loop.gimbal.reason == Reason.PAST_LIMITS


@pytest.mark.parametrize("zoom", [1 / 6, 1 / 2, 2, 6])
def test_it_stays_stable_when_the_field_of_view_is_wrong(zoom):
    loop = Loop(start=(2, 0), zoom=zoom)
    assert loop.run(lambda time: (2, 0), 3)[0].max() < 2 + 3
    pan, _, errors = loop.run(lambda time: (6 if time > 0 else 2, 0), 10)
    assert pan.max() < 6 + 3 and errors[-300:].max() < 1.5
    assert zoom == 2 or ("field of view" in loop.gimbal.warning(loop.head.time)) == (zoom > 2)


def test_an_endless_joint_follows_a_target_around_although_its_angle_wraps():
    loop = Loop(min_pan=-3600, max_pan=3600)
    loop.wraps = True
    pan, _, errors = loop.run(lambda time: (40 * max(time, 0), 0), 11)
    assert pan[-1] > 400 and errors[400:].max() < 3


def test_a_target_straight_below_does_not_spin_the_picture():
    head = Head()
    head.angles[1] = math.radians(90)
    head.past = [(0.0, *head.angles)]
    loop = Loop(head, start=(0, 90))
    assert abs(np.diff(loop.run(lambda time: (0, 90), 8)[0])).sum() < 5


def test_it_refuses_to_steer_on_readings_that_are_too_slow():
    loop = Loop()
    loop.joint_ticks = 48
    loop.run(lambda time: (0, 0), 2)
    assert np.ptp(loop.run(step(20), 3)[0]) < 0.1 and loop.gimbal.reason == Reason.SLOW_JOINTS


def test_with_a_wrong_sign_it_stops_soon_and_names_the_sign():
    loop = Loop()
    loop.sign = -1
    pan = loop.run(step(8), 8)[0]
    assert loop.gimbal.reason == Reason.WRONG_PAN_SIGN
    assert abs(pan).max() < 35 and np.ptp(pan[-300:]) < 0.1


def test_a_head_that_is_held_gets_a_warning_and_no_jump_when_it_is_let_go():
    loop = Loop(max_speed=20)
    loop.head.lag = 1e9
    loop.run(step(25), 5)
    assert "does not follow" in loop.gimbal.warning(loop.head.time)
    assert np.degrees(loop.head.spline(loop.head.time)[0]) < 10


def test_it_leaves_a_head_that_another_moves_until_a_new_command_to_track():
    loop = Loop()
    loop.run(step(10), 4)
    take = loop.head.take
    take([3], [np.radians([-20, 0])], [(0, 0)])
    loop.head.take = lambda *_: None
    loop.run(lambda time: (10, 0), 3)
    assert loop.gimbal.reason == Reason.TAKEN_OVER and loop.sent[-1] < loop.head.time - 2
    loop.head.take = take
    assert loop.run(lambda time: (10, 0), 2)[0, -1] == pytest.approx(-20, abs=0.5)
    loop.gimbal.choose()
    assert loop.run(lambda time: (10, 0), 4)[2, -1] < 1


URDF = """<robot name="r">
<joint name="pan" type="continuous"><limit velocity="0.5"/></joint>
<joint name="tilt" type="revolute"><limit lower="-0.2" upper="0.6" velocity="9"/></joint>
</robot>"""


def test_the_robots_description_narrows_the_limits_and_frees_an_endless_joint():
    given = Limits(-1, 0.1, 2, 5)
    assert joint_limits(URDF, "pan", 1, given, True) == (-math.inf, math.inf, 0.5, 5)
    assert joint_limits(URDF, "pan", 1, given, False) == (-1, 0.1, 0.5, 5)
    assert joint_limits(URDF, "tilt", -1, given, False) == (-0.6, 0.1, 2, 5)


@given(st.integers(0, len(URDF)), st.text('<>"/-.e019naif ', max_size=6), st.integers(0, 6))
def test_a_damaged_description_is_refused_or_gives_limits_within_ours(place, damage, cut):
    try:
        found = joint_limits(
            URDF[:place] + damage + URDF[place + cut :], "tilt", 1, Limits(-1, 1, 2, 5), False
        )
    except ValueError as error:
        assert str(error)
    else:
        assert -1 <= found.lowest < found.highest <= 1 and 0 < found.speed <= 2


ANGLES = st.builds(Angles, st.floats(-1.2, 1.2), st.floats(-1.2, 1.2))


@given(ANGLES, ANGLES)
def test_the_centring_angles_are_the_targets_from_any_pose_of_the_head(target, head):
    assert Ray(*bearing(target, head)).centring(head) == pytest.approx(target, abs=1e-6)


def test_the_angles_are_interpolated_and_forgotten_when_the_clock_is_set_back():
    joints = JointHistory()
    for stamp, pan in ((10, 0.0), (10.1, 1.0), (10.2, math.nan)):
        joints.add(stamp, Angles(pan), 0)
    assert joints.at(10.025).pan == pytest.approx(0.25) and joints.at(10.3).pan == 1
    assert joints.at(9.9) is None and joints.at(11) is None and joints.latest(0.6) is None
    joints.add(1, Angles(2.0), 1)
    assert joints.at(10.05) is None and joints.latest(1).angles.pan == 2


def is_within(points, limits):
    """Each point, each step between two, and the rest at the end."""
    for motions, own in zip(zip(*points, strict=True), limits, strict=True):
        assert motions[-1].speed == 0
        for a, b in itertools.pairwise(motions):
            assert own.lowest <= b.angle <= own.highest and abs(b.speed) <= own.speed + 1e-9
            assert abs(b.speed - a.speed) <= own.acceleration * STEP + 1e-9
            assert b.angle - a.angle == pytest.approx((a.speed + b.speed) / 2 * STEP, abs=1e-9)
    return True


@settings(max_examples=300)
@given(
    st.builds(
        Limits, st.floats(-2, -0.01), st.floats(0.01, 2), st.floats(0.1, 9), st.floats(1, 50)
    ),
    st.lists(st.tuples(st.floats(-9, 9), st.floats(-9, 9), st.floats(0, 0.3)), max_size=40),
)
def test_no_goals_give_a_trajectory_past_the_limits(limits, goals):
    start = (Motion(0.0),)
    for angle, speed, seconds in goals:
        points = plan(start, [Motion(angle, speed)], [limits])
        assert is_within(points, [limits])
        start = sample(points, seconds)


NUMBERS = st.one_of(st.floats(-2, 2), st.floats())
INPUTS = st.tuples(
    st.floats(0, 0.2),
    st.tuples(NUMBERS, NUMBERS, NUMBERS),
    st.one_of(st.just(None), st.builds(Angles, NUMBERS, NUMBERS)),
    st.one_of(st.just(0.0), st.floats(-3, 3)),
    st.sampled_from([TrackState.TRACKING, *TrackState]),
)


@settings(max_examples=150)
@given(st.lists(INPUTS, min_size=10, max_size=40), st.floats(5, 300), st.floats(50, 2000))
def test_no_input_gives_a_command_past_the_limits(inputs, speed, acceleration):
    limits = {"max_speed": speed, "max_acceleration": acceleration, "max_pan": 30, "min_tilt": -9}
    gimbal, now = Gimbal(GimbalSettings(home_after=0.1, home_pan=90, **limits)), 0.0
    for seconds, ray, angles, age, state in [(0.1, (-1, -1, 1), None, 0, 0), *inputs]:
        now += seconds
        gimbal.joints.add(EPOCH + now, angles or Angles(), now)
        gimbal.observe([report(ray, TrackState(state))], SIZE, EPOCH + now - age, EPOCH + now, now)
        command = gimbal.command(EPOCH + now, now)
        assert command or now > 0.1 or not seconds
        if command:
            assert not command.trajectory or is_within(command.trajectory, gimbal.limits)
            assert max(map(abs, command.rates)) <= math.radians(speed) + 1e-9


def test_with_the_trackers_estimate_it_keeps_turning_through_a_short_occlusion():
    loop = Loop()
    loop.run(lambda time: (10 * max(time, 0), 0), 3)
    loop.hidden_since = loop.head.time
    pan, _, errors = loop.run(lambda time: (30 + 10 * time, 0), 4, TrackState.LOST)
    assert errors[:140].max() < 3 and pan[-1] == pytest.approx(pan[250], abs=0.3)
