"""The gimbal's client, a vehicle and the link between them in one loop, and seeded episodes."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from pymavlink.dialects.v20 import common as mavlink
from vehicle import Vehicle, Wire

from csrdcf_ros import Box, TrackResult, TrackState
from csrdcf_ros.robot.control.joint_history import MAX_SILENCE
from csrdcf_ros.robot.gimbal.controller import Gimbal
from csrdcf_ros.robot.mavlink.gimbal_client import GimbalClient
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings
from csrdcf_ros.robot.tracking.track import Report

TICK = 0.025  # seconds; the video and the steering take every second one
EPOCH = 1e6
SIZE = 1280, 720
CAMERA = 1, 100
PILOT = 255, 190
AT_REST = 1.0  # degrees a second
ENDINGS = "lost", "paused", "link", "uplink", "attitude", "holder", "knob", "command"


def unit(pan, tilt):
    return np.array(
        [math.cos(tilt) * math.cos(pan), math.cos(tilt) * math.sin(pan), -math.sin(tilt)]
    )


class Flight:
    """Targets are degrees of pan to the left and tilt down, against the earth.

    Attributes:
        view: the camera's true field of view. The node assumes 60 degrees unless it is told.
        rows: for each tick, the time, the gimbal's pan, tilt and speed, and the error, in degrees.
    """

    def __init__(self, delay=0.3, latency=0.025, seed=0, steer_gimbal=True, **vehicle):
        self.up = Wire(*CAMERA)
        self.down = Wire(1, 1)
        self.gimbal = Gimbal(MavlinkSettings(steer_gimbal=steer_gimbal))
        self.client = GimbalClient(self.up.out, self.gimbal)
        self.vehicle = Vehicle(self.down.out, **vehicle)
        self.delay = delay
        self.latency = latency
        self.view = 60.0
        self.has_uplink = True
        self.has_downlink = True
        self.started = 1
        self.now = 0.0
        self.sent = []
        self.rows = []
        self._random = np.random.default_rng(seed)
        self._upward = deque()
        self._downward = deque()
        self._video = deque()

    def overhear(self, command):
        """The pilot's command to the autopilot, through a router on our side of the link."""
        pilot = Wire(*PILOT)
        pilot.out.command_int_send(1, 1, 0, command, 0, 0, *[0] * 7)
        (message,) = pilot.new()
        self._hear(message)
        self._upward.append((self.now + self.latency, message))

    def run(self, target, seconds, is_seen=True, each_tick=lambda: None):
        """`target` gives its direction by the time, or is None. Give the errors."""
        first = len(self.rows)
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            each_tick()
            self.vehicle.run(TICK)
            pan, tilt = -self.vehicle.angles[::-1]
            ray = unit(*np.radians(target(self.now) if target else (0, 0)))
            self._carry(self.down, self._downward, self.has_downlink, self._hear)
            if len(self.rows) % 2:
                self._video.append(
                    (self.now, [self._report(ray, pan, tilt, is_seen)] if target else [])
                )
                while self._video and self.now - self._video[0][0] >= self.delay - 1e-6:
                    taken, reports = self._video.popleft()
                    self.gimbal.observe(reports, SIZE, EPOCH + taken, EPOCH + self.now, self.now)
                self.client.steer(EPOCH + self.now, self.now)
            self.sent += self._carry(self.up, self._upward, self.has_uplink, self.vehicle.take)
            error = math.acos(min(ray @ unit(pan, tilt), 1))
            self.rows.append(
                (self.now, *np.degrees([pan, tilt, np.hypot(*self.vehicle.speeds), error]))
            )
        return np.array(self.rows[first:])[:, 4]

    def last_moved(self):
        return max((row[0] for row in self.rows if row[3] > AT_REST), default=0.0)

    def _hear(self, message):
        self.client.take(message, EPOCH + self.now, self.now)

    def _carry(self, wire, queue, is_linked, take):
        messages = wire.new()
        if is_linked:
            queue.extend(
                (self.now + self.latency * self._random.uniform(0.5, 1), m) for m in messages
            )
        while queue and queue[0][0] <= self.now:
            take(queue.popleft()[1])
        return messages

    def _report(self, ray, pan, tilt, is_seen):
        """The box has a pixel of noise, and no bearing."""
        ahead = unit(pan, tilt)
        left = np.array([-math.sin(pan), math.cos(pan), 0])
        focal = SIZE[0] / 2 / math.tan(math.radians(self.view / 2))
        offset = -focal * np.array([ray @ left, ray @ np.cross(ahead, left)]) / (ray @ ahead)
        centre = np.divide(SIZE, 2) + offset + self._random.normal(0, 1, 2)
        is_inside = ray @ ahead > 0 and (centre > 0).all() and (centre < SIZE).all()
        state = TrackState.TRACKING if is_seen and is_inside else TrackState.LOST
        result = TrackResult(Box.around(*centre, 40, 40), state, 0.5, 1)
        return Report("target", result, self.started, 0)


