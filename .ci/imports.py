"""Fail if any import in the package, at the top of a file or inside a function, points up the order of its folders."""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ORDER = ("cli", "api", "sheets", "verify", "calc", "kernels", "catalogue", "algebra", "notation", "files", "errors")
FRONT_DOORS = ("__init__", "__main__")


def imported(node: ast.AST, package: tuple[str, ...]) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = package[: len(package) - node.level + 1] if node.level else ()
        yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)
    elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module") and node.args:
        yield from re.findall(r"deriv\.\w+", ast.unparse(node.args[0]))


def faults(root: Path) -> Iterator[str]:
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        if parts[0] in FRONT_DOORS:
            continue
        if parts[0] not in ORDER:
            yield f"{path}: {parts[0]} has no place in the order of imports"
            continue
        allowed = (*ORDER[ORDER.index(parts[0]) :], "__version__")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for name in imported(node, ("deriv", *parts[:-1])):
                top, folder, *_ = [*name.split("."), ""]
                if top == "deriv" and folder not in allowed:
                    yield f"{path}:{node.lineno}: {parts[0]} must not import {name}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1])))
    print("\n".join(found) or "Imports point one way.")
    sys.exit(bool(found))
