"""The MAVLink camera and gimbal protocols. It needs pymavlink."""
