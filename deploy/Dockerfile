# From the repository's root:
#   docker build -f deploy/Dockerfile -t csrdcf_ros .
#   docker run --network host --ipc host -v csrdcf_state:/root/.ros csrdcf_ros image:=/camera/image_raw
ARG ROS_DISTRO=jazzy
FROM ros:${ROS_DISTRO}-ros-base
SHELL ["/bin/bash", "-c"]
WORKDIR /opt/csrdcf

COPY package.xml src/csrdcf_ros/
RUN apt-get update && apt-get install -y --no-install-recommends python3-pip \
    && rosdep update --rosdistro "$ROS_DISTRO" \
    && rosdep install -y --from-paths src --ignore-src \
    && rm -rf /var/lib/apt/lists/*

# The verifier. NumPy stays at the system's version, which OpenCV was built for.
RUN PIP_BREAK_SYSTEM_PACKAGES=1 python3 -m pip install --no-cache-dir \
    onnxruntime onnx safetensors huggingface_hub \
    "numpy==$(python3 -c 'import numpy; print(numpy.__version__)')"

COPY . src/csrdcf_ros
RUN source "/opt/ros/$ROS_DISTRO/setup.bash" && colcon build && rm -rf build log
RUN source install/setup.bash && (csrdcf model || echo "this image runs without the verifier")

STOPSIGNAL SIGINT
ENTRYPOINT ["/bin/bash", "-c", "source install/setup.bash && exec ros2 launch csrdcf_ros robot.launch.py \"$@\"", "--"]
