"""Stand-ins for running a check. Workers import them by name, so they cannot live in a test module."""

import os
from pathlib import Path

from deriv.verify.result import Outcome


def by_note(catalogue, entry_id, number):
    """Do what the check's note says, and log the call to the file named by CHECK_LOG."""
    check = catalogue.checks(entry_id)[number]
    with Path(os.environ["CHECK_LOG"]).open("a") as log:
        print(entry_id, os.getpid(), file=log)
    match check.options.get("note"):
        case "spin":
            sum(range(10**15))  # one call into C, which no Python signal handler can interrupt
        case "raise":
            raise KeyError("oops")
        case "die":
            os._exit(7)
    return Outcome(check.method, "proved", parents=tuple(check.parents), range_free=True)
