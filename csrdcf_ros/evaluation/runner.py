"""Runs trackers over sequences on all cores, and keeps each finished run on disk."""

from __future__ import annotations

import functools
import hashlib
import os
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import active_children, get_context
from pathlib import Path
from urllib.parse import quote

import cv2
from tqdm import tqdm

from csrdcf_ros.evaluation.protocols import Protocol, Run
from csrdcf_ros.evaluation.sequence import Sequence
from csrdcf_ros.evaluation.trackers import TrackerSpec
from csrdcf_ros.evaluation.trajectory import Trajectory

Runs = dict[Protocol, Trajectory]
Results = dict[str, dict[str, Runs]]
"""By tracker, then by sequence."""


@functools.cache
def _code_digest() -> str:
    """Changes with the tracker's code, so that a resumed evaluation never mixes two versions."""
    package = Path(__file__).parents[1]
    parts = "kernels", "core", "dcf", "scene", "identity", "verifier", "fusion"
    files = [package / "tracker.py", *(p for part in parts for p in (package / part).rglob("*"))]
    contents = (path.read_bytes() for path in sorted(files) if path.suffix in (".py", ".so"))
    return hashlib.sha256(b"".join(contents)).hexdigest()


def _fingerprint(spec: TrackerSpec, sequence: Sequence) -> str:
    media = sequence.media if isinstance(sequence.media, list) else [sequence.media]
    inputs = (
        spec,
        cv2.__version__ if spec.config is None else _code_digest(),
        [(path.name, path.stat().st_size) for path in media],
        sequence.part,
        [(path.name, path.stat().st_size) for path in spec.models],
    )
    return hashlib.sha256(repr(inputs).encode() + sequence.regions.tobytes()).hexdigest()[:16]


def _run(spec: TrackerSpec, sequence: Sequence, protocols: list[Protocol], out: Path) -> Runs:
    folder = out / "runs" / quote(spec.name, safe="", errors="replace").replace("..", "%2E%2E")
    paths = {each: folder / f"{sequence.name}.{each.name}.csv" for each in protocols}
    fingerprint = _fingerprint(spec, sequence)
    stored = {each: Trajectory.load(paths[each], fingerprint, len(sequence)) for each in protocols}
    pending = {each: Run(spec, sequence, each) for each in protocols if stored[each] is None}
    for index, frame in enumerate(sequence.frames() if pending else ()):
        for run in pending.values():
            run.step(index, frame)
    for each, run in pending.items():
        run.trajectory.save(paths[each], fingerprint)
        stored[each] = Trajectory.load(paths[each], fingerprint, len(sequence))
    return {each: trajectory for each, trajectory in stored.items() if trajectory is not None}


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    cv2.setNumThreads(0)


def run_all(
    specs: list[TrackerSpec],
    sequences: list[Sequence],
    protocols: Callable[[Sequence], list[Protocol]],
    output: Path,
    jobs: int | None = None,
) -> Results:
    """Run every tracker on every sequence, except where `output` holds the result already."""
    results: Results = {spec.name: {} for spec in specs}
    if len(results) < len(specs):
        raise ValueError("two trackers have the same name; rename a parameter file")
    work = [(c, s) for s in sorted(sequences, key=len, reverse=True) for c in specs]
    # One thread for each worker: the cores are shared out by process.
    os.environ.setdefault("OPENCV_FFMPEG_THREADS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    workers = min(jobs or os.cpu_count() or 1, len(work))
    others = set(active_children())
    with (
        ProcessPoolExecutor(workers, get_context("spawn"), _prepare_worker) as pool,
        tqdm(total=sum(len(s) for _, s in work), unit="frame", disable=None) as progress,
    ):
        try:
            futures = {pool.submit(_run, c, s, protocols(s), output): (c, s) for c, s in work}
            for future in as_completed(futures):
                spec, sequence = futures[future]
                results[spec.name][sequence.name] = future.result()
                progress.update(len(sequence))
        except BrokenProcessPool as error:
            raise ValueError("a worker died, perhaps for lack of memory; try --jobs 1") from error
        except BaseException:
            for worker in set(active_children()) - others:
                worker.terminate()
            raise
    return results
