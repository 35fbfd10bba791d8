"""Lets vot-toolkit drive the tracker over TraX."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from csrdcf_ros.core.config import TrackerConfig
from csrdcf_ros.media.sources.images import read_image
from csrdcf_ros.tracker import Tracker


def serve(config: TrackerConfig) -> None:
    """Answer requests until the client quits."""
    try:
        import trax
    except ImportError as error:
        raise ValueError("TraX needs vot-trax: install csrdcf_ros with its vot extra") from error

    tracker = Tracker(config)
    regions = [trax.Region.RECTANGLE, trax.Region.POLYGON, trax.Region.MASK]
    with trax.Server(regions, [trax.Image.PATH], tracker_name="csrdcf_ros") as server:
        while (request := server.wait()).type != trax.TraxStatus.QUIT:
            frame = read_image(Path(request.image["color"].path()))
            if request.type != trax.TraxStatus.INITIALIZE:
                result = tracker.update(frame)
            elif (region := request.objects[0][0]).type == trax.Region.MASK:
                mask = region.array(with_offset=True)[: frame.height, : frame.width]
                whole = np.zeros((frame.height, frame.width), bool)
                whole[: len(mask), : mask.shape[1]] = mask
                result = tracker.init(frame, mask=whole)
            elif region.type == trax.Region.POLYGON:
                result = tracker.init(frame, list(region))
            else:
                result = tracker.init(frame, region.bounds())
            server.status([(trax.Rectangle.create(*result.box), {"confidence": result.confidence})])
