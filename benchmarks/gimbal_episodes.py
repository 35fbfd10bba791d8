"""A drone's gimbal in seeded episodes, with bad attitude and links, zoom, turns and a pilot."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

from common import show  # isort: split

from flight import ENDINGS, episode

MAX_SWING = 3.0  # degrees
MAX_OVERRUN = 1.0  # seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.episodes)
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(episode, seeds))
    rows = []
    for ending in ENDINGS:
        own = [each for each in outcomes if each.ending == ending]
        steered = sum(each.has_steered for each in own)
        swing = max(each.swing for each in own)
        overrun = max(each.overrun for each in own)
        rows.append([ending, len(own), steered, swing, overrun])
    head = ["ending", "episodes", "steered", "largest swing, degrees", "longest overrun, s"]
    show("A gimbal under faults", head, rows)
    status = 0
    for seed, each in zip(seeds, outcomes, strict=True):
        if each.swing > MAX_SWING or each.overrun > MAX_OVERRUN or not each.is_released:
            print(f"seed {seed} fails: {each}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
