"""A cue is one file, as the page for contributors says."""

import re
import sys

import pytest
from examples import PAGES
from planted import START, scene

from csrdcf_ros import Tracker, TrackState
from csrdcf_ros.identity import cues
from csrdcf_ros.identity.cues.cue import readers


@pytest.fixture
def with_the_example(tmp_path, monkeypatch):
    (code,) = re.findall(r"```py\n(.*?)```", PAGES["contributing.md"], re.S)
    (tmp_path / "beacon.py").write_text(code)
    monkeypatch.setattr(cues, "__path__", [*cues.__path__, str(tmp_path)])
    readers.cache_clear()
    yield
    readers.cache_clear()
    sys.modules.pop(f"{cues.__name__}.beacon")


@pytest.mark.parametrize(
    ("extras", "state"),
    [
        (None, TrackState.TRACKING),
        ({"beacon_x": START.centre[0]}, TrackState.TRACKING),
        ({"beacon_x": 600}, TrackState.LOST),
    ],
)
def test_the_example_takes_part_in_the_confidence(with_the_example, extras, state):
    tracker = Tracker()
    tracker.init(scene(START), START)
    results = [tracker.update(scene(START), extras=extras) for _ in range(6)]
    assert results[-1].state == state
