"""Reading text as people save it, writing it atomically, and the per-user cache folder."""

import codecs
import os
import sys
from pathlib import Path

from deriv.errors import DerivError

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise DerivError(f"{path}: cannot read it: {error.strerror}") from None


def read_text(path: Path) -> str:
    data = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DerivError(f"{path}: line {line} is not UTF-8 text; save the file as UTF-8") from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a failure or a second writer never leaves half a file."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    draft = path.parent / f".{path.name}.{os.urandom(6).hex()}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise DerivError(f"{path}: cannot write it: {error.strerror}") from None


def cache_folder() -> Path:
    """Where this user's verdicts and compiled kernels are kept. It may not exist yet, or be writable."""
    if chosen := os.environ.get("DERIV_CACHE"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "deriv"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "deriv"
