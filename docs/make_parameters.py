"""Prints docs/parameters.md from the settings: `python docs/make_parameters.py`."""

from csrdcf_ros.core.config import PRESETS, TrackerConfig
from csrdcf_ros.core.settings import Settings
from csrdcf_ros.robot.follower.settings import FollowerSettings
from csrdcf_ros.robot.tracking.settings import NodeSettings
from csrdcf_ros.ros.selector_node import SelectorSettings
from csrdcf_ros.ros.simulator_node import SimulatorSettings
from csrdcf_ros.ros.source_node import SourceSettings
from csrdcf_ros.ros.verifier_node import VerifierSettings
from csrdcf_ros.ros.web_node import WebSettings

INTRODUCTION = """# Parameters

<!-- Made by make_parameters.py. Change the settings in the code, and run it again. -->

A parameter marked *live* takes effect at once when it is set. A whole number does for a decimal
one. A bad value is refused with the reason, and a misspelt name gets a warning with the nearest
right one.

## The tracker

These are the fields of `TrackerConfig`, parameters of `tracker_node`, and options of
`csrdcf track` (`--filter-learning-rate`). They start from the `preset`, which is fixed at start-up.
One that is not live can still be set on the node, and applies to targets started after that. An
empty cell under `paper` or `fast` means the default. The preset `verified` is the default
with a `verifier_model`."""


def shown(value: object) -> str:
    return "" if value is None else f"`{value!r}`".replace("True", "true").replace("False", "false")


def table(kind: type[Settings], presets: tuple[str, ...] = ()) -> str:
    rows = [["Name", "Default", *(f"`{name}`" for name in presets), "Takes", "Meaning"]]
    rows.append(["---"] * len(rows[0]))
    for name, setting in kind.describe().items():
        values = [setting.default, *(PRESETS[preset].get(name) for preset in presets)]
        takes = setting.expected.split(" from ")[-1].removeprefix("one of ")
        rows.append(
            [f"`{name}`", *map(shown, values), takes, setting.help + " *Live.*" * setting.live]
        )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


print(INTRODUCTION, table(TrackerConfig, ("paper", "fast")), sep="\n\n")
for node, settings in {
    "tracker_node": NodeSettings,
    "verifier_node": VerifierSettings,
    "selector_node": SelectorSettings,
    "web_node": WebSettings,
    "source_node": SourceSettings,
    "follower_node": FollowerSettings,
    "simulator_node": SimulatorSettings,
}.items():
    print(f"\n## {node}\n\n{table(settings)}")
