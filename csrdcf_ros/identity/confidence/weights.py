"""The weights of the two scores.

`IDENTITY` is fitted; see `benchmarks/calibrate.py`. `VISIBILITY` is set by hand: labels tell
whether a box is on the target, and not whether the filter's object is visible.
"""

from csrdcf_ros.identity.confidence.features import Clues, Evidence

VISIBILITY = Evidence(
    bias=-0.15,
    sidelobe_ratio=1.8,
    first_similarity=3.4,
    contrast=0.8,
    relative_response=1.0,
    relative_contrast=1.5,
    first_similarity_fall=3.5,
    response_fall=1.5,
)
IDENTITY = Clues(
    bias=-3.99,
    sight=0.08,
    contrast=1.18,
    forward=5.63,
    backward=3.38,
    first_looks=0.18,
    usual_looks=0.52,
    rival_looks=0.83,
    inside=4.71,
    nearness=1.94,
    stayed=1.6,
)
