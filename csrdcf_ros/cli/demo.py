"""`csrdcf demo`: tracks a generated scene, or a user's video, through real ROS 2 nodes."""

from __future__ import annotations

import argparse
import statistics
from contextlib import closing
from pathlib import Path

import cv2
from tqdm import tqdm

from csrdcf_ros.cli.options import add_verify_argument, choose_verifier, parse_box
from csrdcf_ros.core.box import Box
from csrdcf_ros.core.init_region import check_box
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.core.result import TrackResult, TrackState
from csrdcf_ros.media.demo_scene import demo_scene
from csrdcf_ros.media.drawing import draw_tracks, render
from csrdcf_ros.media.sources.opening import open_source
from csrdcf_ros.media.sources.source import DEFAULT_RATE, Source
from csrdcf_ros.media.writers import VideoWriter, check_outputs
from csrdcf_ros.robot.tracking.frame_buffer import SECOND

_PICTURE_WIDTH = 300
_PICTURE_AT = (0.12, 0.235, 0.31, 0.42)  # parts of the way through the video


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--video", help="your own video, in place of the generated scene")
    parser.add_argument("--box", type=parse_box, metavar="X,Y,W,H", help="the target in that video")
    parser.add_argument(
        "--output", type=Path, default=Path("out"), metavar="DIR", help="the folder for the videos"
    )
    add_verify_argument(parser)


def write_scene(path: Path) -> list[Box | None]:
    truth = []
    with closing(VideoWriter(path, DEFAULT_RATE)) as video:
        for image, box in demo_scene():
            video.write(image)
            truth.append(box)
    return truth


def _annotate(
    source: Source, results: dict[int, TrackResult], video_path: Path, picture: Path
) -> list[TrackResult | None]:
    """Write the video and a strip of four frames, and give each frame's result."""
    ordered: list[TrackResult | None] = []
    strip = []
    levels = Normalisation()
    moments = [round(part * (source.length or 0)) for part in _PICTURE_AT]
    with closing(VideoWriter(video_path, source.rate)) as video:
        for index, timed in enumerate(source.read()):
            ordered.append(result := results.get(round(timed.time * SECOND)))
            if timed.frame is not None:
                image = render(timed.frame, levels)
                shown = {"": result} if result else {}
                if index in moments:
                    zoom = _PICTURE_WIDTH / image.shape[1]
                    size = _PICTURE_WIDTH, max(round(image.shape[0] * zoom), 1)
                    small = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
                    strip.append(draw_tracks(small, shown, zoom))
                video.write(draw_tracks(image, shown))
    if len({image.shape for image in strip}) == 1:
        cv2.imwrite(str(picture), cv2.hconcat(strip))
    return ordered


def run(arguments: argparse.Namespace) -> None:
    try:
        from csrdcf_ros.ros.runtime.demo import track_over_ros
    except ImportError as error:
        raise ValueError(f"the demo needs ROS 2; install the ros extra ({error})") from error
    if bool(arguments.video) != bool(arguments.box):
        raise ValueError("a video and a box go together: VIDEO=clip.mp4 BOX=x,y,width,height")
    video = arguments.output / "demo.mp4"
    picture = arguments.output / "demo.jpg"
    name = arguments.video or str(arguments.output / "scene.mp4")
    truth = [] if arguments.video else write_scene(Path(name))
    box = arguments.box or next(filter(None, truth))
    source = open_source(name)
    check_outputs([video, picture], source.files)
    first = next(source.read(), None)
    if source.length is None or first is None or first.frame is None:
        raise ValueError(f"{name} is not a recording with a readable first frame")
    check_box(box, first.frame.width, first.frame.height)
    verify = choose_verifier(arguments.verify)
    with tqdm(total=source.length, unit="frame", disable=None) as progress:
        stamped = track_over_ros(name, box, progress.update, verify)
    if not stamped:
        raise ValueError("no track arrived; see the nodes' messages above")
    results = _annotate(source, stamped, video, picture)
    lost = sum(result.state == TrackState.LOST for result in stamped.values())
    print(f"tracked {len(stamped)} of {len(results)} frames over DDS; {lost} were LOST")
    if truth:
        pairs = [(r, box) for r, box in zip(results, truth, strict=True) if r and box]
        overlap = statistics.mean(result.box.overlap(box) for result, box in pairs)
        print(f"mean overlap with the truth: {overlap:.3f} (hidden in {truth.count(None)} frames)")
    print(f"wrote {video} and {picture}")
