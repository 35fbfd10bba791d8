"""The files of labelling tools, each against the same known boxes."""

import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import TEXT_ENCODINGS, write_images

from csrdcf_ros.evaluation.labels.footage import Footage
from csrdcf_ros.evaluation.labels.truth import LabelOptions, read_truth

NAN = [np.nan] * 4
CUP = {0: (10, 20, 30, 40), 1: (14, 20, 30, 40), 2: (18, 20, 30, 40), 4: (50, 10, 20, 10)}
BOXES = [CUP.get(frame, NAN) for frame in range(5)]


@pytest.fixture(scope="module")
def footage(tmp_path_factory):
    folder = write_images(
        tmp_path_factory.mktemp("f"), np.zeros((5, 100, 200), np.uint8), "im{}.png", 0
    )
    return Footage(sorted(folder.iterdir()))


@pytest.fixture
def read(tmp_path, footage):
    def read(files, *choice, encoding="utf-8"):
        for name, text in files.items() if isinstance(files, dict) else [("file", files)]:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text.encode(encoding))
        path = tmp_path if isinstance(files, dict) else tmp_path / "file"
        return read_truth(path, footage, LabelOptions(*choice))

    return read


def each(template):
    """The template for each of the cup's boxes."""
    return {
        n: template.format(
            n=n,
            n1=n + 1,
            x=x,
            y=y,
            w=w,
            h=h,
            r=x + w,
            b=y + h,
            cx=(x + w / 2) / 200,
            cy=(y + h / 2) / 100,
            pw=w / 200,
            ph=h / 100,
        )
        for n, (x, y, w, h) in CUP.items()
    }


def rows(header, template):
    return "\n".join([header, *reversed(each(template).values())])


def cvat(*tracks, meta=""):
    body = f"<meta>{meta}</meta>{''.join(tracks)}"
    return f'<?xml version="1.0" encoding="utf-8"?>\n<annotations>{body}</annotations>'


def cvat_track(id, label, frames=(0, 2, 4), more=""):
    boxes = each(
        '<box frame="{n}" outside="0" xtl="{x}" ytl="{y}" xbr="{r}" ybr="{b}" ' + more + "/>"
    )
    gone = '<box frame="3" outside="1" xtl="0" ytl="0" xbr="9" ybr="9"/>'
    return f'<track id="{id}" label="{label}">{"".join(boxes[n] for n in frames)}{gone}</track>'


def studio_region(label, frames=(0, 2, 4), stretch=1, **more):
    keys = [
        dict(zip(("x", "y", "width", "height"), np.divide(CUP[n], [2, 1, 2, 1]), strict=True))
        | {"frame": n * stretch + 1, "enabled": n != 2, **more}
        for n in frames
    ]
    return {"framesCount": 5 * stretch, "sequence": keys, "labels": [label]}


def studio(*regions):
    results = [{"id": f"r{n}", "type": "videorectangle", "value": v} for n, v in enumerate(regions)]
    annotations = [{"result": results}, {"was_cancelled": True, "result": []}]
    return json.dumps(
        [{"data": {"video": "/data/upload/1/0a1b2c3d-a.mp4"}, "annotations": annotations}]
    )


def coco(size=(200, 100), frames=range(5), **more):
    images = [
        {"id": 9 - n, "file_name": f"im{n}.png", "width": size[0], "height": size[1]}
        for n in frames
    ]
    annotations = [
        {"image_id": 9 - n, "category_id": kind, "bbox": box, **more}
        for n in CUP.keys() & frames
        for kind, box in ((1, [1, 1, 9, 9]), (2, CUP[n]))
    ]
    categories = [{"id": 1, "name": "café"}, {"id": 2, "name": "cup"}]
    return json.dumps({"images": images, "annotations": annotations, "categories": categories})


def yolo(row, name="labels/im{}.txt", **files):
    return {name.format(n): text for n, text in each(row).items()} | {
        f"{k}.yaml": v for k, v in files.items()
    }


