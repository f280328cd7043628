"""`valveaudit check`: validate the input and write nothing."""

from dataclasses import dataclass

import polars as pl

from valveaudit.audit.batch import prepare
from valveaudit.engines.local import LocalEngine
from valveaudit.engines.tasks import Task
from valveaudit.flows.plan import input_files, plan_files, surveyed
from valveaudit.ingest import Source
from valveaudit.settings import Settings


@dataclass(frozen=True)
class Checked:
    sources: list[Source]
    faults: pl.DataFrame
    """The first fault of each `column` and `problem`, with the `count` of that kind."""
    rows: int
    rejected: int


def check(settings: Settings) -> Checked:
    plan = plan_files(input_files(settings), settings)

    def faults_of(task: Task) -> tuple[pl.DataFrame, int]:
        cases, faults = prepare(task.chunk.read(), task.keys, plan.context)
        where = cases.select("tag", "case", "source_file", "source_row").gather(faults["row"])
        located = where.with_columns(faults.drop("row")).with_columns(count=pl.lit(1, pl.Int64))
        return _by_kind(located), faults["row"].n_unique()

    parts = list(LocalEngine().map(faults_of, surveyed(plan).tasks))

    return Checked(
        sources=[*plan.sources, *([plan.register] if plan.register else [])],
        faults=_by_kind(pl.concat(part for part, _ in parts)),
        rows=plan.rows,
        rejected=sum(rejected for _, rejected in parts),
    )


def _by_kind(faults: pl.DataFrame) -> pl.DataFrame:
    kinds = faults.group_by("column", "problem", maintain_order=True)
    return kinds.agg(
        pl.col("source_file", "source_row", "message", "remedy").first(), pl.sum("count")
    )
