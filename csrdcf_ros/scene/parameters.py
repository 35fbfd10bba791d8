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
    min_detail: float = 0.01  # contrast; less is noise
    plain_share: float = 0.05  # of the picture; with less detail, as in the sky, no motion shows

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

    # A change of the whole picture. A match is a correlation of the edges, less chance.
    min_sudden_levels: float = 8.0  # change of the blocks, from which one is looked for
    sudden_levels: float = 3.0  # times their usual change, that it makes too
    weak_edge: float = 0.3  # of the mean squared slope; a weaker edge counts for less
    min_match_side: int = 10  # pixels of the thumbnail
    chance_match: float = 9.0  # the best correlation of unrelated views, times the root of pixels
    min_match: float = 0.25  # below it, the picture is another scene
    clear_match: float = 0.55  # from it, a plain motion needs no further search
    plain_margin: float = 0.1  # by which anything else must beat a plain motion
    mode_margin: float = 0.03  # by which an odd zoom or roll must beat a camera's usual modes
    min_colour_pairs: int = 100  # pixels that both pictures show, to fit a colour map
    min_recolouring: float = 0.7  # of the picture's spread; the model follows a smaller error
    max_colour_error: float = 0.4  # of that error and of the spread, that a colour map may leave

    # No signal
    flat_share: float = 0.8  # of the blocks; the others may hold a message
    flat_levels: float = 2.0  # by which those differ
    block_noise: float = 0.25  # of the pixels' deviation, by which noise makes them differ too
    max_flat_seconds: float = 0.9  # after which a flat picture that is not blank counts as a cut
    blank_levels: float = 12.0  # between the darkest and the brightest pixel

    # Overlays
    first_mark_interval: float = 0.16  # seconds between two looks, after the box is drawn
    mark_interval: float = 0.4  # the same later, when the model learns a mark only slowly
    max_mark_age: float = 2.0  # seconds for which one view of the place is compared with
    mark_level: int = 225  # of the brightest channel
    mark_contrast: int = 50  # levels above what lies on both sides
    mark_noise: int = 4  # levels by which a mark may change; with more, real lines pass for marks
    mark_change: int = 20  # levels by which the picture changes on both sides
    min_mark: int = 20  # points of one mark with such a change beside them


SCENE = SceneTuning()
