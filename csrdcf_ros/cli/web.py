"""`csrdcf web`: loops a generated scene, or a user's video, through real nodes, for a browser."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from csrdcf_ros.cli.demo import write_scene
from csrdcf_ros.cli.options import add_verify_argument, choose_verifier
from csrdcf_ros.media.sources.opening import open_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--video", help="your own video, in place of the generated scene")
    parser.add_argument(
        "--port", type=int, default=8080, help="the page's port; 0 takes a free one"
    )
    add_verify_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    try:
        from csrdcf_ros.ros.runtime.demo import serve_page
    except ImportError as error:
        raise ValueError(f"the page needs ROS 2; install the ros extra ({error})") from error
    verify = choose_verifier(arguments.verify)
    with tempfile.TemporaryDirectory() as folder:
        video = arguments.video or str(Path(folder) / "scene.mp4")
        if not arguments.video:
            write_scene(Path(video))
        open_source(video)
        serve_page(video, arguments.port, verify)
