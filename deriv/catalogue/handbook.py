"""Where the built-in files are, and a quick index of them."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the handbook inside the package; a checkout keeps it beside the package.
ROOT = _PACKAGE / "handbook" if (_PACKAGE / "handbook").is_dir() else _PACKAGE.parent

_HEADER = re.compile(r"^\[(formula|model|table|procedure|example)\.(\w+)\]\ntitle = (.*)$", re.MULTILINE)


class Listing(NamedTuple):
    id: str
    type: str
    title: str


def topics() -> list[str]:
    return sorted(path.stem for path in (ROOT / "formulas").glob("*.toml"))


def files_of(topic: str) -> list[Path]:
    paths = (ROOT / folder / f"{topic}.toml" for folder in ("formulas", "checks"))
    return [path for path in paths if topic.isidentifier() and path.is_file()]


def listings(topic: str) -> Iterator[Listing]:
    """Scanned, since parsing every file would be slower than all the rest of `deriv list`.

    It relies on `title` being the first key of each entry; a test holds it against the parsed files.
    """
    for path in files_of(topic):
        for entry_type, name, title in _HEADER.findall(path.read_text(encoding="utf-8")):
            plain = title[1:-1] if "\\" not in title else tomllib.loads(f"title = {title}")["title"]
            yield Listing(f"{topic}.{name}", entry_type, plain)
