"""MAVLink 2 signing, with a key that either kind of ground station makes of a passphrase."""

from __future__ import annotations

import hashlib
import re
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from csrdcf_ros.core.text import read_text

_MAX_KEY_FILE = 4096  # bytes
_QGC_SALT = b"QGroundControl-MAVLink-Signing-v1"
_QGC_ITERATIONS = 600_000
_EPOCH = 1420070400  # 2015 in Unix time
_TICKS = 100_000  # a second


def read_keys(path: str) -> list[bytes]:
    """Newer releases of QGroundControl hash a passphrase by PBKDF2, and all others by SHA-256."""
    text = read_text(Path(path).expanduser(), _MAX_KEY_FILE).strip()
    if not text or len(text.splitlines()) > 1:
        raise ValueError(f"{path} does not hold one line: a passphrase, or 64 hex digits")
    if re.fullmatch(r"[0-9a-fA-F]{64}", text):
        return [bytes.fromhex(text)]
    return [
        hashlib.sha256(text.encode()).digest(),
        hashlib.pbkdf2_hmac("sha256", text.encode(), _QGC_SALT, _QGC_ITERATIONS),
    ]


class Codec(mavlink.MAVLink):
    """It takes packets that any of the keys has signed, and signs with the last one that did.

    With no keys it neither signs nor checks.
    """

    def __init__(self, file: Any, system: int, component: int, keys: Sequence[bytes]) -> None:
        super().__init__(file, system, component)
        self._keys = keys
        self.robust_parsing = True
        if keys:
            self.signing.secret_key = keys[0]
            self.signing.sign_outgoing = True
        self.update_time()

    def update_time(self) -> None:
        ticks = int((time.time() - _EPOCH) * _TICKS)
        self.signing.timestamp = max(self.signing.timestamp, ticks)

    def check_signature(self, *packet: Any) -> bool:
        """pymavlink keeps a forged packet's time, and would then refuse the true sender's."""
        in_use = self.signing.secret_key
        times = self.signing.stream_timestamps
        for key in self._keys:
            self.signing.secret_key = key
            self.signing.stream_timestamps = dict(times)
            if super().check_signature(*packet):
                return True
        self.signing.secret_key = in_use
        self.signing.stream_timestamps = times
        return False
