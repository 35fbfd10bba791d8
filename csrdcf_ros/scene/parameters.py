"""Every tuned number of the scene's analysis.

A `difference` is one less the correlation of two pictures' blocks: 0 if alike, 1 if unrelated.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class SceneTuning:
    # Ego-motion
    unmoved: float = 0.001  # difference; below it, the picture moved by under half a pixel
    min_texture: float = 1e-5  # mean squared slope of a window, for its flow to count
    flow_tolerance: float = 0.6  # pixels of the thumbnail, within which a window agrees
    min_windows: int = 6  # that must agree
    majority: float = 0.5  # of the windows with texture; with fewer, a leap is tried too
    max_change: float = 0.35  # of size and angle together, in one frame; more is a false fit
    min_leap_difference: float = 0.01  # that a leap makes
    min_leap: float = 2.0  # pixels of the thumbnail; the flow follows a smaller step unaided
    clear_peak: float = 0.35  # of the phase correlation, for it to be believed alone
    max_detail: float = 0.03  # contrast; or one bold target would outweigh the background

    # Cuts
    min_cut: float = 0.35  # difference
    sudden: float = 5.0  # times the usual difference, that a cut makes too
    usual_rate: float = 0.2  # step of the usual difference, for each frame
    min_usual: float = 0.02  # added to it, so that any change of a still picture is not sudden
    same_view: float = 0.75  # difference, below which a cut has brought back the target's view

    # Light and colour
    sudden_gain: float = 0.03  # log gain in one frame; the model learns what is slower
    dark: float = 3.0  # level; below it a block is mostly noise
    bright: float = 225.0  # level; above it a block is partly clipped
    min_blocks: int = 16  # between those levels
    gain_agreement: float = 2.0  # the least change, in spreads between the blocks' quartiles
    max_gain: float = 10.0  # either way
    gain_kept: float = 0.997  # of the correction after 1/30 s, so that errors cannot add up
    grey_spread: float = 1.0  # levels by which the channels of a grey picture's blocks differ

    # A change of resolution
    min_resize_correlation: float = 0.6  # below it, the view is taken to keep its height
    crop_margin: float = 0.05  # of correlation, by which an odd crop must beat the usual modes
    min_shared: float = 0.05  # of the picture, that both resolutions must show


SCENE = SceneTuning()
