"""The scorer's weights. `benchmarks/calibrate.py` writes this file."""

from csrdcf_ros.identity.confidence.features import Clues, Weights

FITTED = Weights(
    visible_bias=1.44,
    visible_slope=1.24,
    identity=Clues(
        bias=-3.85,
        sight=0.09,
        contrast=1.19,
        forward=5.53,
        backward=3.23,
        first_looks=0.2,
        usual_looks=0.51,
        rival_looks=0.82,
        inside=4.63,
        nearness=2.01,
        stayed=1.49,
    ),
)
