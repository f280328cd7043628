"""Batches on this machine: in threads, of which one may hand its batches to a helper process."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import polars as pl

from valveaudit.audit.context import Context, Summary
from valveaudit.engines.helper import Helper
from valveaudit.engines.scratch import load, save
from valveaudit.engines.tasks import Done, Item, Result, Task, run_task
from valveaudit.store.writers import Create, RowWriters, plain_file

# Each batch at work costs memory, and polars spreads one batch over further cores itself.
MAX_BATCHES_AT_WORK = 3


class LocalEngine:
    def __init__(self, helper: Helper | None = None, create: Create = plain_file) -> None:
        self._helper, self._create = helper, create

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        width = 2 if self._helper else min(pl.thread_pool_size(), MAX_BATCHES_AT_WORK)
        with ThreadPoolExecutor(width) as pool:
            running: deque[Future[Result]] = deque()
            for item in items:
                running.append(pool.submit(function, item))
                if len(running) > width + 1:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()

    def audit(
        self, tasks: Sequence[Task], context: Context, paths: Mapping[str, Path], scratch: Path
    ) -> Iterator[Summary]:
        def run(task: Task) -> Done | Path:
            path = scratch / f"{task.position}.done"
            work = partial(_run_and_save, task, context, scratch, path)
            # The first batch stays here: one that is done before its turn waits in memory.
            if task.position and self._helper and self._helper.did(work):
                return path  # unread, so that the helper gets its next batch at once
            return run_task(task, context, scratch)

        with RowWriters(paths, self._create) as writers:
            for done in self.map(run, tasks):
                parts, summary = _taken(done) if isinstance(done, Path) else done
                writers.append(parts)
                parts.clear()
                yield summary


def _taken(path: Path) -> Done:
    done: Done = load(path)
    with suppress(PermissionError):  # Windows keeps a mapped file until the run ends
        path.unlink()
    return done


def _run_and_save(task: Task, context: Context, scratch: Path, path: Path) -> None:
    save(run_task(task, context, scratch), path)
