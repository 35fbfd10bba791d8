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
from csrdcf_ros.robot.gimbal.settings import GimbalSettings
from csrdcf_ros.robot.gimbal.trajectory import STEP, Limits, Motion, plan, sample
from csrdcf_ros.robot.reasons import Reason
from csrdcf_ros.robot.tracking.track import Report

EPOCH, SIZE, TICK = 1e6, (640, 480), 0.01


def report(ray, state=TrackState.TRACKING, started=0):
    return Report("a", TrackResult(Box(300, 220, 40, 40), state, 0.5, 1), started, 0, bearing=ray)


class Loop:
    """Joint states come at 50 Hz, and video at 25 Hz with 0.1 degrees of noise."""

    def __init__(self, head=None, delay=0.3, stamp_error=0.0, seed=0, axes=(True, True), **changes):
        self.head, self.gimbal = head or Head(), Gimbal(GimbalSettings(**changes), axes)
        self.delay, self.stamp_error, self.ticks = delay, stamp_error, 0
        self.random, self.sent = np.random.default_rng(seed), []
        self.run(lambda time: (0, 0), 1)

    def run(self, degrees, seconds, state=TrackState.TRACKING, missing="", caution=None):
        """`degrees` gives the target by the time since this call. Give the head's, and errors."""
        head, gimbal, began, rows = self.head, self.gimbal, self.head.time, []
        for _ in range(round(seconds / TICK)):
            head.run(TICK)
            self.ticks, now, taken = self.ticks + 1, head.time, head.time - self.delay
            if self.ticks % 2 == 0 and missing != "joints":
                gimbal.joints.add(EPOCH + now, Angles(*head.angles), now)
            if self.ticks % 4 == 0 and missing != "tracks":
                seen = np.radians(degrees(taken - began) + self.random.normal(0, 0.1, 2))
                gimbal.cautions.take_of_frame({"a": caution} if caution else {})
                tracks = [report(bearing(seen, head.at(taken)), state)]
                gimbal.observe(tracks, SIZE, EPOCH + taken + self.stamp_error, EPOCH + now, now)
            if self.ticks % 5 == 0 and (points := gimbal.command(EPOCH + now, now)):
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
    assert loop.gimbal.reason == reason and pan[-1] < 54 and np.ptp(pan[-50:]) < 0.02
    assert loop.sent[-1] < loop.head.time - 1.3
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
    loop = Loop(stamp_error=-100)
    assert not loop.run(step(25), 2)[0].any() and loop.gimbal.reason == Reason.NO_JOINTS_AT_STAMP
    loop = Loop(min_pan=10.0)
    assert not loop.run(step(25), 2)[0].any() and loop.gimbal.reason == Reason.PAST_LIMITS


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
    assert joints.at(10.05) is None and joints.latest(1).pan == 2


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
        points = gimbal.command(EPOCH + now, now)
        assert points or now > 0.1 or not seconds
        assert points is None or is_within(points, gimbal.settings.limits())
