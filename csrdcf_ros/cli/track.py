"""`csrdcf track`: from a video and a box to a CSV file, with no ROS."""

from __future__ import annotations

import argparse
import itertools
import sys
from contextlib import ExitStack, closing
from pathlib import Path

from tqdm import tqdm

from csrdcf_ros.cli.drag import drag_box
from csrdcf_ros.cli.options import add_config_arguments, config_from_arguments, parse_box
from csrdcf_ros.core.levels import Levels
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.media.drawing import draw_tracks, render
from csrdcf_ros.media.sources import open_source
from csrdcf_ros.media.writers import TrackWriter, VideoWriter, check_outputs
from csrdcf_ros.tracker import Tracker


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", help="a video, an image folder, a bag, or a camera such as 0")
    parser.add_argument("--box", type=parse_box, metavar="X,Y,W,H", help="without it, drag one")
    parser.add_argument("--output", type=Path, default=Path("tracks.csv"), help="the CSV file")
    parser.add_argument("--video", type=Path, help="also write an annotated video")
    parser.add_argument("--topic", default="", help="the image topic, in a bag with several")
    add_config_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    tracker = Tracker(config_from_arguments(arguments))
    source = open_source(arguments.source, arguments.topic)
    inputs = [*source.files, arguments.params, Path(tracker.config.colour_names_file)]
    check_outputs(filter(None, (arguments.output, arguments.video)), filter(None, inputs))
    shots = source.read()
    first = next(shots, None)
    if first is None or first.frame is None:
        raise ValueError(
            f"the first frame is unusable: {first.fault if first else 'there is none'}"
        )
    # Before any file is opened: a refused box must not wipe the last results.
    started = tracker.init(first.frame, arguments.box or drag_box(first.frame), time=first.time)
    levels, lost, broken = Levels(), 0, 0
    with ExitStack() as stack:
        table = stack.enter_context(closing(TrackWriter(arguments.output)))
        video = None
        if arguments.video:
            video = stack.enter_context(closing(VideoWriter(arguments.video, source.rate)))
        progress = tqdm(
            itertools.chain([first], shots), total=source.length, unit="frame", disable=None
        )
        for index, shot in enumerate(stack.enter_context(progress)):
            if shot.frame is None:
                tqdm.write(f"csrdcf: frame {index} is broken: {shot.fault}", sys.stderr)
                table.write(index, shot.time, None)
                broken += 1
                continue
            result = tracker.update(shot.frame, time=shot.time) if index else started
            table.write(index, shot.time, result)
            lost += result.state == TrackState.LOST
            if video:
                video.write(draw_tracks(render(shot.frame, levels), {"": result}))
    print(f"{index + 1} frames, {lost} lost, {broken} broken; wrote {arguments.output}")
