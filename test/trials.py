"""Runs a planted scene on many backgrounds, since one run is mostly luck."""

import functools
from typing import NamedTuple

import numpy as np
import pytest
from planted import TARGET, overlaps, scene

from csrdcf_ros import Tracker, TrackerConfig, TrackState
from csrdcf_ros.media.synthetic import backdrop

BACKGROUNDS = 20
background = functools.cache(lambda seed: backdrop(seed=seed))


class Trial(NamedTuple):
    seed: int
    parity: int  # frames put in front, so that events fall on update frames and between them

    @property
    def ground(self):
        return background(self.seed)

    def pick(self, *options):
        return options[self.seed % len(options)]

    def scene(self, *boxes, picture=TARGET):
        return scene(*boxes, ground=self.ground, picture=picture)

    def track(self, images, box, preset="default", extras=lambda index: {}, **changes):
        """One result for each image. `extras` gives further arguments of `update`."""
        tracker, images = Tracker(TrackerConfig.preset(preset, **changes)), iter(images)
        results = [tracker.init(first := next(images), box)]
        for _ in range(self.parity):
            tracker.update(first)
        return results + [tracker.update(each, **extras(n)) for n, each in enumerate(images, 1)]


def succeeds(rate):
    """Make a test of a function that tells whether one `Trial` went right."""

    def decorate(scenario):
        def test():
            trials = [Trial(seed, seed // 2 % 2) for seed in range(BACKGROUNDS)]
            failed = [tuple(trial) for trial in trials if not scenario(trial)]
            assert 1 - len(failed) / len(trials) >= rate, f"{len(failed)} failed: {failed}"

        test.__doc__ = scenario.__doc__
        return pytest.mark.rate(test)

    return decorate


def is_lost(results, grace=4):
    return all(each.state == TrackState.LOST and each.confidence < 0.5 for each in results[grace:])


def is_found(results, boxes, grace=9, iou=0.6):
    is_tracking = all(each.state == TrackState.TRACKING for each in results[grace:])
    return is_tracking and overlaps(results[grace:], boxes[grace:]).min() > iou


def is_never_wrong(results, boxes, iou, min_held):
    """The frames that are not LOST are on the target, and they are at least this share of all."""
    held = np.array([each.state != TrackState.LOST for each in results])
    return held.mean() >= min_held and overlaps(results, boxes)[held].min() > iou
