"""A reply tells the truth, requests keep their order, and no connection blocks a node."""

import os
import signal
import socket

import numpy as np
import pytest
from planted import START, scene
from rcl_interfaces.srv import GetParameters
from rig import FRAME_GAP

from csrdcf_ros import Box
from csrdcf_ros.msg import VerifierAnswer, VerifierQuestion
from csrdcf_ros.ros.conversions.messages import to_box
from csrdcf_ros.srv import Start, StartPoint, Stop

IMAGE = scene(START)


def test_a_start_fails_with_the_cause_if_the_camera_never_came_or_has_stopped(ros):
    ros.launch("tracker_node", ["__node:=blind", "image:=misspelt"])
    reply = ros.call(Start, "blind/start", box=to_box(START))
    assert not reply.success and "misspelt: nothing publishes it" in reply.message
    tracker = ros.tracker(camera_timeout=0.2)
    ros.until(lambda: "the camera is silent" in tracker.start(START).message)


def test_a_box_whose_frame_does_not_come_is_refused_and_does_not_start_later(tracker):
    tracker.send(IMAGE)
    reply = tracker.start(START, stamp=tracker.stamp + 3 * FRAME_GAP)
    assert not reply.success and "no image with the box's stamp" in reply.message
    assert not any(tracker.send(IMAGE) for _ in range(5))


def test_a_box_on_nothing_is_refused(tracker):
    tracker.send(np.full_like(IMAGE, 128))
    reply = tracker.start(Box(100, 100, 50, 50))
    assert not reply.success and "nothing to track" in reply.message


def test_requests_that_wait_together_take_effect_in_their_order(ros, tracker):
    tracker.begin(IMAGE, START)
    tracker.stop()
    requests = {"start": Start.Request(box=to_box(START)), "stop": Stop.Request()}
    for order in (("stop", "start"), ("start", "stop")) * 2:
        tracker.process.popen.send_signal(signal.SIGSTOP)
        replies = [
            ros.clients[f"csrdcf_tracker/{name}"].call_async(requests[name]) for name in order
        ]
        ros.spin(0.1)
        tracker.process.popen.send_signal(signal.SIGCONT)
        ros.until(lambda: all(each.done() for each in replies))
        assert len(tracker.send(IMAGE)) == (order[-1] == "start")


@pytest.mark.parametrize("ending", ["fault", "stop"])
def test_a_click_that_fails_later_says_so_while_the_tracks_go_on(ros, ending):
    questions = ros.listen(VerifierQuestion, "csrdcf_verifier/questions")
    tracker = ros.tracker(preset="verified")
    answers = ros.publisher(VerifierAnswer, "csrdcf_verifier/answers")
    ros.until(
        lambda: "outside" in ros.call(StartPoint, "csrdcf_tracker/start_point", x=99.0).message
    )
    tracker.send(IMAGE)
    reply = ros.clients["csrdcf_tracker/start_point"].call_async(
        StartPoint.Request(x=228.0, y=212.0)
    )
    ros.until(lambda: questions)
    assert not tracker.send(IMAGE) and not reply.done()
    if ending == "fault":
        answers.publish(VerifierAnswer(id=questions[0].id, fault="the model is busy"))
    else:
        assert tracker.stop().success
    ros.until(reply.done)
    assert not reply.result().success
    assert ("is busy" if ending == "fault" else "overruled") in reply.result().message


def test_ctrl_c_ends_a_source_that_waits_for_its_camera(ros):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(40)
        node = ros.launch("source_node", source=f"rtsp://127.0.0.1:{server.getsockname()[1]}/live")
        with server.accept()[0]:
            assert node.stop() == 0 and "timed out" not in node.log


@pytest.mark.parametrize("way", ["parameter", "environment"])
def test_a_cameras_password_cannot_be_read_from_the_node(ros, way):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(40)
        address = f"http://admin:sesame@127.0.0.1:{server.getsockname()[1]}/live?key=sesame"
        environment = os.environ | {"no_proxy": "127.0.0.1", "CSRDCF_SOURCE": address}
        source = address if way == "parameter" else ""
        node = ros.launch("source_node", options={"env": environment}, source=source)
        with server.accept()[0] as camera:
            assert b"key=sesame" in camera.recv(4096)
            camera.sendall(b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace\r\n\r\n")
            camera.sendall(bytes(64))
            (value,) = ros.call(
                GetParameters, "csrdcf_source/get_parameters", names=["source"]
            ).values
    assert "sesame" not in value.string_value + node.log
    assert value.string_value.endswith("/live") == (way == "parameter")
