"""Bags as robots leave them. rosbags and the mcap library write them."""

import contextlib
import shutil
import sqlite3
import struct
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import mcap.writer
import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from planted import compressed_depth, write_bag
from recordings import IMAGES, numbers, packets, shots
from rosbags import rosbag1
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from csrdcf_ros.media.sources.opening import open_source

ALL, IMAGE = list(range(12)), "sensor_msgs/msg/Image"
FFMPEG, FOXGLOVE = (
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket",
    "foxglove_msgs/msg/CompressedVideo",
)
STORE = get_typestore(Stores.ROS2_JAZZY)
for kind, fields in {
    FFMPEG: "std_msgs/Header header\nint32 width\nint32 height\nstring encoding\nuint64 pts\n"
    "uint8 flags\nbool is_bigendian\nuint8[] data",
    FOXGLOVE: "builtin_interfaces/Time timestamp\nstring frame_id\nuint8[] data\nstring format",
}.items():
    STORE.register(get_types_from_msg(fields, kind))


def header(number):
    stamp = STORE.types["builtin_interfaces/msg/Time"](100 + number, 0)
    return STORE.types["std_msgs/msg/Header"](stamp, "camera")


def cdr(kind, *fields):
    fields = [np.frombuffer(each, np.uint8) if isinstance(each, bytes) else each for each in fields]
    return bytes(STORE.serialize_cdr(STORE.types[kind](*fields), kind))


def raw(which=ALL):
    return [
        (n, cdr(IMAGE, header(n), 48, 64, "bgr8", 0, 192, IMAGES[n % 12].tobytes())) for n in which
    ]


def write_mcap(path, messages, kind=IMAGE, compression="NONE", encoding="cdr", **options):
    with path.open("wb") as file:
        method = mcap.writer.CompressionType[compression]
        writer = mcap.writer.Writer(file, **{"chunk_size": 20_000} | options, compression=method)
        writer.start("ros2")
        channel = writer.register_channel(
            "/a", encoding, writer.register_schema(kind, "ros2msg", b"")
        )
        for time, data in messages:
            writer.add_message(channel, time * 10**9, data, 0)
        writer.finish()
    return path


def write_ros1(path, compression=None):
    plain = write_bag(path.with_name("plain.tmp"), {"/a": IMAGES}, "ros1")
    writer, store = rosbag1.Writer(path), get_typestore(Stores.ROS1_NOETIC)
    writer.chunk_threshold = 20_000
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with rosbag1.Reader(plain) as reader, writer:
        connection = writer.add_connection("/a", IMAGE, typestore=store)
        for _, time, data in reader.messages():
            writer.write(connection, time, data)
    return path


def write_db3(path):
    return next(write_bag(path.with_name("b"), {"/a": IMAGES}).glob("*.db3")).rename(path)


def packed(path):
    path.write_bytes(zstandard.compress(path.read_bytes()))
    return path


