"""Lets the user drag a box in a window."""

from __future__ import annotations

import os
import sys
from typing import Any

import cv2

from csrdcf_ros.core.box import Box
from csrdcf_ros.core.frame import Frame
from csrdcf_ros.core.normalisation import Normalisation
from csrdcf_ros.kernels.interface import Array
from csrdcf_ros.media.drawing import render

_WINDOW_SIDE = 1280
_INSTEAD = "give --box x,y,width,height"


def _drag_in_tk(image: Array) -> Box:
    import tkinter

    window = tkinter.Tk()
    window.title("Drag a box around the target")
    picture = tkinter.PhotoImage(data=cv2.imencode(".ppm", image)[1].tobytes())
    canvas = tkinter.Canvas(
        window, width=picture.width(), height=picture.height(), highlightthickness=0
    )
    canvas.create_image(0, 0, image=picture, anchor="nw")
    band = canvas.create_rectangle(0, 0, 0, 0, outline="green1", width=2)
    points = []

    def on_mouse(event: Any) -> None:
        points.append((event.x, event.y))
        canvas.coords(band, *points[0], *points[-1])
        if event.type == tkinter.EventType.ButtonRelease:
            window.destroy()

    for name in ("<ButtonPress-1>", "<B1-Motion>", "<ButtonRelease-1>"):
        canvas.bind(name, on_mouse)
    canvas.pack()
    window.mainloop()
    return Box.between(points[0], points[-1]) if points else Box(0, 0, 0, 0)


def drag_box(frame: Frame) -> Box:
    """Use OpenCV's window, or Tk's where OpenCV is a headless build."""
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise ValueError(f"there is no screen to drag a box on; {_INSTEAD}")
    zoom = min(_WINDOW_SIDE / max(frame.width, frame.height), 1)
    size = max(round(frame.width * zoom), 1), max(round(frame.height * zoom), 1)
    image = render(frame, Normalisation(), size)
    try:
        box = Box(*cv2.selectROI("Drag a box and press Enter", image))
        cv2.destroyAllWindows()
    except cv2.error:
        try:
            box = _drag_in_tk(image)
        except Exception as error:  # Tk is not installed, or cannot reach the screen
            raise ValueError(
                f"cannot open a window ({error}); install python3-tk, or {_INSTEAD}"
            ) from error
    if not box.area:
        raise ValueError("no box was dragged")
    return box.scaled(frame.width / size[0], frame.height / size[1])
