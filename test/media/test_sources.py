"""Folders, videos and bags."""

from contextlib import closing

import numpy as np
import pytest
from planted import GROUND, write_bag, write_images

from csrdcf_ros.media.sources import open_source
from csrdcf_ros.media.writers import VideoWriter

IMAGES = [np.roll(GROUND[:48, :64], 5 * n, 1) for n in range(12)]


def pixels(source):
    return np.array([shot.frame.pixels for shot in source.read()])


def test_a_folder_is_read_in_natural_order(tmp_path):
    write_images(tmp_path / "Bilder ü", IMAGES, "frame{}.PNG")
    (tmp_path / "Bilder ü" / "._frame1.PNG").write_text("a resource fork")
    np.testing.assert_array_equal(pixels(open_source(str(tmp_path / "Bilder ü"))), IMAGES)


@pytest.mark.parametrize("name", ["clip.mp4", "clip.avi"])
def test_a_video_reads_back_at_its_rate(tmp_path, name):
    with closing(VideoWriter(tmp_path / name, 10)) as video:
        for image in IMAGES:
            video.write(image)
    source = open_source(str(tmp_path / name))
    assert abs(pixels(source) - np.array(IMAGES, int)).mean() < 6
    assert (source.length, [shot.time for shot in source.read()][-1]) == (12, pytest.approx(1.1))


@pytest.mark.parametrize("kind", ["ros1", "sqlite3", "mcap"])
@pytest.mark.parametrize("topic", ["/camera/image", "/camera/image/compressed"])
def test_a_bag_gives_its_images_and_stamps(tmp_path, kind, topic):
    bag = write_bag(tmp_path / ("a.bag" if kind == "ros1" else "a"), {topic: IMAGES}, kind)
    source = open_source(str(bag))
    np.testing.assert_array_equal(pixels(source), IMAGES)
    assert [shot.time for shot in source.read()] == list(range(100, 112))
    assert source.rate == pytest.approx(1)
    if kind != "ros1":
        (bag / "metadata.yaml").unlink()
        np.testing.assert_array_equal(pixels(open_source(str(bag))), IMAGES)


def test_several_image_topics_are_listed(tmp_path):
    bag = str(write_bag(tmp_path / "a", {"/left": IMAGES[:2], "/right": IMAGES[2:5]}))
    for topic in ("", "/middle"):
        with pytest.raises(ValueError, match="choose a topic from: /left, /right"):
            open_source(bag, topic)
    np.testing.assert_array_equal(pixels(open_source(bag, "right")), IMAGES[2:5])


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("missing.mp4", "does not exist"),
        ("junk.mp4", "cannot open"),
        ("junk.mcap", "cannot read the bag"),
        ("empty", "no images"),
        ("/dev/null", "as a video or a camera"),
    ],
)
def test_a_bad_source_is_named(tmp_path, name, reason):
    (tmp_path / "empty").mkdir()
    for junk in ("junk.mp4", "junk.mcap"):
        (tmp_path / junk).write_text("junk")
    with pytest.raises(ValueError, match=reason):
        open_source(str(tmp_path / name))
