"""Reading text as people save it, writing it atomically, and the per-user cache folder."""

import codecs
import os
import re
import sys
from pathlib import Path

from deriv.errors import DerivError

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_CYRILLIC_WORD = r"[А-яЁё]{3}|(?<![A-Za-z])[А-я]{2}(?![A-Za-z])|^[А-я][·°][А-я]$"
_WESTERN_WORD = r"[A-Za-z][À-ÿŒœŠšŽž²³]|[À-ÿŒœŠšŽž][A-Za-z]"
# What KOI8-R, the DOS and Mac code pages and Central European text look like when they are read as these two.
_NOT_CYRILLIC = r"[а-я][А-Я]{2}|[ЂЃѓЉЊЌЋЏђљњќћџЈјЅѕ¤¦¬®©‡†‰\ufffd]|[А-я][§«Ґ\xad][А-я]"
_NOT_WESTERN = r"[A-Za-z][¹³¿¾±¶ˆ‡†‰„‚ƒ][a-z]|[a-z][ŠŸŽ]|\ufffd"


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise DerivError(f"{path}: cannot read it: {error.strerror}") from None


def read_text(path: Path, encoding: str | None = None, remedy: str = "save the file as UTF-8") -> str:
    """The text with \\n for every line end. `remedy` ends the message if the encoding cannot be told."""
    data = read_bytes(path)
    encoding = _marked(data) or encoding or _unmarked(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise DerivError(f"{encoding} is not a known encoding; try utf-8, cp1251 or cp1252") from None
    except UnicodeError as error:
        line = _line_ends(data[: getattr(error, "start", 0)].decode(encoding, "replace")).count("\n") + 1
        doubt = ", and its code page cannot be told for certain" * (encoding == "utf-8")
        raise DerivError(f"{path}: line {line} is not {encoding.upper()} text{doubt}; {remedy}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS marks the end of a file
    if "\0" in text:
        raise DerivError(f"{path}: it is not a text file, or its encoding cannot be told; {remedy}")
    return _line_ends(text)


def _line_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked(data: bytes) -> str:
    """UTF-8, unless the bytes show otherwise. In UTF-16 every digit and line end has a zero byte on one side."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and 20 * max(even, odd) > len(data[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data) or "utf-8"
    return "utf-8"


def _code_page(data: bytes) -> str | None:
    """Windows-1251 or -1252, if the words leave no doubt: Cyrillic fills whole words, and accents stand among ASCII."""
    words = {word for word in set(_WORD.findall(data)) if not word.isascii()}
    if any(len(word.decode("utf-8", "ignore").encode()) == len(word) > 3 for word in words):
        return None  # UTF-8 with some other text pasted in
    readings = [(word.decode("cp1251", "replace"), word.decode("cp1252", "replace")) for word in words]
    readings = [pair for pair in readings if pair[0] != pair[1]]
    cyrillic = sum(bool(re.search(_CYRILLIC_WORD, word)) for word, _ in readings)
    western = sum(bool(re.search(_WESTERN_WORD, w)) and not re.search(_CYRILLIC_WORD, c) for c, w in readings)
    if cyrillic > western:
        odd = sum(bool(re.search(_NOT_CYRILLIC, word)) for word, _ in readings)
        return "cp1251" if 4 * odd < cyrillic else None
    is_western = western and not cyrillic and not any(re.search(_NOT_WESTERN, word) for _, word in readings)
    return "cp1252" if is_western or not readings else None


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a failure or a second writer never leaves half a file.

    A link stays a link to the file that is replaced, and a private file stays private.
    """
    data, target = content.encode("utf-8") if isinstance(content, str) else content, Path(os.path.realpath(path))
    draft = target.parent / f".{target.name}.{os.urandom(6).hex()}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            mode = target.stat().st_mode & 0o7777 if target.is_file() else None
            draft.touch(0o666 if mode is None else 0o600)
            draft.write_bytes(data)
            if mode is not None:
                draft.chmod(mode)
            os.replace(draft, target)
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
