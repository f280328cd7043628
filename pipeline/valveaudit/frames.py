"""Ways of working on a batch that keep Python off the rows."""

import math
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


def without_overflow(frame: pl.DataFrame) -> pl.DataFrame:
    """`finite` on the columns that need it."""
    numbers = (column for column in frame if column.dtype.is_float() and has(frame, column.name))
    return frame.with_columns(finite(pl.col(n.name)) for n in numbers if not math.isfinite(n.sum()))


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
    if not has(frame, varying[0]):
        answer = resolve(*[None] * len(keys)) or [None] * len(schema)
        return pl.select(
            pl.repeat(value, frame.height, dtype=dtype).alias(name)
            for value, (name, dtype) in zip(answer, schema.items(), strict=True)
        )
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


def define(frame: pl.LazyFrame, **steps: pl.Expr) -> pl.LazyFrame:
    """Add columns in order, so that each may use the ones before it."""
    for name, expression in steps.items():
        frame = frame.with_columns(expression.alias(name))
    return frame


def derive(frame: pl.DataFrame, /, **steps: pl.Expr) -> pl.DataFrame:
    """`define`, computed at once."""
    return collect(define(frame.lazy(), **steps))


def from_arrays(**arrays: NDArray[Any]) -> pl.LazyFrame:
    """Columns from numpy, NaN as null."""
    return pl.DataFrame(arrays, nan_to_null=True).lazy()


def branch(
    frame: pl.DataFrame, *arms: tuple[pl.Expr, Step], adds: Mapping[str, pl.DataType] = {}
) -> pl.DataFrame:
    """Run each step on its own rows only, and put the columns it returns back in row order.

    A row goes to the first arm whose condition holds. Where no step sets a column, a row keeps
    its value, or has null. The columns in `adds` exist afterwards even if no row needed them.
    """
    frame = with_absent(frame, adds)
    unclaimed = np.ones(frame.height, dtype=np.bool_)
    parts = []
    for condition, step in arms:
        rows = unclaimed & frame.with_columns(_arm=condition.fill_null(False))["_arm"].to_numpy()
        if rows.any():
            unclaimed &= ~rows
            parts.append((rows, collect(step(_only(frame, rows)))))
    if not parts:
        return frame
    schema = {name: dtype for _, part in parts for name, dtype in part.schema.items()}
    frame = with_absent(frame, schema)
    if unclaimed.any():
        parts.append((unclaimed, pl.DataFrame()))
    pieces = [_completed(part, frame.select(*schema), rows) for rows, part in parts]
    if len(pieces) == 1:
        return frame.with_columns(pieces[0])
    position = np.empty(frame.height, dtype=np.uint32)
    position[np.concatenate([np.flatnonzero(rows) for rows, _ in parts])] = np.arange(frame.height)
    return frame.with_columns(pl.concat(pieces, rechunk=True).gather(pl.Series(position)))


def with_absent(frame: pl.DataFrame, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """Add as nulls the columns of `schema` that the frame lacks."""
    present = set(frame.columns)
    absent = [pl.lit(None, dtype).alias(n) for n, dtype in schema.items() if n not in present]
    return frame.with_columns(absent) if absent else frame


def _only(frame: pl.DataFrame, rows: NDArray[np.bool_]) -> pl.LazyFrame:
    # Lazy, so that only the columns a step uses are filtered.
    return frame.lazy() if rows.all() else frame.with_columns(_arm=rows).lazy().filter("_arm")


def _completed(part: pl.DataFrame, before: pl.DataFrame, rows: NDArray[np.bool_]) -> pl.DataFrame:
    kept = before.drop(part.columns)
    if kept.width:
        part = pl.DataFrame([*part, *kept.filter(pl.Series(rows))])
    return part.select(before.columns)


def bitmask(frame: pl.DataFrame, flags: Sequence[pl.Expr]) -> pl.Series:
    """One integer a row, with bit i set where flag i holds."""
    bits = frame.with_columns(f.fill_null(False).alias(f"_bit_{i}") for i, f in enumerate(flags))
    mask = np.zeros(frame.height, dtype=np.int64)
    for i in range(len(flags)):
        if (bit := bits[f"_bit_{i}"]).any():
            mask |= bit.to_numpy().astype(np.int64) << i
    return pl.Series(mask)
