"""What a result records of an input file."""

from pathlib import Path
from typing import Any

from gaitcore._errors import InputError
from gaitcore.io.containers import Stored

_BLOCK = 1 << 21


def identify(file: Path | Stored) -> dict[str, Any]:
    """Its name, size and checksum. There is no checksum if it has changed or gone since it was opened."""
    import xxhash  # on a week, SHA-256 would add a tenth to the processor time of the whole analysis

    stored, digest = Stored(file) if isinstance(file, Path) else file, xxhash.xxh3_128()
    facts = {"name": stored.name, "bytes": stored.size, "checksum": None}
    try:
        for offset in range(0, stored.size, _BLOCK):
            digest.update(stored.read(offset, _BLOCK).data)
    except InputError:
        return facts
    return facts | {"checksum": f"xxh128:{digest.hexdigest()}"}
