"""Files by which the processes of one run hand work to each other."""

import pickle
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Whole or not at all, even if a worker dies or two workers run the same task."""
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}.draft")
    with draft.open("wb") as file:
        yield file
    draft.replace(path)


def save(content: object, path: Path) -> None:
    with whole_file(path) as file:
        pickle.dump(content, file, pickle.HIGHEST_PROTOCOL)


def load(path: Path) -> Any:
    with path.open("rb") as file:
        return pickle.load(file)
