"""The gimbal protocol in a closed loop, against vehicles like ArduPilot and PX4."""

import math

import numpy as np
import pytest
from flight import CAMERA, ENDINGS, PILOT, Flight, episode
from vehicle import GIMBAL

from csrdcf_ros.robot.reasons import Reason

AUTOPILOTS = pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
CONFIGURE = 1001


def walker(time):
    return 5 * time, 0


def steering(**options):
    flight = Flight(**options)
    flight.run(None, 1)
    flight.run(walker, 5)
    assert flight.vehicle.holder == CAMERA and flight.vehicle.rates[1] < -0.03
    return flight


def test_the_gimbal_settles_on_a_step_and_leads_a_target_through_the_rear():
    flight = Flight(yaw=math.radians(-140))
    flight.run(lambda time: (140, 0), 3)
    assert flight.run(lambda time: (140, 15 * (time > 3)), 4)[80:].max() < 1
    assert np.array(flight.rows)[:, 2].max() < 15 * 1.15
    assert flight.run(lambda time: (140 + 20 * max(time - 7, 0), 15), 6)[80:].max() < 3


@AUTOPILOTS
def test_it_asks_for_faster_attitude_whenever_that_is_slow_and_keeps_the_horizon(autopilot):
    flight = steering(autopilot=autopilot)
    flight.vehicle.intervals[GIMBAL] = 1 / 3  # as a ground station sets it when it connects
    assert flight.run(walker, 4).max() < 2
    assert flight.vehicle.intervals[GIMBAL] <= 0.1 and flight.vehicle.is_level


@AUTOPILOTS
def test_it_stops_the_gimbal_and_gives_it_back_when_the_target_is_lost(autopilot):
    flight = steering(autopilot=autopilot)
    flight.run(walker, 0.4, is_seen=False)
    assert flight.vehicle.rates == (0, 0)
    flight.run(walker, 1.5, is_seen=False)
    assert flight.vehicle.holder == (0, 0)


@pytest.mark.parametrize("has_heading", [True, False])
def test_a_vehicle_may_turn_under_a_locked_gimbal(has_heading):
    flight = Flight(is_locked=True)
    flight.vehicle.has_heading = has_heading
    flight.run(lambda time: (5, 0), 6)
    flight.vehicle.turn = math.radians(20)
    errors = flight.run(lambda time: (5, 0), 6)
    assert flight.vehicle.is_locked == has_heading
    assert errors[0 if has_heading else 120 :].max() < (1 if has_heading else 3)


def test_a_second_mount_is_not_taken_for_the_first():
    flight = Flight(autopilot="ardupilot")
    flight.vehicle.has_second_mount = True
    assert flight.run(lambda time: (10, 5), 7)[-40:].max() < 1


def test_it_follows_a_zoom_that_the_vehicle_reports():
    flight = steering()
    flight.view = flight.vehicle.view = 12
    assert flight.run(walker, 6)[-120:].max() < 1 and not flight.client.fault(flight.now)


@AUTOPILOTS
def test_it_yields_to_a_new_holder_until_a_new_command_to_track(autopilot):
    flight = steering(autopilot=autopilot)
    flight.vehicle.give_control(*PILOT)
    flight.run(walker, 0.2)
    flight.vehicle.look_elsewhere()
    flight.run(walker, 3)
    assert flight.vehicle.holder == PILOT and flight.vehicle.aim is not None
    assert "another component" in flight.client.fault(flight.now)
    flight.started = 2
    here = -np.degrees(flight.vehicle.angles[::-1]) + 5
    assert flight.run(lambda time: here, 5)[-1] < 1 and flight.vehicle.holder == CAMERA


def test_a_target_that_comes_back_does_not_take_the_gimbal_from_whoever_has_it_now():
    flight = steering()
    flight.run(walker, 2, is_seen=False)
    flight.vehicle.give_control(*PILOT)
    flight.run(walker, 3)
    assert flight.vehicle.holder == PILOT and flight.gimbal.reason == Reason.TAKEN_OVER


def test_a_target_that_ran_before_the_node_is_no_command_to_take_the_gimbal():
    flight = Flight()
    flight.vehicle.holder = PILOT
    flight.run(walker, 4)
    assert flight.vehicle.holder == PILOT


def test_it_yields_to_a_retraction():
    flight = steering(autopilot="px4")
    flight.vehicle.mode = 1
    flight.vehicle.give_control(*CAMERA)
    flight.run(walker, 1)
    assert flight.gimbal.reason == Reason.TAKEN_OVER


def test_it_stops_a_gimbal_that_its_killed_forerunner_left_turning():
    flight = Flight()
    flight.vehicle.holder = CAMERA
    flight.vehicle.rates = 0, 0.3
    flight.run(None, 3)
    assert flight.vehicle.rates == (0, 0) and flight.vehicle.holder == (0, 0)


def test_it_sends_no_rate_without_control_and_nothing_unless_asked():
    refused = Flight()
    refused.vehicle.grants = False
    off = Flight(steer_gimbal=False)
    for flight in (refused, off):
        flight.run(lambda time: (20, 0), 8)
    assert {each.get_type() for each in refused.sent} == {"COMMAND_LONG"} and not off.sent
    assert [each.command for each in refused.sent].count(CONFIGURE) == 3


@pytest.mark.parametrize("seed", range(len(ENDINGS)), ids=ENDINGS)
def test_under_faults_it_neither_swings_nor_runs_on(seed):
    outcome = episode(seed)
    assert outcome.has_steered and outcome.is_released
    assert outcome.swing < 3 and outcome.overrun <= 1
