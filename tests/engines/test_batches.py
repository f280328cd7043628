"""How a list is cut into batches."""

import pytest

from support import WATER, write
from valveaudit import Settings
from valveaudit.flows import plan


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
