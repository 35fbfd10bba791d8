"""The tracker node's topics, services, parameters and lifecycle."""

import cv2
import numpy as np
import pytest
from geometry_msgs.msg import PointStamped, Vector3Stamped
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from planted import GROUND, START, scene, track, walk
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import CameraInfo, Image, RegionOfInterest
from std_msgs.msg import Float32

from csrdcf_ros import Box, TrackerConfig
from csrdcf_ros.media.decoding.raw import decode_raw
from csrdcf_ros.msg import TargetBox, Track
from csrdcf_ros.ros.conversions.messages import from_box, to_box, to_header, to_image, to_roi

IMAGES, BOXES = walk(40, step=(4, 0))


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def test_one_result_a_frame_equal_to_the_python_apis(ros, tracker):
    assert len(tracker.send(IMAGES[0])) == 0
    inits = ros.publisher(TargetBox, "csrdcf_tracker/init")
    inits.publish(TargetBox(header=to_header(tracker.stamp, ""), id="cup", box=to_box(START)))
    ros.until(lambda: "'cup' started" in tracker.process.log)
    for image, expected in zip(IMAGES[1:], track(IMAGES, START)[1:], strict=True):
        (got,) = tracker.send(image)
        assert (got.id, got.state, from_box(got.box)) == ("cup", Track.TRACKING, expected.box)
        assert (got.confidence, got.detection_reliability) == (
            expected.confidence,
            expected.detection_reliability,
        )
        assert len(tracker.tracks) == 1 and tracker.tracks[0].header.frame_id == "optical"
    assert xyz(got.velocity) == pytest.approx((120, 0, 0), abs=10)
    assert np.isnan([xyz(got.bearing), xyz(got.position)]).all()
    assert not tracker.stop("mug").success and tracker.stop("cup").success
    assert len(tracker.send(IMAGES[0])) == 0


def test_plain_types_and_debug_images(ros, tracker):
    rois = ros.listen(RegionOfInterest, "csrdcf_tracker/roi")
    scores = ros.listen(Float32, "csrdcf_tracker/confidence")
    names = "image", "reliability_map", "response", "channel_weights"
    views = [ros.listen(Image, f"csrdcf_tracker/debug/{name}") for name in names]
    tracker.send(IMAGES[0])
    ros.publisher(RegionOfInterest, "csrdcf_tracker/init_roi").publish(to_roi(START, (640, 480)))
    ros.until(lambda: rois and scores and all(views), poke=lambda: tracker.post(IMAGES[0]))
    (got,) = tracker.send(IMAGES[0])
    stamp = to_header(tracker.stamp, "").stamp
    ros.until(lambda: all(view[-1].header.stamp == stamp for view in views))
    assert got.id == "target" and scores[-1].data == pytest.approx(got.confidence, abs=0.01)
    assert (rois[-1].x_offset, rois[-1].height) == pytest.approx((200, 64), abs=1)
    picture, _, response, _ = pixels = [decode_raw(view[-1]).pixels for view in views]
    assert all(each.std() > 5 for each in pixels)
    assert (picture[210, 199:202] == (80, 220, 60)).all(axis=1).any()
    assert np.unravel_index(response.sum(axis=2).argmax(), (256, 256)) == pytest.approx(
        (128, 128), abs=8
    )

    states = [tracker.send(GROUND)[0].state for _ in range(6)]
    ros.until(lambda: scores[-1].data < 0.2)
    ros.spin(0.2)
    rois.clear()
    tracker.send(GROUND)
    ros.spin(0.2)
    assert states[-1] == Track.LOST and not rois


def test_a_box_from_a_second_ago_catches_up_and_an_older_one_is_refused(tracker):
    stamps = [(tracker.send(image), tracker.stamp)[1] for image in IMAGES[:-1]]
    assert BOXES[8].overlap(BOXES[-1]) == 0
    assert tracker.start(BOXES[8], stamp=stamps[8]).success
    assert tracker.box(IMAGES[-1]).overlap(BOXES[-1]) > 0.85
    reply = tracker.start(START, stamp=stamps[0] - 5 * 10**9)
    assert not reply.success and reply.message.startswith("TOO_OLD: the box's stamp")


def test_bad_boxes_are_refused_and_the_track_goes_on(ros, tracker):
    tracker.begin(IMAGES[0], START)
    for box, reason in [
        (Box(5, 5, 0, 9), "no positive size"),
        (Box(5, 5, 30, -9), "no positive size"),
        (Box(5, 5, np.nan, 9), "not finite"),
        (Box(700, 20, 50, 50), "outside the 640x480 image"),
        (Box(5, 5, 2, 3), "too small"),
    ]:
        reply = tracker.start(box)
        assert not reply.success and reason in reply.message and reason in tracker.process.log
    assert "limit is 256" in tracker.start(START, "x" * 257).message
    assert tracker.box(IMAGES[1]) == track(IMAGES[:2], START)[-1].box


