"""Ways of working on a batch that keep Python off the rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Step = Callable[[pl.LazyFrame], pl.LazyFrame]


def collect(frame: pl.LazyFrame) -> pl.DataFrame:
    return frame.collect(engine="in-memory")


def has(frame: pl.DataFrame, name: str) -> bool:
    """Whether any row has a value, so that work on an empty column can be skipped."""
    return name in frame and frame[name].null_count() < frame.height


def floats(frame: pl.DataFrame, name: str) -> Floats:
    """A column for numpy, nulls as NaN."""
    return np.asarray(frame[name].to_numpy(), dtype=np.float64)


def finite(value: pl.Expr) -> pl.Expr:
    """Null in place of NaN and infinity."""
    return pl.when(value.is_finite()).then(value)


def per_distinct(
    frame: pl.DataFrame,
    keys: Sequence[str],
    resolve: Callable[..., Sequence[Any] | None],
    schema: Mapping[str, pl.DataType],
) -> pl.DataFrame:
    """Call `resolve` once for each distinct combination of `keys`; return its answer for each row.

    `resolve` returns values in the order of `schema`, or None for all nulls.
    """
    varying = [key for key in keys if has(frame, key)] or list(keys[:1])
    distinct = frame.select(varying).unique()
    answers = [
        resolve(*(row.get(key) for key in keys)) or [None] * len(schema)
        for row in distinct.to_dicts()
    ]
    answered = pl.DataFrame(answers, schema=dict(schema), orient="row")
    numbered = distinct.with_row_index("_answer")
    rows = frame.select(varying).join(
        numbered, on=varying, how="left", nulls_equal=True, maintain_order="left"
    )
    return answered.gather(rows["_answer"])
