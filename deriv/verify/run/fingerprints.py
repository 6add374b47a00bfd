"""Cache keys: a digest of everything that the findings about an entry depend on, made without importing SymPy."""

import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.document import Document

_PACKAGE = Path(__file__).resolve().parents[2]
_LIBRARIES = ("sympy", "mpmath", "python-flint", "numpy", "scipy", "pint")
_QUALIFIED = re.compile(r"[A-Za-z]\w*\.[A-Za-z]\w*", re.ASCII)


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def engine_digest() -> str:
    parts = [sys.version]
    for path in sorted(_PACKAGE.rglob("*.py")):
        with suppress(OSError):
            parts += [path.name, hashlib.sha256(path.read_bytes()).hexdigest()]
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            parts += [library, metadata.version(library)]
    return _digest(parts)


def _texts(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _texts(item)


class Fingerprints:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._engine = engine_digest()
        self._files: dict[Document, str] = {}
        self._entries: dict[str, tuple[str, set[str]]] = {}

    def key(self, entry_id: str) -> str:
        reached, waiting = {entry_id}, [entry_id]
        while waiting:
            new = self._entry(waiting.pop())[1] - reached
            reached |= new
            waiting += new
        return _digest(self._engine, entry_id, sorted(self._entry(other)[0] for other in reached))

    def _entry(self, entry_id: str) -> tuple[str, set[str]]:
        """The digest of an entry with its checks, and the entries that they mention."""
        if entry_id not in self._entries:
            home, entry_type, raw = self.catalogue.locate(entry_id)
            parts = [(home, entry_type, raw)]
            parts += [(check.document, check.method, check.options) for check in self.catalogue.checks(entry_id)]
            digest = _digest(entry_id, [(self._file(document), name, keys) for document, name, keys in parts])
            mentioned = {other for document, _, keys in parts for other in self._mentions(document, dict(keys))}
            self._entries[entry_id] = (digest, mentioned)
        return self._entries[entry_id]

    def _file(self, document: Document) -> str:
        """With its label, since a finding may quote it."""
        if document not in self._files:
            self._files[document] = _digest(document.label, document.topic, document.raw.get("symbols"))
        return self._files[document]

    def _mentions(self, document: Document, keys: object) -> Iterator[str]:
        """Any text that names an entry counts, under whatever key: a fit's table matters as much as a parent."""
        for text in _texts(keys):
            names = [document.qualified(text)] if text.isidentifier() else _QUALIFIED.findall(text)
            yield from (name for name in names if name in self.catalogue)
