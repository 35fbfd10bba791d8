"""Fuzzes our decoders and parsers with atheris: `python test/fuzz.py -max_total_time=60`.

Each may give a result or a ValueError, and nothing else.
"""

import contextlib
import sys
from types import SimpleNamespace

import atheris
import cv2

with atheris.instrument_imports(include=["csrdcf_ros", "yaml"]):
    from planted import COLOUR_ENCODINGS, GREY_ENCODINGS, GROUND, parse_regions

    from csrdcf_ros import Tracker, TrackerConfig
    from csrdcf_ros.core.text import decode_text
    from csrdcf_ros.media.decoding.cdr import read_image
    from csrdcf_ros.media.decoding.compressed import decode_compressed
    from csrdcf_ros.media.decoding.raw import decode_raw
    from csrdcf_ros.robot.tracking.parameter_files import config_from, parse_parameters

FILES = [
    cv2.imencode(kind, GROUND[:8, :8])[1].tobytes() for kind in (".png", ".jpg", ".tif", ".bmp")
]
TEXTS = [
    b"x,y,w,h\n1,2,3,4\n",
    b"1;2,5;3;4\nm1,2,3,4,5\n",
    b"/**:\n  ros__parameters:\n    padding: 2\n",
    b"preset: fast\n",
]
TRACKER = Tracker(TrackerConfig.preset("fast"))


def spliced(data, samples):
    sample = data.PickValueInList(samples)
    at, new = (
        data.ConsumeIntInRange(0, len(sample)),
        data.ConsumeBytes(data.ConsumeIntInRange(0, 60)),
    )
    return sample[:at] + new + sample[at + len(new) * data.ConsumeBool() :]


def raw(data):
    width, height, step = (data.ConsumeIntInRange(0, most) for most in (12, 12, 100))
    encoding = data.PickValueInList([*COLOUR_ENCODINGS, *GREY_ENCODINGS, "64FC1", "16SC3"])
    fields = {"width": width, "height": height, "step": step, "is_bigendian": data.ConsumeBool()}
    frame = decode_raw(SimpleNamespace(**fields, encoding=encoding, data=data.ConsumeBytes(1200)))
    TRACKER.init(frame, (0, 0, 6, 6))
    assert 0 <= TRACKER.update(frame).confidence <= 1


TARGETS = [
    raw,
    lambda data: read_image(b"\0\1" + data.ConsumeBytes(99), data.ConsumeBool()),
    lambda data: decode_compressed(spliced(data, FILES)),
    lambda data: parse_regions(decode_text(spliced(data, TEXTS))),
    lambda data: config_from(parse_parameters(decode_text(spliced(data, TEXTS)))),
]


def one_input(raw_bytes):
    data = atheris.FuzzedDataProvider(raw_bytes)
    with contextlib.suppress(ValueError):
        data.PickValueInList(TARGETS)(data)


atheris.Setup(sys.argv, one_input)
atheris.Fuzz()
