"""A second process changes nothing but the time that a run takes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import polars as pl
import psutil
import pytest

from support import WATER, assert_same_tables, command, write
from valveaudit import Settings, run
from valveaudit.engines.helper import Helper, engaged, standby
from valveaudit.flows import nightly
from valveaudit.sample.files import write_sample


class Counted(Helper):
    batches = 0

    def did(self, work):
        done = super().did(work)
        self.batches += done
        return done


@pytest.fixture
def helper():
    with closing(Counted()) as started:
        yield started


def assert_same_with_and_without(helper, folder, progress=lambda *_: None, **settings):
    run(out=folder / "alone", settings=Settings(**settings))
    nightly.run(Settings(**settings, out=folder / "helped"), progress, helper)
    assert helper.batches > 0
    assert_same_tables(folder / "alone", folder / "helped")


def test_readings(helper, tmp_path):
    write_sample(tmp_path / "valves.csv", 20, 1, tmp_path / "readings", 6)
    given = {"inputs": [tmp_path / "readings"], "valves": tmp_path / "valves.csv"}
    assert_same_with_and_without(helper, tmp_path, **given, batch_rows=2000)


def test_killing_the_helper_loses_and_repeats_no_row(helper, tmp_path):
    write_sample(tmp_path / "plant.parquet", 400, 1, None, 0)
    helper.did(int)  # until it has started, it gets one batch only

    def kill(done, _total):
        if done == 300:
            helper.dismiss()

    given = {"inputs": [tmp_path / "plant.parquet"], "batch_rows": 100}
    assert_same_with_and_without(helper, tmp_path, kill, **given)


def test_a_key_repeated_between_the_two_processes_is_found(helper, tmp_path):
    keys = [("A", "min"), ("B", "min"), ("A", "max"), ("A", "min")]
    source = write(tmp_path / "in.csv", *(WATER | {"tag": t, "case": c} for t, c in keys))
    nightly.run(Settings(inputs=[source], out=tmp_path / "out", batch_rows=2), helper=helper)
    assert helper.batches == 2  # one of each audit
    statuses = pl.read_parquet(tmp_path / "out/results.parquet")["status"]
    assert statuses.to_list() == ["rejected", "ok", "ok", "rejected"]


def test_work_that_fails_there_is_left_to_the_caller(helper):
    assert helper.did(int)
    assert not helper.did(partial(int, "no number"))
    assert not helper.did(int)


def test_a_small_file_needs_none(helper, tmp_path):
    assert engaged(helper, [write(tmp_path / "in.csv", WATER), tmp_path]) is None
    assert not helper.did(int)


def test_none_starts_if_the_threads_are_set(monkeypatch):
    monkeypatch.setenv("POLARS_MAX_THREADS", "2")
    with standby(is_wanted=True) as helper:
        assert helper is None


def test_the_command_on_a_glob(tmp_path):
    (tmp_path / "in").mkdir()
    for tag in "AB":
        write(tmp_path / f"in/{tag}.csv", WATER | {"tag": tag}, WATER | {"tag": tag, "fl": 2})
    done = command("run", tmp_path / "in/*.csv", "--out", tmp_path / "command")
    assert (done.returncode, done.stderr) == (0, "")
    run(tmp_path / "in", tmp_path / "library")
    assert_same_tables(tmp_path / "command", tmp_path / "library")


@pytest.mark.skipif(os.name != "posix", reason="uses signals")
def test_a_busy_helper_ends_with_a_killed_command(tmp_path):
    busy = tmp_path / "busy"
    work = f"open({str(busy)!r}, 'w'); import time; time.sleep(600)"
    script = (
        "from functools import partial; from valveaudit.engines.helper import Helper; "
        f"Helper().did(partial(exec, {work!r}))"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        while not busy.exists():
            assert parent.poll() is None
            time.sleep(0.05)
        (child,) = psutil.Process(parent.pid).children()
        parent.send_signal(signal.SIGKILL)

    def is_alive():
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 30
    while is_alive() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_alive()
