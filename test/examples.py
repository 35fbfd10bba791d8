"""The Python examples of the README and the manual, and what they take for granted."""

import re
from pathlib import Path

import numpy as np
from planted import START, walk

from csrdcf_ros import Tracker

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
_NEEDS = {"vision_msgs": "vision_msgs", "rclpy": "ros", '"verified"': "model"}


def examples(need):
    """Those that need `ros`, `vision_msgs`, the `model`, or `nothing`. Each has its own test."""
    blocks = [b for page in PAGES.values() for b in re.findall(r"```python\n(.*?)```", page, re.S)]
    found = [b for b in blocks if next((n for w, n in _NEEDS.items() if w in b), "nothing") == need]
    assert found
    return found


def run(code):
    """Give its variables."""
    (frame, *frames), mask = walk(4)[0], np.zeros((480, 640), bool)
    mask[180:244, 200:256] = True
    given = {"Tracker": Tracker, "tracker": Tracker(), "box": START, "mask": mask, "frames": frames}
    given |= {"frame": frame, "first_frame": frame, "depth": np.full((480, 640), 3.0)}
    exec(code, given)
    return given
