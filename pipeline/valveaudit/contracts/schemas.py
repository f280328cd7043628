"""Pandera schemas built from the registry, and the two ways in which they are applied."""

from collections.abc import Sequence
from functools import cache, partial

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from valveaudit.contracts.column import Column, Table
from valveaudit.contracts.outputs import PUBLISHED
from valveaudit.errors import RunError


def _holds(column: Column) -> pl.Expr | None:
    value = pl.col(column.name)
    if column.choices:
        return value.cast(pl.String).is_in(column.choices)
    return column.range.holds(value) if column.dtype.is_float() else None


def _all_hold(column: Column, values: pl.Series) -> bool:
    """Judge a column by its extremes or its distinct values, which is far cheaper than by row."""
    if values.null_count() == values.len():
        return True
    if column.choices:
        return set(values.unique().drop_nulls()) <= set(column.choices)
    # polars' nan_max lets a NaN through, where its max would hide it.
    return not column.range.whole and column.range.spans(values.min(), values.nan_max())


def _check(column: Column, data: pa.PolarsData) -> bool | pl.LazyFrame:
    values = data.lazyframe.select(column.name).collect(engine="in-memory").to_series()
    return _all_hold(column, values) or data.lazyframe.select(_holds(column))


def schema(columns: Sequence[Column], *, checked: bool = True) -> pa.DataFrameSchema:
    def checks(column: Column) -> list[pa.Check]:
        wanted = checked and _holds(column) is not None
        return [pa.Check(partial(_check, column), name="allowed_values")] if wanted else []

    return pa.DataFrameSchema(
        {c.name: pa.Column(c.dtype, checks(c), nullable=True) for c in columns}
    )


def _failures(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> pl.DataFrame | None:
    # Pandera can be switched off from the environment. Here it must not be.
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        try:
            schema.validate(frame, lazy=True)
        except SchemaErrors as errors:
            failures: pl.DataFrame = errors.failure_cases
            return failures
    return None


_input_schema = cache(schema)


def cells_out_of_range(values: pl.DataFrame, columns: Table) -> pl.DataFrame:
    """The `row` and `column` of each parsed number that its column does not allow."""
    numbers = tuple(c for name, c in columns.items() if name in values and c.dtype.is_float())
    failures = _failures(_input_schema(numbers), values.select(c.name for c in numbers))
    if failures is None:
        return pl.DataFrame(schema={"row": pl.UInt32, "column": pl.String})
    if failures["index"].has_nulls():
        raise RunError(f"The reader gave a column of the wrong type: {failures.row(0)}")
    return failures.select(row=pl.col("index").cast(pl.UInt32), column="column")


def _bad_columns(columns: Table, frame: pl.DataFrame) -> list[str]:
    return [
        name
        for name, column in columns.items()
        if (column.required and frame[name].has_nulls())
        or (_holds(column) is not None and not _all_hold(column, frame[name]))
    ]


@cache
def _output_schema(name: str) -> pa.DataFrameSchema:
    """Types by column, values in one check: a check for each of 80 columns costs too much."""
    columns = PUBLISHED[name]

    def allowed_values(data: pa.PolarsData) -> bool:
        if bad := _bad_columns(columns, data.lazyframe.collect(engine="in-memory")):
            raise ValueError(f"missing or impossible values in {', '.join(bad)}")
        return True

    types = schema(list(columns.values()), checked=False)
    return pa.DataFrameSchema(types.columns, checks=[pa.Check(allowed_values)])


def validate_output(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    failures = _failures(_output_schema(name), frame)
    if failures is not None:
        first = failures.row(0, named=True)
        raise RunError(
            f"The table '{name}' failed its own validation ({first['column'] or first['check']}: "
            f"{first['failure_case']}), so nothing was published. This is a fault in valveaudit; "
            "please report it with the input."
        )
    return frame
