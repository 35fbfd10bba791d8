"""Cameras on the network, played by servers on loopback."""

import contextlib
import itertools
import re
import socket
import socketserver
import ssl
import struct
import subprocess
import threading
import time

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recordings import IMAGES, numbers, packets, shots, write_video

from csrdcf_ros.media.decoding.mjpeg import split_jpegs
from csrdcf_ros.media.sources.ffmpeg_stream import length_of
from csrdcf_ros.media.sources.opening import open_source


@pytest.fixture
def serve(monkeypatch):
    """Each connection gets the next of the functions, and the last one stays."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with contextlib.ExitStack() as stack:

        def start(*answers):
            turns = itertools.chain(answers, itertools.repeat(answers[-1]))

            class Handler(socketserver.StreamRequestHandler):
                def handle(self):
                    with contextlib.suppress(ConnectionError):
                        next(turns)(self)

            server = stack.enter_context(socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler))
            server.daemon_threads = True
            threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
            stack.callback(server.shutdown)
            return f"127.0.0.1:{server.server_address[1]}"

        yield start


def request(client):
    return b"".join(itertools.takewhile(bytes.strip, client.rfile)).decode()


def hang(client):
    client.rfile.read()


def mjpeg(which, then=lambda client: None):
    def answer(client):
        request(client)
        client.wfile.write(
            b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=b\r\n\r\n"
        )
        for number in which:
            jpeg = cv2.imencode(".jpg", IMAGES[number])[1].tobytes()
            head = f"--b\r\nContent-Type: image/jpeg\r\nContent-Length: {len(jpeg)}\r\n\r\n"
            client.wfile.write(head.encode() + jpeg + b"\r\n")
            time.sleep(0.02)
        then(client)

    return answer


def rtsp(client):
    """H.264 over the same connection, a frame every 100 ms by its stamps (RFC 2326 and 6184)."""
    description = "v=0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\n"
    while asked := request(client):
        body = description * asked.startswith("DESCRIBE")
        head = re.search(r"CSeq: \d+", asked)[0] + "\r\nSession: 1\r\n"
        head += "Transport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n" * asked.startswith("SETUP")
        client.wfile.write(
            f"RTSP/1.0 200 OK\r\n{head}Content-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        if asked.startswith("PLAY"):
            break
    units = [(n, unit) for n, data in packets() for unit in re.split(b"\0?\0\0\1", data)[1:]]
    for count, (number, unit) in enumerate(units):
        data = struct.pack(">BBHII", 0x80, 96, count, 9000 * number, 1) + unit
        client.wfile.write(struct.pack(">cBH", b"$", 0, len(data)) + data)


def test_a_camera_that_drops_and_stalls_is_joined_again(serve, caplog):
    address = serve(mjpeg(range(4)), mjpeg(range(4, 8), then=hang), mjpeg(range(8, 12)))
    found = shots(f"http://{address}/video", "", 4)
    assert numbers(found) == list(range(12))
    assert all(a.time < b.time for a, b in itertools.pairwise(found))
    assert "connecting again" in caplog.text and "has ended" in caplog.text


def test_rtsp_gives_the_cameras_own_times(serve):
    found = shots(f"RTSP://{serve(rtsp)}/live")
    assert numbers(found)[:11] == list(range(11))
    assert [b.time - a.time for a, b in itertools.pairwise(found[2:11])] == pytest.approx([0.1] * 8)


def test_a_file_on_a_server_ends_and_a_break_repeats_no_frame(serve, tmp_path):
    data = write_video(tmp_path / "a.mp4", movflags="faststart").read_bytes()

    def part(size):
        head = f"HTTP/1.0 200 OK\r\nContent-Length: {len(data)}\r\n\r\n".encode()
        return lambda client: request(client) and client.wfile.write(head + data[:size])

    cut = part(len(data) * 3 // 4)  # once to learn what it is, and once to read it
    assert numbers(f"http://{serve(cut, cut, part(len(data)))}/a.mp4") == list(range(12))


def unauthorised(client):
    request(client)
    client.wfile.write(b"HTTP/1.0 401 Unauthorized\r\n\r\n")


@pytest.mark.parametrize(
    ("answers", "reason"),
    [
        ([hang], "timed out after 0.5 s"),
        ([unauthorised], "401"),
        ([mjpeg(range(3)), unauthorised], "no frame came for 1 s.*401"),
    ],
)
def test_a_failure_names_its_cause_and_no_secret(serve, answers, reason, caplog):
    with pytest.raises(ValueError, match=reason) as error:
        shots(f"http://me:secret@{serve(*answers)}/video?token=secret", "", 1)
    assert "secret" not in str(error.value) + caplog.text


def test_another_scheme_is_refused():
    with pytest.raises(ValueError, match="expected rtsp"):
        open_source("ftp://127.0.0.1/a.mp4")


JPEGS = [cv2.imencode(".jpg", image)[1].tobytes() for image in IMAGES]
MULTIPART = b"Content-Type: multipart/x-mixed-replace; boundary=b\r\n"
BOARDS = {  # the response's headers, and what is sent for a JPEG
    "another boundary": (MULTIPART, lambda j: b"--other\r\nContent-Type: image/jpeg\r\n\r\n" + j),
    "boundary last": (MULTIPART, lambda j: b"Content-Type: image/jpeg\r\n\r\n%b\r\n--b\r\n" % j),
    "line feeds": (MULTIPART, lambda j: b"--b\nContent-type:image/jpg\n\n%b\n" % j),
    "wrong length": (MULTIPART, lambda j: b"--b\r\nContent-Length: 9\r\n\r\n%b\0\0\0" % j),
    "a cut-off picture": (MULTIPART, lambda j: b"--b\r\n\r\n%b--b\r\n\r\n%b" % (j[:-99], j)),
    "no type": (b"", lambda j: b"--b\r\n\r\n" + j),
    "no framing": (b"Content-Type: image/jpeg\r\n", lambda j: j),
    "chunked": (
        MULTIPART + b"Transfer-Encoding: chunked\r\n",
        lambda j: b"%x\r\n%b\r\n" % (len(j), j),
    ),
}


def first_shots(address, count):
    return list(itertools.islice(open_source(address).read(), count))


@pytest.mark.parametrize("board", BOARDS)
def test_the_irregular_mjpeg_of_camera_boards(serve, board):
    def answer(client):
        (headers, part), _ = BOARDS[board], request(client)
        client.wfile.write(b"HTTP/1.1 200 OK\r\n%b\r\n%b" % (headers, b"".join(map(part, JPEGS))))

    assert numbers(first_shots(f"http://{serve(answer)}/stream", 12)) == list(range(12))


@given(st.lists(st.binary(max_size=9), min_size=3, max_size=3), st.integers(1, 3000))
def test_jpegs_are_found_among_any_bytes_in_any_pieces(junk, step):
    thumbnail = b"\xff\xe1" + struct.pack(">H", len(JPEGS[3]) + 2) + JPEGS[3]
    jpegs = [JPEGS[0], JPEGS[1][:2] + thumbnail + JPEGS[1][2:], JPEGS[2]]
    data = b"".join(
        b"%b-%b" % (a.replace(b"\xd8", b""), b) for a, b in zip(junk, jpegs, strict=True)
    )
    assert list(split_jpegs(data[at : at + step] for at in range(0, len(data), step))) == jpegs


def test_a_jpeg_is_given_before_the_next_one_begins():
    chunks = iter(JPEGS)
    assert next(split_jpegs(chunks)) == JPEGS[0] and next(chunks) == JPEGS[1]


def snapshot(number, kind="jpg"):
    def answer(client):
        if "Basic bWU6c0BjcmV0" not in request(client):
            client.wfile.write(b'HTTP/1.0 401 No\r\nWWW-Authenticate: Basic realm="c"\r\n\r\n')
            return
        body = cv2.imencode(f".{kind}", IMAGES[number])[1].tobytes()
        client.wfile.write(f"HTTP/1.0 200 OK\r\nContent-Type: image/{kind}\r\n\r\n".encode() + body)

    return answer


@pytest.mark.parametrize("kind", ["jpg", "png"])
def test_a_snapshot_address_is_asked_again_and_a_repeat_is_no_frame(serve, kind):
    server = serve(*(snapshot(n // 4, kind) for n in range(24)))
    assert numbers(first_shots(f"http://me:s%40cret@{server}/now.{kind}", 6)) == list(range(6))


def test_a_picture_that_never_changes_is_named(serve, caplog):
    assert numbers(shots(f"http://me:s%40cret@{serve(snapshot(3))}/a.jpg", "", 1)) == [3]
    assert "a single picture" in caplog.text


def test_an_index_that_the_server_cannot_seek_to_is_named_at_once(serve, tmp_path, caplog):
    data = bytearray(write_video(tmp_path / "a.mp4").read_bytes())
    at, padding = data.index(b"moov") - 4, 1 << 20  # so that FFmpeg cannot keep all of it
    data[at:at] = struct.pack(">I4s", padding, b"free") + bytes(padding - 8)
    head = f"HTTP/1.0 200 OK\r\nContent-Length: {len(data)}\r\n\r\n".encode()
    with pytest.raises(ValueError, match="index is at its end"):
        shots(f"http://{serve(lambda c: request(c) and c.wfile.write(head + data))}/a.mp4")
    assert "connecting again" not in caplog.text


def test_bare_h264_over_udp_is_joined_at_a_key_frame():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        place, done = probe.getsockname(), threading.Event()

    def send():
        with socket.socket(type=socket.SOCK_DGRAM) as radio:
            for _, data in itertools.islice(itertools.cycle(packets()), 2, None):
                for at in range(0, len(data), 1000):
                    radio.sendto(data[at : at + 1000], place)
                if done.wait(0.03):
                    return

    threading.Thread(target=send, daemon=True).start()
    try:
        found = numbers(first_shots(f"udp://@127.0.0.1:{place[1]}", 15))
    finally:
        done.set()
    assert found[0] in (0, 6) and (np.diff(found) % 12 == 1).all()


def test_a_stream_with_no_duration_is_live_on_every_pyav():
    assert [length_of(each, 25) for each in (None, 0, -(2**63), 2_000_000)] == [None] * 3 + [50]


@pytest.fixture
def self_signed(tmp_path):
    """The path of a certificate for 127.0.0.1, and a server's context with it."""
    path = tmp_path / "certificate.pem"
    options = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(
        ["openssl", *options.split(), "-keyout", tmp_path / "key", "-out", path], check=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, tmp_path / "key")
    return path, context


@pytest.mark.parametrize("scheme", ["https", "rtsps"])
def test_a_certificate_must_be_trusted_unless_the_user_says_otherwise(
    serve, self_signed, scheme, monkeypatch
):
    path, context = self_signed

    def secure(client):
        with contextlib.suppress(OSError), context.wrap_socket(client.connection, True) as inner:
            client.rfile = inner.makefile("rb")
            client.wfile = inner.makefile("wb", 0)
            (mjpeg(range(9)) if scheme == "https" else rtsp)(client)

    address = f"{scheme}://{serve(secure)}/camera"
    with pytest.raises(ValueError, match="certificate is not trusted"):
        open_source(address)
    assert next(open_source(address, verify=False).read()).frame
    monkeypatch.setenv("SSL_CERT_FILE", str(path))
    assert next(open_source(address).read()).frame


def test_udp_listens_only_on_the_address_that_is_named():
    with socket.socket(type=socket.SOCK_DGRAM) as other:  # this bars listening on every address
        other.bind(("127.0.0.3", 0))
        with pytest.raises(ValueError, match="timed out"):
            open_source(f"udp://127.0.0.2:{other.getsockname()[1]}", timeout=0.4)
