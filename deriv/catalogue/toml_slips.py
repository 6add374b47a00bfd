"""What TOML makes of LaTeX in double quotes, decimal commas and text pasted from a word processor."""

import re
from collections.abc import Iterator

_PIECE = re.compile(
    r'''(?P<comment>\#[^\n]*)
      | (?P<basic>"""(?:[^\\]|\\.)*?"{3,5}|"(?:[^"\\\n]|\\.)*")
      | (?P<literal>\'\'\'.*?\'{3,5}|\'[^\'\n]*\')
      | (?<![\w-])(?P<key>[\w-]+)(?=[ \t]*=)''',
    re.VERBOSE | re.DOTALL,
)
# The LaTeX commands whose first letter TOML takes for an escape. Any other backslash is an error in TOML already.
_EATEN = (
    "bar begin beta bf big[glr]* binom bm boldsymbol boxed bullet forall frac nabla neq? nicefrac nolimits nonumber "
    "not notag nu num rangle rbrace rbrack rceil rfloor rho right[a-z]* rm rvert tag tanh? tau text[a-z]* tfrac tg th "
    "theta thinspace tilde times to"
)
_ESCAPE = re.compile(rf"\\(?:({'|'.join(_EATEN.split())})(?![a-zA-Z])|.)", re.DOTALL)
_PROSE_KEYS = ("title", "note", "about", "source")
_USE_SINGLE_QUOTES = "in double quotes a backslash starts an escape, so put the text in single quotes"
_PAIR = re.compile(r"(?<![\w.,])\d+,\d+(?![\w.]|,\d)")
_CAUSES = {
    "[“”„‟«»‘’]": "{} is a typographic quote; TOML takes only the straight quotes \" and '",
    r"(?<![\w.])\d+,\d+": "{} has a comma; write decimals with a point",
    "^```": "{} belongs to Markdown; leave that line out",
    "[−–—]": "{} is not the minus sign of a keyboard, -",
    r"\w*[^\W\x00-\x7f]\w*(?=\s*[=.\]])": "the key {} has a letter that is not Latin; retype it, or put it in quotes",
}


def mended(text: str) -> tuple[str, list[str]]:
    """The text with the backslashes that TOML would eat kept, and a warning on each thing that may be misread."""
    warnings, key = [], ""

    def kept(escape: re.Match[str], start: int) -> str:
        if not escape[1]:
            return escape[0]
        is_break = escape[1][0] == "n" and key in _PROSE_KEYS  # there a line may well start with u or not
        reading = f"a line break and {escape[1][1:]}" if is_break else "written"
        warnings.append(
            f"line {_line(text, start + escape.start())}: {escape[0]} was read as {reading}; {_USE_SINGLE_QUOTES}"
        )
        return escape[0] if is_break else f"\\{escape[0]}"

    def piece(found: re.Match[str]) -> str:
        nonlocal key
        key = found["key"] or key
        return _ESCAPE.sub(lambda escape: kept(escape, found.start()), found[0]) if found["basic"] else found[0]

    return _PIECE.sub(piece, text), list(dict.fromkeys([*warnings, *_split_decimals(_without_text(text))]))


def _line(text: str, at: int) -> int:
    return text.count("\n", 0, at) + 1


def _without_text(text: str) -> str:
    """With blanks for comments and for what is in quotes."""
    return _PIECE.sub(lambda found: found[0] if found["key"] else re.sub(r"[^\n]", " ", found[0]), text)


def _split_decimals(bare: str) -> Iterator[str]:
    """In [10, 11,2, 14] the spaces show which commas separate. In [10,11,2,14] only the order can."""
    for found in re.finditer(r"(rows\s*=\s*)?\[([^][{}]*)\]", bare):
        if slip := _comma_slip(found[2].strip().removesuffix(","), is_rows=bool(found[1])):
            yield f"line {_line(bare, found.start(2))}: {slip}"


def _comma_slip(items: str, is_rows: bool) -> str:
    advice = "write decimals with a point"
    if re.search(r",\s", items) and (pair := _PAIR.search(items)):
        return f"the comma of {pair[0]} was read as separating two items; {advice}, or add a space"
    if is_rows and re.fullmatch(r"\d{1,9}(,\d{1,9})+", items):
        numbers = [int(item) for item in items.split(",")]
        if sorted(numbers) not in (numbers, numbers[::-1]):
            return f"the numbers are out of order, so a comma may be a decimal one; {advice}"
    return ""


def explained(text: str, message: str) -> str:
    """TOML's message, and after it the cause if the line shows one."""
    place = re.search(r"at line (\d+)", message)
    number = int(place[1]) - 1 if place else text.rstrip().count("\n")
    if "\\" in text.split("\n")[number] and re.search(r"Unescaped|hex value|Escaped", message):
        return f"{message}; {_USE_SINGLE_QUOTES}"
    line = _without_text(text).split("\n")[number]
    line = re.sub(r"(=\s*)\[[^][]*\]", r"\1", line) if not re.search("[“”„«‘−–;]", line) else line
    causes = (cause.format(found[0]) for pattern, cause in _CAUSES.items() if (found := re.search(pattern, line)))
    return "; ".join([message, *list(causes)[:1]])
