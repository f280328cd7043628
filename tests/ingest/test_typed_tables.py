import json
import pickle
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest

from ingest.reading import batch_of, faults, opened
from valveaudit.errors import InputError
from valveaudit.ingest import open_frame
from valveaudit.settings import Settings

FRAME = pl.DataFrame(
    {
        "tag": pl.Series([417, 418, 419], dtype=pl.UInt16),
        "flow": pl.Series([1, 2, 3], dtype=pl.Int8),
        "flow_unit": pl.Series(["t/h", "m3/h", "t/h"], dtype=pl.Categorical),
        "p1 [bara]": pl.Series([5, 5, 5], dtype=pl.Float32),
        "p2 [bara]": [Decimal("4.5")] * 3,
        "schedule": [40.0, None, 80.0],
        "fl": [None] * 3,
    }
)
VALUES = [
    (1, "417", 1000, "mass", 500, 450, None, "40"),
    (2, "418", 2, "volume", 500, 450, None, None),
    (3, "419", 3000, "mass", 500, 450, None, "80"),
]


def test_parquet_of_any_types_is_read_in_slices(tmp_path):
    FRAME.write_parquet(tmp_path / "list [1].parquet")
    source = opened(tmp_path / "list [1].parquet")
    chunks = pickle.loads(pickle.dumps(source.chunks(2)))
    assert pl.concat(chunk.read().values for chunk in chunks).rows() == VALUES
    assert json.loads(json.dumps(source.describe()))["format"] == "parquet"


@pytest.mark.parametrize("form", [pl.DataFrame.lazy, pl.DataFrame.to_arrow, pl.DataFrame.to_pandas])
def test_every_kind_of_frame_reads_alike(form):
    assert batch_of(open_frame(form(FRAME), Settings())).values.rows() == VALUES


def test_pandas_nan_is_missing_and_mixed_columns_work():
    frame = pd.DataFrame(
        {"tag": ["A", 7, None], "flow [kg/h]": [1.5, "Bad", float("nan")], "p1 [kPaa]": 5}
    ).assign(dp_kpa=[1, float("nan"), 1])
    batch = batch_of(open_frame(frame.set_index("tag"), Settings()))
    rows = [("A", 1.5, 1), ("7", None, None), (None, None, 1)]
    assert batch.values.select("tag", "flow", "dp").rows() == rows
    assert faults(batch) == [(1, "flow", "is not a number")]


def test_carried_columns_take_the_nearest_portable_type():
    extra = {
        "small": (pl.Series([1], dtype=pl.UInt8), 1),
        "huge": (pl.Series([2**63], dtype=pl.UInt64), str(2**63)),
        "nan": (pl.Series([float("nan")], dtype=pl.Float32), None),
        "day": (pl.Series([date(2025, 1, 2)]), date(2025, 1, 2)),
        "seen": (pl.Series([datetime(2025, 1, 2)]), datetime(2025, 1, 2, tzinfo=UTC)),
        "clock": (pl.Series([time(1, 2)]), "01:02:00"),
        "span": (pl.Series([timedelta(hours=1)]), "PT1H"),
        "list": (pl.Series([[1, 2]]), "[1,2]"),
        "bytes": (pl.Series([b"\xff"]), "ff"),
    }
    frame = FRAME.head(1).with_columns(**{name: cells for name, (cells, _) in extra.items()})
    source = open_frame(frame, Settings())
    carried = batch_of(source).carried
    assert carried.row(0) == tuple(expected for _, expected in extra.values())
    assert dict(carried.schema) == source.carried


def test_what_is_no_table_is_refused():
    with pytest.raises(InputError, match="polars, pandas or Arrow"):
        open_frame([1, 2], Settings())
    with pytest.raises(InputError, match="no column tag"):
        open_frame(pl.DataFrame(), Settings())


@pytest.mark.parametrize(
    ("rows", "group", "most", "sizes"),
    [
        (160, 10, 30, [30, 30, 30, 30, 20, 20]),
        (160, 10, 35, [30, 30, 30, 30, 20, 20]),
        (100, 1000, 40, [40, 30, 30]),
        (41, 40, 40, [40, 1]),
        (3, 2, 1, [1, 1, 1]),
        (40, 7, 40, [40]),
    ],
)
def test_parquet_is_cut_at_row_groups_and_ends_evenly(tmp_path, rows, group, most, sizes):
    frame = FRAME.sample(rows, with_replacement=True, seed=1).with_columns(tag=pl.int_range(rows))
    pq.write_table(frame.to_arrow(), tmp_path / "in.parquet", row_group_size=group)
    chunks = opened(tmp_path / "in.parquet").chunks(most)
    assert [chunk.rows for chunk in chunks] == sizes
    tags = pl.concat(chunk.read().values["tag"] for chunk in chunks)
    assert tags.to_list() == [str(row) for row in range(rows)]
