"""`csrdcf demo`, which `make demo` runs."""

import re
import subprocess
import sys

from planted import walk, write_images

from csrdcf_ros.media.sources.opening import open_source


def demo(folder, *options):
    command = [sys.executable, "-m", "csrdcf_ros", "demo", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_the_generated_scene_is_tracked_over_dds(tmp_path):
    run = demo(tmp_path)
    assert run.returncode == 0, run.stderr
    assert float(re.search(r"overlap with the truth: ([\d.]+\d)", run.stdout)[1]) > 0.75
    assert open_source(str(tmp_path / "out/demo.mp4")).length == 360


def test_a_users_own_frames_with_an_awkward_name(tmp_path):
    clip = write_images(tmp_path / "it's: #1 $HOME", walk(20)[0], "{}.bmp")
    assert "outside" in demo(tmp_path, "--video", str(clip), "--box", "900,9,50,50").stderr
    run = demo(tmp_path, "--video", str(clip), "--box", "200,180,56,64")
    assert "of 20 frames over DDS; 0 were LOST" in run.stdout, run.stderr
