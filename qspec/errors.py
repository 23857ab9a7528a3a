"""The one exception family. Anything else that escapes from qspec is a bug."""

import math
import os


class QspecError(Exception):
    """Base of every error that qspec raises on purpose."""


class InputError(QspecError, ValueError):
    """A file or value cannot be used. The message gives the file, the cause and the cure."""

    def __init__(self, message: str, source: str | os.PathLike[str] | None = None) -> None:
        super().__init__(message if source is None else f"{os.fspath(source)}: {message}")


def require_positive(**values: float | None) -> None:
    """Refuse zero, negative and non-finite arguments. None is an option that was not given."""
    for name, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name.replace('_', ' ')} must be above zero, not {value:g}")
