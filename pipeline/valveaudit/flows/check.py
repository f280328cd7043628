"""`valveaudit check`: validate the input and write nothing."""

from dataclasses import dataclass

import polars as pl

from valveaudit.audit.batch import prepare
from valveaudit.engines.local import LocalEngine
from valveaudit.engines.tasks import Task
from valveaudit.flows.plan import input_files, plan_files
from valveaudit.ingest import Source
from valveaudit.settings import Settings

EXAMPLES = 3


@dataclass(frozen=True)
class Checked:
    sources: list[Source]
    faults: pl.DataFrame
    """A few examples of each `column` and `problem`, with the `count` of that kind."""
    rows: int
    rejected: int


def check(settings: Settings) -> Checked:
    plan = plan_files(input_files(settings), settings)

    def faults_of(task: Task) -> tuple[pl.DataFrame, int]:
        cases, faults = prepare(task.chunk.read(), task.keys, plan.context)
        where = cases.select("tag", "case", "source_file", "source_row").gather(faults["row"])
        located = where.with_columns(faults.drop("row")).with_columns(count=pl.lit(1, pl.Int64))
        return _examples(located), faults["row"].n_unique()

    parts = list(LocalEngine().map(faults_of, plan.tasks))
    faults = _examples(pl.concat(part for part, _ in parts))
    return Checked(
        sources=[*plan.sources, *([plan.register] if plan.register else [])],
        faults=faults.with_columns(pl.col("count").sum().over("column", "problem")),
        rows=plan.rows,
        rejected=sum(rejected for _, rejected in parts),
    )


def _examples(faults: pl.DataFrame) -> pl.DataFrame:
    """The first rows of each kind. The very first holds the count of all."""
    kind = ("column", "problem")
    rank = pl.int_range(pl.len()).over(kind)
    total = pl.when(rank == 0).then(pl.col("count").sum().over(kind)).otherwise(0)
    return faults.with_columns(count=total).filter(rank < EXAMPLES)
