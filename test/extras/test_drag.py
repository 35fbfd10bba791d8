"""`csrdcf track` with no box, in a real window. Run it under xvfb-run, with xdotool."""

import subprocess
import sys

import pytest
from planted import START, read_regions, walk, write_images


def test_a_box_is_dragged_in_a_window(tmp_path):
    write_images(tmp_path / "clip", walk(3)[0])
    with subprocess.Popen(
        [sys.executable, "-m", "csrdcf_ros", "track", "clip"], cwd=tmp_path
    ) as run:
        try:
            find = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "Drag a box"]
            window = subprocess.check_output(find, text=True, timeout=40).split()[0]
            move = f"mousemove --window {window}"
            gesture = (
                f"sleep 0.5 {move} 256 244 mousedown 1 {move} 220 200 {move} 200 180 mouseup 1"
            )
            subprocess.run(["xdotool", *gesture.split()], check=True)
            assert run.wait(40) == 0
        finally:
            run.kill()
    assert read_regions(tmp_path / "tracks.csv")[0] == pytest.approx(START, abs=1)
