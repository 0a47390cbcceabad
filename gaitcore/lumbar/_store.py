"""The result folder: ``result.json``, which lists and checks the rest, and a table in each other file."""

import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from gaitcore import _folders, _threads
from gaitcore._dictionary import HEADER, dictionary_rows
from gaitcore._errors import InputError
from gaitcore._files import StrPath, strict_json, sync_file
from gaitcore._version import __version__
from gaitcore.io import csv_text, read_columns, types_of, write_columns
from gaitcore.lumbar._version1 import LATER_TABLES, upgraded
from gaitcore.lumbar.methods import LEFT, RIGHT, Columns
from gaitcore.lumbar.outcomes import ACTIVITIES, KINDS, REASONS, by_bout_length, columns_of, summaries

FORMAT, FORMAT_VERSION = "gaitcore-result", 2
MANIFEST = "result.json"
STEPS_FORMATS = ("csv", "parquet")
TABLES = ("steps", "bouts", "days", *LATER_TABLES)
_DERIVED = ("characteristics", "steady", "by_side", "dictionary")  # written for others, and never read back
FILES = (*(f"{table}.csv" for table in (*TABLES, *_DERIVED)), "steps.parquet", "report.html")
# The text of the codes from -1 on, in any table.
LABELS = {"side": ("left", None, "right"), "activity": ACTIVITIES, "kind": KINDS, "invalid_reason": REASONS}


@dataclass(frozen=True, eq=False)
class Contents:
    """All that a result holds, without pandas."""

    steps: Columns
    bouts: Columns
    days: Columns
    activities: Columns
    turns: Columns
    transitions: Columns
    mobilised: Columns
    outline: Columns
    macro: dict[str, Any]
    quality: dict[str, Any]
    parameters: dict[str, Any]
    sources: list[dict[str, Any]]
    excerpt: dict[str, Any] | None  # recording, time_s and vertical_g
    version: str  # of the gaitcore that did the analysis

    @cached_property
    def summaries(self) -> dict[str, Any]:
        return summaries(self.steps)


def check_steps_format(name: str) -> None:
    if name not in STEPS_FORMATS:
        raise InputError(f"unknown format for the steps, {name!r}; use csv or parquet")


def check_destination(folder: StrPath) -> None:
    """Refuse a place where saving would fail, or would overwrite files that are not an earlier result."""
    _folders.check_writable(Path(folder))
    present = [name for name in (MANIFEST, *FILES) if (Path(folder) / name).exists()]
    if not present or _folders.is_interrupted(Path(folder)):
        return
    try:
        ours = {MANIFEST, *read_manifest(folder)["files"]}
    except InputError:
        ours = set()
    for name in present:
        if name not in ours:
            raise InputError(
                f"{folder}: holds a {name} that is not part of a result that this version can replace; "
                "move it, or choose another folder"
            )


def save(
    contents: Contents,
    folder: StrPath,
    steps_format: str,
    *,
    report: str | None = None,
    source: Mapping[str, Any] | None = None,
    own_folder: bool = False,
) -> None:
    """Write a result, with its report if there is one. `source` is the caller's own note of its inputs.

    In a folder that gaitcore itself manages, `own_folder`, even a damaged result is replaced.
    """
    check_steps_format(steps_format)
    if not own_folder:
        check_destination(folder)
    with _folders.replace_files(Path(folder), index=MANIFEST, others=FILES) as draft:
        write_columns(steps := draft / f"steps.{steps_format}", contents.steps, LABELS)
        # The disk takes as long over the steps as all the other files take to make.
        others = partial(_write_others, contents, steps, report, source)
        _threads.run_all([others, partial(sync_file, steps)], _threads.worker_count(None))


