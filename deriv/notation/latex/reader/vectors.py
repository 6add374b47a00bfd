"""Deriv works with scalars. What would be false of vectors or matrices must not pass for true of their letters."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from deriv.notation.tree import Node

if TYPE_CHECKING:
    from deriv.notation.latex.reader.reader import Reader


def is_bold(reader: "Reader", first: int) -> bool:
    """Whether the symbol that was just read, from token `first` on, is bold by itself and not with all around it."""
    typed = reader.text[reader.tokens[first].lead : reader.token(-1).end].partition("_")[0]
    return bool(re.search(r"\\(?:mathbf|boldsymbol|bm|textbf|bf)\b(?!\s*\{[^{}]*$)", typed))


def check_vectors(reader: "Reader", node: Node) -> None:
    has_axes = bool(re.search(r"\\times\s*\\(?:wide)?hat", reader.text))
    vectors = [n for n in node.names() if n in reader.bold or "_vec" in n or (has_axes and "_hat" in n)]
    if not vectors:
        return
    fault = next(filter(None, (_fault(part, vectors) for part in node.walk())), "")
    if fault and reader.lenient:
        reader.fail_at(0, f"{fault}, and only scalars can be read; write it in components")
    if fault:
        reader.warn(f"{fault}, but it was read with scalars; write it in components.")
    reader.remark(f"Written as a vector or a matrix, but taken as a scalar: {', '.join(vectors)}.")


def _fault(node: Node, vectors: Collection[str]) -> str:
    holding = [arg for arg in node.args if _is_vector(arg, vectors)]
    if node.op == "product" and len([arg for arg in holding if arg.op != "over"]) > 1:
        return f"{node} is a product of vectors or matrices"
    is_length = (node.op == "call" and node.text == "Abs") or node.op == "power"
    if is_length and holding and len(set(node.args[0].names()).intersection(vectors)) > 1:
        return f"{node} depends on the angle between vectors"
    return ""


def _is_vector(node: Node, vectors: Collection[str]) -> bool:
    if node.op == "call" and node.text == "Abs":
        return False
    return node.text in vectors if node.op in ("name", "apply") else any(_is_vector(arg, vectors) for arg in node.args)
