"""Cameras that send pictures over HTTP: as MJPEG, or one snapshot for each request."""

from __future__ import annotations

import contextlib
import http.client
import ssl
import time
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib import request
from urllib.error import HTTPError
from urllib.parse import quote, unquote, urlsplit

from csrdcf_ros.core.frame import Frame
from csrdcf_ros.media.decoding import mjpeg
from csrdcf_ros.media.decoding.compressed import decode_compressed
from csrdcf_ros.media.sources.source import DEFAULT_RATE, TRUST_ADVICE

_CHUNK = 1 << 16
_ERRORS = OSError, http.client.HTTPException


class StillPictureError(ValueError):
    """The address gives the same picture every time."""


class Content(NamedTuple):
    """What an address turns out to hold."""

    kind: str  # "mjpeg", "snapshot", or empty for what FFmpeg must read
    cannot_seek_to_index: bool = False


def _index_is_last(start: bytes) -> bool:
    """Whether an MP4's frames (mdat) come before its index (moov)."""
    at = 0
    while start[4:8] == b"ftyp" and (kind := start[at + 4 : at + 8]) not in (b"", b"moov"):
        if kind == b"mdat":
            return True
        at += max(int.from_bytes(start[at : at + 4], "big"), 8)
    return False


class HttpCamera:
    """A failure raises ValueError with its cause. Making one connects, to learn the `content`."""

    def __init__(self, address: str, timeout: float, verify: bool = True) -> None:
        parts = urlsplit(address)
        passwords = request.HTTPPasswordMgrWithDefaultRealm()
        bare = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        self._address = quote(bare, safe="%/:=&?~#+!$,;'@()*[]")
        self._timeout = timeout
        self._passwords = passwords
        self._tls = ssl.create_default_context()
        if not verify:
            self._tls.check_hostname = False
            self._tls.verify_mode = ssl.CERT_NONE
        if parts.username:
            secret = unquote(parts.username), unquote(parts.password or "")
            passwords.add_password(None, f"{parts.scheme}://{urlsplit(bare).netloc}", *secret)
        self._first: tuple[Any, bytes, float] | None = None
        self.content = self._probe()

    def pictures(self) -> Iterator[tuple[Frame, float]]:
        """Those of one connection, or of requests until one fails, at their times of arrival."""
        try:
            for payload in self._mjpeg() if self.content.kind == "mjpeg" else self._snapshots():
                with contextlib.suppress(ValueError):  # a damaged picture is left out
                    yield decode_compressed(payload), time.monotonic()
        except _ERRORS as error:
            raise ValueError(self._cause(error)) from None

    def _request(self, **headers: str) -> tuple[Any, bytes, float]:
        opener = request.OpenerDirector()  # with no handler for file: or ftp:, to be redirected to
        for handler in (
            request.ProxyHandler(),
            request.HTTPHandler(),
            request.HTTPSHandler(context=self._tls),
            request.UnknownHandler(),
            request.HTTPRedirectHandler(),
            request.HTTPDigestAuthHandler(self._passwords),
            request.HTTPBasicAuthHandler(self._passwords),
            request.HTTPDefaultErrorHandler(),
            request.HTTPErrorProcessor(),
        ):
            opener.add_handler(handler)
        response = opener.open(request.Request(self._address, None, headers), None, self._timeout)
        return response, response.read(64), time.monotonic()

    def _probe(self) -> Content:
        try:
            response, start, _ = first = self._request(Range="bytes=0-")
        except _ERRORS as error:
            if isinstance(error, http.client.BadStatusLine):  # FFmpeg takes what is not quite HTTP
                return Content("")
            raise ValueError(self._cause(error)) from None
        label = response.headers.get("Content-Type", "").lower()
        is_jpeg = start.startswith(mjpeg.START)
        has_length = "Content-Length" in response.headers
        if "multipart" in label or start.lstrip().startswith(b"--"):
            kind = "mjpeg"
        elif is_jpeg and "mjp" not in label and "motion" not in label:
            kind = "snapshot"
        elif is_jpeg and not has_length:
            kind = "mjpeg"
        else:
            kind = "snapshot" if label.startswith("image/") and "gif" not in label else ""
        if kind:
            self._first = first
        else:
            response.close()
        return Content(kind, response.status != 206 and _index_is_last(start))

    def _chunks(self) -> Iterator[bytes]:
        """The body of the probe's response while that is fresh, or else of a new one."""
        first = self._first
        self._first = None
        if first and time.monotonic() - first[2] > 1:
            first = first[0].close()
        response, chunk, _ = first or self._request()
        with response:
            while chunk:
                yield chunk
                chunk = response.read1(_CHUNK)

    def _mjpeg(self) -> Iterator[bytes]:
        heard = time.monotonic()

        def chunks() -> Iterator[bytes]:
            for chunk in self._chunks():
                if time.monotonic() - heard > self._timeout:
                    raise ValueError("its data holds no JPEG")
                yield chunk

        for jpeg in mjpeg.split_jpegs(chunks()):
            yield jpeg
            heard = time.monotonic()

    def _bodies(self) -> Iterator[bytes]:
        """One request's picture. Some boards go on sending JPEGs, with nothing between them."""
        chunks = self._chunks()
        first = next(chunks, b"")
        if first.startswith(mjpeg.START):
            yield from mjpeg.split_jpegs(each for part in ([first], chunks) for each in part)
            return
        body = bytearray(first)
        for chunk in chunks:
            body += chunk
            if len(body) > mjpeg.MAX_JPEG_BYTES:
                raise ValueError(f"a picture is past the limit of {mjpeg.MAX_JPEG_BYTES >> 20} MB")
        yield bytes(body)

    def _snapshots(self) -> Iterator[bytes]:
        last = b""
        count = 0
        changed = time.monotonic()
        while (asked := time.monotonic()) - changed < self._timeout:
            for body in self._bodies():
                if body != last:
                    yield body
                    last = body
                    count = count + 1
                    changed = time.monotonic()
            time.sleep(max(asked + 1 / DEFAULT_RATE - time.monotonic(), 0))
        if count == 1:
            raise StillPictureError("gives a single picture, which does not change")
        raise ValueError("its picture has stopped changing")

    def _cause(self, error: Exception) -> str:
        if isinstance(error, HTTPError):
            return f"the server answered {error.code} {str(error.reason)[:80]}"
        cause = getattr(error, "reason", error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            return f"its certificate is not trusted ({cause.verify_message}); {TRUST_ADVICE}"
        if isinstance(cause, TimeoutError):
            return f"it timed out after {self._timeout:g} s"
        return getattr(cause, "strerror", None) or f"the answer is faulty ({type(cause).__name__})"
