"""The look of every plot, and its way to the screen or a file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qspec.errors import InputError
from qspec.files import PathLike, write_bytes
from qspec.result import Result

# Okabe-Ito colours, which stay distinct for colour-blind readers.
INK, BLUE, ORANGE, GREEN, RED, GREY = "#222", "#0072b2", "#e69f00", "#009e73", "#d55e00", "#888"
STATUS_COLOURS = {"pass": GREEN, "fail": RED, "unknown": ORANGE}

_FORMATS = ("png", "svg", "pdf")
_SIZE_INCHES = (9.0, 4.2)
_JAPANESE_FONTS = ("Yu Gothic", "Meiryo", "MS Gothic", "Hiragino Sans", "Noto Sans CJK JP")


@cache
def _settings() -> Any:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(name for name in _JAPANESE_FONTS if name in installed)],
        "font.size": 9,
        "text.parse_math": False,  # a user's "$" stays a dollar sign
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "axes.formatter.useoffset": False,
        "lines.linewidth": 0.9,
        "legend.frameon": False,
    }


@contextmanager
def style() -> Iterator[None]:
    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a machine with no Japanese font
        yield


def plot(result: Result, ax: Axes | None) -> Axes:
    if ax is not None:
        with style():
            result._draw(ax)
        return ax
    from matplotlib import pyplot

    # Made outside the style, whose exit would undo the set-up that a notebook's backend does.
    figure = pyplot.figure(figsize=_SIZE_INCHES, layout="constrained")
    with style():
        return result._draw_figure(figure)


def render(result: Result, format: str) -> bytes:
    buffer = io.BytesIO()
    with style():
        figure = Figure(figsize=_SIZE_INCHES, layout="constrained")
        result._draw_figure(figure)
        figure.savefig(buffer, format=format, dpi=130)
    return buffer.getvalue()


def save(result: Result, path: PathLike) -> None:
    format = Path(path).suffix.lower().lstrip(".")
    if format not in _FORMATS:
        raise InputError("a plot's name must end in .png, .svg or .pdf", path)
    write_bytes(path, render(result, format))
