"""What a node prints for `--help`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

from csrdcf_ros.core.settings import Settings


def node_help(program: str, summary: str, settings: Iterable[type[Settings]]) -> str:
    lines = [
        f"usage: {program} [--ros-args [-p NAME:=VALUE] [-r TOPIC:=OTHER] [--params-file FILE]]",
        "",
        summary.strip().replace("`", ""),
        "docs/nodes.md lists its topics and services.",
        "",
        "parameters:",
    ]
    for kind in settings:
        for name, setting in kind.describe().items():
            default = (
                str(setting.default).lower()
                if type(setting.default) is bool
                else repr(setting.default)
            )
            lines.append(f"  {name}: {default}")
            text = f"{setting.help} Takes {setting.expected}.".replace("`", "")
            lines += textwrap.wrap(text, 100, initial_indent=" " * 6, subsequent_indent=" " * 6)
    return "\n".join(lines)
