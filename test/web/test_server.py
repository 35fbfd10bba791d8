"""The real server on loopback, with clients that are slow, many or careless."""

import asyncio
import json

import aiohttp
import pytest

from csrdcf_ros.web.access import Access
from csrdcf_ros.web.commands import Stop
from csrdcf_ros.web.job import Done
from csrdcf_ros.web.latest_messages import LatestMessages
from csrdcf_ros.web.server import MAX_MESSAGE_BYTES, MAX_VIEWERS, Server
from csrdcf_ros.web.viewer import MAX_PENDING


async def refuse(order, job):
    raise ValueError(f"there is no target {order.id!r}; the ids are ['b']")


def talk(script, token="open", execute=refuse):
    """Run `script(session, url, board)` against a server, which by default refuses all."""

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
            assert (
                not reply["success"] and words in reply["message"] and "ids" not in reply["message"]
            )
        await socket.send_str("x" * (MAX_MESSAGE_BYTES + 1))
        assert (await socket.receive()).data == aiohttp.WSCloseCode.MESSAGE_TOO_BIG

    talk(script)


def test_a_stop_passes_all_that_is_pending_and_each_reply_has_its_number():
    async def execute(order, job):
        while not isinstance(order, Stop):
            job.check()
            await asyncio.sleep(0.01)
        return Done("Stopped")

    async def script(session, url, latest):
        socket = await session.ws_connect(f"{url}/ws?token=open")

        async def ask(do, number):
            await socket.send_json({"do": do, "number": number})
            reply = await take(socket)
            return reply["number"], reply["success"], reply["message"]

        for number in range(MAX_PENDING):
            await socket.send_json({"do": "reset", "number": number})
        assert (await ask("reset", 20))[:2] == (20, False)
        assert await ask("stop_all", 21) == (21, True, "Stopped")
        assert await ask("cancel", 3) == (3, False, "you have cancelled it")

    talk(script, execute=execute)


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
