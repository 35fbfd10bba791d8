"""What a table's header says its columns are."""

from __future__ import annotations

import csv
import re

from csrdcf_ros.core.box import Box
from csrdcf_ros.evaluation.labels.annotations import (
    MAX_COORDINATE,
    Annotation,
    between,
    frame_number,
)
from csrdcf_ros.evaluation.labels.fields import is_number, split_fields

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
EXPECTED = "expected x,y,width,height or the eight numbers of four corners"
_SPELLINGS = {
    "x": "x left xmin minx x1 x0 xtl tlx topleftx",
    "y": "y top ymin miny y1 y0 ytl tly toplefty",
    "width": "w width",
    "height": "h height",
    "right": "right xmax maxx x2 xbr brx bottomrightx",
    "bottom": "bottom ymax maxy y2 ybr bry bottomrighty",
    "cx": "cx xc xcenter xcentre centerx centrex",
    "cy": "cy yc ycenter ycentre centery centrey",
    "frame": "frame frames frameid frameidx frameindex frameno framenr framenum framenumber",
    "file": "file filename filepath path image imageid imagename imagepath img",
    "id": "id track trackid trackerid objectid objid targetid instanceid",
    "label": "label labelname class classid classname category name object",
    "absent": "absent outside",
}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_CORNERS = [f"{axis}{corner}" for corner in "1234" for axis in "xy"]
# Corners come first, since a width and a height beside them may be the image's.
_LAYOUTS = (
    ["x", "y", "right", "bottom"],
    ["x", "y", "width", "height"],
    ["cx", "cy", "width", "height"],
)
_OF_A_BOX = {name for layout in _LAYOUTS for name in layout}


def region_of(fields: list[str]) -> list[float]:
    if fields == ["0"] or all(field in MISSING for field in fields):
        return []
    for field in fields:
        if not is_number(field) or abs(float(field)) > MAX_COORDINATE:
            raise ValueError(f"{field[:40]!r} is not a pixel coordinate; {EXPECTED}")
    if len(fields) not in (4, 8):
        raise ValueError(f"{len(fields)} numbers; {EXPECTED}, or a header that names them")
    return [float(field) for field in fields]


def _plain(field: str) -> str:
    return re.sub(r"\(.*|\[.*|[\s_#%<>.-]", "", field)


def _name(plain: str) -> str:
    """`bbox_w` is the box's width. The image's is nothing that we use."""
    bare = re.sub(r"^(boundingbox|bbox|box|bb|rect|roi|gt)|(px|pixels)$", "", plain)
    return _NAMES.get(plain) or _NAMES.get(bare, plain)


def is_header(fields: list[str]) -> bool:
    return len({_name(_plain(field)) for field in fields} & _OF_A_BOX) >= 2


class Columns:
    def __init__(self, line: str) -> None:
        self._separator = next((mark for mark in ";|\t," if mark in line), "")
        plain = [_plain(field) for field in self.split(line)]
        names = [_name(each) for each in plain]
        self.count = len(names)
        # Of `bbox_width` and `width`, the longer is the box's.
        by_length = sorted(range(self.count), key=lambda at: (len(plain[at]), -at))
        self._places = {names[at]: at for at in by_length}
        if "x0" in plain and "x1" in plain:
            self._places |= {
                n: plain.index(p)
                for n, p in zip(_LAYOUTS[0], ("x0", "y0", "x1", "y1"), strict=True)
            }
        if set(_CORNERS) <= set(plain):
            self._layout = _CORNERS
            self._box = [plain.index(name) for name in _CORNERS]
            return
        self._layout = next((each for each in _LAYOUTS if set(each) <= set(self._places)), [])
        if not self._layout:
            raise ValueError("the header does not name x, y, width and height, nor two corners")
        self._box = [self._places[name] for name in self._layout]
        for at in self._box:
            if plain.count(plain[at]) > 1:
                raise ValueError(f"the header has two columns named {plain[at]}")

    def split(self, line: str) -> list[str]:
        """By the header's separator, since a label may hold any other."""
        if not self._separator or self._separator not in line:
            return split_fields(line)
        try:
            cells = next(
                csv.reader([line.strip(" ")], delimiter=self._separator, skipinitialspace=True)
            )
        except csv.Error as error:
            raise ValueError(str(error)) from None
        tidy = (cell.lower().replace("\u2212", "-").strip(" \xa0\t\"'[]()") for cell in cells)
        return [dotted if is_number(dotted := cell.replace(",", ".")) else cell for cell in tidy]

    def has(self, name: str) -> bool:
        return name in self._places

    def mark(self, fields: list[str], row: int) -> Annotation:
        if len(fields) <= max(self._box):
            raise ValueError("the row is shorter than the header")

        def cell(name: str) -> str:
            at = self._places.get(name, len(fields))
            return fields[at] if at < len(fields) else ""

        region = region_of([fields[at] for at in self._box])
        if cell("absent") in ("1", "true", "yes"):
            region = []
        elif region and "right" in self._layout:
            region = between(*region)
        elif region and "cx" in self._layout:
            region[:4] = Box.around(*region[:4])
        frame: int | str = cell("frame") if self.has("frame") else cell("file") or row
        if self.has("frame") and (is_number(cell("frame")) or not cell("frame")):
            frame = frame_number(frame)
        return Annotation(frame, region, cell("id").removesuffix(".0"), cell("label"))
