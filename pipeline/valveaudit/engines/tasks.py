"""The work that an engine is given."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from valveaudit.audit.batch import audit
from valveaudit.audit.context import Context, Outcome, Summary
from valveaudit.audit.keys import Keys
from valveaudit.engines.timelines import spill
from valveaudit.ingest import Chunk
from valveaudit.store.writers import Part, part_of

Item = TypeVar("Item")
Result = TypeVar("Result")
Done = tuple[dict[str, Part], Summary]


@dataclass(frozen=True)
class Task:
    position: int
    chunk: Chunk
    keys: Keys

    def audit(self, context: Context) -> Outcome:
        return audit(self.chunk.read(), self.position, self.keys, context)


class Engine(Protocol):
    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """The results in order."""
        ...

    def audit(
        self, tasks: Sequence[Task], context: Context, paths: Mapping[str, Path], scratch: Path
    ) -> Iterator[Summary]:
        """Each task's summary, in order. The row tables go to `paths`."""
        ...


def run_task(task: Task, context: Context, scratch: Path) -> Done:
    """Running a task twice leaves the same files as running it once."""
    outcome = task.audit(context)
    if outcome.timeline is not None:
        spill(outcome.timeline, scratch, task.position)
    return {name: part_of(name, rows) for name, rows in outcome.rows.items()}, outcome.summary
