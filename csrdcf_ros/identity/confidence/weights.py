"""The scorer's weights. `benchmarks/calibrate.py` writes this file."""

from csrdcf_ros.identity.confidence.features import Clues, Weights

FITTED = Weights(
    visible_bias=1.39,
    visible_slope=1.22,
    identity=Clues(
        bias=-3.87,
        sight=0.09,
        contrast=1.18,
        forward=5.56,
        backward=3.24,
        first_looks=0.2,
        usual_looks=0.5,
        rival_looks=0.82,
        inside=4.67,
        nearness=2.01,
        stayed=1.47,
    ),
)
