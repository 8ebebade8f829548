"""Filling an HTML template. Every value is escaped unless it is marked as markup."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from fleetx.report import words
from fleetx.runtime.version import __version__


def asset(name: str) -> str:
    """The text of a script or a style sheet that lies with the templates."""
    return (files("fleetx.report") / "templates" / name).read_text(encoding="utf-8")


def render(template: str, scripts: tuple[str, ...] = (), **values: Any) -> str:
    """A page or a part of one. A page's policy lets only these scripts run, and nothing load."""
    script = "\n".join(scripts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = _environment().get_template(template)
    return page.render(script=Markup(script), script_digest=digest, version=__version__, **values)


@cache
def _environment() -> Environment:
    """Kept, so that a comparison compiles each template once, and not for every case."""
    environment = Environment(
        loader=PackageLoader("fleetx.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": words.number, "counted": words.counted}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
