"""Gimbal protocol 2: takes control of a gimbal, streams rates to it, and gives it back."""

from __future__ import annotations

import math
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.robot.control.directions import Angles
from csrdcf_ros.robot.gimbal.controller import WANTED_INTERVAL, Gimbal
from csrdcf_ros.robot.gimbal.trajectory import STEP
from csrdcf_ros.robot.mavlink.attitude import Attitude
from csrdcf_ros.robot.mavlink.boot_clock import BootClock
from csrdcf_ros.robot.mavlink.manager import NOBODY, Component, Manager
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings
from csrdcf_ros.robot.mavlink.takeover import FOREIGN_MODES, RcInput, is_pointing_command

# All in seconds
_STOP_POLL = 0.1  # between two requests for the status, while it stops
_BUSY_POLL = 0.2  # the same, while it steers or is about to
_IDLE_POLL = 1.0
_SLOW_STREAM = 0.2  # between two reports of the field of view, or of the RC channels
_RETRY = 1.0  # between two requests for control, or for streams
_RECENT = 0.3  # for which a status is taken to be still true
_OVERRIDE = 5.0  # for which a command to track may take the gimbal from its holder
_BLIND_STOP = 0.5  # for which a stop is sent into a silent link; another may steer when it is back
_SURE_STOP = 1.5  # of stops on a working link, after which one has surely arrived

_MAX_CLAIMS = 3  # before the manager is taken to refuse
_FIRST_STREAM_REQUESTS = 3
_LAST_STOPS = 3  # a packet may be lost, and some gimbals would then turn for ever


