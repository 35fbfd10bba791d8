"""Access, orders and the film, without a server."""

import asyncio
import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import GROUND, START, walk

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.web import catch_up
from csrdcf_ros.web.access import Access
from csrdcf_ros.web.commands import Cancel, Command, Start, Watch, read_command, read_fields
from csrdcf_ros.web.frame_history import FrameHistory
from csrdcf_ros.web.job import Job
from csrdcf_ros.web.wording import for_operator


@pytest.mark.parametrize(
    "host", ["0.0.0.0", "::", "", "192.0.2.7", "robot.example", "127.0.0.1", "::1", "localhost"]
)
def test_every_address_needs_the_token_that_the_url_has(host):
    access = Access(host)
    assert access.admits(access.url(80).partition("?token=")[2])
    assert not any(map(access.admits, ["", "\N{SNOWMAN}", Access(host).token]))


@pytest.mark.parametrize(
    ("host", "origin", "words"),
    [
        ("127.0.0.1:80", None, ""),
        ("[::1]:80", "http://[::1]:80", ""),
        ("Rover:80", "https://rover:80", ""),
        ("other.example:80", "http://other.example:80", "allowed_hosts"),
        ("127.0.0.1.other.example", None, "allowed_hosts"),
        ("", None, "allowed_hosts"),
        ("localhost:80", "http://localhost:81", "other origins"),
        ("localhost:80", "null", "other origins"),
        ("[::1", None, "malformed"),
    ],
)
def test_unknown_hosts_and_other_origins_are_refused(host, origin, words):
    refusal = Access("127.0.0.1", [" rover"]).refusal(host, origin)
    assert words in refusal and bool(words) == bool(refusal)


def test_a_proxys_origin_must_be_listed_exactly_and_needs_a_known_host():
    access = Access("127.0.0.1", origins=["HTTPS://Rover:443/tracker/"])
    assert not access.refusal("127.0.0.1:8080", "https://rover")
    for origin in ("http://rover", "https://rover:8443", "https://rover.example"):
        assert "allowed_origins" in access.refusal("127.0.0.1:8080", origin)
    assert "allowed_hosts" in access.refusal("rover", "https://rover")
    with pytest.raises(ValueError, match="expected such as https://"):
        Access("127.0.0.1", origins=["*"])


def read(text):
    return read_command(read_fields(text)[1])


def test_orders_are_read_and_bad_ones_named():
    start = {"do": "start", "picture": 3, "add": False, **START._asdict()}
    assert read(json.dumps(start)) == Start(3, START, False)
    for bad, words in [
        ({**start, "x": float("nan")}, "x is no float"),
        ({**start, "picture": True}, "picture is no int"),
        ({"do": "stop", "id": ""}, "id is empty"),
        ({"do": "stop", "id": "\ud800"}, "no valid text"),
        ([], "no JSON object"),
    ]:
        with pytest.raises(ValueError, match=words):
            read(json.dumps(bad))
    with pytest.raises(ValueError, match="no JSON object"):
        read("[" * 4000)


VALUES = st.one_of(st.none(), st.booleans(), st.integers(), st.floats(), st.text(max_size=3))
NAMES = "picture x y width height add id name value debug choice number start".split()
KINDS = st.sampled_from(["start", "click", "stop", "tune", "undo", "cancel", "watch", [], {}])


@given(st.fixed_dictionaries({"do": KINDS}, optional=dict.fromkeys(NAMES, VALUES)))
def test_any_message_gives_an_order_or_a_value_error(fields):
    with contextlib.suppress(ValueError):
        assert isinstance(read(json.dumps(fields)), Command | Watch | Cancel)


@pytest.mark.parametrize("zoom", [1, 3])
def test_a_box_on_an_old_picture_is_brought_to_the_newest(zoom):
    film, (images, boxes) = FrameHistory(), walk(20)
    frames = [Frame(image.repeat(zoom, 0).repeat(zoom, 1)) for image in images]
    pictures = [film.add(frame, n, n / 15) for n, frame in enumerate(frames)]
    first = boxes[2].scaled(zoom, zoom)
    newest, box = asyncio.run(catch_up.catch_up(film, pictures[2], first, Job()))
    assert newest.stamp == 19 and box.overlap(boxes[-1].scaled(zoom, zoom)) > 0.85


def test_a_target_that_has_gone_and_a_forgotten_picture_are_refused(monkeypatch):
    monkeypatch.setattr(catch_up, "MAX_WAIT", 0.1)
    film = FrameHistory()
    first = film.add(Frame(walk(1)[0][0]), 0, 0)
    for n in range(1, 9):
        film.add(Frame(GROUND), n, n / 15)
    with pytest.raises(ValueError, match=r"hidden.*choose it again"):
        asyncio.run(catch_up.catch_up(film, first, START, Job()))
    film.add(Frame(GROUND), 9, 46)
    with pytest.raises(ValueError, match="too old"):
        film.find(first.number)


@pytest.mark.parametrize(
    ("logged", "shown"),
    [
        ("box (200.567, 56.789, 1.23456, 4) is small", "box (201, 57, 1.23, 4) is small"),
        ("no target 'a'; the ids are ['b', 'c']", "no target 'a'"),
        ("the first box of ['a', 'b', 'c']; choose", "the first box of 'a' and 2 more; choose"),
        ("`set` 192.168.10.100, not 0.125", "set 192.168.10.100, not 0.125"),
    ],
)
def test_the_operator_gets_round_numbers_and_no_lists_of_ids(logged, shown):
    assert for_operator(logged) == shown
