"""What one process saves, another loads unchanged."""

from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from valveaudit.contracts.column import TIME, coded
from valveaudit.engines.scratch import load, save

FRAME = pl.DataFrame(
    [
        pl.Series("text", ["", None, "最大" * 20, "a\0b"]),
        pl.Series("coded", ["North", None, "South", "North"], coded("area")),
        pl.Series("enum", ["b", "a", None, "a"], pl.Enum(["b", "a", "unused"])),
        pl.Series("number", [1.5, None, float("inf"), -0.0]),
        pl.Series("flag", [True, None, False, True]),
        pl.Series("time", [datetime(2026, 1, 1, tzinfo=UTC), None, None, None], TIME),
    ]
).with_columns(constant=pl.lit(7), empty=pl.lit(None, pl.String))


@pytest.mark.parametrize(
    "frame",
    [FRAME, FRAME[1:3], FRAME.clear(), pl.concat([FRAME[3:], FRAME])],
    ids=["whole", "slice", "empty", "chunks"],
)
def test_frames_and_arrays(tmp_path, frame):
    save({"frame": frame, "array": np.arange(3, dtype=np.uint8)}, tmp_path / "saved")
    found = load(tmp_path / "saved")
    assert found["array"].tolist() == [0, 1, 2]
    assert_frame_equal(found["frame"], frame, check_exact=True)


def test_a_frame_outlives_its_file(tmp_path):
    save(FRAME, tmp_path / "saved")
    found = load(tmp_path / "saved")
    with (tmp_path / "saved").open("r+b") as file:
        file.write(bytes((tmp_path / "saved").stat().st_size))
    assert_frame_equal(found, FRAME)
