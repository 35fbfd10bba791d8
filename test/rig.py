"""Real nodes in processes of their own, driven in lock-step over real DDS."""

import array
import contextlib
import itertools
import os
import re
import signal
import subprocess
import time
from pathlib import Path
from unittest import mock

import cv2
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from planted import GROUND
from rcl_interfaces.srv import ListParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from csrdcf_ros.msg import TrackArray
from csrdcf_ros.ros.conversions.messages import from_box, nanoseconds, to_box, to_header, to_image
from csrdcf_ros.ros.runtime.demo import node_command
from csrdcf_ros.ros.transport.dds_profile import profile_environment
from csrdcf_ros.srv import Start, Stop

PATIENCE = 40  # seconds; only a failing test waits this long
FRAME_GAP = 10**9 // 30
_numbers = itertools.count()


def image_message(fields):
    return Image(**vars(fields) | {"data": array.array("B", fields.data)})


def compressed_message(data, format="png"):
    return CompressedImage(format=format, data=array.array("B", bytes(data)))


def address(ros, process):
    return ros.until(lambda: re.search(r"the page is at (\S+)", process.log))[1]


class Process:
    def __init__(self, command, folder, **options):
        self._log = folder / f"process{next(_numbers)}.log"
        with self._log.open("w") as log:
            self.popen = subprocess.Popen(command, stdout=log, stderr=log, cwd=folder, **options)

    @property
    def log(self):
        return self._log.read_text()

    def megabytes(self, field="VmRSS"):
        status = Path(f"/proc/{self.popen.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024

    def stop(self, number=signal.SIGINT):
        self.popen.send_signal(number)
        try:
            return self.popen.wait(PATIENCE)
        finally:
            self.popen.kill()


class Ros:
    """A node of the test's own, in a namespace of its own."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        with mock.patch.dict(os.environ, profile_environment()):  # as a camera should
            self.node = rclpy.create_node("probe", namespace=self.namespace, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self.clients = {}

    def run(self, command, **options):
        self.processes.append(Process(command, self.folder, **options))
        return self.processes[-1]

    def launch(self, executable, remap=(), extra=(), options=None, **parameters):
        """With CSRDCF_EXECUTABLES, the node comes from that installed folder."""
        command = node_command(executable, **parameters)
        if folder := os.environ.get("CSRDCF_EXECUTABLES"):
            command[:3] = [f"{folder}/{executable}"]
        rules = [word for rule in (f"__ns:={self.namespace}", *remap) for word in ("-r", rule)]
        return self.run([*command, *rules, *extra], **options or {})

    def tracker(self, **options):
        return TrackerRig(self, **options)

    def spin(self, seconds):
        deadline = time.monotonic() + seconds
        self.until(lambda: time.monotonic() >= deadline)

    def until(self, condition, poke=None):
        """Spin until the condition holds, calling `poke` ten times a second."""
        deadline, next_poke = time.monotonic() + PATIENCE, 0
        while not (result := condition()):
            logs = time.monotonic() > deadline and [each.log[-3000:] for each in self.processes]
            assert logs is False, "timed out; the nodes said:\n" + "\n".join(logs)
            if poke and time.monotonic() > next_poke:
                poke()
                next_poke = time.monotonic() + 0.1
            self._executor.spin_once(timeout_sec=0.02)
        return result

    def listen(self, kind, topic, qos=200):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def publisher(self, kind, topic, qos=100):
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count)
        return publisher

    def call(self, kind, name, **fields):
        if name not in self.clients:
            self.clients[name] = self.node.create_client(kind, name)
            self.until(self.clients[name].service_is_ready)
            self.wait_to_be_known(name.rpartition("/")[0])
        self.until(self.clients[name].service_is_ready)
        future = self.clients[name].call_async(kind.Request(**fields))
        self.until(future.done)
        return future.result()

    def wait_to_be_known(self, node):
        """A server drops the reply to a client that it has yet to discover.

        It discovers them in order, so an answer to a newer client shows that it knows the others.
        """
        probe, asked = self.node.create_client(ListParameters, f"{node}/list_parameters"), []
        self.until(probe.service_is_ready)
        self.until(
            lambda: any(each.done() for each in asked),
            poke=lambda: asked.append(probe.call_async(ListParameters.Request())),
        )
        self.node.destroy_client(probe)

    def set(self, node, **values):
        parameters = [
            Parameter(name, value=value).to_parameter_msg() for name, value in values.items()
        ]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0]

    def diagnostics(self):
        """A function that gives the latest statuses of this namespace, by the end of their name."""
        arrays = self.listen(DiagnosticArray, "/diagnostics")
        prefix = self.namespace[1:] + "/"
        return lambda: {
            status.name.split(": ")[1]: status
            for each in arrays
            for status in each.status
            if status.name.startswith(prefix)
        }

    def close(self):
        with contextlib.ExitStack() as stops:  # one that hangs must not leave the others running
            for process in reversed(self.processes):
                stops.callback(process.stop)
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()


class TrackerRig:
    """A tracker node, and a camera that waits for each answer."""

    def __init__(self, ros, qos=10, topic="image", tracks="csrdcf_tracker/tracks", **options):
        self.ros, self.stamp = ros, 1000 * 10**9
        simulated = {"camera_timeout": 3600, "detect_frozen": False}
        self.process = ros.launch("tracker_node", **simulated | options)
        self.tracks = ros.listen(TrackArray, tracks)
        self.compressed = options.get("image_transport") == "compressed"
        kind, suffix = (CompressedImage, "/compressed") if self.compressed else (Image, "")
        self.camera = ros.publisher(kind, topic + suffix, qos)
        self.warm_up()

    def warm_up(self):
        self.tracks.clear()
        self.ros.until(lambda: self.tracks, poke=lambda: self.post(GROUND[:24, :32]))
        self.send(GROUND[:24, :32])

    def post(self, image, stamp=None):
        """Publish pixels or a message, without waiting."""
        self.stamp = self.stamp + FRAME_GAP if stamp is None else stamp
        header = to_header(self.stamp, "optical")
        if hasattr(image, "shape"):
            encoded = self.compressed and compressed_message(cv2.imencode(".png", image)[1])
            image = encoded or to_image(image, header)
        image.header = header
        self.camera.publish(image)

    def send(self, image, stamp=None):
        """Publish a frame and give its tracks."""
        self.tracks.clear()
        self.post(image, stamp)
        self.ros.until(
            lambda: self.tracks and nanoseconds(self.tracks[-1].header.stamp) == self.stamp
        )
        return self.tracks[-1].tracks

    def box(self, image, stamp=None):
        (track,) = self.send(image, stamp)
        return from_box(track.box)

    def start(self, box, id="", stamp=0):
        header = to_header(stamp, "")
        return self.ros.call(Start, "csrdcf_tracker/start", header=header, id=id, box=to_box(box))

    def begin(self, image, box, id=""):
        self.send(image)
        reply = self.start(box, id)
        assert reply.success, reply.message

    def calibrate(self, image, width=640, height=480):
        """Give a focal length of 500 pixels, and show the image until the tracks have bearings."""
        matrix = [500.0, 0.0, (width - 1) / 2, 0.0, 500.0, (height - 1) / 2, 0.0, 0.0, 1.0]
        info = CameraInfo(width=width, height=height, k=matrix)
        infos = self.ros.publisher(CameraInfo, "camera_info")
        self.ros.until(lambda: self.send(image)[0].bearing.z > 0, poke=lambda: infos.publish(info))

    def stop(self, id=""):
        return self.ros.call(Stop, "csrdcf_tracker/stop", id=id)
