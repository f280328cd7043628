"""A valve's summary. The same reduction takes rows to a batch's tags, and batches to a run's."""

from collections.abc import Sequence

import polars as pl
from polars import col as c

from valveaudit.frames import collect, has

# Of these a valve takes the first value that any of its rows has.
_DESCRIPTION = (
    *("area", "service", "fluid", "style", "model", "valve_size_mm", "rated_cv", "rangeability"),
    *("source_file", "source_row", "limit_capacity_pct", "limit_travel_mismatch_points"),
)
_SUMS = ("cases", "rejected_cases", "sized_cases", "unsized_cases")
_LEAST = ("cv_required_min", "travel_min_pct")
_GREATEST = (
    *("status", "cv_required_max", "travel_max_pct", "noise_max_dba", "velocity_max_m_s"),
    *("cv_to_pass", "demand"),
)


def summarize(cases: pl.DataFrame) -> pl.DataFrame:
    def usable(value: pl.Expr) -> pl.Expr:
        return pl.when(c.usable).then(value)

    rows = cases.with_columns(
        valve_size_mm=c.valve_size,
        # A dropout says nothing about the valve.
        status=pl.when(c.reading_state.ne_missing("dropout")).then(c.status),
        cases=pl.lit(1, pl.Int64),
        rejected_cases=(~c.usable).cast(pl.Int64),
        sized_cases=c.flowing.cast(pl.Int64),
        unsized_cases=(~c.usable | (c.has_flow & ~c.flowing)).cast(pl.Int64),
        cv_required_min=pl.when(c.flowing).then(c.cv_required),
        travel_min_pct=pl.when(c.flowing).then(c.travel_pct),
        cv_required_max=c.cv_required,
        travel_max_pct=c.travel_pct,
        noise_max_dba=c.noise,
        velocity_max_m_s=c.velocity_valve,
        cv_to_pass=c.cv_required.fill_null(c.cv_line),
        demand=pl.when(c.no_solution).then(float("inf")).otherwise(c.cv_required),
        governing_case=usable(c.case),
    ).select("tag", *_DESCRIPTION, *_SUMS, *_LEAST, *_GREATEST, "governing_case")
    return _reduce(rows.drop_nulls("tag"))


def merge(parts: Sequence[pl.DataFrame]) -> pl.DataFrame:
    together = pl.concat(parts)
    if len(parts) == 1:
        return together
    # In a sorted list few tags span batches, and only those need reducing again.
    spans = together["tag"].is_duplicated()
    together = together.with_row_index("position")
    spanning = together.filter(spans)
    reduced = _reduce(spanning.drop("position")).with_columns(
        spanning.filter(c.tag.is_first_distinct())["position"]
    )
    merged = together.filter(~spans).merge_sorted(reduced.select(together.columns), "position")
    return merged.drop("position")


def _reduce(rows: pl.DataFrame) -> pl.DataFrame:
    return collect(
        rows.lazy()
        .group_by("tag", maintain_order=True)
        .agg(
            *(c(n).first(ignore_nulls=has(rows, n) and rows[n].has_nulls()) for n in _DESCRIPTION),
            c(*_SUMS).sum(),
            c(*_LEAST).min(),
            c(*_GREATEST).max(),
            c.governing_case.max_by(c.demand),
        )
    )


def merge_coverage(rows: pl.DataFrame) -> pl.DataFrame:
    """For readings: a check was made if any reading had the data for it."""
    return rows.group_by("tag").agg(
        case=pl.lit(None, pl.String), usable=c.usable.any(), lacking=c.lacking.bitwise_and()
    )
