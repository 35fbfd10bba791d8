"""Several starts a sequence, and one trial for each person of a MOT folder."""

from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import TEXT_ENCODINGS, write_boxes, write_images
from scripted import run_scripted

from csrdcf_ros import Box, TrackResult, TrackState
from csrdcf_ros.evaluation import measures
from csrdcf_ros.evaluation.datasets import find_trials
from csrdcf_ros.evaluation.labels.mot_rows import parse_mot
from csrdcf_ros.evaluation.protocols import ONE_PASS
from csrdcf_ros.evaluation.summary import sequence_scores
from csrdcf_ros.evaluation.trackers import TrackerSpec
from csrdcf_ros.media.writers import VideoWriter

CLEAN = "1,7,10.5,20,30,40,1,1,0.5\n2,7,11,21,30,40,1,1,1\n"
ROWS = [[1, 7, 10.5, 20, 30, 40, 1, 1, 0.5], [2, 7, 11, 21, 30, 40, 1, 1, 1]]


def write_frames(folder, count, kind, step=2):
    """Each frame's pixels are `step` times its index."""
    images = [np.full((96, 128, 3), step * n, np.uint8) for n in range(count)]
    if kind != "video":
        return write_images(folder / kind, images)
    with closing(VideoWriter(folder / "video.avi", 30)) as video:
        for image in images:
            video.write(image)


def indices(trial, step=2):
    return [round(frame.mean() / step) for frame in trial.frames()]


@pytest.mark.parametrize("kind", ["img", "video"])
def test_starts_are_spread_and_run_toward_the_farther_end(tmp_path, kind):
    write_frames(tmp_path / "a", 9, kind, 20)
    write_boxes(tmp_path / "a/groundtruth.txt", [(n, 0, 9, 9) for n in range(8)] + [[np.nan] * 4])
    trials = find_trials([tmp_path], 3)
    assert [trial.name for trial in trials] == ["a", "a@3", "a@7"]
    assert [indices(t, 20) for t in trials] == [[*range(9)], [*range(3, 9)], [*range(7, -1, -1)]]
    short = [trial.shortened(3) for trial in trials]
    assert [indices(t, 20) for t in short] == [[0, 1, 2], [3, 4, 5], [7, 6, 5]]
    assert [t.boxes[-1, 0] for t in short] == [2, 5, 5]
    assert trials[2].boxes[:, 0].tolist() == indices(trials[2], 20)
    assert len(find_trials([tmp_path], 100)) == 8
    with pytest.raises(ValueError, match="second sequence named a"):
        find_trials([tmp_path, tmp_path / "a"])


def test_more_starts_of_the_same_sequences_do_not_narrow_the_interval():
    values = np.random.default_rng(0).normal(size=30)
    repeated = measures.bootstrap(values.repeat(5), np.arange(30).repeat(5))
    assert repeated == pytest.approx(measures.bootstrap(values))


def crowd(folder, rows, kind="img1"):
    write_frames(folder / "street", 110, kind)
    write_boxes(folder / "street/gt/gt.txt", rows)
    return find_trials([folder], 3)


@pytest.mark.parametrize("kind", ["img1", "video"])
def test_each_pedestrian_is_a_trial_from_their_first_clear_frame(tmp_path, kind):
    seen = {n: 0.5 if n < 6 else 0.1 if n == 20 else 1 for n in range(1, 41)}
    rows = [(n, 1, n, 10, 20, 70, 1, 1, visible) for n, visible in seen.items()]
    rows += [(n, 2, 90, 10, 20, 70, 1, 3, 1) for n in seen]  # a car
    rows += [(n, 3, 90, 10, 20, 70, 0, 1, 1) for n in seen]  # marked to be ignored
    rows += [(n, 4, 90, 10, 20, 70, 1, 1, 1) for n in range(1, 9)]  # too brief
    (trial,) = crowd(tmp_path, rows, kind)
    assert trial.name == "street-1" and len(indices(trial)) == 95
    assert indices(trial)[0] == pytest.approx(5, abs=kind == "video")
    assert np.flatnonzero(trial.visible).tolist() == [*range(14), *range(15, 35)]

    def result(n):
        state = TrackState.LOST if n in (14, 15) or n > 44 else TrackState.TRACKING
        return TrackResult(Box(n + 6, 10, 20, 70), state, 1, 0)

    scores = sequence_scores(trial, {ONE_PASS: run_scripted(trial, ONE_PASS, result)})
    expected = pytest.approx((33 / 34, 10 / 95, 1 / 94))
    assert (scores["held"], scores["silent_wrong"], scores["false_lost"]) == expected


