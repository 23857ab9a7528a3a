"""Reading and writing whole files: size limits, clear errors, and nothing half written."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from qspec.errors import InputError

PathLike = str | os.PathLike[str]

MB = 1024 * 1024
MAX_FILE_BYTES = 64 * MB


def as_list(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    """An argument that takes one path or several."""
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def shipped(folder: str) -> Path:
    """A data folder that lies inside the installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a regular file that is neither empty nor larger than `limit` bytes."""
    file = Path(path)
    try:
        if not file.is_file():
            cause = "this is not a file" if file.exists() else "there is no such file"
            raise InputError(f"{cause}; check the path", path)
        size = file.stat().st_size
        if size > limit:
            raise InputError(
                f"the file has {size / MB:.1f} MB, above the limit of {limit / MB:g} MB", path
            )
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path) from error
    if not content:
        raise InputError("the file is empty; copy or export it again", path)
    return content


def write_bytes(path: PathLike, content: bytes, *, overwrite: bool = True) -> None:
    """Write under a temporary name, then rename, so that the file is whole or absent."""
    target = Path(path)
    partial = target.parent / f".{uuid.uuid4().hex}.partial"
    try:
        if not overwrite and target.exists():
            raise InputError("already exists and is not overwritten; choose another name", path)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}); close it or choose another place", path
        ) from error
