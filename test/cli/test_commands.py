"""The `csrdcf` command."""

import csv
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from planted import START, read_regions, track, walk, write_bag, write_boxes, write_images

from csrdcf_ros.cli.main import main
from csrdcf_ros.media.sources.opening import open_source

IMAGES, BOXES = walk(12)
BOX = "200,180,56,64"
COMMAND = [sys.executable, "-m", "csrdcf_ros"]


@pytest.fixture(autouse=True)
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_boxes(tmp_path / "data/clip/groundtruth.txt", BOXES)
    return write_images(tmp_path / "data/clip", IMAGES, "{}.bmp")


def rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def interrupted(arguments, ready):
    """Press Ctrl-C once `ready`; give the exit code and what was said."""
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A script's background job ignores SIGINT, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        while not ready() and run.poll() is None:
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGINT)
        said = run.stderr.read()
    return run.returncode, said


def test_track_writes_the_apis_boxes_and_a_video(tmp_path):
    (tmp_path / "p.yaml").write_text("padding: 2.5\npreset: paper")
    options = ["--params", "p.yaml", "--preset", "fast", "--no-use-scale", "--video", "new/out.mp4"]
    assert main(["track", "data/clip", "--box", BOX, *options]) == 0
    expected = [result.box for result in track(IMAGES, START, "fast", padding=2.5, use_scale=False)]
    np.testing.assert_allclose(read_regions(tmp_path / "tracks.csv"), expected, atol=1e-3)
    assert open_source("new/out.mp4").length == 12


def test_track_reads_a_bag_and_takes_a_negative_x(tmp_path):
    write_bag(tmp_path / "bag", {"/a": IMAGES[:3], "/b/compressed": IMAGES[:4]}, "mcap")
    assert main(["track", "bag", "--topic", "/b/compressed", "--box", "-5,10,50,50"]) == 0
    assert [float(row["time"]) for row in rows("tracks.csv")] == [100, 101, 102, 103]


def test_a_broken_frame_loses_nothing(clip, capsys):
    (clip / "5.bmp").write_bytes(b"BM")
    assert main(["track", "data/clip", "--box", BOX]) == 0
    assert [row["state"] for row in rows("tracks.csv")] == ["TRACKING"] * 4 + ["BROKEN"] + [
        "TRACKING"
    ] * 7
    assert "5.bmp" in capsys.readouterr().err


def test_ctrl_c_keeps_the_rows_so_far(clip, tmp_path):
    for number in range(13, 3000):
        (clip / f"{number}.bmp").symlink_to("12.bmp")
    output = tmp_path / "tracks.csv"
    code, said = interrupted(
        ["track", str(clip), "--box", BOX], lambda: output.exists() and len(rows(output)) > 20
    )
    assert (code, "Traceback" in said) == (130, False)
    assert 20 < len(read_regions(output)) < 2999


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--box", BOX, "--output", "data/../data/clip/1.bmp"], "is an input"),
        (["--box", BOX, "--video", "link.mp4"], "is an input"),
        (["--box", BOX, "--video", "tracks.csv"], "already an output"),
        (["--box", "900,0,50,50"], "outside the 640x480 image"),
        (["--box", BOX, "--padding", "99"], "padding is 99"),
        (["--box", ".25,.5,.1,.1"], "parts of the image's size"),
        (["--box", BOX, "--start", "12"], "past the last frame, number 11"),
        (["--box", BOX, "--start", "5", "--end", "4"], "no frame lies between"),
        ([], "no screen"),
    ],
)
def test_a_refusal_touches_no_file(clip, tmp_path, options, reason, capsys, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "tracks.csv").write_text("earlier")
    (tmp_path / "link.mp4").symlink_to(clip / "1.bmp")
    before = (clip / "1.bmp").read_bytes()
    assert main(["track", "data/clip", "--force", *options]) == 1
    assert reason in capsys.readouterr().err
    assert (tmp_path / "tracks.csv").read_text() == "earlier" and (
        clip / "1.bmp"
    ).read_bytes() == before


@pytest.mark.parametrize(("format", "name"), [("csv", "tracks.csv"), ("mot", "tracks.txt")])
def test_only_a_named_table_of_our_own_is_replaced_unless_forced(tmp_path, format, name, capsys):
    command = ["track", "data/clip", "--box", BOX, "--format", format]
    assert main(command) == 0
    assert main(command) == 1 and "--output" in capsys.readouterr().err
    assert main([*command, "--output", name]) == 0
    labels = "1,1,200,180,56,64,1,-1,-1,-1\n"
    (tmp_path / name).write_text(labels)
    assert main([*command, "--output", name]) == 1 and "--force" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == labels
    assert main([*command, "--force"]) == 0 and (tmp_path / name).read_text() != labels


