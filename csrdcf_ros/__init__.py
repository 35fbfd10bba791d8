"""CSR-DCF: a correlation-filter tracker with spatial and channel reliability. Imports no ROS."""

from csrdcf_ros import legacy
from csrdcf_ros.core.box import Box
from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.result import Cause, TrackResult, TrackState
from csrdcf_ros.legacy import MultiTracker, MultiTracker_create
from csrdcf_ros.opencv_api.csrt import TrackerCSRT, TrackerCSRT_create
from csrdcf_ros.opencv_api.params import TrackerCSRT_Params
from csrdcf_ros.tracker import Tracker

__version__ = "0.1.0"
__all__ = [
    "Box",
    "Cause",
    "MultiTracker",
    "MultiTracker_create",
    "TrackResult",
    "TrackState",
    "Tracker",
    "TrackerCSRT",
    "TrackerCSRT_Params",
    "TrackerCSRT_create",
    "TrackerConfig",
    "legacy",
]
