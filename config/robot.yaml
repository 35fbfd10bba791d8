# A starting point for the parameter file of robot.launch.py, with a section for each node.
# docs/parameters.md lists every parameter.
/**/csrdcf_tracker:
  ros__parameters:
    image_transport: raw
    # The tf frame in which the targets get a position and a velocity.
    # fixed_frame: odom
    # The classes of a detector that help to track.
    # hint_classes: person

/**/csrdcf_follower:
  ros__parameters:
    distance: 1.5
    max_linear_speed: 0.5
    # For a base that takes TwistStamped:
    # stamped: true
    # For a camera on a head:
    # pan_joint: pan
    # tilt_joint: tilt

/**/csrdcf_gimbal:
  ros__parameters:
    pan_joint: pan
    tilt_joint: tilt