def test_eval_writes_tables_and_plots_and_names_stay_text(clip, tmp_path, capsys):
    (clip / "blur.tag").write_text("0\n1\n1\n")
    (tmp_path / "=$x^{$.yaml").write_text("preset: fast")
    trackers = [
        word for name in ("default", "=$x^{$.yaml", "csrt", "kcf") for word in ("--tracker", name)
    ]
    assert main(["eval", "data", *trackers, "--resets", "--jitter", "2", "--output", "out"]) == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    ours, theirs = (
        summary["trackers"][name]["means"]["auc"]["mean"] for name in ("default", "csrt")
    )
    assert ours > 0.85 and theirs > 0.7
    assert summary["differences"][1]["means"]["auc"]["mean"] == pytest.approx(ours - theirs)
    assert [row["tracker"] for row in rows("out/summary.csv")] == [
        "default",
        "'=$x^{$",
        "csrt",
        "kcf",
    ]
    assert "blur" in capsys.readouterr().out
    assert len(list((tmp_path / "out").glob("*.png"))) == 6


def test_eval_resumes_after_ctrl_c_and_notices_changed_inputs(clip, tmp_path):
    for number in range(12):
        (tmp_path / f"data/copy{number}").symlink_to("clip")
    arguments = ["eval", "data", "--tracker", "paper", "--output", "out", "--jobs", "1"]

    def stamps():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/runs/*/*.csv")}

    code, said = interrupted(arguments, stamps)
    before = stamps()
    assert (code, "Traceback" in said) == (130, False) and 0 < len(before) < 13
    assert main(arguments) == 0
    assert len(stamps()) == 13 and before.items() <= stamps().items()
    write_boxes(clip / "groundtruth.txt", BOXES[1:] + BOXES[:1])
    assert main(arguments) == 0
    assert not before.items() & stamps().items()


def test_an_unknown_tracker_gets_the_nearest_name(capsys):
    assert main(["eval", "data", "--tracker", "defualt"]) == 1
    assert "did you mean 'default'" in capsys.readouterr().err


@pytest.mark.parametrize("span", [("3", "6"), ("0.1s", "0,2"), ("0:00.09", "6")])
def test_a_part_is_chosen_by_frames_or_by_seconds(span):
    box = ",".join(map(str, BOXES[3]))
    assert main(["track", "data/clip", "--box", box, "--start", span[0], "--end", span[1]]) == 0
    assert [int(row["frame"]) for row in rows("tracks.csv")] == [3, 4, 5, 6]
    assert float(rows("tracks.csv")[-1]["x"]) == pytest.approx(BOXES[6].x, abs=1)


def test_a_broken_first_frame_is_skipped(clip, caplog):
    (clip / "1.bmp").write_bytes(b"BM")
    assert main(["track", "data/clip", "--box", BOX, "--end", "2"]) == 0
    assert [row["state"] for row in rows("tracks.csv")] == ["BROKEN", "TRACKING", "TRACKING"]
    assert "put on frame 1" in caplog.text


def test_several_targets_have_ids_and_their_mot_rows_read_back(tmp_path):
    command = ["track", "data/clip", "--box", "-5,10,50,50", "--box", BOX]
    assert main(command) == main([*command, "--format", "MOT"]) == 0
    assert [row["id"] for row in rows("tracks.csv")] == ["1", "2"] * 12
    assert (tmp_path / "tracks.txt").read_text().split()[1] == (
        "1,2,200.000,180.000,56.000,64.000,1.0000,-1,-1,-1"
    )
    for name in ("tracks.csv", "tracks.txt"):
        assert main(["eval", "data/clip", "--boxes", name, "--object", "2", "--jobs", "1"]) == 0
        assert float(rows("out/eval/sequences.csv")[0]["auc"]) > 0.94


def test_two_corners_get_a_warning_with_the_box_that_was_meant(caplog):
    assert main(["track", "data/clip", "--box", "400,300,456,364", "--end", "0"]) == 0
    assert "two corners" in caplog.text and "(400, 300, 56, 64)" in caplog.text
