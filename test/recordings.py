"""Video as PyAV writes it, and what a source gives."""

from fractions import Fraction

import av
import numpy as np
from planted import GROUND

from csrdcf_ros.media.sources.opening import open_source

IMAGES = [np.roll(GROUND[:48, :64], 5 * n, 1) for n in range(12)]


def shots(name, *more):
    return list(open_source(str(name), *more).read())


def numbers(name_or_shots):
    """Which of IMAGES each shot shows, and None for a broken one."""
    found = name_or_shots if isinstance(name_or_shots, list) else shots(name_or_shots)
    errors = [
        s.frame and abs(np.array(IMAGES, int) - s.frame.pixels).mean((1, 2, 3)) for s in found
    ]
    assert all(each is None or each.min() < 6 for each in errors)
    return [None if each is None else int(each.argmin()) for each in errors]


def pictures(milliseconds):
    for image, time in zip(IMAGES, milliseconds, strict=True):
        picture = av.VideoFrame.from_ndarray(image, "bgr24")
        picture.pts, picture.time_base = time, Fraction(1, 1000)
        yield picture
    yield None


def packets(encoder="libx264", reordered=0):
    """Each image's number and bytes, in the order of decoding, with a key frame in every six."""
    codec = av.CodecContext.create(encoder, "w")
    codec.width, codec.height, codec.pix_fmt, codec.time_base = 64, 48, "yuv420p", Fraction(1, 1000)
    tuning = f"keyint=6:min-keyint=6:scenecut=0:open-gop=0:qp=8:b-adapt=0:bframes={reordered}"
    if encoder == "libsvtav1":
        codec.framerate, tuning = 25, "keyint=6:pred-struct=1:crf=3"
    codec.options = {f"{encoder[3:]}-params": tuning}
    made = [each for picture in pictures(range(0, 480, 40)) for each in codec.encode(picture)]
    return [(each.pts // 40, bytes(each)) for each in made]


def write_video(path, milliseconds=range(0, 480, 40), encoder="libx264", **options):
    with av.open(str(path), "w", options=options) as container:
        video = container.add_stream(encoder, 25, options={"crf": "5"})
        video.width, video.height = 64, 48
        video.time_base = video.codec_context.time_base = Fraction(1, 1000)
        for picture in pictures(milliseconds):
            container.mux(video.encode(picture))
    return path
