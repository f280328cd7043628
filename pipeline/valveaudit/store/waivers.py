"""Findings that the plant has accepted, for a reason and until a date."""

from datetime import date
from typing import Any

import polars as pl
from polars import col as c


def apply_waivers(
    exceptions: pl.DataFrame, waivers: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, dict[str, Any]]:
    """Mark the findings that a waiver covers. Also returns what became of the waivers."""
    findings = exceptions.select("tag", "code", "case", "value", "limit").with_row_index("finding")
    # A value is worse the further it lies beyond its limit, on whichever side that is.
    within = (
        pl.when(c.value < c.limit)
        .then(c.value >= c.worst_value)
        .otherwise(c.value <= c.worst_value)
    )
    covered = findings.join(waivers, on=["tag", "code"], suffix="_waived").filter(
        c.case_waived.is_null() | (c.case_waived.str.to_lowercase() == c.case.str.to_lowercase()),
        c.worst_value.is_null() | within,
        c.expiry >= as_of,
    )
    longest = covered.sort("expiry", "source_row").unique("finding", keep="last")
    marks = findings.select("finding").join(
        longest, on="finding", how="left", maintain_order="left"
    )
    exceptions = exceptions.with_columns(
        waived=marks["expiry"].is_not_null(),
        waiver_reason=marks["reason"],
        waiver_expiry=marks["expiry"],
    )
    listed = waivers.select("source_row", "tag", "code", "case", "reason", c.expiry.cast(pl.String))
    expired = waivers["expiry"] < as_of
    used = waivers["source_row"].is_in(covered["source_row"].implode())
    return exceptions, {
        "applied": int(used.sum()),
        "expired": listed.filter(expired).to_dicts(),
        "unused": listed.filter(~expired & ~used).to_dicts(),
    }
