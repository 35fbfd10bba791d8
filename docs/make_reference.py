"""Writes the reference pages from the source. `make docs` runs it."""

import argparse
import functools
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import csrdcf_ros
from csrdcf_ros.cli.main import build_parser
from csrdcf_ros.core.config import PRESETS, TrackerConfig
from csrdcf_ros.core.result import Cause
from csrdcf_ros.core.settings import Settings
from csrdcf_ros.identity.confidence.features import Clues, Evidence
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.robot.gimbal.settings import GimbalSettings
from csrdcf_ros.robot.mavlink.settings import MavlinkSettings
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.ros.selector_node import SelectorSettings
from csrdcf_ros.ros.simulator_node import SimulatorSettings
from csrdcf_ros.ros.source_node import SourceSettings
from csrdcf_ros.ros.verifier_node import VerifierSettings
from csrdcf_ros.ros.web_node import WebSettings
from csrdcf_ros.tracker import Inspection

DOCS = Path(__file__).parent
NOTICE = "<!-- Made from the source by `make docs`. Change the source, and run it again. -->"
NODES = {
    "tracker_node": NodeSettings,
    "verifier_node": VerifierSettings,
    "selector_node": SelectorSettings,
    "web_node": WebSettings,
    "source_node": SourceSettings,
    "follower_node": FollowerSettings,
    "gimbal_node": GimbalSettings,
    "mavlink_node": MavlinkSettings,
    "simulator_node": SimulatorSettings,
}
PARAMETERS = """A parameter marked *live* takes effect at once when it is set. You may write 1 for 1.0. A bad value
is refused with the reason, and a misspelt name gets a warning with the nearest right one.

Most users need only these five of `tracker_node`.

| Name | Set it |
|---|---|
| `image_transport` | to `compressed`, for a camera that sends JPEG |
| `real_height` | for a position without a depth camera |
| `fixed_frame` | for a position and a velocity in the world |
| `start_class` | to start on a detector's class |
| `state_directory` | to keep the targets through a restart |

## The tracker

These are the fields of `TrackerConfig`, parameters of `tracker_node`, and options of
`csrdcf track` (`--filter-learning-rate`). They start from the `preset`, which is fixed at start-up.
One that is not live can still be set on the node, and applies to targets started after that. An
empty cell under `paper` or `fast` means the default. The preset `verified` is the default
with a `verifier_model`. A threshold that you leave at its default gives way to one that you set."""  # noqa: E501
API = """Import these from `csrdcf_ros`; that loads no ROS. Bad input raises `ValueError` with the cause.
`Array` is a NumPy array. The fields of `TrackerConfig` are under [parameters](parameters.md#the-tracker)."""  # noqa: E501