class GimbalClient:
    """It holds control only while it steers or stops.

    `clock` is the time of the images' stamps, and `now` a steady clock's.
    """

    def __init__(self, out: Any, gimbal: Gimbal[MavlinkSettings]) -> None:
        settings = gimbal.settings
        self._gimbal = gimbal
        self._own: Component = settings.system_id, settings.component_id
        self._manager = Manager(out, self._own, settings.gimbal_id)
        self._attitude = Attitude()
        self._rc = RcInput(out)
        self._modes: dict[str, int] = {}  # the foreign modes in the last message of each kind
        self._view_source: int | None = None
        self._view_clock = BootClock()
        self._choices = gimbal.choices
        self._chosen_at = -math.inf
        self._overruled: Component | None = NOBODY  # the holder at the last command to track
        self._claims = 0
        self._claimed_at = -math.inf
        self._round_trip = 0.0  # from the last claim to its answer
        self._steered_at = -math.inf
        self._released_at = -math.inf
        self._polled_at = -math.inf
        self._stream_requests = 0
        self._streams_asked_at = -math.inf
        self._answered_at = -math.inf  # when the link last worked
        self._stopping_since = math.inf  # on a working link

    @property
    def is_done(self) -> bool:
        """Whether the gimbal has stopped and is given back."""
        return not self._gimbal.is_stopping and self._manager.holder != self._own

    def fault(self, now: float) -> str:
        if not self._gimbal.settings.steer_gimbal:
            return ""
        if not self._manager.is_answering(now):
            return "no gimbal manager answers; check url and system_id"
        if self._gimbal.has_yielded:
            return "another component controls the gimbal; choose the target again to take it back"
        return self._gimbal.warning(now)

    def take(self, message: Any, clock: float, now: float) -> None:
        self._note_choice(now)
        sender = message.get_srcSystem(), message.get_srcComponent()
        kind = message.get_type()
        if sender == self._own:
            return
        if is_pointing_command(message, self._own[0], self._manager.device):
            self._gimbal.give_way(clock)
        elif sender[0] != self._own[0]:
            return
        elif kind == "GIMBAL_MANAGER_STATUS":
            self._take_status(message, clock, now)
        elif kind == "GIMBAL_DEVICE_ATTITUDE_STATUS" and self._manager.is_own_gimbal(message):
            self._take_attitude(message, clock, now)
        elif kind == "ATTITUDE" and sender[1] == mavlink.MAV_COMP_ID_AUTOPILOT1:
            self._attitude.take_heading(message, clock, now)
        elif kind == "CAMERA_FOV_STATUS":
            self._take_view(message, clock, now)
        elif self._rc.take(message, self._manager.device, now):
            self._gimbal.give_way(clock)

    def steer(self, clock: float, now: float) -> None:
        """Call about every STEP."""
        self._note_choice(now)
        gimbal = self._gimbal
        is_on = gimbal.settings.steer_gimbal
        is_answering = self._manager.is_answering(now)
        is_held = is_answering and self._manager.holder == self._own
        if is_answering:
            self._answered_at = now
        command = gimbal.command(clock, now, is_on and is_held)
        if command and now - self._answered_at <= _BLIND_STOP:
            lock = (
                self._attitude.is_locked if gimbal.is_stopping else self._attitude.is_in_earth_frame
            )
            self._manager.send_rates(command.rates, lock)
            self._steered_at = now
        self._watch_stop(is_answering, now)
        is_wanted = is_on and gimbal.wants_control
        if is_wanted and not is_held:
            self._claim(clock, now)
        elif is_held and not is_wanted and not gimbal.is_stopping:
            self._release(now)
        if is_on or not self.is_done:
            self._poll(is_wanted or not self.is_done, now)
        if is_on and is_answering:
            self._ask_streams(now)

    def abandon(self) -> None:
        """For a program that cannot wait until the gimbal is done."""
        if self._manager.holder != self._own or self._gimbal.has_yielded:
            return
        for _ in range(_LAST_STOPS):
            self._manager.send_rates(Angles(), self._attitude.is_locked)
        self._manager.release()

    def _note_choice(self, now: float) -> None:
        if self._choices != self._gimbal.choices:
            self._choices = self._gimbal.choices
            self._chosen_at = now
            self._overruled = self._manager.holder if self._manager.is_answering(now) else None
            self._claims = 0

    def _take_status(self, message: Any, clock: float, now: float) -> None:
        manager = self._manager
        before = manager.holder
        if not manager.take_status(message, now):
            return
        self._take_modes(message, clock, now)
        if self._overruled is None:
            self._overruled = manager.holder
        if manager.holder == self._own:
            if before is None:  # from an earlier run of this program, which may have been killed
                self._gimbal.expect_motion(clock)
            if self._claims:
                self._round_trip = now - self._claimed_at
            self._claims = 0
            self._overruled = NOBODY
        elif manager.holder == NOBODY:
            if before == self._own and self._released_at < self._claimed_at:
                self._gimbal.give_way(clock)
        elif manager.holder != self._overruled or now - self._chosen_at > _OVERRIDE:
            # ArduPilot obeys a rate that was under way, so there is no command left to cancel.
            if before == self._own and now - self._steered_at < self._round_trip:
                manager.send_rates(Angles(), self._attitude.is_locked)
            self._gimbal.give_way(clock)

    def _take_modes(self, message: Any, clock: float, now: float) -> None:
        """A mode that the gimbal had before a command to track is overruled by that command."""
        modes = message.flags & FOREIGN_MODES
        unknown = modes if now - self._chosen_at <= _OVERRIDE else 0
        if modes & ~self._modes.get(message.get_type(), unknown):
            self._gimbal.give_way(clock)
        self._modes[message.get_type()] = modes

    def _take_attitude(self, message: Any, clock: float, now: float) -> None:
        self._take_modes(message, clock, now)
        was_in_earth_frame = self._attitude.is_in_earth_frame
        reading = self._attitude.read(message, clock, now)
        if self._attitude.is_in_earth_frame != was_in_earth_frame:
            self._gimbal.restart()
        if reading:
            self._gimbal.joints.add(*reading, now)

    def _take_view(self, message: Any, clock: float, now: float) -> None:
        """Of several cameras, the first that is heard is taken to be the tracker's."""
        source = getattr(message, "camera_device_id", 0) or message.get_srcComponent()
        if self._view_source in (None, source):
            self._view_source = source
            stamp = clock - self._view_clock.delay(message.time_boot_ms, now)
            self._gimbal.view.add(stamp, message.hfov)

    def _watch_stop(self, is_answering: bool, now: float) -> None:
        """A gimbal whose attitude is missing cannot show that it rests."""
        if not (is_answering and self._gimbal.is_stopping):
            self._stopping_since = math.inf
        elif now - self._stopping_since > _SURE_STOP:
            self._gimbal.assume_stopped(now)
        else:
            self._stopping_since = min(self._stopping_since, now)

    def _claim(self, clock: float, now: float) -> None:
        """Only on a recent status, which would have shown a new holder."""
        is_retry = self._claims > 0
        if now - self._manager.heard > _RECENT or (is_retry and now - self._claimed_at < _RETRY):
            return
        if self._claims >= _MAX_CLAIMS:
            self._gimbal.give_way(clock)
            return
        self._claims += 1
        self._claimed_at = now
        self._manager.claim()
        self._manager.ask_status()

    def _release(self, now: float) -> None:
        if now - self._manager.heard <= _RECENT and now - self._released_at >= _RECENT:
            self._released_at = now
            self._manager.release()

    def _poll(self, is_busy: bool, now: float) -> None:
        interval = _BUSY_POLL if is_busy else _IDLE_POLL
        if self._gimbal.is_stopping:
            interval = _STOP_POLL
        if now - self._polled_at >= interval - STEP / 2:
            self._polled_at = now
            self._manager.ask_status()

    def _ask_streams(self, now: float) -> None:
        """Again whenever one is slow, since a ground station's own requests undo ours."""
        if now - self._streams_asked_at < _RETRY:
            return
        self._streams_asked_at = now
        self._rc.ask_options()
        manager = self._manager
        streams = {}
        if self._stream_requests < _FIRST_STREAM_REQUESTS:
            streams[mavlink.MAVLINK_MSG_ID_CAMERA_FOV_STATUS] = _SLOW_STREAM
        if self._rc.is_slow(manager.device, now):
            streams[mavlink.MAVLINK_MSG_ID_RC_CHANNELS] = _SLOW_STREAM
        if self._attitude.lacks_heading:
            streams[mavlink.MAVLINK_MSG_ID_ATTITUDE] = STEP
        joints = self._gimbal.joints
        if streams or not joints.latest(now) or joints.interval > WANTED_INTERVAL:
            streams[mavlink.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS] = STEP
        self._stream_requests += 1
        for message_id, interval in streams.items():
            manager.ask_stream(message_id, interval)
