"""Writes the README's animation: the tracker on the demo's scene."""

from pathlib import Path

import cv2
from PIL import Image

from csrdcf_ros import Tracker
from csrdcf_ros.media.demo_scene import demo_scene
from csrdcf_ros.media.drawing import draw_tracks

ZOOM, STEP = 0.625, 3

tracker, frames = Tracker(), []
for index, (image, box) in enumerate(demo_scene()):
    result = tracker.update(image) if index else tracker.init(image, box)
    if index % STEP == 0:
        small = cv2.resize(image, None, fx=ZOOM, fy=ZOOM, interpolation=cv2.INTER_AREA)
        frames.append(draw_tracks(small, {"": result}, ZOOM)[..., ::-1].copy())
palette = Image.fromarray(cv2.vconcat(frames)).quantize(255)
first, *rest = (
    Image.fromarray(each).quantize(palette=palette, dither=Image.Dither.NONE) for each in frames
)
path = Path(__file__).parent / "images" / "demo.gif"
first.save(path, save_all=True, append_images=rest, duration=STEP * 1000 // 30, loop=0)
