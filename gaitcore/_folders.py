"""Put a set of files in a folder all at once, leaving the folder's other files alone.

A new folder is drafted beside its place and renamed into it. In a folder that exists, the draft is made
inside and renamed to `_COMMITTED`; that rename decides. Then the old files go and the new ones move up, the
index file last. If the process dies in between, `current` still finds the new set whole, and the next writer
completes the move. Old and new files never stand side by side.
"""

import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from gaitcore._errors import InputError
from gaitcore._files import sync_file, sync_folder

_DRAFT, _COMMITTED, _CLEARED = ".gaitcore-draft", ".gaitcore-committed", ".gaitcore-moving"


def check_writable(folder: Path) -> None:
    """Refuse a place that is not a folder, and cannot become one."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is not a folder; choose another place for the result")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: cannot be written to; choose another place for the result")


def is_interrupted(folder: Path) -> bool:
    """Whether a writer died while it moved its files into place."""
    return (folder / _COMMITTED).is_dir() or (folder / _CLEARED).is_dir()


def current(folder: Path, name: str) -> Path:
    """Where the latest complete set keeps the file `name`."""
    if (folder / _COMMITTED).is_dir():
        return folder / _COMMITTED / name
    moving = folder / _CLEARED / name
    return moving if moving.exists() else folder / name


@contextmanager
def replace_files(folder: Path, *, index: str, others: Sequence[str]) -> Iterator[Path]:
    """Yield an empty folder to fill. On success its files replace `index` and all `others` in `folder`."""
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    while not folder.exists():
        draft = folder.with_name(f".{folder.name[:100]}{_DRAFT}")
        draft.mkdir(exist_ok=True)
        with _locked(draft):
            if folder.exists():  # another writer came first
                with suppress(OSError):
                    draft.rmdir()
            elif draft.exists():
                with _drafted(draft, folder):
                    yield draft
                return
    with _locked(folder):
        _complete(folder, index, others)
        try:
            with _drafted(folder / _DRAFT, folder / _COMMITTED):
                yield folder / _DRAFT
            _complete(folder, index, others)
        except KeyboardInterrupt:
            _complete(folder, index, others)
            raise


@contextmanager
def _drafted(draft: Path, final: Path) -> Iterator[None]:
    try:
        draft.mkdir(exist_ok=True)
        for path in draft.iterdir():  # left by a writer that was killed
            path.unlink()
        yield
        for path in draft.iterdir():
            sync_file(path)
        sync_folder(draft)
        draft.rename(final)
    except BaseException as error:
        shutil.rmtree(draft, ignore_errors=True)
        if isinstance(error, OSError) and error.strerror and error.filename is None:
            error.filename = str(final.parent if final.name == _COMMITTED else final)
        raise
    sync_folder(final.parent)


def _complete(folder: Path, index: str, others: Sequence[str]) -> None:
    if (folder / _COMMITTED).is_dir():
        for name in index, *others:
            (folder / name).unlink(missing_ok=True)
        (folder / _COMMITTED).rename(folder / _CLEARED)
    if (folder / _CLEARED).is_dir():
        for path in sorted((folder / _CLEARED).iterdir(), key=lambda path: path.name == index):
            path.rename(folder / path.name)
        (folder / _CLEARED).rmdir()
        sync_folder(folder)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Make writers take turns, where the file system has locks.

    The lock is on the folder itself. filelock would put a file of its own among the user's, and importing it
    takes 45 ms of processor time.
    """
    with ExitStack() as held:
        if sys.platform == "win32":
            held.enter_context(_locked_by_name(folder))
        else:
            import fcntl

            with suppress(OSError):
                held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


@contextmanager
def _locked_by_name(folder: Path) -> Iterator[None]:
    """Windows cannot lock a folder, nor rename one with an open file in it. So the lock lies elsewhere."""
    import hashlib
    import sqlite3
    import tempfile

    key = hashlib.sha256(os.fsencode(os.path.normcase(folder))).hexdigest()[:32]
    with closing(sqlite3.connect(Path(tempfile.gettempdir(), f"gaitcore-{key}.lock"), timeout=86400)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield
