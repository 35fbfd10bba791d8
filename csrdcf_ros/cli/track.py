"""`csrdcf track`: from a recording and one or more boxes to a table, with no ROS."""

from __future__ import annotations

import argparse
import itertools
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from csrdcf_ros.cli.drag import drag_box
from csrdcf_ros.cli.options import (
    add_config_arguments,
    add_verify_argument,
    choose_verifier,
    config_from_arguments,
    parse_box,
    parse_point,
)
from csrdcf_ros.core.config import DEFAULT_MODEL, TrackerConfig
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.init_region import corner_warning
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import TrackState
from csrdcf_ros.core.text import warn
from csrdcf_ros.media.bags.recording import BagSource
from csrdcf_ros.media.bags.side_topics import Role, side_messages, side_topics
from csrdcf_ros.media.drawing import draw_tracks, render
from csrdcf_ros.media.sources.excerpt import Place, excerpt
from csrdcf_ros.media.sources.network import DEFAULT_TIMEOUT
from csrdcf_ros.media.sources.opening import open_source
from csrdcf_ros.media.sources.source import Source, TimedFrame
from csrdcf_ros.media.writers import (
    MotWriter,
    TrackWriter,
    VideoWriter,
    check_outputs,
    check_replaceable,
)
from csrdcf_ros.robot.tracking.parameter_files import load_node_settings
from csrdcf_ros.robot.tracking.replay import Replay
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.tracker import Tracker

_MAX_TARGETS = 256
_MAX_BROKEN_START = 10_000


def _place(text: str) -> Place:
    try:
        return Place.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", help="a video, an image folder, a bag, a stream's address, or a camera")
    add(
        "--box",
        type=parse_box,
        action="append",
        metavar="X,Y,W,H",
        help="a target's box in pixels; give one for each, or none to drag one",
    )
    add(
        "--point",
        type=parse_point,
        action="append",
        default=[],
        metavar="X,Y",
        help="a click on a target, in place of its box; it needs the verifier",
    )
    add(
        "--output",
        type=Path,
        help="the table of boxes; by default tracks.csv, or tracks.txt for MOT",
    )
    add(
        "--format", type=str.lower, choices=("csv", "mot"), default="csv", help="the table's format"
    )
    add("--video", type=Path, help="also write an annotated video")
    add("--topic", default="", help="the image topic, in a bag with several")
    add("--depth-topic", metavar="TOPIC", help="the depth, in a bag with several such topics")
    add("--hints-topic", metavar="TOPIC", help="a detector's boxes, in the same way")
    add("--images-only", action="store_true", help="use nothing of a bag but its images")
    add(
        "--start",
        type=_place,
        metavar="AT",
        help="the frame that the boxes are on: 120 (from 0), 4.5s, 1:30, or a stamp from the log",
    )
    add("--end", type=_place, metavar="AT", help="the last frame, in the same way")
    add(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="give up on a stream that is silent for this long",
    )
    add("--insecure", action="store_true", help="take a stream whose certificate is not trusted")
    add("--force", action="store_true", help="replace the table, whatever that file holds now")
    add_verify_argument(parser)
    add_config_arguments(parser)


def _config(arguments: argparse.Namespace) -> TrackerConfig:
    """Whoever names a preset, or asks for the paper's tracker, gets just that."""
    config = config_from_arguments(arguments)
    wanted = arguments.verify
    if wanted is None and (config.verifier_model or arguments.preset or not config.recovery):
        wanted = bool(config.verifier_model)
    model = config.verifier_model or DEFAULT_MODEL
    config = replace(config, verifier_model=model if choose_verifier(wanted, model) else "")
    return Tracker(config).config


