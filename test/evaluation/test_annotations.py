"""Annotation files, as users save them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import OTHER_ENCODINGS, TEXT_ENCODINGS, parse_regions, read_regions

NAN = [np.nan] * 4
BOXES = [[10.5, 20, 30, 40], NAN, [-3, 21, 31.25, 41]]
CLEAN = "10.5,20,30,40\nNaN,NaN,NaN,NaN\n-3,21,31.25,41\n"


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


@pytest.mark.parametrize("encoding", TEXT_ENCODINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_utf_8_with_any_line_end_is_read(tmp_path, encoding, newline):
    path = tmp_path / "file"
    path.write_bytes(("Café\n" + CLEAN).replace("\n", newline).encode(encoding))
    np.testing.assert_array_equal(read_regions(path), BOXES)


@pytest.mark.parametrize("encoding", OTHER_ENCODINGS)
def test_another_encoding_is_refused_with_the_cure(tmp_path, encoding):
    path = tmp_path / "file"
    path.write_bytes(("Café\n" + CLEAN).encode(encoding))
    with pytest.raises(ValueError, match="save it as UTF-8"):
        read_regions(path)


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
        ("cx,y,w,h\n1,2,3,4", "line 1: the header"),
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
    try:
        assert isinstance(parse_regions(text), np.ndarray)
    except ValueError as error:
        assert str(error)
