"""Each benchmark's folders, as they are distributed."""

from contextlib import closing

import numpy as np
import pytest
from planted import write_boxes, write_images

from csrdcf_ros.evaluation.datasets import find_sequences
from csrdcf_ros.media.writers import VideoWriter

BOXES = [(1, 2, 6, 7)] * 3


def frames(folder, count=3, pattern="{:04}.png"):
    """Each frame's pixels are its number."""
    return write_images(
        folder, [np.full((16, 16), n % 256, np.uint8) for n in range(1, count + 1)], pattern
    )


def numbers(sequence):
    return [int(frame[0, 0]) for frame in sequence.frames()]


def test_otb(tmp_path):
    for name, count in (("David", 302), ("Human4", 3), ("Jogging", 3), ("Diving", 5)):
        frames(tmp_path / name / "img", count)
    for name in ("David/@", "Diving/@", "Human4/@.2", "Jogging/@.1", "Jogging/@.2"):
        write_boxes(tmp_path / (name.replace("@", "groundtruth_rect") + ".txt"), BOXES)
    write_boxes(tmp_path / "Human4/groundtruth_rect.1.txt", [])
    (tmp_path / "David/attrs.txt").write_text("IV, SV\n")
    found = {sequence.name: sequence for sequence in find_sequences(tmp_path)}
    assert list(found) == ["David", "Diving", "Human4.2", "Jogging.1", "Jogging.2"]
    assert (numbers(found["David"]), numbers(found["Diving"])) == ([44, 45, 46], [1, 2, 3])
    assert list(found["David"].attributes) == ["IV", "SV"]


def test_vot(tmp_path):
    frames(tmp_path / "sequences/ball/color")
    write_boxes(tmp_path / "sequences/ball/groundtruth.txt", [(5, 0, 9, 5, 5, 9, 0, 5)] * 3)
    (tmp_path / "sequences/ball/occlusion.tag").write_text("0\n1\n")
    (tmp_path / "sequences/list.txt").write_text("ball\n")
    (sequence,) = find_sequences(tmp_path)
    assert sequence.regions.shape == (3, 8) and numbers(sequence) == [1, 2, 3]
    assert sequence.attributes["occlusion"].tolist() == [False, True, False]


def test_uav123(tmp_path):
    frames(tmp_path / "data_seq/UAV123/bird1", 8)
    write_boxes(tmp_path / "anno/UAV123/bird1_2.txt", [*BOXES[:2], [np.nan] * 4])
    write_boxes(tmp_path / "anno/UAV123/att/bird1_2.txt", [[1, 0, 0, 1, *[0] * 8]])
    entry = r"struct('name','bird1_2','path','.\data_seq\{}\bird1\',"
    entry += "'startFrame',{},'endFrame',{},'nz',6),..."
    (tmp_path / "configSeqs.m").write_text(
        entry.format("UAV123", 5, 7) + entry.format("UAV123_10fps", 2, 3)
    )
    (sequence,) = find_sequences(tmp_path)
    assert numbers(sequence) == [5, 6, 7] and sequence.visible.tolist() == [True, True, False]
    assert list(sequence.attributes) == ["scale variation", "fast motion"]


def test_lasot(tmp_path):
    folder = frames(tmp_path / "cat/cat-1/img").parent
    write_boxes(folder / "groundtruth.txt", BOXES)
    (folder / "full_occlusion.txt").write_text("0,1,0")
    (folder / "out_of_view.txt").write_text("0,0,1")
    (folder / "nlp.txt").write_text("a cat")
    (sequence,) = find_sequences(tmp_path)
    assert (sequence.name, sequence.visible.tolist()) == ("cat-1", [True, False, False])
    (folder / "out_of_view.txt").write_text("")
    with pytest.raises(ValueError, match="0 flags, but there are 3 rows"):
        find_sequences(tmp_path)


def test_got10k(tmp_path):
    folder = frames(tmp_path / "val/GOT-10k_Val_000001")
    write_boxes(folder / "groundtruth.txt", BOXES)
    for name, flags in (
        ("absence", "0\n1\n0\n"),
        ("cover", "8\n0\n8\n"),
        ("cut_by_image", "0\n0\n1\n"),
    ):
        (folder / f"{name}.label").write_text(flags)
    (sequence,) = find_sequences(tmp_path)
    assert (sequence.visible.tolist(), list(sequence.attributes)) == (
        [True, False, True],
        ["cut_by_image"],
    )


@pytest.mark.parametrize("rows", [2, 4])
def test_counts_that_differ_are_both_named(tmp_path, rows):
    with closing(VideoWriter(tmp_path / "mine.avi", 30)) as video:
        for _ in range(3):
            video.write(np.zeros((16, 16, 3), np.uint8))
    truth = write_boxes(tmp_path / "mine.txt", BOXES[:1] * rows)
    for path, boxes in ((tmp_path / "mine.avi", None), (frames(tmp_path / "images"), truth)):
        with pytest.raises(ValueError, match=f"3 frames but {rows} rows"):
            list(find_sequences(path, boxes)[0].frames())
