"""Follows a simulated target under random faults. It fails if the robot is ever unsafe."""

import argparse
from concurrent.futures import ProcessPoolExecutor

from common import show
from episodes import SETTINGS, Episode, outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    episodes = [Episode.seeded(seed) for seed in range(options.episodes)]
    with ProcessPoolExecutor(options.jobs) as pool:
        outcomes = dict(zip(episodes, pool.map(outcome, episodes), strict=True))
    half = SETTINGS.distance / 2
    groups = {
        "no fault": [o for e, o in outcomes.items() if e.is_faultless],
        "faults": [o for e, o in outcomes.items() if not (e.is_faultless or e.walk_up)],
        "the target walks up": [o for e, o in outcomes.items() if e.walk_up],
    }
    show(
        f"The set distance is {SETTINGS.distance} m",
        ["episodes with", "count", "within half of it", "nearest advance", "following at the end"],
        [
            [
                name,
                len(group),
                sum(each.nearest < half for each in group),
                min(each.nearest_advance for each in group),
                sum(each.follows for each in group),
            ]
            for name, group in groups.items()
            if group
        ],
    )
    failed = [
        episode
        for episode, each in outcomes.items()
        if each.nearest_advance < half or (episode.is_faultless and not each.follows)
    ]
    print(*(f"failed: {episode}" for episode in failed), sep="\n")
    return int(bool(failed))


if __name__ == "__main__":
    raise SystemExit(main())
