"""The weights of the two logistic regressions.

`IDENTITY` is fitted; see `benchmarks/calibrate.py`. `VISIBILITY` is set by hand: labels tell
whether a box is on the target, and not whether the filter's object is visible.
"""

from csrdcf_ros.identity.confidence.features import Clues, Evidence

VISIBILITY = Evidence(-0.15, 1.8, 0.0, 0.0, 3.4, 0.8, 1.0, 1.5, 3.5, 0.0, 1.5)
IDENTITY = Clues(-3.99, 0.08, 0.0, 1.18, 5.63, 3.38, 0.18, 0.52, 0.83, 0.0, 4.71, 1.94, 1.6, 0.0)
