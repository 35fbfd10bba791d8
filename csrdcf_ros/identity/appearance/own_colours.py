"""The colours that a target has and its surroundings lack, stripe by stripe.

The scorer goes mostly by edges, and one person has much the shape of the next. A histogram of the
whole box changes with the background too. So this asks only whether those colours are still there.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.identity.appearance.colour_gallery import stripe_histograms
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.kernels.interface import Array


class OwnColours(NamedTuple):
    views: tuple[Array, ...] = ()  # the last two, each as (stripes, bins) shares
    time: float = -math.inf  # of the newer one
    occluded_at: float = -math.inf  # when a cue last showed something before the target

    def is_watched(self, time: float) -> bool:
        return time - self.occluded_at < TUNING.watched_seconds

    def is_due(self, time: float) -> bool:
        """Whether it is time for another view."""
        return time - self.time > TUNING.own_colour_interval and not self.is_watched(time)

    def with_view_due(self) -> OwnColours:
        """The old views stay until it is taken, since with none any stranger would pass."""
        return self._replace(time=-math.inf)

    def with_view(self, view: View, pose: Pose, time: float = 0.0) -> OwnColours:
        left = stripe_histograms(view, pose.at(pose.x - pose.width, pose.y))
        right = stripe_histograms(view, pose.at(pose.x + pose.width, pose.y))
        own = np.maximum(stripe_histograms(view, pose) - np.maximum(left, right), 0)
        return OwnColours((*self.views[-1:], own), time)

    def share_at(self, view: View, pose: Pose) -> float:
        """Give the share of them in a box's worst stripe, by the view that fits best."""
        if not self.views:
            return 1.0
        views = np.array(self.views)
        shown = TUNING.own_colour_gain * stripe_histograms(view, pose)
        wanted = views.sum(axis=-1)
        found = np.minimum(views, shown).sum(axis=-1)
        counts = wanted > TUNING.min_own_colours
        shares = np.divide(found, wanted, out=np.ones_like(found), where=counts)
        return float(shares.min(axis=-1).max())
