"""LaTeX maths as the MathML that browsers set well.

latex2mathml finds the structure. Its own output leaves text unescaped, so the elements are written here.
"""

import re
import unicodedata
from contextlib import suppress
from functools import cache
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_ATTRIBUTES = {"mathvariant", "stretchy", "minsize", "maxsize", "width", "columnalign", "accent", "lspace", "rspace"}
_UPRIGHT = {"mathvariant": "normal"}
_TIGHT = {"lspace": "0", "rspace": "0"}
_ACCENTS = {"˙": "˙", "¨": "¨", "^": "ˆ", "~": "˜", "¯": "¯", "―": "‾"}
_BEFORE_A_SIGN = set("=<>≤≥≠([{,")
_REWRITES = (
    (r"\\begin\{aligned\}", r"\\begin{array}{rl}"),
    (r"\\end\{aligned\}", r"\\end{array}"),
    (r"\\\\\[1ex\]", r"\\\\"),
    (r"\\mathrm\{(\w)\}", r"{\\text{\1}}"),  # it would leave a lone letter italic
    (r"(\{\})?\^\{\\circ\}", r"\\text{°}"),
)


@cache
def mathml(latex: str, display: bool = False) -> str:
    source = latex
    for pattern, replacement in _REWRITES:
        source = re.sub(pattern, replacement, source)
    try:
        root = convert_to_element(source)[0]
    except Exception:  # it raises a dozen unrelated classes, and a symbol's own LaTeX may be any odd maths
        return f"<code>{escape(latex)}</code>"
    _tidy(root)
    opening = '<math displaystyle="true">' if display else "<math>"
    return f"{opening}{''.join(map(_written, root))}</math>"


def _tidy(element: Element) -> None:
    element.text = unescape(element.text or "")
    for child in element:
        _tidy(child)
    if "bold" in element.get("mathvariant", ""):  # browsers know no variant but normal, so it needs letters of its own
        element.text = "".join(_bold(letter, element.get("mathvariant") != "bold") for letter in element.text)
        del element.attrib["mathvariant"]
    elif element.tag == "mi" and re.fullmatch("[Α-Ω%]", element.text):
        element.attrib |= _UPRIGHT
    elif element.tag == "mo" and element.text[1:] and element.text.isalpha():
        element.tag, element.attrib = "mi", {"class": "op"}
    elif element.tag == "mi" and element.text[1:] and element.text.isalpha() and not element.attrib:
        element.attrib = {"class": "op"}
    elif element.text == "/":
        element.attrib |= _TIGHT | ({"stretchy": "true"} if "minsize" in element.attrib else {})
    elif element.tag == "mover" and (mark := element[1]).text in _ACCENTS:
        element.attrib["accent"], mark.text = "true", _ACCENTS[mark.text or ""]
    elif element.tag in ("mrow", "mtd"):
        _tidy_row(element)


def _bold(letter: str, italic: bool) -> str:
    name = re.sub("LATIN |GREEK |LETTER |LUNATE ", "", unicodedata.name(letter, "")).replace("LAMBDA", "LAMDA")
    for style in ["BOLD ITALIC"] * italic + ["BOLD"]:
        with suppress(KeyError):
            return unicodedata.lookup(f"MATHEMATICAL {style} {name}")
    return letter


def _tidy_row(row: Element) -> None:
    children = list(row)
    if children[1:] and all(child.tag == "mi" and child.attrib == _UPRIGHT for child in children):
        children[0].text = "".join(child.text or "" for child in children)
        row[:] = children[:1]
        return
    if len(children) == 1 and children[0].tag == "mo":
        children[0].attrib |= _TIGHT  # as a braced sign is in TeX
    spaced: list[Element] = []
    for before, child, after in zip([None, *children], children, [*children[1:], None], strict=False):
        if child.tag == "mo" and child.text == "−" and before is not None and before.text in _BEFORE_A_SIGN:
            child.attrib |= _TIGHT
        is_function = _is_function(child)
        spaced += [_thin()] if is_function and before is not None and not _gives_room(before) else []
        spaced.append(child)
        spaced += [_thin()] if is_function and after is not None and after.text not in ("(", "[") else []
    row[:] = spaced


def _is_function(element: Element) -> bool:
    return (element[0] if element.tag in ("msup", "msub") else element).get("class") == "op"


def _gives_room(element: Element) -> bool:
    return element.tag == "mspace" or (element.tag == "mo" and element.text not in (")", "]"))


def _thin() -> Element:
    return Element("mspace", width="0.167em")


def _written(element: Element) -> str:
    if element.tag == "mrow" and len(element) == 1:
        return _written(element[0])
    kept = (f' {key}="{escape(value)}"' for key, value in element.items() if key in _ATTRIBUTES)
    content = escape(element.text or "", quote=False) + "".join(map(_written, element))
    return f"<{element.tag}{''.join(kept)}>{content}</{element.tag}>"
