"""A second process that takes batches off the command's hands, since threads share the GIL.

It is started before the heavy imports, so this module has none. It is never needed: if it raises
or dies, the caller does the work again, and so meets any real error itself.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib import import_module
from itertools import accumulate, chain
from pathlib import Path
from queue import SimpleQueue
from threading import Lock, Thread

from valveaudit.tuning import tune_process

LARGE_INPUT_BYTES = 5_000_000
_DONE = b"."
_THREADS = "POLARS_MAX_THREADS"


class Helper:
    def __init__(self) -> None:
        same_modules = {"PYTHONPATH": os.pathsep.join(sys.path)}
        self._busy = Lock()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | same_modules | _threads_beside_another_process(),
        )

    def did(self, work: Callable[[], None]) -> bool:
        """Have the work done there and wait for it. False if the helper is busy or gone."""
        assert self._process.stdin and self._process.stdout
        if not self._busy.acquire(blocking=False):
            return False
        with suppress(OSError):
            pickle.dump(pickle.dumps(work), self._process.stdin)
            self._process.stdin.flush()
            if self._process.stdout.read(1) == _DONE:
                self._busy.release()
                return True
        self.dismiss()  # and stays busy for good
        self._process.wait()
        return False

    def dismiss(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with suppress(OSError), self._process:
            self.dismiss()


@contextmanager
def standby(is_wanted: bool) -> Iterator[Helper | None]:
    """A helper, if there is a core for it and the user has not set the threads."""
    with ExitStack() as stack:
        helper = None
        if is_wanted and _cores() > 1 and _THREADS not in os.environ:
            with suppress(OSError):
                helper = stack.enter_context(closing(Helper()))
        yield helper


def engaged(helper: Helper | None, inputs: Sequence[Path]) -> Helper | None:
    """Dismiss the helper, or if it may pay, share the cores with it. Call before polars loads."""
    if helper is None:
        return None
    with suppress(OSError):
        if _may_be_large(inputs):
            os.environ.update(_threads_beside_another_process())
            return helper
    helper.dismiss()
    return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _threads_beside_another_process() -> dict[str, str]:
    """With a core each, polars' own threads only cost time."""
    return {_THREADS: "1"} if _cores() < 4 else {}


def _may_be_large(inputs: Sequence[Path]) -> bool:
    if not all(path.exists() for path in inputs):  # a glob
        return True
    paths = (path for given in inputs for path in chain([given], given.rglob("*")))
    sizes = (path.stat().st_size for path in paths if path.is_file())
    return any(total >= LARGE_INPUT_BYTES for total in accumulate(sizes))


def _listen(requests: "SimpleQueue[bytes]") -> None:
    """End the process the moment that the command ends, even if it was killed."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve() -> None:
    requests: SimpleQueue[bytes] = SimpleQueue()
    tune_process()
    Thread(target=_listen, args=(requests,), daemon=True).start()
    import_module("valveaudit.engines.local")
    while True:
        pickle.loads(requests.get())()
        os.write(sys.stdout.fileno(), _DONE)


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(1)
