"""The one error that users see, and help in wording it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class DerivError(ValueError):
    """Bad input. The message names the file, the entry and the cause; the command line exits 2 with it."""


@contextmanager
def blame(place: str) -> Iterator[None]:
    """Put `place` in front of any DerivError raised inside."""
    try:
        yield
    except DerivError as error:
        raise DerivError(f"{place}: {error}") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to a message about a mistyped word; empty if nothing is close."""
    from difflib import get_close_matches

    known = sorted(choices)
    close = [c for c in known if c.lower() == word.lower()] or get_close_matches(word, known, n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(close)}?" if close else ""
