"""A file that gets its checksum and goes to disk in the background, while the run goes on."""

import errno
import mmap
import os
import sys
from collections import deque
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from valveaudit.store.checksums import Checksum

BLOCK_BYTES = 4 << 20
_MOST_WAITING = 3  # the last two batches and the footer


class SealedFile:
    """Leaving its `with` block ends the file, and `settle` waits until it is on disk."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("wb", buffering=0)
        self._checksum = Checksum()
        # A mapping starts on a page boundary, as a write past the cache must.
        self._block = np.frombuffer(mmap.mmap(-1, BLOCK_BYTES), np.uint8)
        self._filled = 0
        self._thread = ThreadPoolExecutor(1)
        self._waiting: deque[Future[None]] = deque()
        _bypass_cache(self._file.fileno(), True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.append(self._thread.submit(self._finish))

    def writelines(self, pieces: Iterable[bytes | memoryview], /) -> None:
        """The pieces must not change afterwards."""
        self._wait(until_left=_MOST_WAITING - 1)
        self._waiting.append(self._thread.submit(self._gather, list(pieces)))

    def settle(self) -> None:
        self._wait(until_left=0)

    def fingerprint(self) -> dict[str, Any]:
        self.settle()
        return self._checksum.entry()

    def release(self) -> None:
        """Let go of the file and the thread. What is still waiting is not written."""
        self._thread.shutdown(cancel_futures=True)
        self._file.close()

    def _wait(self, until_left: int) -> None:
        while len(self._waiting) > until_left:
            self._waiting[0].result()  # a failure stays in line, so it is never passed over
            self._waiting.popleft()

    def _gather(self, pieces: list[bytes | memoryview]) -> None:
        for piece in pieces:
            rest = np.frombuffer(piece, np.uint8)
            while rest.size:
                taken, rest = np.split(rest, [BLOCK_BYTES - self._filled])
                self._block[self._filled :][: taken.size] = taken
                self._filled += taken.size
                if self._filled == BLOCK_BYTES:
                    self._write_block()

    def _write_block(self) -> None:
        rest, self._filled = self._block[: self._filled].data, 0
        self._checksum.add(rest)
        while rest:
            rest = rest[self._write_some(rest) :]

    def _write_some(self, octets: memoryview) -> int:
        try:
            return self._file.write(octets)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
        _bypass_cache(self._file.fileno(), False)  # some file systems refuse only now
        return self._file.write(octets)

    def _finish(self) -> None:
        with self._file:
            _bypass_cache(self._file.fileno(), False)  # the last block is short
            self._write_block()
            os.fsync(self._file.fileno())


def _bypass_cache(descriptor: int, bypass: bool) -> None:
    """Filling the system's file cache costs as much as the checksum, and crowds out others."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETFL, os.O_DIRECT if bypass else 0)
