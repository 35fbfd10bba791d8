"""OpenCV's `TrackerCSRT_Params`, and the settings that they stand for."""

from __future__ import annotations

import dataclasses
import functools
import math
from typing import Any

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.core.text import warn


@dataclasses.dataclass(slots=True)
class TrackerCSRT_Params:
    """OpenCV's fields and defaults. One that you leave alone keeps the value of `default`."""

    use_hog: bool = True
    use_color_names: bool = True
    use_gray: bool = True
    use_rgb: bool = False
    use_channel_weights: bool = True
    use_segmentation: bool = True
    window_function: str = "hann"
    kaiser_alpha: float = 3.75
    cheb_attenuation: float = 45.0
    template_size: float = 200.0
    gsl_sigma: float = 1.0
    hog_orientations: float = 9.0
    hog_clip: float = 0.2
    padding: float = 3.0
    filter_lr: float = 0.02
    weights_lr: float = 0.02
    num_hog_channels_used: int = 18
    admm_iterations: int = 4
    histogram_bins: int = 16
    histogram_lr: float = 0.04
    background_ratio: int = 2
    number_of_scales: int = 33
    scale_sigma_factor: float = 0.25
    scale_model_max_area: float = 512.0
    scale_lr: float = 0.025
    scale_step: float = 1.02
    psr_threshold: float = 0.035


_OUR_NAMES = {
    "use_hog": "use_hog",
    "use_color_names": "use_colour_names",
    "use_gray": "use_grey",
    "use_channel_weights": "use_channel_weights",
    "use_segmentation": "mask",
    "gsl_sigma": "response_sigma",
    "padding": "padding",
    "filter_lr": "filter_learning_rate",
    "weights_lr": "channel_weight_learning_rate",
    "admm_iterations": "admm_iterations",
    "histogram_lr": "histogram_learning_rate",
    "background_ratio": "background_size",
    "number_of_scales": "scale_count",
    "scale_model_max_area": "scale_sample_area",
    "scale_lr": "scale_learning_rate",
    "scale_step": "scale_step",
}
_NEAREST = {"psr_threshold": "lost_threshold", "template_size": "grid_size"}


@functools.lru_cache(maxsize=256)
def _warn_once(text: str) -> None:
    """A program may make a tracker for each of many targets."""
    warn(text)


def _changes(name: str, value: Any) -> dict[str, Any]:
    if name not in _OUR_NAMES:
        advice = f"; see {_NEAREST[name]} of TrackerConfig" if name in _NEAREST else ""
        raise ValueError(f"this tracker has no such setting{advice}")
    ours = _OUR_NAMES[name]
    if name == "use_segmentation":
        return {ours: "segmentation" if value else "box"}
    if name == "number_of_scales":  # OpenCV makes it odd too
        return {ours: int(value) | 1} if value > 1 else {"use_scale": False}
    kind = type(TrackerConfig.describe()[ours].default)
    return {ours: float(f"{value:.6g}") if kind is float else kind(value)}


def config_from(parameters: Any) -> TrackerConfig:
    """From our parameter object or OpenCV's. A value that we cannot honour gets one warning."""
    config = TrackerConfig()
    for name, usual in dataclasses.asdict(TrackerCSRT_Params()).items():
        if not hasattr(parameters, name):
            raise ValueError(
                f"the parameters are a {type(parameters).__name__}; expected a TrackerCSRT_Params, "
                "a TrackerConfig or a preset's name"
            )
        value = getattr(parameters, name)
        try:
            # OpenCV keeps them in single precision.
            if value != usual and not (
                type(usual) is float and math.isclose(value, usual, rel_tol=1e-6)
            ):
                config = dataclasses.replace(config, **_changes(name, value))
        except (ValueError, TypeError, OverflowError) as error:
            _warn_once(f"the CSRT parameter {name} is ignored: {error}")
    return config
