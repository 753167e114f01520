"""Fills in page/page.html, and puts the style and the scripts beside it into the one file."""

from __future__ import annotations

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from compelled._base.text import counted, printable
from compelled._core import __version__
from compelled._pictures.diagram import percent

# They are joined in this order, and page.js uses what the others define.
_SCRIPTS = ("viewport.js", "sorting.js", "page.js")


def fill(**values: Any) -> str:
    """Returns the page. Every value is escaped, unless it is `Markup`."""
    return _template().render(values)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"counted": counted, "percent": percent, "shown": printable}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    script = "\n".join(['"use strict";', *map(_source, _SCRIPTS)])
    constants = {
        "version": __version__,
        "style": Markup(_source("page.css")),
        "script": Markup(script),
        # The page's policy lets the browser run this script and no other.
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return environment.from_string(_source("page.html"), constants)


def _source(name: str) -> str:
    return (files("compelled._reports") / "page" / name).read_text("utf-8")
