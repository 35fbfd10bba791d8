"""What is known of a target that is sought from its pictures.

No track leads to it, and one person has much the shape of the next. So it is TRACKING only once
its colours are there.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.identity.appearance.colour_gallery import stripe_histograms
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.template_search import template_of
from csrdcf_ros.kernels.interface import Array


class Sought(NamedTuple):
    template: Array  # of the last picture
    colours: Array  # (pictures, stripes, bins): what the box has more of than its surroundings
    is_from_camera: bool  # and not a user's picture, which may have any light and background

    @classmethod
    def of(cls, pictures: Sequence[tuple[View, Pose]], is_from_camera: bool) -> Sought:
        colours = np.array([_own_colours(view, pose) for view, pose in pictures])
        return cls(template_of(*pictures[-1]), colours, is_from_camera)

    def rules_out(self, view: View, pose: Pose) -> bool:
        return self.is_from_camera and not self.has_colours_at(view, pose)

    def has_colours_at(self, view: View, pose: Pose) -> bool:
        """Whether a box has the colours of one of the pictures, in each stripe that has its own."""
        shown = TUNING.sought_colour_gain * stripe_histograms(view, pose)
        found = np.minimum(self.colours, shown).sum(axis=-1)
        wanted = self.colours.sum(axis=-1)
        is_missing = (wanted > TUNING.min_own_colours) & (found < TUNING.sought_share * wanted)
        return not is_missing.any(axis=-1).all()


def _own_colours(view: View, pose: Pose) -> Array:
    left = stripe_histograms(view, pose.at(pose.x - pose.width, pose.y))
    right = stripe_histograms(view, pose.at(pose.x + pose.width, pose.y))
    return np.maximum(stripe_histograms(view, pose) - np.maximum(left, right), 0)
