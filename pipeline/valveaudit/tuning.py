"""Process-wide settings for the command. A library must not touch these, so the API does not."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_MEGABYTE = 1 << 20
_JEMALLOC = "dirty_decay_ms:30000,narenas:1,oversize_threshold:0"


class _Unneeded:
    """Pandera imports these wherever they are installed, which doubles the start-up time."""

    @staticmethod
    def find_spec(name: str, *_: object) -> None:
        if name in ("pandas", "hypothesis"):
            raise ModuleNotFoundError(f"No module named '{name}'", name=name)


def tune_process() -> None:
    """Call before polars or numpy is imported."""
    # Each batch frees what the next one needs. Handing it back to the system between them
    # costs a quarter of the run in page faults.
    os.environ.setdefault("_RJEM_MALLOC_CONF", _JEMALLOC)
    with suppress(OSError, AttributeError, TypeError):  # glibc only
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_TRIM_THRESHOLD, 256 * _MEGABYTE)
        mallopt(_M_MMAP_THRESHOLD, 32 * _MEGABYTE)
        mallopt(_M_ARENA_MAX, 1)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # spares a search of all packages
    gc.set_threshold(500_000)
    sys.meta_path.insert(0, _Unneeded)


@contextmanager
def quick_exit() -> Iterator[None]:
    """After `sys.exit` in the block, the modules are not taken apart one by one."""
    code: object = None

    @atexit.register  # before any library's, so it runs after theirs
    def leave() -> None:
        if isinstance(code, int):
            with suppress(OSError):  # the usual exit reports it
                for stream in filter(None, (sys.stdout, sys.stderr)):
                    stream.flush()
                os._exit(code)

    try:
        yield
    except SystemExit as stop:
        code = stop.code
        raise
