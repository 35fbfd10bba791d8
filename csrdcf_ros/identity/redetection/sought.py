"""A target that is sought from its pictures. No track leads to it, so its colours must be there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from csrdcf_ros.core.box import Pose
from csrdcf_ros.core.frame import View
from csrdcf_ros.identity.appearance.own_colours import OwnColours
from csrdcf_ros.identity.parameters import TUNING
from csrdcf_ros.identity.redetection.template_search import template_of
from csrdcf_ros.kernels.interface import Array


class Sought(NamedTuple):
    template: Array  # of the last picture
    colours: OwnColours
    is_from_camera: bool  # and not a user's picture, which may have any light and background
    has_fitted_two: bool = False  # two objects matched in one frame; only the user can choose
    searched_at: float = -math.inf  # the time of the last template search

    @classmethod
    def of(cls, pictures: Sequence[tuple[View, Pose]], is_from_camera: bool) -> Sought:
        colours = OwnColours()
        for view, pose in pictures:
            colours = colours.with_view(view, pose)
        return cls(template_of(*pictures[-1]), colours, is_from_camera)

    def rules_out(self, view: View, pose: Pose) -> bool:
        return self.is_from_camera and not self.has_colours_at(view, pose)

    def has_colours_at(self, view: View, pose: Pose) -> bool:
        return self.colours.share_at(view, pose) > TUNING.kept_colours
