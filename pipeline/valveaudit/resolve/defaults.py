"""Defaults that leave a trace."""

import polars as pl


def assume(name: str, default: pl.Expr | float, used: pl.Expr | bool = True) -> dict[str, pl.Expr]:
    """Steps that fill a column's gaps, and record that they did on the rows that use it."""
    value = pl.col(name)
    filler = default if isinstance(default, pl.Expr) else pl.lit(default)
    # Unlike `coalesce`, these leave the default uncomputed if the column has no gap.
    is_assumed = pl.when(value.is_null() & used).then(filler.is_not_null())
    filled = pl.when(value.is_null()).then(filler).otherwise(value)
    return {f"assumed_{name}": is_assumed.otherwise(False), name: filled}
