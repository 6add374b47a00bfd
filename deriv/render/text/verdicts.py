"""Verdicts as plain text. Nothing here needs SymPy, so a cached run stays quick."""

from deriv.verdict import FAILING, PROVED
from deriv.verify.result import Result, tally

UNCONFIRMED = "restored from a damaged source, and no check confirms it"
_FEW = 20  # up to this many results, there is room for their notes
_MARGIN = " " * 11


def report(results: list[Result]) -> str:
    """A line an entry, with the failures last, where they stay on the screen."""
    width = max((len(result.id) for result in results), default=0)
    lines = []
    for result in sorted(results, key=lambda result: result.verdict in FAILING):
        lines += _failure(result) if result.verdict in FAILING else [_line(result, width, len(results) > _FEW)]
        lines += [f"{'WARNING':<11}{text}" for text in result.warnings]
        if len(results) <= _FEW:
            lines += [_MARGIN + note for note in result.notes if note not in result.warnings]
    counts = ", ".join(f"{count} {verdict}" for verdict, count in tally(results).items() if count)
    total = f"{len(results)} {'entry' if len(results) == 1 else 'entries'}"
    return "\n".join([*lines, "", f"{total}: {counts}"]) if results else "There is nothing to verify."


def _line(result: Result, width: int, with_counts: bool) -> str:
    """Where there is no room for notes, the caveats are counted."""
    counts = ", ".join(f"{len(ids)} {kind}" for kind, ids in result.rests_on.items() if with_counts)
    is_telling = result.verdict != PROVED or result.kind == "criterion"
    remarks = [result.message * is_telling, UNCONFIRMED * result.unconfirmed]
    remark = "; ".join(text.rstrip(".") for text in (*remarks, counts and f"rests on {counts}") if text)
    return f"{result.verdict:<11}{result.id:<{width}}  {remark}".rstrip()


def _failure(result: Result) -> list[str]:
    lines = [f"{result.verdict:<11}{result.id}"]
    if not any(outcome.message == result.message for outcome in result.outcomes):
        lines.append(_MARGIN + result.message)
    for outcome in result.outcomes:
        if outcome.verdict in FAILING:
            lines.append(f"{_MARGIN}{outcome.method}: {outcome.message}")
            if outcome.witness:
                point = ", ".join(f"{name} = {value}" for name, value in outcome.witness.items())
                lines.append(f"{_MARGIN}witness: {point}")
    return lines
