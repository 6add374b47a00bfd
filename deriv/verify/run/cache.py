"""Findings kept between runs, one small file a key. Whatever goes wrong here only costs time."""

import hashlib
import json
import os
from contextlib import suppress
from typing import Any

from deriv.errors import DerivError
from deriv.files import cache_folder, write_atomically

MOST_FILES = 6000


def _seal(key: str, body: bytes) -> bytes:
    """Damage that leaves valid JSON must not change a verdict, and nor must a file under the wrong name."""
    return hashlib.sha256(key.encode() + body).hexdigest().encode()


class Cache:
    def __init__(self) -> None:
        self.folder = cache_folder() / "verdicts"

    def get(self, key: str) -> Any:
        """JSON data, or None."""
        try:
            seal, _, body = (self.folder / key).read_bytes().partition(b"\n")
        except OSError:
            return None
        if seal != _seal(key, body):
            return None
        with suppress(OSError):
            os.utime(self.folder / key)  # pruning goes by last use
        return json.loads(body)

    def put(self, key: str, data: object) -> None:
        body = json.dumps(data).encode()
        with suppress(DerivError):
            write_atomically(self.folder / key, _seal(key, body) + b"\n" + body)

    def prune(self) -> None:
        """Drop the files that were used longest ago."""
        with suppress(OSError):
            paths = list(self.folder.iterdir())
            if len(paths) > MOST_FILES:
                for path in sorted(paths, key=os.path.getmtime)[:-MOST_FILES]:
                    with suppress(OSError):
                        path.unlink()
