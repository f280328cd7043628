"""Findings on a valve as a whole, from the summary of its cases or readings."""

import polars as pl
from polars import col as c

from valveaudit.rules.capacity import TRAVEL_MISMATCH
from valveaudit.rules.rule import Amount, Rule

_EVERY_VALVE = pl.lit(True)
# Of readings the extremes are transients, so their percentiles stand for the range.
_SPAN = c.range_high / c.range_low

RULES = (
    Rule(
        "Range of Cv against rangeability",
        "RANGEABILITY",
        "warning",
        applies=_EVERY_VALVE,
        when=c.rangeability < _SPAN,
        column="rangeability",
        value=_SPAN,
        limit=c.rangeability,
        message="Required Cv runs from {low} to {high}, a ratio of {value}; the valve's "
        "rangeability is {limit}.",
        remedy="Split the range over two valves, or fit a valve of wider rangeability.",
        fields={"low": Amount(c.range_low), "high": Amount(c.range_high)},
    ),
)

READING_RULES = (
    Rule(
        TRAVEL_MISMATCH.name,
        "TRAVEL_MISMATCH",
        "warning",
        applies=_EVERY_VALVE,
        when=c.hours_travel_mismatch > 0,
        column="travel",
        value=c.worst_deviation.abs(),
        limit=c.limit_travel_mismatch_points,
        unit="points",
        message="For {hours} the valve was up to {value} {direction} open than predicted.",
        remedy=TRAVEL_MISMATCH.remedy,
        fields={
            "hours": Amount(c.hours_travel_mismatch, "h"),
            "direction": pl.when(c.worst_deviation > 0)
            .then(pl.lit("further"))
            .otherwise(pl.lit("less")),
        },
    ),
    Rule(
        "Time with unusable readings",
        "SENSOR_DROPOUT",
        "warning",
        applies=_EVERY_VALVE,
        when=c.dropout_pct > c.limit_dropout_pct,
        column="dropout_pct",
        value=c.dropout_pct,
        limit=c.limit_dropout_pct,
        unit="%",
        message="The readings were unusable for {value} of the time, more than {limit}.",
        remedy="See rejected.csv for the cells, and check the transmitters.",
    ),
    Rule(
        "Repeated timestamps",
        "INVALID_INPUT",
        "error",
        applies=_EVERY_VALVE,
        when=c.repeats > 0,
        column="timestamp",
        value=c.repeats,
        limit=pl.lit(0),
        message="{value} readings repeat an earlier timestamp. Their time was counted once.",
        remedy="Remove the overlap between the exports.",
    ),
)

NO_CONDITIONS = Rule(
    "Register tag has conditions",
    "NO_CONDITIONS",
    "warning",
    applies=_EVERY_VALVE,
    when=c.cases == 0,
    column="tag",
    message="The tag is in the register but has no operating conditions, so nothing was checked.",
    remedy="Add its cases or readings, or correct the tag in one of the two tables.",
)
