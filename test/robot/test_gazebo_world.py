"""The world's file. Gazebo itself is too heavy for a test; `benchmarks/gazebo.py` runs it."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from csrdcf_ros.robot.simulation.gazebo_world import rename_for_fortress, write_world
from csrdcf_ros.robot.simulation.walks import walks

FILES = Path(__file__).parents[2] / "gazebo"


@pytest.mark.parametrize("seed", range(20))
def test_the_others_pass_close_to_the_target_and_nobody_runs(seed):
    target, *others = people = walks(seed)
    assert all(0.4 < abs(each.positions - target.positions).min() < 1.2 for each in others)
    assert all(abs(np.diff(each.positions)).max() < 0.35 for each in people)


def test_the_actors_follow_their_walks_after_the_wait_and_a_path_stays_text(tmp_path):
    robot, people = tmp_path / "<a & b>.sdf", walks(3)
    world = ElementTree.parse(write_world(tmp_path, robot, people, None, wait=5))
    assert world.findtext(".//include/uri") == str(robot)
    for actor, walk in zip(world.iter("actor"), people, strict=True):
        poses = {float(w.findtext("time")): w.findtext("pose") for w in actor.iter("waypoint")}
        assert complex(*map(float, poses[17].split()[:2])) == pytest.approx(walk.at(12), abs=1e-3)


def test_the_robot_has_every_topic_of_the_bridge():
    topics = {each.text for each in ElementTree.parse(FILES / "robot.sdf").iter("topic")}
    bridged = yaml.safe_load((FILES / "bridge.yaml").read_text())
    assert {each["gz_topic_name"].split("/")[1] for each in bridged} == topics | {"clock"}


def test_for_fortress_every_plugin_gets_its_older_name(tmp_path):
    robot = Path(shutil.copy(Path(__file__).parents[2] / "gazebo/robot.sdf", tmp_path))
    for path in (write_world(tmp_path, robot, walks(0), None), robot):
        rename_for_fortress(path)
        plugins = list(ElementTree.parse(path).iter("plugin"))
        assert plugins and all(
            each.get("name").startswith("ignition::gazebo::") for each in plugins
        )
        assert all(each.get("filename").startswith("ignition-gazebo-") for each in plugins)
