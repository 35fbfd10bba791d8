"""Every setting of the tracker, and the presets."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

from csrdcf_ros.core import normalisation
from csrdcf_ros.core.settings import Setting, Settings, setting
from csrdcf_ros.kernels.interface import GRIDS

_RATE = (0.0, 1.0)
DEFAULT_MODEL = "facebook/sam2.1-hiera-tiny"


class Thresholds(NamedTuple):
    lost: float
    uncertain: float
    found: float


_USUAL = Thresholds(lost=0.35, uncertain=0.7, found=0.8)


@dataclass(frozen=True)
class TrackerConfig(Settings):
    """The tracker's settings, as a frozen dataclass. The defaults are the `default` preset."""

    backend: str = setting(
        "auto",
        "The inner loops: compiled C++, NumPy, or the first of those that is there.",
        choices=("auto", "compiled", "numpy"),
    )

    # The search region and its features
    grid_size: int = setting(32, "Cells along the side of the search region.", choices=GRIDS)
    padding: float = setting(
        3.0, "The search region's margin, in units of sqrt(w·h) of the box.", (0.5, 8)
    )
    region_stretch: float = setting(
        0.5, "The search region's shape: 0 is square, and 1 that of the padded box.", _RATE
    )
    window_power: float = setting(
        1.0, "The exponent of the Hann window; a lower one damps far peaks less.", (0, 2)
    )
    use_hog: bool = setting(True, "Use 18 gradient orientations.")
    use_grey: bool = setting(True, "Use brightness.")
    use_colour_names: bool = setting(True, "Use 10 colour names, in colour video.")
    use_grey_bands: bool = setting(False, "Use 10 bands of brightness, in grey video.")
    colour_names_file: str = setting(
        "", "A `.npy` or `.mat` table of colour names, in place of ours."
    )

    # The filter
    filter_learning_rate: float = setting(0.03, "How fast the filter adapts.", _RATE, live=True)
    response_sigma: float = setting(1.0, "The ideal response's width, in cells.", (0.3, 4))
    regularisation: float = setting(
        0.01, "The filter's regularisation, the paper's lambda.", (1e-6, 100)
    )
    admm_iterations: int = setting(
        2, "ADMM iterations for each update; 0 masks the closed-form filter.", (0, 100)
    )
    admm_penalty: float = setting(1.0, "ADMM's first penalty, the paper's mu.", (1e-3, 1000))
    admm_penalty_growth: float = setting(
        3.0, "The factor by which that penalty grows, the paper's beta.", (1, 100)
    )
    admm_penalty_limit: float = setting(20.0, "The largest ADMM penalty.", (1e-3, 1e6))
    admm_warm_start: bool = setting(
        True, "Start ADMM from the last filter, and not from the closed form."
    )

    # Spatial and channel reliability
    mask: str = setting(
        "segmentation", "Where the filter may be non-zero.", choices=("segmentation", "box", "none")
    )
    clip_mask: bool = setting(False, "Keep the segmentation within the box.")
    mrf_iterations: int = setting(4, "Rounds of smoothing the segmentation.", (0, 50))
    background_size: float = setting(
        3.0, "The side of the area that gives the background's colours, in boxes.", (1.2, 4)
    )
    histogram_learning_rate: float = setting(0.04, "How fast the colours adapt.", _RATE, live=True)
    use_channel_weights: bool = setting(True, "Weight the channels by their reliability.")
    channel_weight_learning_rate: float = setting(
        0.02, "How fast the channel weights adapt.", _RATE, live=True
    )
    colour_weight: float = setting(
        1.5, "How strongly the target's colours weight the response; 0 turns that off.", (0, 4)
    )
    motion_prediction: float = setting(
        0.5, "The share of the target's last step by which the search moves ahead.", _RATE
    )
    motion_prior: float = setting(0.0, "How much nearer peaks are preferred.", (0, 10))

    # Size and shape
    use_scale: bool = setting(True, "Follow the size.")
    use_aspect_ratio: bool = setting(True, "Follow the aspect ratio too.")
    use_rotation: bool = setting(True, "Follow rotation in the image plane. Boxes stay upright.")
    tighten_box: bool = setting(True, "Trim a loosely drawn box onto the object, over time.")
    scale_count: int = setting(
        11, "The number of sizes that the scale filter compares; it is odd.", (3, 63)
    )
    scale_step: float = setting(1.055, "The ratio between two neighbouring sizes.", (1.005, 1.2))
    scale_sigma: float = setting(
        1.0, "The width of the scale filter's ideal response, in scale steps.", (0.3, 8)
    )
    scale_sample_area: int = setting(1024, "Pixels in a sample of one size.", (64, 4096))
    scale_learning_rate: float = setting(
        0.025, "How fast the scale filter adapts.", _RATE, live=True
    )

    # The camera
    use_scene: bool = setting(True, "Allow for the camera's own motion, and for changes of light.")
    ignore_mask: str = setting(
        "", "An image file of the frame's size, whose non-zero pixels never count."
    )

    # Loss and recovery
    recovery: bool = setting(True, "Stop learning when the target is lost, and search for it.")
    search_tiles: int = setting(
        6, "Search regions scanned in a frame while LOST.", (1, 256), live=True
    )
    uncertain_threshold: float = setting(
        _USUAL.uncertain, "UNCERTAIN below this confidence.", _RATE, live=True
    )
    lost_threshold: float = setting(_USUAL.lost, "LOST below this confidence.", _RATE, live=True)
    found_threshold: float = setting(
        _USUAL.found, "TRACKING again above this confidence.", _RATE, live=True
    )
    state_frames: int = setting(
        2, "Frames in a row that it takes to enter or leave the state LOST.", (1, 100), live=True
    )
    end_after_lost_frames: int = setting(
        0, "End a track that is LOST for this many frames; 0 never does.", (0, 1e9), live=True
    )

    update_period: int = setting(
        2,
        "Frames between two updates of the model, while tracking is steady.",
        (1, 8),
        live=True,
    )

    # 16-bit and float images
    black_level: float = normalisation.black_level()
    white_level: float = normalisation.white_level()

    correct_bias: bool = setting(
        True,
        "Keep a still box from creeping, by subtracting the filter's offset on its first frame.",
    )

    # The verifier
    verifier_model: str = setting(
        "", "The verifier's model, by its Hugging Face name or a folder; empty means no verifier."
    )
    verifier_period: float = setting(
        0.1,
        "The least seconds between two crops for the verifier, with `verifier_wait`. A crop also "
        "waits for the answer to the last.",
        (0.01, 2),
        live=True,
    )
    verifier_delay: float = setting(
        0.1,
        "Seconds after its frame at which the verifier's answer is used, with `verifier_wait`.",
        (0, 2),
        live=True,
    )
    verifier_full_delay: float = setting(
        0.3, "The least such delay for a crop of the full size.", (0, 2), live=True
    )
    verifier_wait: bool = setting(
        True, "Wait for the verifier's answers, so that runs repeat. The node never does."
    )
    verifier_max_rate: float = setting(
        15.0, "The most crops a second of one target, without `verifier_wait`.", (0.5, 60)
    )
    verifier_threads: int = setting(
        0, "Threads for the verifier's model; 0 takes all cores but one.", (0, 256)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        normalisation.check_levels(self)
        if self.scale_count % 2 == 0:
            raise ValueError(f"scale_count is {self.scale_count}; expected an odd number")
        if not (self.use_hog or self.use_grey or self.use_colour_names):
            raise ValueError(
                "use_hog, use_grey and use_colour_names are all off; expected a feature"
            )
        if list(self.thresholds) != sorted(self.thresholds):
            raise ValueError(
                "expected lost_threshold <= uncertain_threshold <= found_threshold, not "
                f"{self.lost_threshold:g}, {self.uncertain_threshold:g}, {self.found_threshold:g}"
            )

    @functools.cached_property
    def thresholds(self) -> Thresholds:
        """The three in use. One that is at its default gives way to one that is not."""
        given = Thresholds(self.lost_threshold, self.uncertain_threshold, self.found_threshold)
        changed = {place: value for place, value in enumerate(given) if value != _USUAL[place]}
        values = []
        for place, value in enumerate(given):
            least = max((each for at, each in changed.items() if at < place), default=0.0)
            most = min((each for at, each in changed.items() if at > place), default=1.0)
            values.append(changed.get(place, min(max(value, least), most)))
        return Thresholds(*values)

    @classmethod
    def preset(cls, name: str, **changes: Any) -> TrackerConfig:
        """The `default`, `paper`, `fast` or `verified` tracker, with any settings changed."""
        return cls(**(PRESETS[PRESET.checked("preset", name)] | changes))


PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {
        "grid_size": 50,
        "padding": 3.0,
        "region_stretch": 0.0,
        "filter_learning_rate": 0.02,
        "response_sigma": 1.0,
        "admm_iterations": 4,
        "admm_penalty": 5.0,
        "admm_warm_start": False,
        "mrf_iterations": 10,
        "background_size": 2.0,
        "colour_weight": 0.0,
        "motion_prediction": 0.0,
        "use_aspect_ratio": False,
        "scale_count": 33,
        "scale_step": 1.02,
        "scale_sigma": 1.436,
        "scale_sample_area": 512,
        "use_rotation": False,
        "tighten_box": False,
        "use_scene": False,
        "recovery": False,
        "update_period": 1,
        "correct_bias": False,
    },
    "fast": {
        "grid_size": 24,
        "padding": 2.5,
        "use_aspect_ratio": False,
        "use_rotation": False,
        "tighten_box": False,
        "scale_sample_area": 400,
        "admm_iterations": 1,
        "update_period": 5,
    },
    "verified": {"verifier_model": DEFAULT_MODEL},
}
PRESET = Setting(
    "default", "The values that the other settings start from.", None, tuple(PRESETS), False
)
