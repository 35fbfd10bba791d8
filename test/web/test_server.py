"""The real server on loopback, with clients that are slow, many or careless."""

import asyncio
import json

import aiohttp
import pytest

from csrdcf_ros.web.access import Access
from csrdcf_ros.web.latest_messages import LatestMessages
from csrdcf_ros.web.server import MAX_MESSAGE_BYTES, MAX_VIEWERS, Server


def talk(script, token="open"):
    """Run `script(session, url, board)` against a server that refuses to stop anything."""

    def execute(order):
        raise ValueError(f"there is no target {order.id!r}")

    async def client():
        async with aiohttp.ClientSession() as session:
            await asyncio.wait_for(script(session, f"http://127.0.0.1:{server.port}", latest), 40)

    latest = LatestMessages()
    server = Server("127.0.0.1", 0, Access("127.0.0.1", token=token), latest, execute)
    try:
        asyncio.run(client())
    finally:
        server.close()


async def take(socket):
    head = json.loads((await socket.receive_bytes())[4:])
    await socket.send_str("next")
    return head


def test_a_stalled_viewer_loses_frames_and_delays_nobody():
    async def script(session, url, latest):
        stalled, live = [await session.ws_connect(f"{url}/ws?token=open") for _ in range(2)]
        for number in range(100):
            latest.post("picture", {"number": number})
            assert (await take(live))["number"] == number
        numbers = [(await take(stalled))["number"] for _ in range(5)]
        assert numbers == sorted(set(numbers)) and numbers[-1] == 99

    talk(script)


def test_the_insides_go_only_to_those_who_watch_them():
    async def script(session, url, latest):
        socket = await session.ws_connect(f"{url}/ws?token=open")
        latest.post("response", {})
        latest.post("report", {})
        assert (await take(socket))["kind"] == "report" and not latest.debug_viewers
        await socket.send_json({"do": "watch", "debug": True})
        assert (await take(socket))["kind"] == "response" and latest.debug_viewers == 1

    talk(script)


def test_refusals_come_back_and_a_message_past_the_limit_ends_the_connection():
    async def script(session, url, latest):
        socket = await session.ws_connect(f"{url}/ws?token=open")
        for text, words in (("?", "no JSON"), ('{"do": "stop", "id": "a"}', "no target 'a'")):
            await socket.send_str(text)
            reply = await take(socket)
            assert not reply["success"] and words in reply["message"]
        await socket.send_str("x" * (MAX_MESSAGE_BYTES + 1))
        assert (await socket.receive()).data == aiohttp.WSCloseCode.MESSAGE_TOO_BIG

    talk(script)


def test_a_viewer_past_the_limit_is_told_so():
    async def script(session, url, latest):
        sockets = [await session.ws_connect(f"{url}/ws?token=open") for _ in range(MAX_VIEWERS + 1)]
        assert f"limit of {MAX_VIEWERS} viewers" in (await sockets[-1].receive()).extra
        assert latest.viewers == MAX_VIEWERS

    talk(script)


@pytest.mark.parametrize(
    ("query", "headers"),
    [
        ("", {}),
        ("?token=wrong", {}),
        ("?token=right", {"Origin": "http://other.example"}),
        ("?token=right", {"Host": "other.example"}),
    ],
)
def test_strangers_get_neither_the_page_nor_the_socket(query, headers):
    async def script(session, url, latest):
        assert (await session.get(f"{url}/?token=right")).status == 200
        assert (await session.get(f"{url}/{query}", headers=headers)).status == 403
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await session.ws_connect(f"{url}/ws{query}", headers=headers)

    talk(script, token="right")


def test_only_the_pages_files_are_served_and_a_taken_port_is_named():
    async def script(session, url, latest):
        assert (await session.get(f"{url}/page.js")).content_type == "text/javascript"
        assert (await session.get(f"{url}/..%2fserver.py")).status == 404
        port = int(url.rpartition(":")[2])
        with pytest.raises(ValueError, match="set another host or port"):
            await asyncio.to_thread(Server, "127.0.0.1", port, Access("::1"), LatestMessages(), str)

    talk(script)
