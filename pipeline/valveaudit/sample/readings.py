"""Synthetic one-minute readings, with shutdowns, dropouts and a few plugging valves."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np
import polars as pl
from polars import col as c

from valveaudit.sample.plant import CASES, PROPERTIES, VALVE, at_load

START = datetime(2026, 1, 1, tzinfo=UTC)
ROWS_A_FILE = 1_000_000
MINUTES_A_DAY = 1440


def register(valves: pl.DataFrame) -> pl.DataFrame:
    return valves.select("tag", "area", "service", "fluid", "flow_unit", *VALVE, *PROPERTIES)


def readings(valves: pl.DataFrame, hours: int, seed: int) -> Iterator[pl.DataFrame]:
    """A file's worth at a time, in order of time as a historian exports them."""
    random, count = np.random.default_rng([seed, 1]), valves.height
    valves = valves.select(
        *("tag", "flow", "p1", "drop_share", "t1", "utilisation", "characteristic"),
        phase_shift=random.uniform(0, 2 * np.pi, count),
        # A tenth of the valves stop for two hours a day.
        stops_at=np.where(random.random(count) < 0.1, random.integers(1300, size=count), -1000),
        plugging=np.where(random.random(count) < 0.03, 25.0, 0.0),
    )
    step = max(1, ROWS_A_FILE // count)
    for first in range(0, hours * 60, step):
        minutes = pl.DataFrame({"minute": np.arange(first, min(first + step, hours * 60))})
        yield _measured(minutes.join(valves, how="cross", maintain_order="left_right"), random)


def _measured(rows: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    swing = (c.minute * (2 * np.pi / MINUTES_A_DAY) + c.phase_shift).sin()
    least_load, most_drop = CASES["min"]
    stopped = (c.minute % MINUTES_A_DAY - c.stops_at).is_between(0, 119)
    rows = rows.with_columns(
        load=0.68 + 0.28 * swing + pl.Series(random.normal(0, 0.01, rows.height)),
        dropout=random.random(rows.height) < 0.001,
    ).with_columns(drop=1 + (most_drop - 1) * (1 - c.load) / (1 - least_load))
    opening = c.utilisation * c.load / c.drop.sqrt()
    travel = pl.when(c.characteristic == "linear").then(opening).otherwise(1 + opening.log(50))
    return at_load(rows, c.load, c.drop).select(
        "tag",
        (START + pl.duration(minutes=c.minute)).alias("timestamp"),
        pl.when(stopped).then(0).when(~c.dropout).then(c.flow.round_sig_figs(4)).alias("flow"),
        c.p1.round(3).alias("p1 [barg]"),
        c.p2.round(3).alias("p2 [barg]"),
        c.t1.alias("t1 [degC]"),
        pl.when(stopped)
        .then(0)
        .otherwise((100 * travel + c.plugging).clip(0, 100).round(1))
        .alias("travel"),
    )
