"""Scenes, messages and files with known answers."""

import struct
import zlib
from types import SimpleNamespace

import cv2
import numpy as np

from csrdcf_ros import Box, Tracker, TrackerConfig
from csrdcf_ros.core.frame import Frame, View
from csrdcf_ros.core.picture import Picture
from csrdcf_ros.core.text import read_text
from csrdcf_ros.evaluation.labels.tables import read_table
from csrdcf_ros.evaluation.labels.truth import as_array
from csrdcf_ros.kernels import load_kernels
from csrdcf_ros.media.synthetic import backdrop, paste, sprite

GROUND, TARGET = backdrop(), sprite()
START = Box(200, 180, 56, 64)


def scene(*boxes, ground=GROUND, picture=TARGET):
    image = ground.copy()
    for box in boxes:
        paste(image, picture, box)
    return image


def saved_picture(image, box):
    """As the node saves it of a target."""
    return Picture.take(View(Frame(image), load_kernels(), 1.0, 0.0), box)


def dressed(shirt):
    """The same edges, with other colours in the upper half."""
    picture = sprite(3).copy()
    half = len(picture) // 2
    shade = 0.6 + 0.4 * picture[:half].mean(axis=2, keepdims=True) / 255
    picture[:half] = np.uint8(shade * shirt)
    return picture


GREEN = dressed((40, 150, 50))
GREY = dressed((105, 105, 105))


def depth_of(*things, wall=7.0, seed=0, holes=0.2, noise=0.02):
    """A noisy depth image at half a scene's size. Each thing is a box and its metres."""
    random, depth = np.random.default_rng(seed), np.full((240, 320), wall, np.float32)
    for box, metres in sorted(things, key=lambda thing: -thing[1]):
        x, y, width, height = map(round, box.scaled(0.5, 0.5).intersection(Box(0, 0, 320, 240)))
        depth[y : y + height, x : x + width] = metres
    depth *= random.normal(1, noise, depth.shape).astype(np.float32)
    return np.where(random.random(depth.shape) < holes, random.choice([0, np.nan]), depth)


def moved(box, x, y=0):
    return Box(box.x + x, box.y + y, box.width, box.height)


def walk(frames=20, start=START, step=(3, 1.5)):
    """Images and boxes of a target that moves steadily."""
    boxes = [moved(start, step[0] * index, step[1] * index) for index in range(frames)]
    return [scene(box) for box in boxes], boxes


def track(images, box, preset="default", **changes):
    tracker, images = Tracker(TrackerConfig.preset(preset, **changes)), iter(images)
    return [tracker.init(next(images), box), *map(tracker.update, images)]


def overlaps(results, boxes):
    return np.array([result.box.overlap(box) for result, box in zip(results, boxes, strict=True)])


def grey(image):
    return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)


COLOUR_ENCODINGS = [
    *(order + bits for order in ("bgr", "rgb", "bgra", "rgba") for bits in ("8", "16")),
    *("8UC3", "yuv422", "uyvy", "yuv422_yuy2", "yuyv", "nv12", "nv21", "nv24"),
    *(f"bayer_{p}{bits}" for p in ("rggb", "bggr", "gbrg", "grbg") for bits in ("8", "16")),
]
TEXT_ENCODINGS = ["utf-8", "utf-8-sig"]
OTHER_ENCODINGS = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
GREY_ENCODINGS = ["mono8", "mono16", "8UC1", "16UC1", "32FC1"]


