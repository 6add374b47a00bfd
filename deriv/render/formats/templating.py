"""Jinja templates: the package's own, and a user's, which runs in a sandbox."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, TemplateSyntaxError, meta
from jinja2.sandbox import ImmutableSandboxedEnvironment

from deriv.errors import DerivError
from deriv.files import read_text
from deriv.render.view import Sheet


def environment(users: Path | None, **settings: Any) -> Environment:
    """The sandbox is slower, so only a user's template gets one."""
    jinja = (ImmutableSandboxedEnvironment if users else Environment)(
        loader=PackageLoader("deriv.render.formats"),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
        **settings,
    )
    jinja.filters["kind"] = lambda block: type(block).__name__
    return jinja


def fill(jinja: Environment, own: str, users: Path | None, sheet: Sheet, **values: object) -> str:
    """The user's template if there is one, and else the package's `own`."""
    values |= {"sheet": sheet, "entries": sheet.entries}
    if users is None:
        return jinja.get_template(own).render(values)
    text = read_text(users)
    try:
        if not meta.find_undeclared_variables(jinja.parse(text)) & {"body", "entries", "sheet"}:
            slot = f"{jinja.variable_start_string} body {jinja.variable_end_string}"
            raise DerivError(f"{users}: the template has no place for the entries; put {slot} where they go")
        return jinja.from_string(text).render(values)
    except TemplateSyntaxError as error:
        raise DerivError(f"{users}: line {error.lineno}: {error.message}") from None
    except DerivError:
        raise
    except Exception as error:  # a template's expressions can raise anything
        raise DerivError(f"{users}: {error}") from None
