"""What changed since the last run, most urgent first."""

import polars as pl
from polars import col as c

from valveaudit.contracts.display import System
from valveaudit.reports.ranking import KIND
from valveaudit.reports.units import with_shown_units
from valveaudit.reports.wording import CHANGE_LABELS, NO_TAG
from valveaudit.store.stored import StoredRun

_ORDER = ("worse", "new", "unverified", "tag_removed", "resolved", "better", "tag_added")
_LABELS = CHANGE_LABELS | {"tag_added": "valve added", "tag_removed": "valve removed"}


def listed_changes(run: StoredRun, system: System) -> pl.DataFrame:
    gravity = pl.coalesce("severity", "previous_severity").cast(
        pl.Enum(["error", "warning", "info"])
    )
    changes = (
        run.scan("changes")
        .sort(c.change.cast(pl.Enum(_ORDER)), gravity, "tag", maintain_order=True)
        .with_columns(c.tag.fill_null(NO_TAG), c.change.replace(_LABELS), kind=KIND)
        .collect()
    )
    return with_shown_units(changes, system, "value", "previous_value")
