"""Finding a monograph: by its catalogue name, or in the user's own TOML file."""

import difflib
import os
from pathlib import Path

from qspec.errors import InputError
from qspec.files import PathLike, shipped
from qspec.readers.documents import read_toml, validate
from qspec.readers.text import keyword
from qspec.standards.model import Standard


def locate(name: PathLike, folder: Path, kind: str) -> Path:
    """The TOML file that `name` means: a path, or the name of a file in a shipped `folder`."""
    text = os.fspath(name)
    known = {file.stem: file for file in folder.glob("*.toml")}
    if keyword(text) in known:
        return known[keyword(text)]
    if text.lower().endswith(".toml") or os.path.isfile(text):  # noqa: PTH113 - never raises
        return Path(text)
    near = difflib.get_close_matches(keyword(text), known, n=1)
    hint = f"did you mean {near[0]}?" if near else "see `qspec list`, or give your own TOML file"
    raise InputError(f"there is no {kind} named {text!r}; {hint}")


def load_standard(standard: PathLike | Standard) -> Standard:
    """The monograph with this catalogue name, or in this TOML file."""
    if isinstance(standard, Standard):
        return standard
    path = locate(standard, shipped("reference_standards"), "standard")
    content = read_toml(path)
    content.setdefault("name", keyword(path.stem))
    content.setdefault("english_name", content["name"])
    return validate(Standard, content, path)


def standard_names() -> list[str]:
    return sorted(file.stem for file in shipped("reference_standards").glob("*.toml"))