BOX = "0 {cx} {cy} {pw} {ph}"
BNDBOX = "<bndbox><xmin>{x}</xmin><ymin>{y}</ymin><xmax>{r}</xmax><ymax>{b}</ymax></bndbox>"
PART = "<bndbox><xmin>1</xmin><ymin>1</ymin><xmax>9</xmax><ymax>9</ymax></bndbox>"
VOC = f"""<annotation><object><name>cup</name><part>{PART}</part>{BNDBOX}</object>
<object><name>café</name>{PART}</object></annotation>"""
FORMATS = {
    "mot": (rows("", "{n1},7,{x},{y},{w},{h},1,-1,-1,-1\n{n1},8,1,1,9,9,1,-1,-1,-1"), "7"),
    "mot of eight": (rows("", "{n1},1,{x},{y},{w},{h},1,1"), ""),
    "mot with a header": (
        rows("<frame>,<id>,<bb_left>,<bb_top>,<bb_width>,<bb_height>", "{n1},1,{x},{y},{w},{h}"),
        "",
    ),
    "frame column": (rows("Café\nFrame #;x;y;w;h;label", "{n};{x},0;{y};{w};{h};a|b"), ""),
    "image sizes": (
        rows(
            "filename,width,height,class,xmin,ymin,xmax,ymax",
            'd/IM{n}.jpg,200,100,"#1, red",{x},{y},{r},{b}',
        ),
        "",
    ),
    "row ids": (
        rows(
            "id\tframe\twidth\tbbox_x\tbbox_y\tbbox_width\tbbox_height",
            "9{n}\t{n1}\t200\t{x}\t{y}\t{w}\t{h}",
        ),
        "",
    ),
    "long cells": (rows("frame,note,x,y,w,h", '{n},"two\nlines",{x},{y},{w},{h}'), ""),
    "pasted": (rows("```csv", "{n1},1,{x},{y},{w},{h},1,1,1") + "\n```", ""),
    "parts": (rows("label frame cx cy w h", "#1 {n} {cx} {cy} {pw} {ph}"), ""),
    "cvat": (cvat(cvat_track(0, "café", [4]), cvat_track(1, "cup")), "Cup"),
    "cvat shapes": (cvat(cvat_track(0, "cup", [0, 2]), cvat_track(1, "cup", [4])), "cup"),
    "cvat images": (
        cvat(
            *each(
                '<image name="im{n}.png"><polygon points="{x},{y};{r},{y};{x},{b}"/></image>'
            ).values()
        ),
        "",
    ),
    "label studio": (studio(studio_region("café", [1]), studio_region("cup")), "2"),
    "label studio at another rate": (studio(studio_region("cup", stretch=3)), ""),
    "json-min": (json.dumps([{"video": "/a.mp4", "box": [studio_region("cup")]}]), ""),
    "voc": ({f"Annotations/im{n}.xml": text for n, text in each(VOC).items()}, "cup"),
    "yolo": (
        {
            f"labels/clip_{n + 1}.txt": text
            for n, text in each("0 .5 .5 .1 .1\n1 {cx} {cy} {pw} {ph}\n").items()
        }
        | {"data.yaml": "names: [café, cup]"},
        "cup",
    ),
    "coco": (coco(), "cup"),
    "coco in two sets": (
        {"train/a.json": coco(frames=[0, 3, 4]), "valid/a.json": coco(frames=[1, 2])},
        "cup",
    ),
    "yolo pose": (yolo(BOX + " .1 .2 .9 .8", data="kpt_shape: [2, 2]"), ""),
    "yolo pose with ids": (yolo(BOX + " .1 .2 2 0 0 0 .9 7", data="kpt_shape: [2, 3]"), "7"),
    "yolo pose undeclared": (yolo(BOX + " {cx} {cy} 2 0 0 0 {cx} {cy} 1"), ""),
    "yolo from label studio": (yolo(BOX, "labels/0a1b2c3d-im{}.txt"), ""),
    "yolo with ids": (
        {
            f"im{n}.txt": text
            for n, text in each("0 .5 .5 .1 .1 .9 3\n0 {cx} {cy} {pw} {ph} .8 4").items()
        },
        "4",
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_boxes_however_it_is_saved(read, name):
    files, wanted = FORMATS[name]
    for index, encoding in enumerate(TEXT_ENCODINGS * 3):

        def saved(text):
            shouted = text.upper() if index % 2 and not re.match(r"names:|\[|\{", text) else text
            return (
                shouted.replace("<?XML VERSION", "<?xml version")
                .replace('" ENCODING', '" encoding')
                .replace("\n", ["\n", "\r\n", "\r"][index % 3])
            )

        again = {n: saved(t) for n, t in files.items()} if isinstance(files, dict) else saved(files)
        np.testing.assert_allclose(read(again, wanted, encoding=encoding).regions, BOXES, atol=1e-6)


def test_cvat_turns_a_box_about_its_centre_and_label_studio_about_its_corner(read):
    turned = read(cvat(cvat_track(0, "cup", [4], 'rotation="90"'))).regions[4]
    np.testing.assert_allclose(turned, [65, 5, 65, 25, 55, 25, 55, 5])
    turned = read(studio(studio_region("cup", [4], rotation=90))).regions[4]
    np.testing.assert_allclose(turned, [50, 10, 50, 30, 40, 30, 40, 10])


def test_a_frame_that_nobody_labelled_is_not_an_absence(read, caplog):
    assert read(FORMATS["mot of eight"][0]).hidden is None
    assert read(*FORMATS["voc"]).hidden.tolist() == [0, 0, 0, 1, 0]
    meta = (
        "<start_frame>0</start_frame><stop_frame>2</stop_frame><frame_filter>step=2</frame_filter>"
    )
    assert read(cvat(cvat_track(0, "cup", [0, 2]), meta=meta)).hidden.tolist() == [0, 1, 0, 1, 1]
    assert "3 of the 5 frames have no label" in caplog.text


def test_coco_has_track_ids_outlines_and_a_size(read):
    assert read(coco((400, 200)), "cup").regions[0].tolist() == [5, 10, 15, 20]
    tree = json.loads(coco(frames=[0]))
    for id, annotation in enumerate(tree["annotations"]):
        annotation |= {"category_id": 1, "attributes": {"track_id": id}}
    tree["annotations"][1] |= {"bbox": [], "segmentation": [[10, 20, 40, 20, 30, 60]]}
    truth = read(json.dumps(tree), "1")
    assert tuple(truth.regions[0]) == CUP[0] and truth.hidden.tolist() == [0, 1, 1, 1, 1]


def test_the_first_frames_number_can_be_given(read, caplog):
    text = "frame,x,y,w,h\n2,10,20,30,40"
    assert np.isfinite(read(text).regions[2]).all() and "--first-frame" in caplog.text
    assert np.isfinite(read(text, "", 1).regions[1]).all()


def test_a_label_that_is_nearly_the_chosen_one_is_named(read, caplog):
    assert np.isnan(read("frame,label,x,y,w,h\n0,cup,1,1,9,9\n1,cup.,1,1,9,9", "cup").regions[1, 0])
    assert "'cup.' are left out" in caplog.text


def sized(width, height):
    size = f"<original_size><width>{width}</width><height>{height}</height></original_size>"
    return cvat(cvat_track(0, "cup"), meta=size)


@pytest.mark.parametrize(
    ("text", "words", "first"),
    [
        ("links,oben,breite,höhe\n10,20,30,40", "line 1 names no columns", CUP[0]),
        ("10,20,30,40\n#1,2,3,4", "line 2 is left out", CUP[0]),
        ("10,20,40,60\n60,40,90,95", "x1,y1,x2,y2", (10, 20, 40, 60)),
        (sized(400, 200), "so it is scaled", (5, 10, 15, 20)),
        (
            FORMATS["cvat images"][0].replace("<image ", '<image width="400" height="200" '),
            "so it is scaled",
            (5, 10, 15, 20),
        ),
        ({"im0.txt": "0 .125 .4 .15 .4"}, "only 1 of the 5 frames have a box", CUP[0]),
        ({"im0.txt": "0 .05 .2 .2 .2 .2 .4 .1 .6 .05 .3"}, "taken as outlines", CUP[0]),
    ],
)
def test_a_guess_gets_a_warning(read, text, words, first, caplog):
    assert read(text).regions[0] == pytest.approx(first) and words in caplog.text


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        (FORMATS["mot"][0], "choose --object from: 7, 8"),
        (FORMATS["cvat"][0], r"0 \(café\), 1 \(cup\)"),
        ({"im0.txt": "0 .5 .5 .1 .1\n0 .2 .2 .1 .1"}, "no id tells them apart"),
        ({"im0.txt": "0 50 50 10 10"}, "im0.txt: line 1: the numbers look like pixels"),
        ("frame,x,y,w,h\n9,1,1,9,9", "names frame 9"),
        ("label,x,y,w,h\na,1,2,3,4,5", "line 2: the row is longer"),
        ("x,y,w,h,x\n1,2,3,4,5", "two columns named x"),
        (".1,.2,.3,.4", "parts of the image's size"),
        ("900,900,50,50", "outside the 200x100 image"),
        (sized(100, 200), "cropped or turned"),
        (FORMATS["cvat"][0][:-20], "cut off"),
        ('{"images": [], "annotations": [{"bbox": [1, 2, 3, 4]}]}', "not among the images"),
        ('{"boxes": [[1, 2, 3, 4]]}', "no Label Studio export"),
        (coco(), "choose --object from: café, cup"),
        (coco(bbox=[1, 2, 3]), r"annotation 1: its bbox is \[1, 2, 3\]"),
        (yolo(BOX + " .1 .2", data="kpt_shape: [17, 3]"), "6 numbers; expected a box and 51"),
        ({"a.json": '{"images": ' + "[" * 100_000}, "nested"),
        ({"im0.txt": "0 .5 .5 .1 .1\n" * 100_000}, "limit of 1 MB"),
        (yolo(BOX, data="kpt_shape: " + "[" * 1000), "nested"),
        ("PK\x03\x04\x14\x00", "unpack an archive"),
        (f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><annotations>&e9;</annotations>', "entities"),
        ("<a>" * 100_000, "cut off"),
        ("<annotations>" * 100_000 + "</annotations>" * 100_000, "absent in every frame"),
        ("[" * 100_000, "nested"),
        ("[" + "[]," * 1_000_000, "limit of 1,000,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_cause(read, files, reason):
    with pytest.raises(ValueError, match=reason):
        read(files)


@pytest.mark.parametrize(
    "name", ["mot", "image sizes", "cvat", "cvat images", "label studio", "coco"]
)
def test_any_change_is_read_or_refused(read, name):
    text, wanted = FORMATS[name]
    words = re.split(r"(\w+)", text)

    @given(
        st.integers(0, len(words) - 1),
        st.sampled_from(["", "-1", "1e99", "null", "[]", '"', "99999999", "{}", "x"]),
    )
    def check(at, junk):
        try:
            assert read("".join([*words[:at], junk, *words[at + 1 :]]), wanted).regions.ndim == 2
        except ValueError as error:
            assert "file" in str(error)

    check()
