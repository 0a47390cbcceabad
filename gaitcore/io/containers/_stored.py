"""The bytes of an input file, readable at any offset from any thread."""

import os
import stat
import threading
import weakref
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from gaitcore._errors import InputError, printable
from gaitcore.io.containers._limits import check_unpacked

Bytes = NDArray[np.uint8]
UNPACK_STEP = 1 << 18

# Starts a pass over the bytes, each part with the share read so far. EOFError means that they are cut off.
Parts = Callable[[], Iterator[tuple[bytes, float]]]


class Stored:
    """A regular file. It is opened for each read, so any number of recordings can be held at once."""

    def __init__(self, path: Path) -> None:
        self.name = printable(path.name or str(path))
        self.path = path.absolute()
        self.cut_off = False  # whether the bytes come from a compressed stream that ends too soon
        try:
            status = path.stat()
        except ValueError as error:
            raise InputError(f"{self.name}: not a valid file name; check the path") from error
        except OSError as error:
            raise _unreadable(printable(str(path)), error) from error
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{self.name}: this is a folder; name a file in it, or use 'gaitcore batch'")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{self.name}: this is a pipe or a device; save its contents to a file first")
        if status.st_size == 0:
            raise InputError(f"{self.name}: the file is empty; copy or export it again")
        self.size = self.packed_size = status.st_size
        self._stamp = (status.st_size, status.st_mtime_ns)

    @contextmanager
    def open(self, buffering: int = -1) -> Iterator[IO[bytes]]:
        """Lend the file, positioned at its start."""
        try:
            file = self.path.open("rb", buffering)
        except OSError as error:
            raise _unreadable(self.name, error) from error
        with file:
            status = os.fstat(file.fileno())
            if (status.st_size, status.st_mtime_ns) != self._stamp:
                raise self.changed()
            yield file

    def read(self, offset: int, size: int) -> Bytes:
        """Return `size` bytes from `offset`, or as many as there are."""
        data = np.empty(max(0, min(size, self.size - offset)), np.uint8)
        with self.open(buffering=0) as file:
            try:
                got = _read_at(file, offset, data)
            except OSError as error:
                raise _unreadable(self.name, error) from error
        if got != len(data):
            raise self.changed()
        return data

    def parts(self, offset: int = 0, size: int | None = None) -> Iterator[tuple[bytes, float]]:
        """The `Parts` of the file as it is, or of `size` bytes from `offset`."""
        stop = self.size if size is None else min(offset + size, self.size)
        for first in range(offset, stop, UNPACK_STEP):
            part = self.read(first, min(UNPACK_STEP, stop - first)).tobytes()
            yield part, (first + len(part)) / self.size
        if size is not None and stop < offset + size:
            raise EOFError

    def beside(self, name: str) -> "Stored":
        """Another file in the same folder."""
        return Stored(self.path.with_name(name))

    def changed(self) -> InputError:
        """The error for a file that is no longer the one that was opened."""
        return InputError(f"{self.name}: the file changed while it was being read; read it again")


class Unpacked(Stored):
    """Unpacked contents, in a temporary file that has no name and so cannot be left behind."""

    def __init__(self, packed: Stored, parts: Parts) -> None:
        import tempfile

        self.name, self.path, self.size, self.cut_off = packed.name, packed.path, 0, False
        self.packed_size = packed.packed_size  # so that packing within packing shares one limit
        self._lock = threading.Lock()
        try:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
            with open(self._file.fileno(), "wb", closefd=False) as target:
                for part, _ in parts():
                    self.size += target.write(part)
        except EOFError:
            self.cut_off = True
        except OSError as error:
            raise InputError(
                f"{self.name}: cannot unpack it to the temporary folder ({error.strerror}); "
                "unpack it first, or set TMPDIR to a folder with room"
            ) from error

    @contextmanager
    def open(self, buffering: int = -1) -> Iterator[IO[bytes]]:
        with self._lock, open(self._file.fileno(), "rb", buffering, closefd=False) as file:
            file.seek(0)
            yield file


def gzip_parts(stored: Stored) -> Parts | None:
    """The contents of a file if it is gzipped."""
    return partial(_gunzip, stored) if stored.read(0, 2).tobytes() == b"\x1f\x8b" else None


def _gunzip(stored: Stored) -> Iterator[tuple[bytes, float]]:
    """The `Parts` of a gzip file, within the limits."""
    import gzip

    name, total, head = stored.name, 0, b""
    try:
        with stored.open() as file, gzip.GzipFile(fileobj=file) as stream:
            while part := stream.read1(UNPACK_STEP):
                total, head = total + len(part), head or part[:100]
                check_unpacked(name, total, file.tell(), head=head)
                yield part, file.tell() / stored.size
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{name}: the compressed data are damaged; copy the file again") from error


def first_bytes(parts: Parts, size: int) -> bytes:
    """The first `size` bytes, or all if there are fewer."""
    head = bytearray()
    with suppress(EOFError):
        for part, _ in parts():
            head += part
            if len(head) >= size:
                break
    return bytes(head[:size])


def _read_at(file: IO[bytes], offset: int, data: Bytes) -> int:
    got = 0
    while got < len(data):
        if hasattr(os, "preadv"):  # forked processes share a file's position, so it is left alone
            more = os.preadv(file.fileno(), [data[got:].data], offset + got)
        else:
            file.seek(offset + got)
            more = file.readinto(data[got:])  # type: ignore[attr-defined]
        if not more:
            break
        got += more
    return got


def _unreadable(name: str, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return InputError(f"{name}: no such file; check the path")
    if isinstance(error, PermissionError):
        return InputError(f"{name}: no permission to read it; ask its owner, or change its permissions")
    return InputError(f"{name}: cannot be read ({error.strerror}); check the path and the disk")
