"""Who may use the page: no other site, and beyond this host only whoever has the token."""

from __future__ import annotations

import hmac
import ipaddress
import secrets
import socket
from collections.abc import Iterable
from urllib.parse import quote, urlsplit


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


class Access:
    """Args:
    host: the address that the server listens on.
    names: further names by which viewers may reach it.
    token: a fixed one, which is then needed on loopback too.
    """

    def __init__(self, host: str, names: Iterable[str] = (), token: str = "") -> None:
        address, own = _address(host), socket.gethostname()
        is_local = address.is_loopback if address else host == "localhost"
        self.token = token or ("" if is_local else secrets.token_urlsafe(18))
        self._host = own if not host or (address and address.is_unspecified) else host
        known = ["localhost", *names, *([] if is_local else [host, own, f"{own}.local"])]
        self._names = {name.strip().lower() for name in known} - {""}

    def url(self, port: int) -> str:
        host = f"[{self._host}]" if ":" in self._host else self._host
        return f"http://{host}:{port}/" + (f"?token={quote(self.token)}" if self.token else "")

    def refusal(self, host: str, origin: str | None) -> str:
        """Judge a request's headers. Another site can point a name at us, but not an address."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            is_ours = origin is None or urlsplit(origin).netloc.lower() == host.lower()
        except ValueError:
            return "the request's Host or Origin is malformed"
        if name not in self._names and not _address(name):
            return "this host name is unknown; use the address, or add the name to allowed_hosts"
        return "" if is_ours else "pages of other origins are refused"

    def admits(self, token: str) -> bool:
        given = token.encode(errors="replace")
        return not self.token or hmac.compare_digest(given, self.token.encode(errors="replace"))
