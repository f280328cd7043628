"""A checksum taken while a file grows is that of the finished file."""

import errno
import hashlib
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from support import WATER, write
from valveaudit import Settings, run
from valveaudit.store import checksums
from valveaudit.store.checksums import Seal


@pytest.fixture(autouse=True)
def short_strides(monkeypatch):
    monkeypatch.setattr(checksums, "STRIDE_BYTES", 100)
    monkeypatch.setattr(checksums, "_BLOCK_BYTES", 1000)


def expected(path):
    content = path.read_bytes()
    return {"sha256": hashlib.sha256(content).hexdigest(), "bytes": len(content)}


def test_a_file_that_grows_by_any_steps(tmp_path):
    path, random = tmp_path / "growing", np.random.default_rng(1)
    with ThreadPoolExecutor() as pool:
        seal = Seal(path, pool)
        seal.catch_up()  # before it exists
        with path.open("wb") as file:
            for size in (0, 1, 20_000, 50, 9000, 3):
                file.write(random.bytes(size))
                seal.catch_up()
        assert seal.fingerprint() == expected(path) == checksums.fingerprint(path)


def test_a_flush_that_fails_once_is_not_forgotten(tmp_path, monkeypatch):
    failures = [OSError(errno.EIO, "Input/output error")]

    def flush(_):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(os, "fsync", flush)
    (tmp_path / "file").write_bytes(bytes(200))
    with ThreadPoolExecutor() as pool:
        seal = Seal(tmp_path / "file", pool)
        seal.catch_up()
        seal.catch_up(is_complete=True)
        with pytest.raises(OSError, match="Input/output"):
            seal.fingerprint()


@pytest.mark.parametrize("tags", ["ABCD", "ABCA"], ids=["written once", "written twice"])
def test_the_manifest_of_a_run_in_batches(tmp_path, tags):
    source = write(tmp_path / "in.csv", *(WATER | {"tag": tag, "case": "min"} for tag in tags))
    outputs = run(source, tmp_path / "out", Settings(batch_rows=1)).manifest["outputs"]
    assert "results.parquet" in outputs
    assert outputs == {name: expected(tmp_path / "out" / name) for name in outputs}