def table(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def settings_table(kind: type[Settings], presets: tuple[str, ...] = ()) -> str:
    def shown(value: object) -> str:
        text = "" if value is None else f"`{value!r}`"
        return text.lower() if isinstance(value, bool) else text

    rows = []
    for name, setting in kind.describe().items():
        values = [setting.default, *(PRESETS[preset].get(name) for preset in presets)]
        takes = setting.expected.split(" from ")[-1].removeprefix("one of ")
        rows.append(
            [f"`{name}`", *map(shown, values), takes, setting.help + " *Live.*" * setting.live]
        )
    return table(["Name", "Default", *(f"`{name}`" for name in presets), "Takes", "Meaning"], rows)


def parameters() -> Iterator[str]:
    yield from (PARAMETERS, settings_table(TrackerConfig, ("paper", "fast")))
    for node, settings in NODES.items():
        yield from (f"## {node}", settings_table(settings))


def prose(docstring: str | None) -> str:
    """The entries under `Args:` and `Attributes:` become a list."""
    text = re.sub(r"^(Args|Attributes):\n", "", inspect.cleandoc(docstring or ""), flags=re.M)
    return re.sub(r"^    (\w+): ", r"- `\1`: ", text, flags=re.M)


def members(kind: type) -> Iterator[str]:
    source = inspect.getsource(kind)
    if kind is Cause:
        yield table(["Name", "Value"], [[f"`{each.name}`", each.value] for each in Cause])
    fields = re.findall(r"^    ([a-zA-Z]\w*)(?:: | = \d)(?:.*  # (.*))?", source, re.M)
    if described := [[f"`{name}`", text] for name, text in fields if text]:
        yield table(["Field", "Meaning"], described)
    plain = [
        f"`{name}`" for name, text in fields if not text and f"    {name}: " not in kind.__doc__
    ]
    if plain and kind is not TrackerConfig:
        yield f"Fields: {', '.join(plain)}."
    for name, member in vars(kind).items():
        if isinstance(member, functools.cached_property):
            member = property(member.func)
        function: Any = getattr(member, "fget", getattr(member, "__func__", member))
        if (
            inspect.isfunction(function)
            and f"def {name}(" in source
            and not re.match("_(?!_init)", name)
        ):
            signature = re.sub(
                r"'|\b(self|cls)\b(, )?| -> None$", "", str(inspect.signature(function))
            )
            signature = signature.replace(" -> None", "").replace(
                "()", "" if isinstance(member, property) else "()"
            )
            yield f"**`{kind.__name__ if name == '__init__' else name}{signature}`**"
            yield prose(function.__doc__)


def api() -> Iterator[str]:
    yield API
    ours = csrdcf_ros.Tracker, csrdcf_ros.TrackResult, csrdcf_ros.TrackState, Cause, csrdcf_ros.Box
    legacy = csrdcf_ros.legacy
    opencv = csrdcf_ros.TrackerCSRT, csrdcf_ros.TrackerCSRT_Params, csrdcf_ros.MultiTracker
    for kind in (*ours, TrackerConfig, Inspection, Evidence, Clues, *opencv):
        yield from (f"## {kind.__name__}", prose(kind.__doc__), *members(kind))
    yield from ("## legacy", prose(legacy.__doc__), f"It has `{'`, `'.join(legacy.__all__)}`.")
    yield from (
        "### legacy.TrackerCSRT",
        prose(legacy.TrackerCSRT.__doc__),
        *members(legacy.TrackerCSRT),
    )


def command() -> Iterator[str]:
    yield "`csrdcf --version` prints the release, and `--help` after any command its options."
    (commands,) = build_parser()._subparsers._group_actions
    for name, parser in commands.choices.items():
        own = [a for a in parser._actions if a.dest not in ("help", *TrackerConfig.describe())]
        yield from (
            f"## csrdcf {name}",
            f"{parser.description[0].upper()}{parser.description[1:]}.",
        )
        yield table(["Argument", "Default", "Meaning"], [argument(each) for each in own])
        if len(own) + 1 < len(parser._actions):
            yield "It also takes [the tracker's settings](#the-trackers-settings)."
    flags = [f"`--{name.replace('_', '-')}`" for name in TrackerConfig.describe()]
    yield "## The tracker's settings"
    yield "Each [parameter](parameters.md#the-tracker) is an option, which overrides `--params`."
    yield f"`--no-` turns a switch off, as in `--no-use-scale`. They are {', '.join(flags)}."


def argument(action: argparse.Action) -> list[str]:
    value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
    choices = f" One of {', '.join(action.choices)}." if action.choices else ""
    meaning = f"{action.help[0].upper()}{action.help[1:].replace('%%', '%')}.{choices}"
    flag = [each for each in action.option_strings if not each.startswith("--no-")][-1:]
    default = f"`{action.default}`" if action.default else ""
    return [f"`{' '.join([*flag, value]).strip()}`", default, meaning]


def messages() -> Iterator[str]:
    yield "They are in `csrdcf_ros.msg`, `.srv` and `.action`. [Nodes](nodes.md) has the topics."
    for kind in ("msg", "srv", "action"):
        for path in sorted(DOCS.parent.glob(f"{kind}/*.{kind}")):
            yield from (f"## {path.name}", f"```text\n{path.read_text()}```")


def pages() -> dict[str, str]:
    titles = {
        parameters: "Parameters",
        api: "Python API",
        command: "The command",
        messages: "Messages",
    }
    return {
        f"{make.__name__}.md": "\n\n".join([f"# {title}", NOTICE, *filter(None, make())]) + "\n"
        for make, title in titles.items()
    }


if __name__ == "__main__":
    for name, page in pages().items():
        (DOCS / name).write_text(page)
