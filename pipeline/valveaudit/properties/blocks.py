"""Table lookups a block of rows at a time, so that their intermediates stay in cache."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

BLOCK_ROWS = 8192


def in_blocks(
    look_up: Callable[..., Sequence[NDArray[Any]]], *inputs: ArrayLike
) -> list[NDArray[Any]]:
    """The lookup's results as float64 or bool, in the shape of the broadcast inputs."""
    arrays = np.broadcast_arrays(*inputs)
    columns, rows = [array.ravel() for array in arrays], arrays[0].size
    results: list[NDArray[Any]] = []
    for start in range(0, max(rows, 1), BLOCK_ROWS):
        block = slice(start, start + BLOCK_ROWS)
        with np.errstate(all="ignore"):
            parts = look_up(*(column[block] for column in columns))
        results = results or [np.empty(rows, bool if p.dtype == bool else float) for p in parts]
        for result, part in zip(results, parts, strict=True):
            result[block] = part
    return [result.reshape(arrays[0].shape) for result in results]
