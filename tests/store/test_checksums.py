"""A file written in the background is whole, and its checksum is that of what is on disk."""

import errno
import hashlib
import os
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from support import WATER, write
from valveaudit import Settings, run
from valveaudit.store import checksums, sealed
from valveaudit.store.sealed import SealedFile

BLOCK = 8192


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    monkeypatch.setattr(sealed, "BLOCK_BYTES", BLOCK)
    monkeypatch.setattr(checksums, "_BLOCK_BYTES", 1000)


@contextmanager
def released(path):
    file = SealedFile(path)
    try:
        yield file
    finally:
        file.release()


def expected(content):
    return {"sha256": hashlib.sha256(content).hexdigest(), "bytes": len(content)}


# No file system takes 1,000 bytes past its cache, so that size meets a late refusal.
@pytest.mark.parametrize("block", [BLOCK, 1000])
@pytest.mark.parametrize(
    "sizes", [(), (BLOCK,), (0, 1, 20_000, 50, 9000, 3), (BLOCK - 1, 1, BLOCK)]
)
def test_pieces_of_any_size(tmp_path, monkeypatch, block, sizes):
    monkeypatch.setattr(sealed, "BLOCK_BYTES", block)
    path, pieces = tmp_path / "file", list(map(np.random.default_rng(1).bytes, sizes))
    with released(path) as file:
        with file:
            file.writelines(pieces[:2])
            for piece in pieces[2:]:
                file.writelines([memoryview(piece)])
        assert file.fingerprint() == expected(b"".join(pieces)) == checksums.fingerprint(path)
    assert path.read_bytes() == b"".join(pieces)


@pytest.mark.parametrize("step", ["write", "flush"])
def test_a_step_that_fails_once_is_not_forgotten(tmp_path, monkeypatch, step):
    failures = [OSError(errno.EIO, "Input/output error")]
    owner, name = (SealedFile, "_write_some") if step == "write" else (os, "fsync")
    real = getattr(owner, name)

    def fails_once(*arguments):
        if failures:
            raise failures.pop()
        return real(*arguments)

    monkeypatch.setattr(owner, name, fails_once)
    with released(tmp_path / "file") as file:
        with file:
            file.writelines([bytes(2 * BLOCK)])
        for _ in range(2):
            with pytest.raises(OSError, match="Input/output"):
                file.fingerprint()


def test_a_slow_disk_holds_the_run_back_instead_of_filling_memory(tmp_path, monkeypatch):
    disk, events = threading.Event(), []

    def slow(_, octets):
        disk.wait()
        events.append("written")
        return len(octets)

    monkeypatch.setattr(SealedFile, "_write_some", slow)
    with released(tmp_path / "file") as file:
        threading.Timer(0.1, disk.set).start()
        for _ in range(4):
            file.writelines([bytes(BLOCK)])
        events.append("all accepted")
    assert events[0] == "written"


@pytest.mark.parametrize("tags", ["ABCD", "ABCA"], ids=["written once", "written twice"])
def test_the_manifest_of_a_run_in_batches(tmp_path, tags):
    source = write(tmp_path / "in.csv", *(WATER | {"tag": tag, "case": "min"} for tag in tags))
    outputs = run(source, tmp_path / "out", Settings(batch_rows=1)).manifest["outputs"]
    assert "results.parquet" in outputs
    assert outputs == {name: expected((tmp_path / "out" / name).read_bytes()) for name in outputs}