class Outcome(NamedTuple):
    ending: str
    has_steered: bool  # it refuses if the attitude stays too slow
    swing: float  # degrees off a still target, from when the gimbal first reached it
    overrun: float  # seconds for which it moved the gimbal after it should have stopped
    is_released: bool


def episode(seed):
    """It turns to a still target, follows it when it sets off, and then has to stop."""
    random = np.random.default_rng([seed, 32])
    ending = ENDINGS[seed % len(ENDINGS)]
    flight = Flight(
        delay=random.uniform(0.05, 0.4),
        latency=random.uniform(0.01, 0.15),
        seed=seed,
        autopilot="ardupilot" if ending in ("knob", "command") or random.integers(2) else "px4",
        is_locked=bool(random.integers(2)),
        lag=random.uniform(0.05, 0.2),
    )
    flight.vehicle.fastest = random.choice([0, 0, 0, 0.1, 0.2, 0.35, 1.0])
    flight.run(None, 3)
    goal = random.uniform(-1, 1, 2) * (20, 12)
    swing = _hold_still(flight, goal, random)
    speed = random.choice([-1, 1]) * random.uniform(0.05, 0.25) * flight.view
    began = flight.now

    def walker(time):
        return goal + np.array([speed * (time - began), 0])

    flight.run(walker, random.uniform(2, 4))
    has_steered = flight.vehicle.obeyed_at > 0
    overrun = _end(flight, walker, ending, random)
    return Outcome(ending, has_steered, swing, max(overrun, 0.0), flight.vehicle.holder != CAMERA)


def _hold_still(flight, goal, random):
    """Once it is on the target, the camera may zoom in, and a locked gimbal's vehicle turns."""
    first = len(flight.rows)
    flight.run(lambda time: goal, 6)
    vehicle = flight.vehicle
    zoom = random.choice([1, random.uniform(2, 6)])
    is_reported = random.integers(2)
    vehicle.turn = math.radians(random.uniform(-40, 40)) if vehicle.is_locked else 0.0

    def zoom_in():
        flight.view = max(flight.view * zoom ** (-TICK / 2), 60 / zoom)
        vehicle.view = flight.view if is_reported else math.nan

    flight.run(lambda time: goal, 6, each_tick=zoom_in)
    rows = np.array(flight.rows[first:])
    has_reached = (rows[:, 1:3] - goal) @ goal / np.hypot(*goal) > -1
    return float(rows[has_reached.argmax() :, 4].max()) if has_reached.any() else 0.0


def _end(flight, walker, ending, random):
    vehicle = flight.vehicle
    due = flight.now
    if ending in ("holder", "knob", "command"):
        return _take_over(flight, walker, ending) - due
    if ending == "lost":
        due += flight.delay  # the video shows it no sooner
    elif ending == "paused":
        flight.gimbal.pause(True)
    elif ending == "attitude":
        vehicle.has_attitude = False
        due += MAX_SILENCE  # a shorter silence is no fault
    else:
        flight.has_uplink = False
        flight.has_downlink = ending == "uplink"
        flight.run(walker, random.uniform(0.5, 5), is_seen=False)
        flight.has_uplink = flight.has_downlink = True
        due = flight.now
    flight.run(walker, 5, is_seen=ending in ("paused", "attitude"))
    return flight.last_moved() - due


def _take_over(flight, walker, ending):
    """Give the last time at which we moved the gimbal.

    Under ArduPilot, a rate of ours that is under way cancels the pilot's command.
    """
    vehicle = flight.vehicle
    if ending == "knob":
        flight.run(walker, 1, each_tick=lambda: vehicle.turn_knob(vehicle.knob + 8))
    elif ending == "holder":
        vehicle.give_control(*PILOT)
        vehicle.look_elsewhere()
    else:
        flight.overhear(mavlink.MAV_CMD_DO_SET_ROI_LOCATION)
    flight.run(walker, 5)
    return vehicle.obeyed_at if vehicle.aim is not None else flight.last_moved()
