"""CSR-DCF: a correlation-filter tracker with spatial and channel reliability. Imports no ROS."""

from csrdcf_ros.tracking.box import Box
from csrdcf_ros.tracking.config import TrackerConfig
from csrdcf_ros.tracking.result import TrackResult, TrackState
from csrdcf_ros.tracking.tracker import Tracker

__version__ = "0.1.0"
__all__ = ["Box", "TrackResult", "TrackState", "Tracker", "TrackerConfig"]
