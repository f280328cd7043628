"""Defaults that leave a trace."""

import polars as pl


def assume(name: str, default: pl.Expr | float, used: pl.Expr | bool = True) -> dict[str, pl.Expr]:
    """Steps that fill a column's gaps, and record that they did on the rows that use it."""
    value = pl.col(name)
    filler = default if isinstance(default, pl.Expr) else pl.lit(default)
    is_assumed = value.is_null() & filler.is_not_null() & used
    return {f"assumed_{name}": is_assumed.fill_null(False), name: pl.coalesce(value, filler)}
