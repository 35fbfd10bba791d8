"""The page's files, from whichever install is under test. `test/browser` has the rest."""

import asyncio
from pathlib import Path

import aiohttp
from rig import address

STATIC = Path(__file__).parents[2] / "csrdcf_ros/web/static"


def test_the_web_node_serves_all_of_its_page(ros):
    process = ros.launch("web_node", port=0)

    async def fetch(printed):
        url, _, query = printed.partition("?")
        async with aiohttp.ClientSession() as session:
            assert (await session.get(url)).status == 403
            for path in STATIC.iterdir():
                assert (
                    await (await session.get(f"{url}{path.name}?{query}")).read()
                    == path.read_bytes()
                )
            async with session.ws_connect(f"{url}ws?{query}") as socket:
                assert b'"report"' in await socket.receive_bytes(timeout=40)

    asyncio.run(fetch(address(ros, process)))
    assert (process.stop(), "Traceback" in process.log) == (0, False)
