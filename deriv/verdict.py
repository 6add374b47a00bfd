"""The verdicts. Each is equal to its word, and prints and serialises as that."""

from enum import StrEnum


class Verdict(StrEnum):
    PROVED = "proved"
    BOUNDED = "bounded"
    TESTED = "tested"
    STATED = "stated"
    REFUTED = "refuted"
    UNDECIDED = "undecided"

    def __repr__(self) -> str:
        return repr(self.value)


PROVED, BOUNDED, TESTED, STATED, REFUTED, UNDECIDED = VERDICTS = tuple(Verdict)
CERTAIN = (PROVED, BOUNDED)
FAILING = (REFUTED, UNDECIDED)
