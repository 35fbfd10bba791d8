"""The real cv_bridge, beside an OpenCV that it works with."""

import cv_bridge
import pytest
from planted import GROUND, encode

from csrdcf_ros.media.decoding.bridge import decode_image


def test_cv_bridge_decodes_what_we_do_not_know():
    message = encode(GROUND, "yuyv")
    luma = decode_image(message).pixels
    message.encoding = "8UC2"
    assert (decode_image(message).pixels == luma).all()
    assert cv_bridge.CvBridge().imgmsg_to_cv2(message).shape == (480, 640, 2)
    message.encoding = "h264"
    with pytest.raises(ValueError, match="unknown encoding 'h264'"):
        decode_image(message)