def test_every_setting_is_a_described_checked_parameter(ros, tracker):
    settings = TrackerConfig.describe()
    reply = ros.call(DescribeParameters, "csrdcf_tracker/describe_parameters", names=list(settings))
    for descriptor, setting in zip(reply.descriptors, settings.values(), strict=True):
        ranges = [*descriptor.integer_range, *descriptor.floating_point_range]
        assert descriptor.description == setting.help
        assert [(r.from_value, r.to_value) for r in ranges] == [setting.limits] * bool(
            setting.limits
        )
    tracker.begin(IMAGES[0], START)
    for name, value in (
        ("filter_learning_rate", 7),
        ("filter_learning_rate", 1.5),
        ("padding", "wide"),
        ("mask", "x"),
        ("colour_names_file", "missing"),
        ("threads", 3),
    ):
        result = ros.set("csrdcf_tracker", **{name: value})
        assert not result.successful and name in result.reason
    assert ros.set("csrdcf_tracker", filter_learning_rate=1).successful
    expected = [result.box for result in track(IMAGES[:5], START, filter_learning_rate=1.0)]
    assert [tracker.box(image) for image in IMAGES[1:5]] == expected[1:]


def test_a_parameter_file_with_a_preset_a_whole_number_and_a_misspelling(ros):
    (ros.folder / "p.yaml").write_text(
        "/**:\n  ros__parameters: {preset: paper, padding: 2, scale_lerning_rate: 0.1}"
    )
    tracker = ros.tracker(extra=["--params-file", "p.yaml"])
    grid, padding = ros.call(
        GetParameters, "csrdcf_tracker/get_parameters", names=["grid_size", "padding"]
    ).values
    assert (grid.integer_value, padding.double_value) == (50, 2.0)
    assert "did you mean 'scale_learning_rate'" in tracker.process.log


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"padding": 99}, "padding is 99"), ({"extra": ["--params-file", "no.yaml"]}, "no.yaml")],
)
def test_a_bad_start_names_the_cause(ros, options, reason):
    process = ros.launch("tracker_node", **options)
    assert process.popen.wait(40) == 1
    assert reason in process.log and "Traceback" not in process.log


def test_lifecycle(ros):
    def change(transition):
        return ros.call(
            ChangeState, "csrdcf_tracker/change_state", transition=Transition(id=transition)
        ).success

    def state():
        return ros.call(GetState, "csrdcf_tracker/get_state").current_state.id

    idle = ros.launch("tracker_node", autostart=False, remap=["__node:=idle"])
    assert ros.call(GetState, "idle/get_state").current_state.id == State.PRIMARY_STATE_UNCONFIGURED
    assert idle.stop() == 0
    tracker = ros.tracker()
    assert state() == State.PRIMARY_STATE_ACTIVE
    tracker.begin(IMAGES[0], START)
    assert change(Transition.TRANSITION_DEACTIVATE) and "not active" in tracker.start(START).message
    tracker.tracks.clear()
    tracker.post(IMAGES[1])
    ros.spin(0.3)
    assert not tracker.tracks
    assert (
        change(Transition.TRANSITION_ACTIVATE) and tracker.box(IMAGES[2]).overlap(BOXES[2]) > 0.85
    )
    for name in ("DEACTIVATE", "CLEANUP", "CONFIGURE", "ACTIVATE"):
        assert change(getattr(Transition, f"TRANSITION_{name}"))
    tracker.warm_up()
    assert len(tracker.send(IMAGES[0])) == 0


def test_bearing_and_position_from_a_latched_calibration_and_depth_with_holes(ros, tracker):
    matrix, distortion = (
        np.array([[800.0, 0, 700], [0, 800, 500], [0, 0, 1]]),
        [-0.4, 0.2, 0.003, 0.002, 0.0],
    )
    info = CameraInfo(
        width=1400, height=1000, k=matrix.ravel(), d=distortion, distortion_model="plumb_bob"
    )
    info.binning_x, info.binning_y, info.roi = 2, 2, to_roi(Box(60, 20, 1280, 960), (1400, 1000))
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    ros.node.create_publisher(CameraInfo, "camera_info", latched).publish(info)
    point = np.array([-1.2, -0.7, 2.0])
    pixel = cv2.projectPoints(point[None], np.zeros(3), np.zeros(3), matrix, np.array(distortion))[
        0
    ].ravel()
    box = Box.around(*(pixel + 0.5 - (60, 20)) / 2, 80, 80)
    # A cross: most of the box is a far wall, so only the reliability map gives the right depth.
    x, y = map(round, box.centre)
    image, depth = GROUND.copy(), np.full((480, 640), 6000, np.uint16)
    for bar in (np.s_[y - 10 : y + 10, x - 40 : x + 40], np.s_[y - 40 : y + 40, x - 10 : x + 10]):
        image[bar], depth[bar] = scene(box)[bar], 2000
    depth[np.random.default_rng(0).random(depth.shape) < 0.3] = 0
    depths, bearings = (
        ros.publisher(Image, "depth"),
        ros.listen(Vector3Stamped, "csrdcf_tracker/bearing"),
    )
    positions = ros.listen(PointStamped, "csrdcf_tracker/position")
    tracker.begin(image, box)

    def publish():
        depths.publish(to_image(depth, to_header(tracker.stamp, "optical")))
        tracker.post(image)

    ros.until(lambda: positions and bearings, poke=publish)
    assert np.degrees(np.linalg.norm(xyz(bearings[0].vector) - point / np.linalg.norm(point))) < 0.1
    assert np.linalg.norm(xyz(positions[0].point) - point) < 0.02 * np.linalg.norm(point)
    (stale,) = tracker.send(image, tracker.stamp + 10**9)
    assert np.isnan(xyz(stale.position)).all() and np.isfinite(xyz(stale.bearing)).all()