def _replay(arguments: argparse.Namespace, source: Source) -> Replay | None:
    """Give None unless the source is a bag that has more of use than its images."""
    if arguments.images_only or not isinstance(source, BagSource):
        return None
    settings = load_node_settings(arguments.params) if arguments.params else NodeSettings()
    named = {Role.DEPTH: arguments.depth_topic, Role.HINTS: arguments.hints_topic}
    named = {role: topic for role, topic in named.items() if topic}
    topics = side_topics(source, named, with_tf=bool(settings.fixed_frame))
    if not topics:
        return None
    used = ", ".join(topics.values())
    print(f"the bag's {used} are used too; --images-only leaves them out", file=sys.stderr)
    return Replay(side_messages(source, topics), settings)


def _opening(
    timed_frames: Iterator[tuple[int, TimedFrame]],
) -> tuple[list[tuple[int, TimedFrame]], Frame]:
    """The frames up to the first that can be read, and its frame."""
    taken = []
    for index, timed in itertools.islice(timed_frames, _MAX_BROKEN_START):
        taken.append((index, timed))
        if timed.frame:
            if len(taken) > 1:
                warn(f"the first frame is broken and is skipped; the box is put on frame {index}")
            return taken, timed.frame
    raise ValueError(f"no frame is usable: {taken[0][1].fault if taken else 'there is none'}")


def run(arguments: argparse.Namespace) -> None:
    config = _config(arguments)
    is_mot = arguments.format == "mot"
    if (wanted := len(arguments.box or ()) + len(arguments.point)) > _MAX_TARGETS:
        raise ValueError(f"{wanted} boxes are past the limit of {_MAX_TARGETS}")
    output = arguments.output or Path("tracks.txt" if is_mot else "tracks.csv")
    source = open_source(
        arguments.source, arguments.topic, arguments.timeout, not arguments.insecure
    )
    inputs = [
        *source.files,
        arguments.params,
        Path(config.colour_names_file),
        Path(config.ignore_mask),
    ]
    check_outputs(filter(None, (output, arguments.video)), filter(None, inputs))
    if not arguments.force:
        check_replaceable(output, is_named=arguments.output is not None)
    replay = _replay(arguments, source)
    timed_frames = excerpt(source.read(), arguments.start, arguments.end)
    opening, frame = _opening(timed_frames)
    first, start = opening[-1]
    boxes = (arguments.box or []) if wanted else [drag_box(frame)]
    starts = [{"box": box} for box in boxes] + [{"point": point} for point in arguments.point]
    # Before any file is opened: a refused box must not wipe the last results.
    trackers = [Tracker(config) for _ in starts]
    results = [
        each.init(frame, time=start.time, **on) for each, on in zip(trackers, starts, strict=True)
    ]
    if replay:
        replay.start(frame, start.recorded, trackers, results)
    for warning in filter(None, (corner_warning(box, frame.width, frame.height) for box in boxes)):
        warn(warning)
    names = [str(number + 1) * (len(starts) > 1) for number in range(len(starts))]
    levels = Normalisation(config)
    count = 0
    lost = 0
    broken = 0
    with ExitStack() as stack:
        table = stack.enter_context(
            closing((MotWriter if is_mot else TrackWriter)(output, len(starts)))
        )
        video = None
        if arguments.video:
            video = stack.enter_context(closing(VideoWriter(arguments.video, source.rate)))
        total = None if arguments.end else source.length
        progress = tqdm(
            itertools.chain(opening, timed_frames),
            total=total,
            initial=opening[0][0],
            unit="frame",
            disable=None,
        )
        for index, timed in stack.enter_context(progress):
            if timed.frame is None:
                count += 1
                tqdm.write(f"csrdcf: frame {index} is broken: {timed.fault}", sys.stderr)
                table.write(index, timed.time, None)
                broken += 1
                continue
            if index > first and replay:
                results = replay.update(timed.frame, timed.recorded)
            elif index > first:
                results = [tracker.update(timed.frame, time=timed.time) for tracker in trackers]
            if not results:
                continue
            count += 1
            table.write(index, timed.time, results)
            lost += any(result.state == TrackState.LOST for result in results)
            if video:
                video.write(
                    draw_tracks(render(timed.frame, levels), dict(zip(names, results, strict=True)))
                )
    print(f"{count} frames, {lost} lost, {broken} broken; wrote {output}")
