"""A result as HTML, for a notebook or as a page of its own. Jinja escapes all text."""

import base64
from functools import cache

import jinja2

from qspec.report.figures import render
from qspec.report.summary import content_text, found, required
from qspec.result import Result


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("qspec.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(content_text=content_text, found=found, required=required)
    return environment


def image_uri(result: Result) -> str:
    """The result's plot as a data URI, which keeps a page self-contained."""
    return "data:image/png;base64," + base64.b64encode(render(result, "png")).decode("ascii")


def fragment(result: Result) -> str:
    template = templates().get_template("result.html")
    return template.render(summary=result._summary(), image=image_uri(result))


def page(result: Result) -> str:
    template = templates().get_template("page.html")
    return template.render(summary=result._summary(), image=image_uri(result))
