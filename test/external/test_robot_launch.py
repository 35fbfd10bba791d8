"""`robot.launch.py` under the real `ros2 launch`, with the tutorial's own commands."""

import os
import re
import shlex
import signal

from examples import PAGES
from geometry_msgs.msg import Twist

from csrdcf_ros.msg import TrackArray


def test_the_tutorials_robot_follows_and_stops_on_a_cancel(ros):
    chapter = PAGES["tutorial.md"].partition("## 4.")[2]
    blocks = re.findall(r"```bash\n(.*?)```", chapter, re.S)
    simulator, launch, goal = (shlex.split(each.replace("\\\n", "")) for each in blocks)
    environment = os.environ | {"HOME": str(ros.folder)}
    commands = ros.listen(Twist, "/cmd_vel")
    tracks = ros.listen(TrackArray, "/csrdcf_tracker/tracks")

    ros.run(simulator, env=environment, start_new_session=True)
    nodes = ros.run(launch, env=environment)
    try:
        ros.until(lambda: tracks)
        client = ros.run(goal, env=environment)
        ros.until(lambda: commands and commands[-1].linear.x > 0.1)
        client.stop()
        ros.until(lambda: not tracks[-1].tracks and commands[-1] == Twist())
        assert "CANCELLED" in nodes.log
    finally:
        os.killpg(ros.processes[0].popen.pid, signal.SIGINT)  # `ros2 run` does not pass it on
