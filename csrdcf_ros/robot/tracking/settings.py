"""The tracker node's own settings, which share a parameter file with those of `TrackerConfig`."""

from __future__ import annotations

from dataclasses import dataclass

from csrdcf_ros.core import normalisation
from csrdcf_ros.core.frame import MAX_SIDE
from csrdcf_ros.core.settings import Settings, setting
from csrdcf_ros.media.decoding.raw import is_known

MAX_ID_LENGTH = 256
CLASS_CHOICES = "nearest", "central"


def check_id(id: str) -> None:
    if len(id) > MAX_ID_LENGTH:
        raise ValueError(f"the id has {len(id)} characters; the limit is {MAX_ID_LENGTH}")


@dataclass(frozen=True)
class ImageSettings(Settings):
    image_transport: str = setting(
        "raw", "Read `image`, or `image/compressed`.", choices=("raw", "compressed")
    )
    encoding: str = setting(
        "", "The true encoding of raw images, if the driver labels them wrongly.", live=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.encoding and not is_known(self.encoding):
            raise ValueError(
                f"encoding is {self.encoding[:40]!r}; expected one such as bgr8 or nv12"
            )


@dataclass(frozen=True)
class LevelSettings(Settings):
    """For a node that shows 16-bit or float images."""

    black_level: float = normalisation.black_level()
    white_level: float = normalisation.white_level()

    def __post_init__(self) -> None:
        super().__post_init__()
        normalisation.check_levels(self)


@dataclass(frozen=True)
class ViewerSettings(LevelSettings, ImageSettings):
    """What a viewer must share with the tracker."""


@dataclass(frozen=True)
class HintSettings(Settings):
    """How to read a detector's boxes."""

    hint_classes: str = setting(
        "", "The `class_id`s, names or numbers, that count as hints; empty means all.", live=True
    )
    hint_min_score: float = setting(
        0.0, "Detections with a lower score are not used as hints.", (0, 1), live=True
    )
    hint_width: int = setting(
        0,
        "The width of the network input that hints refer to; 0 is the image's.",
        (0, MAX_SIDE),
        live=True,
    )
    hint_height: int = setting(
        0,
        "The height of that input. Set both to 1 for boxes that run from 0 to 1.",
        (0, MAX_SIDE),
        live=True,
    )
    hint_fit: str = setting(
        "stretched",
        "How the image was fitted to that input. `padded` has its bars at the right or bottom.",
        choices=("stretched", "letterboxed", "padded", "cropped"),
        live=True,
    )


@dataclass(frozen=True)
class NodeSettings(HintSettings, ImageSettings):
    autostart: bool = setting(True, "Configure and activate without a lifecycle manager.")
    verify: bool = setting(
        True,
        "Use a `verifier_node` whenever one runs. False overrules `verifier_model`.",
        live=True,
    )
    start_class: str = setting(
        "", "Start on the first detection of this class, with nobody to pick."
    )
    class_choice: str = setting(
        CLASS_CHOICES[0], "Which one to start on, if there are several.", choices=CLASS_CHOICES
    )
    start_picture: str = setting("", "An image file that is cropped to a target to search for.")
    state_directory: str = setting(
        "", "Where the targets and the tuning are kept through a restart; empty keeps nothing."
    )
    fixed_frame: str = setting(
        "", "The tf frame, such as `odom`, in which targets get a position and a velocity."
    )
    default_id: str = setting(
        "target", "The id of a target that is started without one.", live=True
    )
    max_targets: int = setting(
        32, "The most targets that are tracked at once.", (1, 256), live=True
    )
    threads: int = setting(2, "Threads that share the targets.", (1, 64))
    buffer_seconds: float = setting(
        1.5, "Seconds of frames that are kept, so that a box may be for an earlier one.", (0, 60)
    )
    buffer_frames: int = setting(62, "The most frames that are kept.", (1, 4000))
    buffer_megabytes: int = setting(
        512, "The most memory that the kept frames may take.", (1, 16384)
    )
    camera_timeout: float = setting(
        1.0,
        "Seconds without a usable frame, after which all targets are reported LOST.",
        (0.05, 3600),
        live=True,
    )
    detect_frozen: bool = setting(
        True,
        "A picture that stops changing is a caution. Turn it off for a simulator without noise.",
        live=True,
    )
    velocity_smoothing: float = setting(
        0.15, "The velocity's time constant, in seconds.", (0, 10), live=True
    )
    depth_max_age: float = setting(
        0.1,
        "Seconds that depth may be from the image. If this is 0.1 or more, depth up to 0.5 s "
        "away is still used, with a warning.",
        (0, 10),
        live=True,
    )
    depth_transport: str = setting(
        "auto",
        "Read `depth`, or `depth/compressedDepth`.",
        choices=("auto", "raw", "compressedDepth"),
    )
    real_height: float = setting(
        0.0,
        "The target's real height in metres, for a position without depth; 0 is unknown.",
        (0, 1000),
        live=True,
    )
    real_width: float = setting(
        0.0, "The target's real width in metres; 0 is unknown.", (0, 1000), live=True
    )
    publish_tf: bool = setting(False, "Publish a tf frame for each target with a position.")
    rectified: bool = setting(
        False, "The images are rectified, so `camera_info`'s P is used, and no distortion."
    )
    clearance_width: float = setting(
        1.4,
        "The width in metres of the strip ahead whose `clearance` is published.",
        (0.1, 20),
        live=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_id(self.default_id)
        if self.start_class and self.start_picture:
            raise ValueError("start_class and start_picture are both given; expected one of them")
