"""Writes a Gazebo world: a room, a robot, and people who walk and cross."""

from __future__ import annotations

import re
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from csrdcf_ros.robot.simulation.walks import TIMES, Walk

_SHIRTS = "0.1 0.3 0.08", "0.5 0.06 0.05", "0.65 0.5 0.08", "0.12 0.12 0.14"
_TROUSERS = "0.06 0.09 0.35"
_SKIN = "0.8 0.55 0.4"
_HIPS = 1.0  # metres above the floor; the walker's mesh has its origin there
_WALKER_SHIRT = re.compile(r'(id="sweater[^"]*effect".*?sid="diffuse">)[^<]*', re.DOTALL)
# Where the walls are, in metres
_LEFT = -6
_RIGHT = 11
_SIDE = 11
_PILLARS = (2.5, 3.3), (2.5, -3.3), (8.2, 0), (8, 6), (8, -6), (-3, 3), (-3, -3)

_Part = tuple[tuple[float, float, float], str, str]  # its centre, shape and colour


def write_world(
    folder: Path, robot: Path, people: list[Walk], walker: Path | None, wait: float = 0.0
) -> Path:
    """The people `wait` so many seconds before they begin.

    Without a `walker`, which is Gazebo's `walk.dae`, they are figures that glide.
    """
    actors = [_actor(n, walk, _body(folder, walk, walker), wait) for n, walk in enumerate(people)]
    path = folder / "room.sdf"
    path.write_text(
        f"""<?xml version="1.0"?>
<sdf version="1.9"><world name="room">
<physics name="coarse" type="ignored"><max_step_size>0.005</max_step_size></physics>
<plugin filename="gz-sim-physics-system" name="gz::sim::systems::Physics"/>
<plugin filename="gz-sim-sensors-system" name="gz::sim::systems::Sensors"/>
<plugin filename="gz-sim-user-commands-system" name="gz::sim::systems::UserCommands"/>
<plugin filename="gz-sim-scene-broadcaster-system" name="gz::sim::systems::SceneBroadcaster"/>
<scene><ambient>0.7 0.7 0.7 1</ambient><background>0.85 0.85 0.85 1</background></scene>
<light name="lamp" type="directional">
  <direction>0.4 0.25 -0.9</direction><diffuse>0.7 0.7 0.65 1</diffuse>
</light>
<model name="room"><static>true</static><link name="room">{"".join(_room())}</link></model>
<include><uri>{escape(str(robot.resolve()))}</uri></include>
{"".join(actors)}
</world></sdf>
"""
    )
    return path


def rename_for_fortress(path: Path) -> None:
    """Gazebo Fortress knows some of the plugins in an SDF file only by their older names."""
    text = path.read_text().replace('filename="gz-sim-', 'filename="ignition-gazebo-')
    path.write_text(text.replace('name="gz::sim::', 'name="ignition::gazebo::'))


def _part(
    name: str, centre: tuple[float, ...], shape: str, colour: str, is_solid: bool = False
) -> str:
    placed = f"<pose>{' '.join(map(str, centre))} 0 0 0</pose><geometry>{shape}</geometry>"
    material = f"<material><ambient>{colour} 1</ambient><diffuse>{colour} 1</diffuse></material>"
    solid = f'<collision name="{name}_solid">{placed}</collision>' * is_solid
    return f'<visual name="{name}">{placed}{material}</visual>{solid}\n'


def _box(*sides: float) -> str:
    return f"<box><size>{' '.join(map(str, sides))}</size></box>"


def _capsule(radius: float, length: float) -> str:
    return f"<capsule><radius>{radius}</radius><length>{length}</length></capsule>"


def _room() -> list[str]:
    random = np.random.default_rng(0)
    length = _RIGHT - _LEFT
    middle = (_LEFT + _RIGHT) / 2
    solids: list[_Part] = [((middle, 0, -0.05), _box(length, 2 * _SIDE, 0.1), "0.42 0.36 0.3")]
    solids += [((x, 0, 1.5), _box(0.1, 2 * _SIDE, 3), "0.7 0.7 0.62") for x in (_LEFT, _RIGHT)]
    solids += [((middle, y, 1.5), _box(length, 0.1, 3), "0.6 0.66 0.7") for y in (-_SIDE, _SIDE)]
    solids += [((x, y, 1.5), _box(0.4, 0.4, 3), "0.5 0.5 0.52") for x, y in _PILLARS]
    along: list[tuple[float, float]] = [
        (x, y) for x in (_LEFT + 0.6, _RIGHT - 0.6) for y in range(-9, 10, 3)
    ]
    along += [(x, y) for y in (0.6 - _SIDE, _SIDE - 0.6) for x in range(-3, 10, 3)]
    for x, y in along:  # cupboards and crates
        height = random.uniform(0.6, 2.2)
        colour = " ".join(map(str, random.uniform(0.05, 0.6, 3)))
        solids.append(((x, y, height / 2), _box(*random.uniform(0.6, 1.4, 2), height), colour))
    return [_part(f"part{n}", *each, is_solid=True) for n, each in enumerate(solids)]


def _body(folder: Path, walk: Walk, walker: Path | None) -> str:
    shirt = _SHIRTS[walk.shirt]
    if walker is None:
        parts: list[_Part] = [
            ((0, 0, 0.65), _capsule(0.1, 0.05), _SKIN),
            ((0, 0, 0.2), _capsule(0.17, 0.35), shirt),
        ]
        for y in (-1, 1):
            parts.append(((0, 0.09 * y, -0.53), _capsule(0.08, 0.78), _TROUSERS))
            parts.append(((0, 0.23 * y, 0.15), _capsule(0.05, 0.5), shirt))
        return (
            f'<link name="body">{"".join(_part(f"p{n}", *p) for n, p in enumerate(parts))}</link>'
        )
    dressed = folder / f"walker{walk.shirt}.dae"
    dressed.write_text(_WALKER_SHIRT.sub(rf"\g<1>{shirt} 1", walker.read_text(), count=1))
    mesh = f"<filename>{escape(str(dressed))}</filename>"
    steps = "<interpolate_x>true</interpolate_x>"
    return f'<skin>{mesh}</skin><animation name="walk">{mesh}{steps}</animation>'


def _actor(number: int, walk: Walk, body: str, wait: float) -> str:
    """After its walk it goes back the same way, and so on."""
    there = list(zip(walk.positions, walk.headings(), strict=True))
    back = [(position, heading + np.pi) for position, heading in there[::-1]]
    waypoints = "".join(
        f"<waypoint><time>{index * TIMES[1]}</time>"
        f"<pose>{at.real:.3f} {at.imag:.3f} {_HIPS} 0 0 {heading:.3f}</pose></waypoint>\n"
        for index, (at, heading) in enumerate(there[:1] * round(wait / TIMES[1]) + there + back)
    )
    path = f'<trajectory id="0" type="walk" tension="0.6">{waypoints}</trajectory>'
    return f'<actor name="person{number}">{body}<script><loop>true</loop>{path}</script></actor>\n'
