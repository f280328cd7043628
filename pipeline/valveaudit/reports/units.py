"""Stored columns in the units that people read."""

import polars as pl
from polars import col as c

from valveaudit.contracts.display import System, shown


def converted(value: pl.Expr, unit: str, system: System) -> pl.Expr:
    target = shown(unit, system)
    return value * target.scale + target.offset


def heading(label: str, unit: str, system: System) -> str:
    return f"{label} [{shown(unit, system).label}]" if unit else label


def with_shown_units(rows: pl.DataFrame, system: System, *numbers: str) -> pl.DataFrame:
    """For a table in which each row names its own `unit`."""
    targets = {unit: shown(unit, system) for unit in rows["unit"].drop_nulls().unique()}

    def by_unit(part: str, default: float) -> pl.Expr:
        parts = {unit: float(getattr(target, part)) for unit, target in targets.items()}
        return c.unit.replace_strict(parts, default=default, return_dtype=pl.Float64)

    if not targets:
        return rows
    return rows.with_columns(
        # Twelve figures shed the binary noise of a conversion and nothing else.
        (c(*numbers) * by_unit("scale", 1) + by_unit("offset", 0)).round_sig_figs(12),
        c.unit.replace({unit: target.label for unit, target in targets.items()}),
    )
