"""Cameras on the network, played by servers on loopback."""

import contextlib
import itertools
import re
import socketserver
import struct
import threading
import time

import cv2
import pytest
from recordings import IMAGES, numbers, packets, shots, write_video

from csrdcf_ros.media.sources import open_source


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

    assert numbers(f"http://{serve(part(len(data) * 3 // 4), part(len(data)))}/a.mp4") == list(
        range(12)
    )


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
