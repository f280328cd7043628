"""Pandera schemas built from the registry: for parsed input, and for published tables."""

import math
from collections.abc import Sequence
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from valveaudit.contracts.column import Column, Range, Table
from valveaudit.contracts.outputs import PUBLISHED
from valveaudit.errors import RunError
from valveaudit.frames import without_overflow


def _failures(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> pl.DataFrame | None:
    # Pandera can be switched off from the environment. Here it must not be.
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        try:
            schema.validate(frame, lazy=True)
        except SchemaErrors as errors:
            failures: pl.DataFrame = errors.failure_cases
            return failures
    return None


def _within_range(column: Column, values: pl.Series) -> bool:
    """Judge a column by its extremes, which is far cheaper than by row."""
    if values.null_count() == values.len():
        return True
    # The extremes hide a NaN, but the sum shows it.
    spans = math.isfinite(values.sum()) and (
        column.range == Range() or column.range.spans(values.min(), values.max())
    )
    return spans and not column.range.whole


def _suspects(columns: Sequence[Column], frame: pl.DataFrame) -> tuple[Column, ...]:
    return tuple(column for column in columns if not _within_range(column, frame[column.name]))


@cache
def _input_schema(numbers: tuple[Column, ...]) -> pa.DataFrameSchema:
    """One check for all columns: each check of its own costs Pandera a millisecond or more."""

    def all_in_range(data: pa.PolarsData) -> bool:
        return not _suspects(numbers, data.lazyframe.collect(engine="in-memory"))

    return pa.DataFrameSchema(checks=[pa.Check(all_in_range)], name="input")


@cache
def _cell_schema(numbers: tuple[Column, ...]) -> pa.DataFrameSchema:
    def by_row(column: Column) -> pa.Check:
        holds = column.range.holds(pl.col(column.name))
        return pa.Check(lambda data: data.lazyframe.select(holds), name="in_range")

    return pa.DataFrameSchema(
        {c.name: pa.Column(c.dtype, by_row(c), nullable=True) for c in numbers}
    )


def cells_out_of_range(values: pl.DataFrame, columns: Table) -> pl.DataFrame:
    """The `row` and `column` of each parsed number that its column does not allow."""
    numbers = tuple(c for name, c in columns.items() if name in values and c.dtype.is_float())
    failures = _failures(_input_schema(numbers), values)
    if failures is not None:
        failures = _failures(_cell_schema(_suspects(numbers, values)), values)
    if failures is None:
        return pl.DataFrame(schema={"row": pl.UInt32, "column": pl.String})
    return failures.select(row=pl.col("index").cast(pl.UInt32), column="column")


def _is_sound(column: Column, values: pl.Series) -> bool:
    if values.dtype != column.dtype and values.dtype != column.working_dtype:
        return False
    if column.required and values.has_nulls():
        return False
    if column.choices and values.dtype == pl.String:
        return set(values.unique().drop_nulls()) <= set(column.choices)
    return not column.dtype.is_float() or _within_range(column, values)


@cache
def _output_schema(name: str) -> pa.DataFrameSchema:
    columns = PUBLISHED[name]

    def sound_columns(data: pa.PolarsData) -> bool:
        frame = data.lazyframe.collect(engine="in-memory")
        if frame.columns != list(columns):
            raise ValueError("not the registry's columns")
        if bad := [n for n, column in columns.items() if not _is_sound(column, frame[n])]:
            raise ValueError(f"wrong type, or missing or impossible values, in {', '.join(bad)}")
        return True

    return pa.DataFrameSchema(checks=[pa.Check(sound_columns)], name=name)


def validate_output(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    failures = _failures(_output_schema(name), frame)
    if failures is not None:
        raise RunError(
            f"The table '{name}' failed its own validation ({failures['failure_case'][0]}), so "
            "nothing was published. This is a fault in valveaudit; please report it with the input."
        )
    return frame


def finite_and_valid(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """`validate_output` on the table with null for any number that overflowed."""
    if _failures(_output_schema(name), frame) is None:
        return frame
    return validate_output(name, without_overflow(frame))