def test_without_visibility_a_person_is_clear_once_nobody_overlaps_them(tmp_path):
    rows = [(n, 1, 10, 10, 20, 70, 1, 4.5, 5.5, 0) for n in range(1, 50)]
    rows += [(n, 2, 15, 10, 20, 70, 1, 4.5, 5.5, 0) for n in range(1, 8)]
    assert [trial.part[0] for trial in crowd(tmp_path, rows)] == [7]


@pytest.mark.parametrize(
    ("row", "reason"),
    [((111, 1, 0, 0, 20, 70), "frame 111, but there are 110"), ((1, 1, 0, 0, 9, 9), "nobody")],
)
def test_truth_that_gives_no_trial_is_refused(tmp_path, row, reason):
    with pytest.raises(ValueError, match=reason):
        crowd(tmp_path, [row])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", ",\n\n"),
        "Street 7\nFrame,ID,left,top,width,height,conf,class,visibility\n" + CLEAN + "# end",
        "\n".join(CLEAN.split()[::-1]),
    ],
)
def test_a_spelling_of_mot_rows_reads_like_the_clean_one(text):
    assert parse_mot(text).tolist() == ROWS


@pytest.mark.parametrize("encoding", TEXT_ENCODINGS)
def test_mot_rows_are_read_in_any_encoding(tmp_path, encoding):
    (before,) = crowd(tmp_path, [(n, 1, 10, 10, 20, 70) for n in range(1, 111)])
    path = tmp_path / "street/gt/gt.txt"
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert find_trials([tmp_path])[0].regions.tolist() == before.regions.tolist()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1,2,3,4", "line 1: 4 numbers"),
        (CLEAN + "3,7,1,2,3,4", "line 3: 6 numbers, after rows of 9"),
        (CLEAN + "2,7,1,2,3,4,1,1,1", "line 3: id 7 has two boxes in frame 2"),
        ("0,7,1,2,3,4", "frame number from 1"),
        ("1,7,x,2,3,4", "'x'"),
        ("id,frame,x,y,w,h\n1,7,1,2,3,4", "line 1: the header"),
        ("", "no rows"),
    ],
)
def test_an_unclear_mot_row_is_named(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse_mot(text)


@given(st.text('0123456789,,,;.\t \n-eNa#"'))
def test_any_text_is_read_as_mot_rows_or_refused(text):
    try:
        assert parse_mot(text).shape[1] == 9
    except ValueError as error:
        assert str(error)


def test_nano_names_the_models_that_it_needs(tmp_path):
    for folder in (None, tmp_path):
        with pytest.raises(ValueError, match=r"--nano-models.*nanotrack_head_sim\.onnx"):
            TrackerSpec.named("nano", folder)
    for part in ("backbone", "head"):
        (tmp_path / f"nanotrack_{part}_sim.onnx").write_text("no model")
    with pytest.raises(ValueError, match="cannot load the models"):
        TrackerSpec.named("Nano", tmp_path).create()


def test_a_place_in_the_world_is_not_read_as_a_class():
    (row,) = parse_mot("1,3,184,96,35,154,1,12.6,10.6,\n")
    assert row[7] == 1 and np.isnan(row[8])
