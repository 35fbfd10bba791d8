"""Folders, videos and bags."""

import struct
from contextlib import closing

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import write_bag, write_images
from recordings import IMAGES, numbers, shots, write_video

from csrdcf_ros.media.sources.folders import files_in
from csrdcf_ros.media.sources.opening import open_source
from csrdcf_ros.media.writers import VideoWriter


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


@pytest.mark.parametrize(
    ("name", "encoder"), [("a.mkv", "libx264"), ("a.mp4", "libx264"), ("b.mkv", "libsvtav1")]
)
def test_each_frame_has_its_own_time(tmp_path, name, encoder, caplog):
    milliseconds = [0, 40, 80, 120, 160, 200, 320, 440, 560, 1000, 1040, 1080]
    found = shots(write_video(tmp_path / name, milliseconds, encoder))
    assert [shot.time * 1000 for shot in found] == pytest.approx(milliseconds)
    assert numbers(found) == list(range(12)) and not caplog.text


@pytest.mark.parametrize(("cos", "sin", "turns"), [(0, 1, -1), (-1, 0, 2), (0, -1, 1)])
@pytest.mark.parametrize("encoder", ["libx264", "libsvtav1"])
def test_a_phones_video_stands_upright(tmp_path, cos, sin, turns, encoder):
    """The track's matrix takes (x, y) to (x cos - y sin, x sin + y cos), with y down."""
    data = bytearray(write_video(tmp_path / "a.mp4", encoder=encoder).read_bytes())
    matrix = (value << 16 for value in (cos, sin, 0, -sin, cos))
    struct.pack_into(">5i", data, data.index(b"tkhd") + 44, *matrix)
    (tmp_path / "a.mp4").write_bytes(data)
    assert (
        abs(
            shots(tmp_path / "a.mp4")[0].frame.pixels - np.rot90(IMAGES[0], turns).astype(int)
        ).mean()
        < 6
    )


def test_a_video_that_is_cut_off_says_so(tmp_path, caplog):
    for name in ("a.mkv", "a.mp4"):
        data = write_video(tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(data[: len(data) * 4 // 5])
    assert numbers(tmp_path / "a.mkv")[0] == 0 and "may be cut off" in caplog.text
    with pytest.raises(ValueError, match="cut off while recording"):
        shots(tmp_path / "a.mp4")


@pytest.mark.parametrize("pages", [IMAGES, [image[..., 0] * np.uint16(200) for image in IMAGES]])
def test_the_pages_of_tiff_files_are_frames(tmp_path, pages):
    for name, part in (("1.tif", pages[:7]), ("2.TIFF", pages[7:])):
        cv2.imwritemulti(str(tmp_path / name), part)
    np.testing.assert_array_equal(pixels(open_source(str(tmp_path / "1.tif"))), pages[:7])
    np.testing.assert_array_equal(pixels(open_source(str(tmp_path))), pages)


@pytest.mark.parametrize(
    ("names", "times"),
    [
        ("9.9 9.95 10 10.05 10.1", [9.9, 9.95, 10, 10.05, 10.1]),
        ("rgb_1305031102,15 rgb_1305031102,2", [1305031102.15, 1305031102.2]),
        ("1403636579750000000 1403636579800000000", [1403636579.75, 1403636579.8]),
        ("take2.9 take2.10 take2.11", [0, 1 / 30, 2 / 30]),
        ("take2.01 take2.02", [0, 1 / 30]),
    ],
)
def test_names_that_are_times_give_the_order_and_the_times(tmp_path, names, times):
    for name, image in zip(names.split(), IMAGES, strict=False):
        cv2.imwrite(str(tmp_path / f"{name}.png"), image)
    assert numbers(tmp_path) == list(range(len(times)))
    assert [shot.time for shot in shots(tmp_path)] == pytest.approx(times, rel=0, abs=1e-6)


@given(st.sets(st.integers(1, 10**7), min_size=1, max_size=8), st.sampled_from(["{}", "{:.4f}"]))
def test_any_decimal_times_are_in_order(tmp_path_factory, ticks, style):
    folder = tmp_path_factory.mktemp("times")
    paths = [folder / f"{style.format(tick / 1000)}.png" for tick in sorted(ticks)]
    for path in paths:
        path.touch()
    assert files_in(folder, {".png"}) == paths
