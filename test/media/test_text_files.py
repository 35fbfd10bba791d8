"""Annotation and parameter files, as users save them."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from csrdcf_ros import TrackerConfig
from csrdcf_ros.media.annotations import parse_regions, read_regions
from csrdcf_ros.media.parameter_files import load_config, parse_parameters

NAN = [np.nan] * 4
BOXES = [[10.5, 20, 30, 40], NAN, [-3, 21, 31.25, 41]]
CLEAN = "10.5,20,30,40\nNaN,NaN,NaN,NaN\n-3,21,31.25,41\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n,,,\n"),
        CLEAN.replace("-", "\u2212").replace("NaN", "nan"),
        CLEAN.replace("NaN", "0"),
        CLEAN.replace("NaN", "#N/A"),
        CLEAN.replace("10.5", '"10,5"'),
        "Boxes of clip 7\n\nX,Y,Width,Height\n" + CLEAN + "# the end",
        "frame,h,w,y,x\n1,40,30,20,10.5\n2,,,,\n3,41,31.25,21,-3",
        "xmin,ymin,xmax,ymax\n10.5,20,40.5,60\nNA,NA,NA,NA\n-3,21,28.25,62",
    ],
)
def test_a_spelling_of_the_boxes_reads_like_the_clean_one(text):
    np.testing.assert_array_equal(parse_regions(text), BOXES)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_is_read(tmp_path, encoding, newline):
    path = tmp_path / "file"
    path.write_bytes(("Café\n" + CLEAN).replace("\n", newline).encode(encoding))
    np.testing.assert_array_equal(read_regions(path), BOXES)
    path.write_bytes(f"# Café{newline}padding: 2{newline}".encode(encoding))
    assert load_config(path).padding == 2


def test_boxes_among_rotated_ones_become_corners_and_masks_their_bounds():
    regions = parse_regions("1,0,2,1,1,2,0,1\n1,2,3,4\nm1,2,3,4,0,12\n0")
    np.testing.assert_array_equal(regions[1:], [[1, 2, 4, 2, 4, 6, 1, 6]] * 2 + [NAN * 2])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1,2,3,4\n1,2,3", "line 2: 3 numbers"),
        ("1,10,20,30,40,0", "line 1: 6 numbers.*header"),
        ("1,2,3,4\n1,2,x,4", "line 2: 'x'"),
        ("1O,2,3,4", "line 1: '1o'"),
        ("1,2,inf,4", "line 1: 'inf'"),
        ("1,2,,4", "line 1"),
        ("#DIV/0!,2,3,4\n1,2,3,4", "line 1: '#div/0!'"),
        ("1,2,3,4\n#REF!,#REF!,#REF!,#REF!", "line 2: '#ref!'"),
        ("cx,cy,w,h\n1,2,3,4", "line 1: the header"),
        ("", "no rows"),
    ],
)
def test_an_unclear_row_is_named(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse_regions(text)


@given(
    st.lists(st.tuples(*[st.floats(-1e4, 1e4)] * 2, *[st.floats(0.1, 1e4)] * 2), min_size=1),
    st.sampled_from([",", ", ", ";", "\t", " "]),
)
def test_written_boxes_read_back(boxes, separator):
    text = "\n".join(separator.join(map(repr, box)) for box in boxes)
    np.testing.assert_array_equal(parse_regions(text), boxes)


@given(st.text('0123456789,;.\t \n-eNaxyw#"m:[]{}&*!'))
def test_any_text_is_read_or_refused(text):
    for parse, kind in ((parse_regions, np.ndarray), (parse_parameters, dict)):
        try:
            assert isinstance(parse(text), kind)
        except ValueError as error:
            assert str(error)


def config_of(tmp_path, text):
    (tmp_path / "p.yaml").write_text(text)
    return load_config(tmp_path / "p.yaml")


@pytest.mark.parametrize(
    "text",
    [
        "preset: fast\npadding: 2\nregularisation: 1e-1",
        "Preset: FAST\nPADDING: 2.0\nregularisation: 0.1\nmax_targets: 3",
        "my_name:\n  ros__parameters: {preset: fast, padding: 2, regularisation: 0.1}",
        "/**:\n  ros__parameters: {preset: fast, padding: 5}\n"
        "robot:\n  csrdcf_tracker:\n    ros__parameters: {padding: 2, regularisation: .1}\n"
        "other:\n  ros__parameters: {padding: 7}",
    ],
)
def test_a_parameter_file_gives_its_settings(tmp_path, text, caplog):
    assert config_of(tmp_path, text) == TrackerConfig.preset("fast", padding=2, regularisation=0.1)
    assert not caplog.text


def test_the_shipped_parameter_file_is_the_default(caplog):
    assert load_config(Path(__file__).parents[2] / "config/tracker.yaml") == TrackerConfig()
    assert not caplog.text


def test_a_misspelt_name_gets_the_nearest_right_one(tmp_path, caplog):
    assert config_of(tmp_path, "padding: 2\nfilter_lerning_rate: 0.5") == TrackerConfig(padding=2)
    assert "did you mean 'filter_learning_rate'" in caplog.text


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("padding: 2,5", "padding is '2,5'"),
        ("padding: 2\npadding: 3", "line 2: padding is given twice"),
        ("a:\n\tpadding: 2", "not valid YAML"),
        ("", "expected one YAML document"),
        ("a: &x 1\npadding: *x", "aliases"),
        ("node:\n  ros__parameters:\n  padding: 2", "indented"),
        ("node:\n  ros_parameters:\n    padding: 2", "no setting of the tracker"),
        ("a:\n  ros__parameters: {}\nb:\n  ros__parameters: {}", "found /a, /b"),
        ("[" * 5000, "not valid YAML"),
        ("#" * (1 << 21), "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unclear_parameter_file_is_refused(tmp_path, text, reason):
    with pytest.raises(ValueError, match=reason):
        config_of(tmp_path, text)