def _planes(bgr, encoding):
    """The rows of each plane, as a camera would send them."""
    height, width, _ = bgr.shape
    if encoding[:2] in ("yu", "uy", "nv"):
        to_yuv = [[24.966, 128.553, 65.481], [112, -74.203, -37.797], [-18.214, -93.786, 112]]
        yuv = (bgr / 255 @ np.transpose(to_yuv) + (16, 128, 128)).round().astype(np.uint8)
        size = {"nv24": (width, height), "nv12": (width // 2, height // 2)}
        size["nv21"] = size["nv12"]
        pairs = yuv[..., [2, 1] if encoding == "nv21" else [1, 2]]
        chroma = cv2.resize(
            pairs, size.get(encoding, (width // 2, height)), interpolation=cv2.INTER_AREA
        )
        if encoding in size:
            return [yuv[..., 0], chroma]
        packed = [yuv[..., 0], chroma.reshape(height, width)]
        return [np.dstack(packed[::-1] if encoding in ("yuv422", "uyvy") else packed)]
    if encoding in GREY_ENCODINGS:
        pixels = grey(bgr)
    elif encoding.startswith("bayer"):
        pixels = np.empty((height, width), np.uint8)
        for site, colour in enumerate(encoding[6:10]):
            at = np.s_[site // 2 :: 2, site % 2 :: 2]
            pixels[at] = bgr[..., "bgr".index(colour)][at]
    else:
        pixels = bgr[..., ::-1] if encoding.startswith("rgb") else bgr
        if encoding[3] == "a":
            pixels = np.dstack([pixels, np.full((height, width), 7, np.uint8)])
    if encoding == "32FC1":
        return [pixels / np.float32(255)]
    return [pixels.astype(np.uint16) * 257 if "16" in encoding else pixels]


def encode(bgr, encoding="bgr8", padding=0, big_endian=False):
    """The fields of a `sensor_msgs/Image`."""
    planes = []
    for index, plane in enumerate(_planes(bgr, encoding)):
        plane = np.ascontiguousarray(plane, plane.dtype.newbyteorder(">" if big_endian else "<"))
        extra = padding * (2 if index and encoding == "nv24" else 1)
        planes.append(np.pad(plane.reshape(len(plane), -1).view(np.uint8), ((0, 0), (0, extra))))
    return SimpleNamespace(
        height=bgr.shape[0],
        width=bgr.shape[1],
        encoding=encoding,
        is_bigendian=int(big_endian),
        step=planes[0].shape[1],
        data=b"".join(plane.tobytes() for plane in planes),
    )


def png_bomb(side=60_000):
    """A valid header with a huge size, and next to no pixels."""

    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    chunks = map(chunk, (header, b"IDAT" + zlib.compress(bytes(1000)), b"IEND"))
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)


def compressed_depth(depth, scale=10100.0, offset=-1009.0):
    """The data and the format that image_transport gives, with its constants for 10 m."""
    encoding = "16UC1" if depth.dtype == np.uint16 else "32FC1"
    if encoding == "32FC1":
        depth = np.uint16(np.nan_to_num(scale / depth + offset))
    data = struct.pack("<iff", 0, scale, offset) + cv2.imencode(".png", depth)[1].tobytes()
    return data, f"{encoding}; compressedDepth"


def write_images(folder, images, pattern="{}.png", first=1):
    folder.mkdir(parents=True, exist_ok=True)
    for index, image in enumerate(images, start=first):
        assert cv2.imwrite(str(folder / pattern.format(index)), image)
    return folder


def write_boxes(path, boxes):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(",".join(f"{value:g}" for value in box) + "\n" for box in boxes))
    return path


def write_bag(path, topics, kind="sqlite3"):
    """`topics` maps each name to BGR images; a name that ends in `compressed` gets PNGs."""
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_typestore

    old = kind == "ros1"
    store = get_typestore(Stores.ROS1_NOETIC if old else Stores.ROS2_JAZZY)
    plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
    with (
        rosbag1.Writer(path)
        if old
        else rosbag2.Writer(path, version=9, storage_plugin=plugin) as bag
    ):
        for topic, images in topics.items():
            compressed = topic.endswith("compressed")
            name = "sensor_msgs/msg/" + ("CompressedImage" if compressed else "Image")
            connection = bag.add_connection(topic, name, typestore=store)
            for index, image in enumerate(images):
                stamp = store.types["builtin_interfaces/msg/Time"](100 + index, 0)
                header = store.types["std_msgs/msg/Header"](*[index] * old, stamp, "camera")
                fields = vars(encode(image, "rgb8"))
                if compressed:
                    fields = {"format": "png", "data": cv2.imencode(".png", image)[1].tobytes()}
                fields["data"] = np.frombuffer(fields["data"], np.uint8)
                serialise = store.serialize_ros1 if old else store.serialize_cdr
                message = store.types[name](header=header, **fields)
                bag.write(connection, (100 + index) * 10**9, serialise(message, name))
    return path


def parse_regions(text):
    """A table's rows in their order, with no frames to check them against."""
    marks = read_table(text).marks
    return as_array(marks, {mark.frame: row for row, mark in enumerate(marks)}, len(marks))


def read_regions(path):
    return parse_regions(read_text(path))