def _write_others(
    contents: Contents, steps: Path, report: str | None, source: Mapping[str, Any] | None
) -> None:
    draft, summary = steps.parent, contents.summaries
    left, right = summary["by_side"].values()
    tables = {
        **{f"{table}.csv": getattr(contents, table) for table in TABLES[1:]},
        "characteristics.csv": by_bout_length(contents.steps, contents.bouts),
        "steady.csv": columns_of(_rows(summary["steady"])),
        "by_side.csv": columns_of(_rows(left, side=LEFT) + _rows(right, side=RIGHT)),
    }
    for name, columns in tables.items():
        write_columns(draft / name, columns, LABELS)
    (draft / "dictionary.csv").write_bytes(_dictionary({steps.name: contents.steps} | tables).encode())
    if report is not None:
        (draft / "report.html").write_bytes(report.encode(errors="backslashreplace"))
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "gaitcore_version": contents.version,
        **summary,
        "macro": contents.macro,
        "quality": contents.quality,
        "parameters": contents.parameters,
        "sources": contents.sources,
        "source": source,
        "files": {path.name: _checksum(path) for path in sorted(draft.iterdir())},
        "columns": {table: types_of(getattr(contents, table)) for table in TABLES},
        "excerpt": contents.excerpt,
    }
    (draft / MANIFEST).write_bytes(strict_json(manifest).encode() + b"\n")


def _rows(table: Mapping[str, dict[str, float]], **first: int) -> list[dict[str, Any]]:
    return [{**first, "characteristic": row, **values} for row, values in table.items()]


def _dictionary(tables: Mapping[str, Columns]) -> str:
    rows: list[tuple[str, ...]] = [HEADER]
    for name, columns in tables.items():
        rows += dictionary_rows(name, Path(name).stem, columns=columns)
    for key in "macro", "quality", "sources":
        rows += dictionary_rows(MANIFEST, key, prefix=f"{key}.")
    return csv_text(rows, "\n")


def _checksum(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return crc


def read_manifest(folder: StrPath) -> dict[str, Any]:
    """The checked contents of ``result.json``."""
    path = _folders.current(Path(folder), MANIFEST)
    try:
        manifest = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{folder}: has no readable {MANIFEST}; give the folder of a saved result"
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON; analyse the recording again") from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f"{path}: is not a gaitcore result; give the folder of a saved result")
    if manifest.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: has format version {manifest.get('format_version')}, and gaitcore {__version__} reads "
            f"up to version {FORMAT_VERSION}; upgrade gaitcore"
        )
    for key in "characteristics", "macro", "quality", "parameters", "files", "columns":
        if not isinstance(manifest.get(key), dict):
            raise InputError(f"{path}: has lost its {key!r}; analyse the recording again")
    return manifest


def verified_tables(folder: StrPath, manifest: Mapping[str, Any]) -> dict[str, Path]:
    """The file of each table, if none is missing or changed."""
    paths = {}
    for table in TABLES:
        if manifest["format_version"] == 1 and table in LATER_TABLES:
            continue
        name = f"{table}.parquet" if f"{table}.parquet" in manifest["files"] else f"{table}.csv"
        path = paths[table] = _folders.current(Path(folder), name)
        if not path.is_file() or _checksum(path) != manifest["files"].get(name):
            raise InputError(
                f"{path}: is missing or has changed since it was saved; analyse the recording again"
            )
    return paths


def load(folder: StrPath) -> Contents:
    """Read a result back."""
    manifest = read_manifest(folder)
    paths = verified_tables(folder, manifest)
    try:
        tables = {
            table: read_columns(path, manifest["columns"][table], LABELS) for table, path in paths.items()
        }
        if manifest["format_version"] == 1:
            tables = upgraded(tables, manifest)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{folder}: {MANIFEST} does not match the tables; analyse the recording again"
        ) from error
    macro = {key: math.nan if value is None else value for key, value in manifest["macro"].items()}
    facts = {key: manifest.get(key) for key in ("quality", "parameters", "excerpt")}
    facts |= {"sources": manifest.get("sources", []), "version": manifest.get("gaitcore_version")}
    return Contents(**tables, macro=macro, **facts)  # type: ignore[arg-type]
