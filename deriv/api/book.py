"""The catalogue as Python users see it."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.verify.result import Result


class UnknownEntry(DerivError, KeyError):
    """Both, so that `book.get` and `except KeyError` work as on any mapping."""

    __str__ = ValueError.__str__  # KeyError's would put the sentence in quotes


class Book(Mapping[str, Any]):
    """The entries of the handbook and of a user's files, by id."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue

    def __getitem__(self, entry_id: str) -> Any:
        from deriv.api.entries import FACADES, Entry

        try:
            _, entry_type, _ = self._catalogue.locate(str(entry_id))
        except DerivError as error:
            raise UnknownEntry(str(error)) from None
        return FACADES.get(entry_type, Entry)(self._catalogue, entry_id)

    def __contains__(self, entry_id: object) -> bool:
        return isinstance(entry_id, str) and entry_id in self._catalogue

    def __iter__(self) -> Iterator[str]:
        return (listing.id for listing in self._catalogue.listings())

    def __len__(self) -> int:
        return len(self._catalogue.listings())

    def __repr__(self) -> str:
        return f"<book of {len(self)} entries: {', '.join(self._catalogue.topics())}>"

    def verify(self, *selection: str | os.PathLike[str], cache: bool = True) -> list[Result]:
        """The results for any mix of ids, topics and loaded files; with none, for the whole book."""
        from deriv.verify.run.runner import verify

        items = [item if isinstance(item, str) else Path(item) for item in selection]
        return verify(self._catalogue, self._catalogue.select(items), cache=cache)

    def errata(self, *selection: str | os.PathLike[str], cache: bool = True) -> list[dict[str, Any]]:
        """The sources' mistakes, as `deriv errata --json` gives them."""
        from deriv.verify.run.errata import errata

        items = [item if isinstance(item, str) else Path(item) for item in selection]
        return errata(self._catalogue, self._catalogue.select(items), cache=cache)


def load(*files: str | os.PathLike[str]) -> Book:
    """The handbook, together with any formula files of your own."""
    for file in files:
        if not isinstance(file, str | os.PathLike):
            raise DerivError(f"load takes the names of files, one an argument, not a {type(file).__name__}")
    return Book(Catalogue(map(Path, files)))
