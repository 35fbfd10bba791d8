# A starting point for your own parameter file. docs/parameters.md lists every parameter.
# The same file serves `csrdcf track --params` and `csrdcf eval --tracker`.
/**/csrdcf_tracker:
  ros__parameters:
    # default, fast, or paper. Any setting below changes the preset.
    preset: default

    # raw reads `image`; compressed reads `image/compressed`.
    image_transport: raw
    # For a driver that mislabels its images:
    # encoding: bayer_rggb8

    # Higher follows a changing target better, and drifts sooner. It can be set while tracking.
    # filter_learning_rate: 0.03

    # Higher reports LOST sooner, and more often wrongly.
    # lost_threshold: 0.35
    # Forget a target after this many LOST frames; 0 searches for ever.
    end_after_lost_frames: 0

    # How old the frame of a box may be. Raise both for a slow detector.
    buffer_seconds: 1.5
    buffer_frames: 62
