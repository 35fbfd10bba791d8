# Our nodes' parameters for robot.sdf.
/**:
  ros__parameters:
    use_sim_time: true
/**/csrdcf_follower:
  ros__parameters:
    pan_joint: pan
    tilt_joint: tilt
    distance: 2.0
    max_linear_speed: 1.2
    linear_gain: 1.8
    # The base turns gently, and the head keeps the target in view meanwhile.
    angular_gain: 1.5
    max_angular_acceleration: 2.0
