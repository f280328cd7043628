"""How a long list is cut into batches, and what these may drop."""

import pytest

from support import WATER, assert_same_tables, write
from valveaudit import Settings, run
from valveaudit.contracts.vocabulary import METHODS
from valveaudit.flows import nightly, plan
from valveaudit.sample.files import write_sample


@pytest.mark.parametrize(
    ("rows", "batch_rows", "sizes"),
    [
        (50, None, [50]),
        (80, None, [44, 36]),
        (200, None, [100, 100]),
        (280, None, [77, 77, 77, 49]),
        (280, 100, [100, 100, 80]),
    ],
)
def test_long_batches_come_in_pairs_unless_set(tmp_path, monkeypatch, rows, batch_rows, sizes):
    monkeypatch.setattr(plan, "CASES_A_BATCH", 100)
    source = write(tmp_path / "in.csv", *(WATER | {"tag": f"FV-{row}"} for row in range(rows)))
    tasks = plan.plan_files([source], Settings(batch_rows=batch_rows)).tasks
    assert [task.chunk.rows for task in tasks] == sizes


@pytest.mark.parametrize("method", METHODS)
def test_dropping_spent_columns_changes_no_table(tmp_path, monkeypatch, method):
    source, settings = tmp_path / "plant.parquet", Settings(method=method)
    write_sample(source, 150, 1, None, 0)
    run(source, tmp_path / "kept", settings)
    monkeypatch.setattr(nightly, "MAX_WORKINGS_ROWS", 0)
    assert "workings" not in run(source, tmp_path / "dropped", settings).manifest["tables"]
    assert_same_tables(tmp_path / "kept", tmp_path / "dropped")
