"""Names that are legal and distinct in a language, and as close to the author's as they can be."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, count

_LONGEST = 63  # in Fortran and MATLAB, and all that C99 must tell apart


def ascii_name(name: str) -> str:
    """A letter followed by letters, digits and _. Other alphabets are spelt by their letters' names."""
    text = "".join(map(_spelt, unicodedata.normalize("NFKD", name)))
    return text if re.match("[A-Za-z]", text) else f"x{text}"


def _spelt(char: str) -> str:
    if char.isascii():
        return char if char.isalnum() else "_prime" if char == "'" else "_"
    if unicodedata.combining(char):
        return ""
    word = re.sub(r"\W", "", unicodedata.name(char, "x").split()[-1])
    return word.capitalize() if char.isupper() else word.lower()


class Names:
    """The names in one scope. With `fold`, d and D are the same name."""

    def __init__(self, taken: Iterable[str], fold: bool) -> None:
        self._fold = fold
        self._taken = {self._key(name): name for name in taken}

    def _key(self, name: str) -> str:
        return name.lower() if self._fold else name

    def _is_free(self, name: str) -> bool:
        return self._key(name) not in self._taken and len(name) <= _LONGEST

    def take(self, wanted: str) -> str:
        name = ascii_name(wanted)
        has_twin = self._taken.get(self._key(name), name) != name and name != name.lower()
        numbered = (f"{name[: _LONGEST - 6]}_{k}" for k in count(2))
        found = next(filter(self._is_free, chain([name, f"{name}_upper" if has_twin else f"{name}_"], numbered)))
        self._taken[self._key(found)] = found
        return found

    def take_all(self, wanted: Sequence[str]) -> list[str]:
        """Names that can stay as they are go first, so that no renamed symbol takes the name of another."""
        found: dict[int, str] = {}
        order = sorted(range(len(wanted)), key=lambda k: wanted[k].swapcase())  # d before D
        for k in order:
            if ascii_name(wanted[k]) == wanted[k] and self._is_free(wanted[k]):
                found[k] = self.take(wanted[k])
        return [found.get(k) or self.take(name) for k, name in enumerate(wanted)]

    def numbered(self, stem: str) -> str:
        return self.take(next(filter(self._is_free, (f"{stem}{k}" for k in count(1)))))