WRITERS = {
    "mcap": lambda path: write_mcap(path, raw()),
    "one chunk": lambda path: write_mcap(path, raw(), chunk_size=1 << 20, enable_crcs=False),
    "no chunks": lambda path: write_mcap(path, raw(), use_chunking=False),
    "zstd chunks": lambda path: write_mcap(path, raw(), compression="ZSTD"),
    "lz4 chunks": lambda path: write_mcap(path, raw(), compression="LZ4"),
    "zstd messages": lambda path: write_mcap(path, [(n, zstandard.compress(d)) for n, d in raw()]),
    "db3": write_db3,
    "ros1": write_ros1,
    "ros1 bz2": lambda path: write_ros1(path, "BZ2"),
    "ros1 lz4": lambda path: write_ros1(path, "LZ4"),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_of_any_name_is_read_whole_packed_and_cut_off(tmp_path, writer, caplog):
    path = WRITERS[writer](tmp_path / "copy #1?")
    whole = path.read_bytes()
    assert numbers(path) == numbers(packed(path)) == ALL and not caplog.text
    path.write_bytes(whole[: len(whole) * 3 // 4])
    found = [number for number in numbers(path) if number is not None]
    assert found == ALL[: len(found)] and 6 <= len(found) < 12
    assert "is cut off" in caplog.text


def test_every_intact_frame_of_a_cut_chunk_is_read(tmp_path):
    path = WRITERS["one chunk"](tmp_path / "a.mcap")
    whole = path.read_bytes()
    end = whole.index(raw()[6][1]) + len(raw()[6][1])
    for data, count in ((whole[:end], 7), (whole[: end - 1], 6), (whole[:end] + bytes(50_000), 7)):
        path.write_bytes(data)
        assert numbers(path) == ALL[:count]


def test_a_ros1_recorder_was_killed_with_its_chunk_open(tmp_path, caplog):
    data = bytearray(write_bag(tmp_path / "a.tmp", {"/a": IMAGES}, "ros1").read_bytes())
    index, size = data.index(b"index_pos=") + 10, data.index(b"\0size=") + 6
    length = max(size + 4, data.index(b"=none") + 5)  # after the chunk's header
    end = length + 4 + struct.unpack_from("<I", data, length)[0]
    data[index : index + 8], data[size : size + 4], data[length : length + 4] = (
        bytes(8),
        bytes(4),
        bytes(4),
    )
    (tmp_path / "a.bag.active").write_bytes(data[: end - 9])
    assert numbers(tmp_path) == ALL[:11] and "cut off after 11" in caplog.text


def test_a_damaged_chunk_costs_only_its_own_frames(tmp_path, caplog):
    path = write_mcap(tmp_path / "a.mcap", raw())
    path.write_bytes(path.read_bytes().replace(raw()[4][1], raw()[0][1]))
    assert numbers(path) == [0, 1, 2, 6, 7, 8, 9, 10, 11] and "damaged" in caplog.text


def test_the_log_of_a_killed_recorder_is_read_and_left_as_it_is(tmp_path):
    database = sqlite3.connect(write_db3(tmp_path / "a.db3"))
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("DELETE FROM messages WHERE id = 1")
    database.commit()
    left = shutil.copytree(tmp_path, tmp_path / "left")
    database.close()
    before = {path: path.read_bytes() for path in left.glob("a.*")}
    assert numbers(left) == ALL[1:]
    assert before == {path: path.read_bytes() for path in left.glob("a.*")}


@pytest.mark.parametrize(
    "text", ["", "\0\0\0", "a: [", "[" * 5000, "rosbag2_bagfile_information: 3"]
)
def test_broken_metadata_is_named_and_not_needed(tmp_path, text, caplog):
    bag = write_bag(tmp_path / "run", {"/a": IMAGES}, "mcap").rename(tmp_path / "run.mp4")
    (bag / "metadata.yaml").write_text(text)
    assert numbers(bag) == numbers(bag / "metadata.yaml") == ALL
    assert "metadata.yaml is empty or broken" in caplog.text


def test_parts_are_joined_by_time_and_what_is_missing_is_named(tmp_path, caplog):
    packed(write_mcap(tmp_path / "z_0.mcap.zstd", raw(range(4))))
    write_mcap(tmp_path / "a_2.mcap", raw([10, 8, 9, 11]))
    shutil.copy(tmp_path / "a_2.mcap", tmp_path / "a_2 (copy).mcap")
    (tmp_path / "a_2.mcap.zstd").write_bytes(b"half written")
    (tmp_path / "a_3.mcap").touch()
    (tmp_path / "metadata.yaml").write_text(
        "rosbag2_bagfile_information: {message_count: 16, relative_file_paths: [a_1.mcap]}"
    )
    assert numbers(tmp_path) == [0, 1, 2, 3, 8, 9, 10, 11]
    assert all(words in caplog.text for words in ("a_1.mcap", "a_3.mcap is empty", "as a copy"))


@pytest.mark.parametrize(
    "depth", [np.full((4, 6), 1500, np.uint16), np.full((4, 6), np.float32(2))]
)
def test_compressed_depth_gives_its_values(tmp_path, depth):
    data, label = compressed_depth(depth)
    kind = "sensor_msgs/msg/CompressedImage"
    (shot,) = shots(write_mcap(tmp_path / "a.mcap", [(0, cdr(kind, header(0), label, data))], kind))
    np.testing.assert_allclose(shot.frame.pixels, depth, rtol=1e-3)


@pytest.mark.parametrize(
    ("kind", "label", "encoder", "reordered"),
    [
        (FFMPEG, "libx264", "libx264", 2),
        (FFMPEG, "hevc;yuv420p;bgr8;rgb8", "libx265", 2),
        (FOXGLOVE, "h265", "libx265", 0),
        (FOXGLOVE, "av1", "libsvtav1", 0),
        ("sensor_msgs/msg/CompressedImage", "H264", "libx264", 0),
    ],
)
def test_packets_give_their_frames_and_stamps_from_the_first_key_frame(
    tmp_path, kind, label, encoder, reordered
):
    def fields(number, data):
        if kind == FFMPEG:
            return header(number), 64, 48, label, number, 0, False, data
        return (
            (header(number).stamp, "", data, label)
            if kind == FOXGLOVE
            else (header(number), label, data)
        )

    messages = list(enumerate(cdr(kind, *fields(*each)) for each in packets(encoder, reordered)))
    found = shots(write_mcap(tmp_path / "a.mcap", messages, kind))
    assert numbers(found) == [shot.time - 100 for shot in found] == ALL
    found = shots(write_mcap(tmp_path / "a.mcap", messages[2:], kind))
    assert numbers(found) == [None] * 4 + ALL[6:] and "key frame" in found[0].fault


def test_an_mcap_that_was_converted_from_a_ros_1_bag(tmp_path):
    with rosbag1.Reader(write_bag(tmp_path / "a.bag", {"/a": IMAGES}, "ros1")) as reader:
        messages = [(time // 10**9, bytes(data)) for _, time, data in reader.messages()]
    converted = write_mcap(tmp_path / "a.mcap", messages, "sensor_msgs/Image", encoding="ros1")
    assert numbers(converted) == ALL


def test_what_is_not_read_is_named(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match=r"foxglove.RawImage \(protobuf"):
        shots(write_mcap(tmp_path / "a.mcap", raw(), "foxglove.RawImage", encoding="protobuf"))
    monkeypatch.setitem(sys.modules, "av", None)
    message = cdr(FOXGLOVE, header(0).stamp, "", b"1", "h264")
    with pytest.raises(ValueError, match="'h264' video needs the video extra"):
        shots(write_mcap(tmp_path / "a.mcap", [(0, message)], FOXGLOVE))


def test_ten_times_the_bag_takes_no_more_memory(tmp_path):
    def peak(count):
        path = write_mcap(tmp_path / "a.mcap", raw(range(count)), compression="ZSTD")
        tracemalloc.start()
        assert sum(shot.frame.width == 64 for shot in open_source(str(path)).read()) == count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(60) * 1.2 > peak(600)


def bomb(start):
    """Four gigabytes, as frames of zstd."""
    return zstandard.compress(start) + zstandard.compress(bytes(1 << 24)) * 256


@pytest.mark.parametrize(
    "write",
    [
        lambda path: path.write_bytes(bomb(b"SQLite format 3\0")),
        lambda path: write_mcap(path, [(0, bomb(b"\0\1\0\0"))]),
    ],
    ids=["file", "message"],
)
def test_a_bomb_is_refused_under_a_memory_cap(tmp_path, write):
    write(tmp_path / "a")
    command = 'ulimit -v 1048576; exec "$0" -m csrdcf_ros track a --box 1,1,9,9'
    run = subprocess.run(["sh", "-c", command, sys.executable], cwd=tmp_path, capture_output=True)
    assert run.returncode == 1 and b"past the limit" in run.stderr, run.stderr


@pytest.mark.parametrize("writer", ["one chunk", "zstd chunks", "db3", "ros1"])
def test_any_damage_gives_frames_or_a_message(tmp_path, writer):
    path = WRITERS[writer](tmp_path / "a")
    whole = path.read_bytes()

    @given(
        st.integers(0, 200) | st.integers(4000, 4400) | st.integers(0, len(whole)),
        st.binary(min_size=1, max_size=9),
    )
    def check(at, junk):
        path.write_bytes(whole[: 16 + at] + junk + whole[16 + at + len(junk) :])
        try:
            assert all(shot.frame or shot.fault for shot in shots(path))
        except ValueError as error:
            assert "bag" in str(error)

    check()


@pytest.mark.parametrize("kind", ["sqlite3", "mcap", "ros1"])
def test_each_frame_may_be_read_on_another_thread(tmp_path, kind):
    """As `source_node` does. The threads stay alive, or they might all get the same id."""
    frames = open_source(str(write_bag(tmp_path / "a.bag", {"/a": IMAGES}, kind))).read()
    with contextlib.ExitStack() as stack:
        threads = [stack.enter_context(ThreadPoolExecutor(1)) for _ in IMAGES]
        read = [each.submit(next, frames).result() for each in threads]
    assert [each.fault for each in read] == [""] * len(IMAGES)
    assert all((each.frame.pixels == IMAGES[n]).all() for n, each in enumerate(read))
    assert next(frames, None) is None
