"""Checksums of files: of finished ones, and of a run's own while they grow."""

import hashlib
import os
from concurrent.futures import Executor, Future
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

STRIDE_BYTES = 16 << 20
_BLOCK_BYTES = 2 << 20  # large, since each block waits for the GIL


def fingerprint(path: Path) -> dict[str, Any]:
    checksum = _Checksum()
    with path.open("rb") as file:
        checksum.read_on(file)
    return checksum.entry()


class _Checksum:
    def __init__(self) -> None:
        self._digest = hashlib.sha256()
        self.size = 0

    def read_on(self, file: BinaryIO) -> None:
        file.seek(self.size)
        while block := file.read(_BLOCK_BYTES):
            self._digest.update(block)
            self.size += len(block)

    def entry(self) -> dict[str, Any]:
        return {"sha256": self._digest.hexdigest(), "bytes": self.size}


class Seal:
    """Flushes a file and takes its checksum, in the background. The file may only be added to."""

    def __init__(self, path: Path, pool: Executor) -> None:
        self._path, self._pool = path, pool
        self._checksum = _Checksum()
        self._last: Future[None] | None = None

    def catch_up(self, is_complete: bool = False) -> None:
        self._last = self._pool.submit(self._advance, self._last, is_complete)

    def fingerprint(self) -> dict[str, Any]:
        """Of the complete file, once it is on disk."""
        self._advance(self._last, is_complete=True)
        return self._checksum.entry()

    def _advance(self, before: Future[None] | None, is_complete: bool) -> None:
        if before:
            before.result()  # the system reports a failed flush only once
        if not is_complete and not self._has_grown():
            return
        with self._path.open("r+b") as file:
            self._checksum.read_on(file)
            os.fsync(file.fileno())
            if not is_complete:
                _uncache(file, self._checksum.size)

    def _has_grown(self) -> bool:
        size = self._path.stat().st_size if self._path.exists() else 0
        return size >= self._checksum.size + STRIDE_BYTES


def _uncache(file: BinaryIO, size: int) -> None:
    """The next batch can then reuse that memory. Fresh memory is slow on a virtual machine."""
    if hasattr(os, "posix_fadvise"):
        with suppress(OSError):
            os.posix_fadvise(file.fileno(), 0, size, os.POSIX_FADV_DONTNEED)
