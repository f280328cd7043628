"""Files by which the processes of one run hand work to each other."""

import io
import mmap
import pickle
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import polars as pl
import pyarrow as pa


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Whole or not at all, even if a worker dies or two workers run the same task."""
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}.draft")
    with draft.open("wb") as file:
        yield file
    draft.replace(path)


class _Pickler(pickle.Pickler):
    def reducer_override(self, content: object) -> Any:
        """polars' own pickle copies a frame several times. Arrow's hands over its buffers."""
        if isinstance(content, pl.DataFrame):
            return _frame, (content.to_arrow(compat_level=pl.CompatLevel.newest()),)
        return NotImplemented


def _frame(table: pa.Table) -> pl.DataFrame:
    return pl.DataFrame(table.to_reader())  # given the table, polars imports `pyarrow.compute`


def save(content: object, path: Path) -> None:
    """Arrays follow the pickle as they are, so that `load` can map them instead of copying."""
    arrays: list[pickle.PickleBuffer] = []
    rest = io.BytesIO()
    _Pickler(rest, protocol=5, buffer_callback=arrays.append).dump(content)
    pieces = [rest.getbuffer(), *(array.raw() for array in arrays)]
    of_frames = [False, *(isinstance(memoryview(array).obj, pa.Buffer) for array in arrays)]
    with whole_file(path) as file:
        pickle.dump(([piece.nbytes for piece in pieces], of_frames), file)
        file.writelines(pieces)


def load(path: Path) -> Any:
    """Frames are copied, since they are kept for longer than the file."""
    with path.open("rb") as file:
        sizes, of_frames = pickle.load(file)
        bounds = pairwise(accumulate(sizes, initial=file.tell()))
        mapped = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    rest, *arrays = (
        np.array(mapped[start:stop]).data if of_frame else mapped[start:stop]
        for (start, stop), of_frame in zip(bounds, of_frames, strict=True)
    )
    return pickle.loads(rest, buffers=arrays)
