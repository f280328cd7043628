"""Files by which the processes of one run hand work to each other."""

import mmap
import pickle
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, BinaryIO


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Whole or not at all, even if a worker dies or two workers run the same task."""
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}.draft")
    with draft.open("wb") as file:
        yield file
    draft.replace(path)


def save(content: object, path: Path) -> None:
    """Arrays follow the pickle as they are, so that `load` can map them instead of copying."""
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(content, protocol=5, buffer_callback=arrays.append)
    pieces = [memoryview(rest), *(array.raw() for array in arrays)]
    with whole_file(path) as file:
        pickle.dump([piece.nbytes for piece in pieces], file)
        file.writelines(pieces)


def load(path: Path) -> Any:
    with path.open("rb") as file:
        bounds = accumulate(pickle.load(file), initial=file.tell())
        mapped = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    rest, *arrays = (mapped[start:stop] for start, stop in pairwise(bounds))
    return pickle.loads(rest, buffers=arrays)
