"""The nodes. They only translate messages; `csrdcf_ros.robot` decides."""
