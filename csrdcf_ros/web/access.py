"""Who may use the page: whoever has the token, and no other site."""

from __future__ import annotations

import hmac
import ipaddress
import secrets
import socket
from collections.abc import Iterable
from urllib.parse import quote, urlsplit

_USUAL_PORTS = {"http": ":80", "https": ":443"}  # which a browser leaves out of an origin


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _origin(address: str) -> str:
    parts = urlsplit(address.strip().lower())
    if parts.scheme not in _USUAL_PORTS or not parts.netloc:
        raise ValueError(
            f"allowed_origins has {address[:80]!r}; expected such as https://robot.lan"
        )
    return f"{parts.scheme}://{parts.netloc.removesuffix(_USUAL_PORTS[parts.scheme])}"


class Access:
    """Args:
    host: the address that the server listens on.
    names: further names by which viewers may reach it.
    token: a fixed one, in place of a random one. A proxy may publish even a loopback address.
    origins: the page's addresses at a reverse proxy that does not pass the Host header on.
    """

    def __init__(
        self, host: str, names: Iterable[str] = (), token: str = "", origins: Iterable[str] = ()
    ) -> None:
        address = _address(host)
        own = socket.gethostname()
        is_local = address.is_loopback if address else host == "localhost"
        self.token = token or secrets.token_urlsafe(18)
        self._host = own if not host or (address and address.is_unspecified) else host
        known = ["localhost", *names, *([] if is_local else [host, own, f"{own}.local"])]
        self._origins = {_origin(each) for each in origins if each.strip()}
        self._names = {name.strip().lower() for name in known} - {""}

    def url(self, port: int) -> str:
        host = f"[{self._host}]" if ":" in self._host else self._host
        return f"http://{host}:{port}/?token={quote(self.token)}"

    def refusal(self, host: str, origin: str | None) -> str:
        """Check a request's headers. Another site can point a name at us, but not an address."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            is_ours = origin is None or urlsplit(origin).netloc.lower() == host.lower()
        except ValueError:
            return "the request's Host or Origin is malformed"
        if name not in self._names and not _address(name):
            return f"the host {name[:80]!r} is unknown; use the address, or add it to allowed_hosts"
        if origin is None or is_ours or origin.lower() in self._origins:
            return ""
        return (
            f"pages of other origins are refused: {origin[:80]!r} asked for {host[:80]!r}; if that "
            "is your reverse proxy, pass the Host header on, or add it to allowed_origins"
        )

    def admits(self, token: str) -> bool:
        given = token.encode(errors="replace")
        return hmac.compare_digest(given, self.token.encode(errors="replace"))
