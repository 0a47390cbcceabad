"""Writing that appears whole or not at all, and JSON that any parser accepts."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import IO, Any

import numpy as np

StrPath = str | os.PathLike[str]


def sync_file(path: Path) -> None:
    """Wait until a file's contents are on disk."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Make a rename in `folder` survive a power cut, where the system allows."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def atomic_file(path: StrPath) -> Iterator[IO[bytes]]:
    """Open a hidden file that takes the place of `path` only once it is complete and on disk."""
    target = Path(path)
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
    sync_folder(target.parent)


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_file(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def jsonable(value: Any) -> Any:
    """Return `value` in JSON's own types: NaN and infinity become None, and dates ISO 8601 text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def strict_json(value: Any) -> str:
    """Serialise to JSON that any parser accepts."""
    return json.dumps(jsonable(value), indent=1, allow_nan=False)
