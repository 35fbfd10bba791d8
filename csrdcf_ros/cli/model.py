"""`csrdcf model`: fetches the verifier's weights, and builds its graphs."""

from __future__ import annotations

import argparse

from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.verifier.store import prepare


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        nargs="?",
        default=DEFAULT_MODEL,
        help=f"the name {DEFAULT_MODEL}, or a folder with its config.json and model.safetensors",
    )


def run(arguments: argparse.Namespace) -> None:
    folder, is_new = prepare(arguments.model)
    print(f"the model {'is now' if is_new else 'was already'} prepared in {folder}")
