"""The entry point: parses the command line, and turns errors into messages."""

from __future__ import annotations

import argparse
import logging
import signal
import sys

from csrdcf_ros import __version__
from csrdcf_ros.cli import demo, evaluate, model, options, track, web


def _serve_trax(arguments: argparse.Namespace) -> None:
    from csrdcf_ros.evaluation.trax_server import serve

    serve(options.config_from_arguments(arguments))


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="csrdcf", description="Track an object with CSR-DCF.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, add_arguments, run in (
        ("track", "track a box through a video", track.add_arguments, track.run),
        ("eval", "score trackers on annotated sequences", evaluate.add_arguments, evaluate.run),
        ("demo", "run a source and the tracker as ROS 2 nodes", demo.add_arguments, demo.run),
        ("web", "pick targets in a browser, with ROS 2 nodes", web.add_arguments, web.run),
        ("model", "fetch and prepare the verifier's model", model.add_arguments, model.run),
        ("trax", "be driven by vot-toolkit", options.add_config_arguments, _serve_trax),
    ):
        command = commands.add_parser(name, help=summary, description=summary)
        add_arguments(command)
        command.set_defaults(run=run)
    return parser


def main(argv: list[str] | None = None) -> int:
    logging.basicConfig(format="csrdcf: %(message)s")
    arguments = build_parser().parse_args(options.join_box(sys.argv[1:] if argv is None else argv))
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        arguments.run(arguments)
    except (ValueError, OSError) as error:
        print(f"csrdcf: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("csrdcf: there is too little memory; free some, and try again", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("csrdcf: interrupted; the results so far are saved", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0
