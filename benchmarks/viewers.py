"""The tracker's rate with and without viewers of the web page, and the server's memory."""

import argparse
import asyncio
import statistics
import tempfile
import threading
import time
from pathlib import Path

import aiohttp
from common import show, use_large_image_profile
from planted import START, walk, write_images
from rig import Ros, address

from csrdcf_ros.msg import TargetBox, TrackArray
from csrdcf_ros.ros.conversions.messages import to_box


async def watch(url: str, seconds: float) -> None:
    """Three viewers take every packet, and a fourth answers only pings."""

    async def view(session: aiohttp.ClientSession, stalled: bool) -> None:
        async with session.ws_connect(url.replace("/?", "/ws?")) as socket:
            await socket.send_json({"do": "watch", "debug": True})
            async for _ in socket:
                if not stalled:
                    await socket.send_str("next")
        raise RuntimeError("the server closed a connection")

    async with aiohttp.ClientSession() as session:
        tasks = [asyncio.create_task(view(session, not number)) for number in range(4)]
        for task in (await asyncio.wait(tasks, timeout=seconds))[0]:
            task.result()
        for task in tasks:
            task.cancel()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="of viewing, for the memory")
    minutes = parser.parse_args().minutes
    use_large_image_profile()
    with tempfile.TemporaryDirectory() as folder:
        ros, (images, _) = Ros(Path(folder)), walk(15)
        try:
            clip = write_images(Path(folder) / "clip", images + images[::-1], "{}.bmp")
            tracks, server = (
                ros.listen(TrackArray, "csrdcf_tracker/tracks"),
                ros.launch("web_node", port=0),
            )
            ros.launch("tracker_node")
            ros.publisher(TargetBox, "csrdcf_tracker/init").publish(TargetBox(box=to_box(START)))
            ros.launch("source_node", source=str(clip), loop=True, rate=30)
            url = address(ros, server)
            ros.until(lambda: len(tracks) > 60)

            def rate(seconds: float) -> float:
                tracks.clear()
                began = time.monotonic()
                ros.spin(seconds)
                return len(tracks) / (time.monotonic() - began)

            def viewers(seconds: float) -> threading.Thread:
                thread = threading.Thread(target=asyncio.run, args=[watch(url, seconds)])
                thread.start()
                return thread

            alone, watched, memory = [], [], []
            for _ in range(3):
                alone.append(rate(5))
                thread = viewers(5)
                watched.append(rate(5))
                thread.join()
            rates = statistics.mean(alone), statistics.mean(watched)
            show("Tracks a second", ["no viewer", "four", "ratio"], [[*rates, rates[1] / rates[0]]])
            thread = viewers(60 * minutes)
            for _ in range(round(2 * minutes)):
                rate(30)
                memory.append(server.megabytes())
            thread.join()
            show("The server", ["minute", "MB"], [[n / 2, m] for n, m in enumerate(memory, 1)])
        finally:
            ros.close()


if __name__ == "__main__":
    main()
