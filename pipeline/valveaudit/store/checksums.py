"""The checksum of a file, as the manifest gives it."""

import hashlib
from pathlib import Path
from typing import Any

_BLOCK_BYTES = 2 << 20  # large, since each block waits for the GIL


class Checksum:
    def __init__(self) -> None:
        self._digest = hashlib.sha256()
        self._size = 0

    def add(self, block: bytes | memoryview) -> None:
        self._digest.update(block)
        self._size += len(block)

    def entry(self) -> dict[str, Any]:
        return {"sha256": self._digest.hexdigest(), "bytes": self._size}


def fingerprint(path: Path) -> dict[str, Any]:
    checksum = Checksum()
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            checksum.add(block)
    return checksum.entry()
